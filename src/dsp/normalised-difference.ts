import { spliceKernels } from './generated/splice.js';
import type { SlidingWindow } from './sliding-window.js';

/** Lags are computed this many at a time, so up to as many results are stored past those asked for. */
export const LAG_BATCH = 24;

/**
 * Stores d(τ) = Σ(x[n] − y[n + τ])² / Σ(x[n]² + y[n + τ]²) at `results`, for each τ under `lags`. x starts at
 * `templateFrame` and y at `regionFrame`. The sums run over all channels and `count` frames, a multiple of 4.
 *
 * It is YIN's difference function (de Cheveigné and Kawahara 2002), normalised by energy: 0 for a perfect match, 1 for
 * unrelated sound and 2 for opposite polarity.
 * @realtime
 */
export function normalisedDifferences(
  signal: SlidingWindow,
  templateFrame: number,
  regionFrame: number,
  count: number,
  lags: number,
  results: number,
): void {
  const kernels = spliceKernels();
  const template = signal.address(templateFrame);
  const region = signal.address(regionFrame);
  kernels.correlate(template, region, signal.strideBytes, signal.channels, count, lags, results);
  kernels.normaliseDifferences(template, region, signal.strideBytes, signal.channels, count, lags, results);
}
