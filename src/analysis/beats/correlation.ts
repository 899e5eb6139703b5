import { roundUp } from '../../core/samples.js';
import { decimateKernels } from '../../dsp/generated/decimate.js';
import { heap } from '../../dsp/heap.js';
import { Workspace } from '../../dsp/workspace.js';

const BLOCK = 1024;

/** Autocorrelations of rows, for the lags from 0 to `lags` − 1. */
export class Correlator {
  readonly lags: number;
  private readonly kernels = decimateKernels();
  private readonly workspace = new Workspace();
  private readonly firstOffset: number;
  private readonly laterOffset: number;
  private readonly sumsOffset: number;

  constructor(lags: number) {
    this.lags = lags;
    this.firstOffset = this.workspace.reserve(4 * BLOCK);
    this.laterOffset = this.workspace.reserve(4 * (BLOCK + lags));
    this.sumsOffset = this.workspace.reserve(4 * lags);
  }

  /** For each lag, the sum over `start` ≤ t < `end` of x[t] × x[t + lag]. */
  sums(values: Float32Array, start = 0, end = values.length): Float32Array {
    const { lags } = this;
    const base = this.workspace.open();
    const [first, later, part] = [base + this.firstOffset, base + this.laterOffset, base + this.sumsOffset];
    const { f32 } = heap;
    const sums = new Float32Array(lags);
    for (let from = start; from < end; from += BLOCK) {
      const count = Math.min(BLOCK, end - from);
      f32.fill(0, first >>> 2, (first >>> 2) + BLOCK).set(values.subarray(from, from + count), first >>> 2);
      f32
        .fill(0, later >>> 2, (later >>> 2) + BLOCK + lags)
        .set(values.subarray(from, from + count + lags), later >>> 2);
      // A filter whose taps are the row itself.
      this.kernels.decimate(later, 1, first, roundUp(count, 4), part, lags);
      for (let lag = 0; lag < lags; lag++) sums[lag] += f32[(part >>> 2) + lag];
    }
    return sums;
  }
}
