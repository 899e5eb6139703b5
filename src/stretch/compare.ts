import { spliceKernels } from '../dsp/generated/splice.js';
import type { SlidingWindow } from '../dsp/sliding-window.js';

/** `compare` takes this many lags at a time, so it stores up to as many results more than were asked for. */
export const LAG_BATCH = 24;

/**
 * Stores at `results` how far `count` frames from `modelFrame` are from those at each of `lags` places from
 * `regionFrame` on: 0 for a perfect match, and 1 for unrelated sound. `count` is a multiple of 4.
 * @realtime
 */
export function compare(
  signal: SlidingWindow,
  modelFrame: number,
  regionFrame: number,
  count: number,
  lags: number,
  results: number,
): void {
  const kernels = spliceKernels();
  const model = signal.address(modelFrame);
  const region = signal.address(regionFrame);
  kernels.correlate(model, region, signal.strideBytes, signal.channels, count, lags, results);
  kernels.toMismatches(model, region, signal.strideBytes, signal.channels, count, lags, results);
}
