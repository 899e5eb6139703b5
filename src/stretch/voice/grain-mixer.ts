import { grainKernels } from '../../dsp/generated/grain.js';
import { Rows } from '../../dsp/rows.js';
import { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import type { Grain } from './grain.js';

/** A cycle seldom lasts whole frames, so grains are read between them. This many taps are flat to 80% of the band. */
export const DELAY_TAPS = 24;
/** An offset this near to a whole frame counts as whole. */
const WHOLE_FRAMES = 1e-4;

/** Overlap-adds grains, half a window at a time, and emits what no later grain can reach. */
export class GrainMixer {
  /** All before this has been emitted. */
  frame = 0;
  private readonly kernels = grainKernels();
  private readonly input: SlidingWindow;
  private readonly sum: SlidingWindow;
  private readonly taps: Rows;
  private readonly delayed: Rows;

  /** No half window is longer than `maxHalfWindowFrames`, and none ends more than `spanFrames` after `frame`. */
  constructor({ workspace, input, channels }: EngineContext, maxHalfWindowFrames: number, spanFrames: number) {
    this.input = input;
    this.sum = new SlidingWindow(workspace, channels, 2 * spanFrames);
    this.taps = new Rows(workspace, 1, DELAY_TAPS);
    this.delayed = new Rows(workspace, 1, maxHalfWindowFrames + 2);
  }

  restart(frame: number): void {
    this.frame = frame;
    this.sum.restart(frame);
  }

  /**
   * Adds the falling half of `from` and the rising half of `to`. `difference` is their normalised difference.
   * @realtime
   */
  join(from: Grain, to: Grain, halfWindowFrames: number, difference: number, pitchRatio: number): void {
    const { sum } = this;
    const endFrame = Math.ceil(Math.max(to.centreFrame, from.centreFrame + halfWindowFrames));
    sum.makeRoom(this.frame, endFrame);
    if (endFrame > sum.endFrame) sum.appendSilence(endFrame - sum.endFrame);
    const isStraight = from.offsetFrames === to.offsetFrames && from.share === 0 && to.share === 0;
    if (isStraight && from.gain === 1 && to.gain === 1 && halfWindowFrames === to.centreFrame - from.centreFrame) {
      this.addHalfWindow(from.offsetFrames, from.centreFrame, to.centreFrame, 1, 1, 1, 0);
      return;
    }
    // The power dips to 1 − difference / 2 in the middle. This parabola is within 0.2 dB of what makes up for it.
    const lift = 4 * (1 / Math.sqrt(1 - difference / 2) - 1);
    this.addHalf(from, from.centreFrame, from.centreFrame + halfWindowFrames, 1, lift);
    this.addHalf(to, Math.max(this.frame, to.centreFrame - halfWindowFrames), to.centreFrame, 0, lift);
    this.addTone(from, pitchRatio, from.centreFrame, to.centreFrame, 1, 1, 0);
    this.addTone(to, pitchRatio, from.centreFrame, to.centreFrame, 0, 1, 0);
  }

  /** @realtime */
  emit(frames: number, stretched: SlidingWindow): void {
    stretched.appendFrom(this.sum, this.frame, frames);
    this.frame += frames;
  }

  private addHalf(grain: Grain, startFrame: number, endFrame: number, startShare: number, lift: number): void {
    const { offsetFrames, lagFrames, share, gain, means } = grain;
    this.addHalfWindow(offsetFrames, startFrame, endFrame, startShare, 1 - startShare, gain * (1 - share), lift, means);
    if (share > 0)
      this.addHalfWindow(
        offsetFrames + lagFrames,
        startFrame,
        endFrame,
        startShare,
        1 - startShare,
        gain * share,
        lift,
        means,
      );
    this.addTone(grain, 1, startFrame, endFrame, startShare, -gain, lift);
  }

  /** Adds half a window of the grain's tone at `ratio` times its frequency, unless that is past Nyquist. */
  private addTone(
    grain: Grain,
    ratio: number,
    startFrame: number,
    endFrame: number,
    startShare: number,
    gain: number,
    lift: number,
  ): void {
    const turnsPerFrame = ratio * grain.toneTurnsPerFrame;
    if (grain.toneShare === 0 || turnsPerFrame >= 0.5) return;
    const firstFrame = Math.ceil(startFrame);
    const count = Math.ceil(endFrame) - firstFrame;
    const step = (1 - 2 * startShare) / (endFrame - startFrame);
    const firstShare = startShare + (firstFrame - startFrame) * step;
    for (let channel = 0; channel < this.input.channels; channel++) {
      const sum = this.sum.address(firstFrame, channel);
      const amplitude = gain * grain.toneShare * grain.toneAmplitudes[channel];
      const turns = grain.toneTurns[channel] + (firstFrame - grain.centreFrame) * turnsPerFrame;
      this.kernels.addSine(sum, count, firstShare, step, amplitude, lift, turns, turnsPerFrame);
    }
  }

  private addHalfWindow(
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
    if (fraction > WHOLE_FRAMES) kernels.designFractionalDelay(fraction, DELAY_TAPS, taps.at());
    for (let channel = 0; channel < input.channels; channel++) {
      let samples = input.address(firstFrame + wholeFrames, channel);
      if (fraction > WHOLE_FRAMES) {
        kernels.filter(samples - 4 * (DELAY_TAPS / 2 - 1), taps.at(), DELAY_TAPS, delayed.at(), count);
        samples = delayed.at();
      }
      const sum = this.sum.address(firstFrame, channel);
      kernels.addWindow(samples, sum, count, firstShare, step, gain, lift, means?.[channel] ?? 0);
    }
  }
}
