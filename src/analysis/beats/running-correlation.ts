import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { heap } from '../../dsp/heap.js';
import { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';

/** The kernel sums in 32 bits, so its sums are moved into 64 after this many values. */
const BATCH = 1024;

/** The autocorrelation of a stream of values, in memory that depends only on the longest lag. */
export class RunningCorrelation {
  count = 0;
  private readonly kernels = spectrumKernels();
  private readonly workspace: Workspace;
  private readonly recent: SlidingWindow;
  /** From the longest lag down to 0, as the values lie. */
  private readonly batchOffset: number;
  private readonly sums: Float64Array;

  constructor(workspace: Workspace, lags: number) {
    this.workspace = workspace;
    this.sums = new Float64Array(lags);
    this.recent = new SlidingWindow(workspace, 1, lags + BATCH);
    // A new region holds zeros, which stand for the time before the start.
    this.recent.endFrame = lags - 1;
    this.batchOffset = workspace.reserve(lags * Float32Array.BYTES_PER_ELEMENT);
  }

  /** The workspace must be open. */
  add(value: number): void {
    const { recent } = this;
    recent.makeRoom(this.count, recent.endFrame + 1);
    heap.f32[recent.index(recent.endFrame++)] = value;
    const batch = this.workspace.base + this.batchOffset;
    if (value !== 0) this.kernels.addScaled(recent.address(this.count), value, batch, this.sums.length);
    if (++this.count % BATCH === 0) this.totals();
  }

  /** For each lag, the sum of the products of all values that far apart. */
  totals(): Float64Array {
    const { sums } = this;
    const first = (this.workspace.open() + this.batchOffset) >>> 2;
    for (let lag = 0; lag < sums.length; lag++) sums[lag] += heap.f32[first + sums.length - 1 - lag];
    heap.f32.fill(0, first, first + sums.length);
    return sums;
  }
}
