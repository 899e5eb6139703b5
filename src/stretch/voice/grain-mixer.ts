import { grainKernels } from '../../dsp/generated/grain.js';
import { Rows } from '../../dsp/rows.js';
import { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import type { Grain } from './grain.js';

/** A cycle seldom lasts whole frames, so grains are read between them. This many taps are flat to 80% of the band. */
export const DELAY_TAPS = 24;
/** An offset this near to a whole frame is one. */
const WHOLE_FRAMES = 1e-4;

/** Adds up the slopes of grains, and hands out what no later grain can reach. */
export class GrainMixer {
  /** All before this has been handed out. */
  frame = 0;
  private readonly kernels = grainKernels();
  private readonly input: SlidingWindow;
  private readonly sum: SlidingWindow;
  private readonly taps: Rows;
  private readonly delayed: Rows;

  /** No slope is longer than `maxSlopeFrames`, and none ends more than `spanFrames` after `frame`. */
  constructor({ workspace, input, channels }: EngineContext, maxSlopeFrames: number, spanFrames: number) {
    this.input = input;
    this.sum = new SlidingWindow(workspace, channels, 2 * spanFrames);
    this.taps = new Rows(workspace, 1, DELAY_TAPS);
    this.delayed = new Rows(workspace, 1, maxSlopeFrames + 2);
  }

  restart(frame: number): void {
    this.frame = frame;
    this.sum.restart(frame);
  }

  /**
   * Adds the way from one grain to the next: the first falls over `slopeFrames`, and the second rises over as many.
   * @realtime
   */
  join(from: Grain, to: Grain, slopeFrames: number, mismatch: number): void {
    const { sum } = this;
    const endFrame = Math.ceil(Math.max(to.centreFrame, from.centreFrame + slopeFrames));
    sum.makeRoom(this.frame, endFrame);
    if (endFrame > sum.endFrame) sum.appendSilence(endFrame - sum.endFrame);
    const isStraight = from.offsetFrames === to.offsetFrames && from.share === 0 && to.share === 0;
    if (isStraight && from.gain === 1 && to.gain === 1 && slopeFrames === to.centreFrame - from.centreFrame) {
      this.addSlope(from.offsetFrames, from.centreFrame, to.centreFrame, 1, 1, 1, 0);
      return;
    }
    // The power dips to 1 − mismatch / 2 in the middle. This parabola is within 0.2 dB of what makes up for it.
    const lift = 4 * (1 / Math.sqrt(1 - mismatch / 2) - 1);
    this.addHalf(from, from.centreFrame, from.centreFrame + slopeFrames, 1, lift);
    this.addHalf(to, Math.max(this.frame, to.centreFrame - slopeFrames), to.centreFrame, 0, lift);
  }

  /** @realtime */
  handOut(frames: number, stretched: SlidingWindow): void {
    stretched.appendFrom(this.sum, this.frame, frames);
    this.frame += frames;
  }

  private addHalf(grain: Grain, startFrame: number, endFrame: number, startShare: number, lift: number): void {
    const { offsetFrames, lagFrames, share, gain, means } = grain;
    this.addSlope(offsetFrames, startFrame, endFrame, startShare, 1 - startShare, gain * (1 - share), lift, means);
    if (share > 0)
      this.addSlope(
        offsetFrames + lagFrames,
        startFrame,
        endFrame,
        startShare,
        1 - startShare,
        gain * share,
        lift,
        means,
      );
  }

  private addSlope(
    offsetFrames: number,
    startFrame: number,
    endFrame: number,
    startShare: number,
    endShare: number,
    gain: number,
    lift: number,
    means?: Float32Array,
  ): void {
    const { kernels, input, taps, delayed } = this;
    const firstFrame = Math.ceil(startFrame);
    const count = Math.ceil(endFrame) - firstFrame;
    const step = (endShare - startShare) / (endFrame - startFrame);
    const firstShare = startShare + (firstFrame - startFrame) * step;
    const wholeFrames = Math.floor(offsetFrames + WHOLE_FRAMES);
    const fraction = offsetFrames - wholeFrames;
    if (fraction > WHOLE_FRAMES) kernels.drawDelay(fraction, DELAY_TAPS, taps.at());
    for (let channel = 0; channel < input.channels; channel++) {
      let samples = input.address(firstFrame + wholeFrames, channel);
      if (fraction > WHOLE_FRAMES) {
        kernels.filter(samples - 4 * (DELAY_TAPS / 2 - 1), taps.at(), DELAY_TAPS, delayed.at(), count);
        samples = delayed.at();
      }
      const sum = this.sum.address(firstFrame, channel);
      kernels.addSlope(samples, sum, count, firstShare, step, gain, lift, means?.[channel] ?? 0);
    }
  }
}
