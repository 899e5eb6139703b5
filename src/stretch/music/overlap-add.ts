import { hann } from '../../dsp/formulas.js';
import { samplesKernels } from '../../dsp/generated/samples.js';
import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import { type Geometry, table } from './geometry.js';

/** Adds up the middles of resynthesised grains, a hop apart. */
export class OverlapAdd {
  private readonly kernels = spectrumKernels();
  private readonly hopFrames: number;
  /** Where the synthesis window starts in a grain. */
  private readonly skipFrames: number;
  /** A short Hann window, divided by the long one that the grains already carry. */
  private readonly windowValues: Float32Array;
  private readonly window: Rows;
  /** Each ends in a hop of zeros, which moves up as a grain is added. */
  private readonly sums: Rows;

  constructor({ workspace, channels }: EngineContext, { size, hopFrames, overlaps }: Geometry) {
    const length = overlaps * hopFrames;
    this.hopFrames = hopFrames;
    this.skipFrames = (size - length) / 2;
    this.windowValues = table(length, (at) => (2 * hann(at, length)) / overlaps / hann(at + this.skipFrames, size));
    this.window = new Rows(workspace, 1, length);
    this.sums = new Rows(workspace, channels, length + hopFrames);
  }

  reset(): void {
    this.window.set(0, this.windowValues);
    this.sums.clear();
  }

  /**
   * Moves one channel on by a hop, and adds a grain.
   * @realtime
   */
  add(samples: Rows, channel: number): void {
    const { sums, window } = this;
    const grain = samples.at(0, this.skipFrames);
    this.kernels.multiplyAdd(grain, window.at(), sums.at(channel, this.hopFrames), sums.at(channel), window.length);
  }

  /**
   * Appends the hop that the last grain completed.
   * @realtime
   */
  appendHop(output: SlidingWindow): void {
    const { sums, hopFrames } = this;
    const to = output.address(output.endFrame);
    samplesKernels().copy(sums.at(), sums.strideBytes, to, output.strideBytes, output.channels, hopFrames);
    output.endFrame += hopFrames;
  }
}
