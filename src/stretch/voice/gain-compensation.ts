// Grains laid at a new spacing sample the voice's spectrum at new harmonics. That changes the level, and by much where
// one harmonic holds most of the power. At a spacing S the power is P(S) = Σ r(kS) / S over all whole k, where r is
// the grain's autocorrelation. So the gain is √(P(period) / P(period / ratio)).
import { clamp, roundUp } from '../../core/samples.js';
import { grainKernels } from '../../dsp/generated/grain.js';
import { spliceKernels } from '../../dsp/generated/splice.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import type { Grain } from './grain.js';

/** 6 dB. Grains that nearly cancel would need more, and would be far too loud wherever one lacks its neighbour. */
const MAX_GAIN = 2;
const MIN_GAIN = 0.25;

export class GainCompensation {
  private readonly kernels = grainKernels();
  private readonly products = spliceKernels();
  private readonly input: SlidingWindow;
  private readonly grain: Rows;
  private count = 0;

  constructor({ workspace, input, channels }: EngineContext, maxPeriodFrames: number) {
    this.input = input;
    this.grain = new Rows(workspace, channels, 2 * maxPeriodFrames + 2);
  }

  /**
   * Keeps the level of the cycle in `placed` when its pitch moves by `ratio`, and its grain spans at most `maxOverlap`
   * spacings each way.
   * @realtime
   */
  apply(placed: Grain, periodFrames: number, ratio: number, maxOverlap: number): void {
    this.cut(placed, periodFrames);
    const power = this.powerAt(periodFrames);
    if (ratio > maxOverlap) this.cutWithoutMean(placed, (periodFrames * maxOverlap) / ratio);
    const gain = Math.sqrt(power / this.powerAt(periodFrames / ratio));
    if (gain > 0) placed.gain *= clamp(gain, MIN_GAIN, MAX_GAIN);
  }

  private cutWithoutMean(placed: Grain, halfWindowFrames: number): void {
    this.cut(placed, halfWindowFrames);
    const { grain, count } = this;
    const values = heap.f32;
    for (let channel = 0; channel < this.input.channels; channel++) {
      const first = grain.index(channel);
      let sum = 0;
      for (let at = first; at < first + count; at++) sum += values[at];
      // The window's own sum is half its length.
      placed.means[channel] = sum / (count / 2);
    }
    this.cut(placed, halfWindowFrames);
  }

  private cut(placed: Grain, halfWindowFrames: number): void {
    const { kernels, input, grain } = this;
    const { inputFrame, means, toneShare, toneTurnsPerFrame } = placed;
    const half = Math.max(1, Math.round(halfWindowFrames));
    const firstFrame = Math.round(inputFrame) - half;
    const count = 2 * half;
    this.count = count;
    for (let channel = 0; channel < input.channels; channel++) {
      const row = grain.at(channel);
      grain.fill(channel, 0, 0, count + 4);
      kernels.addWindow(input.address(firstFrame, channel), row, count, 0, 1 / half, 1, 0, means[channel]);
      if (toneShare === 0) continue;
      const turns = placed.toneTurns[channel] + (firstFrame - inputFrame) * toneTurnsPerFrame;
      kernels.addSine(
        row,
        count,
        0,
        1 / half,
        -toneShare * placed.toneAmplitudes[channel],
        0,
        turns,
        toneTurnsPerFrame,
      );
    }
  }

  private powerAt(spacingFrames: number): number {
    const { grain, count } = this;
    let energy = 0;
    for (let exactLag = 0; exactLag < count - 1; exactLag += spacingFrames) {
      const lag = Math.round(exactLag);
      const product = this.products.dot(
        grain.at(),
        grain.at(0, lag),
        grain.strideBytes,
        this.input.channels,
        roundUp(count - lag, 4),
      );
      energy += exactLag === 0 ? product : 2 * product;
    }
    return energy / spacingFrames;
  }
}
