import type { FrameSource } from '../core/fifo.js';
import { SlidingWindow, TINY_SAMPLE } from '../dsp/sliding-window.js';
import { type Conversion, type ConversionContext, load, RUN_FRAMES } from './conversion.js';
import type { Schedule } from './schedule.js';
import type { SincDesign } from './sinc-design.js';
import { SincInterpolator, type Walk } from './sinc-interpolator.js';

/** Reads the input through a windowed sinc, wherever a schedule says: for a ratio that changes. */
export class SincConversion implements Conversion {
  private readonly source: FrameSource;
  private readonly schedule: Schedule;
  private readonly interpolator: SincInterpolator;
  private readonly input: SlidingWindow;
  private readonly output: SlidingWindow;
  /** Kept behind the read position, since the step may jump and the filter widen at any time. */
  private readonly historyFrames: number;
  private readonly walk: Walk = { origin: 0, first: 0, step: 1 };

  constructor(
    { workspace, source, channels }: ConversionContext,
    schedule: Schedule,
    design: SincDesign,
    maxStep: number,
  ) {
    this.source = source;
    this.schedule = schedule;
    this.interpolator = new SincInterpolator(workspace, design, Math.max(1, maxStep));
    this.historyFrames = Math.ceil(this.interpolator.reachFrames(maxStep));
    this.input = new SlidingWindow(workspace, channels, 2 * (this.historyFrames + RUN_FRAMES));
    this.output = new SlidingWindow(workspace, channels, RUN_FRAMES);
  }

  get latencyFrames(): number {
    return this.reachOf(this.schedule.last);
  }

  get oldestNeededFrame(): number {
    return this.input.endFrame;
  }

  settledFrames(inputFrames: number, fromFrame: number): number {
    const { schedule } = this;
    for (let span = schedule.spanAt(fromFrame); ; span++) {
      const endFrame = Math.ceil(schedule.outputAt(inputFrames - this.reachOf(span), span));
      if (endFrame < schedule.endOf(span)) return Math.max(fromFrame, endFrame);
      fromFrame = Math.max(fromFrame, schedule.endOf(span));
    }
  }

  /** @realtime */
  render(frame: number, maxFrames: number): number {
    const { schedule, walk } = this;
    const span = schedule.release(frame);
    schedule.describe(span, frame, walk);
    const frames = Math.min(maxFrames, schedule.endOf(span) - frame, Math.ceil(RUN_FRAMES / Math.max(1, walk.step)));
    const firstFrame = Math.floor(walk.origin + walk.first * walk.step);
    const lastFrame = Math.floor(walk.origin + (walk.first + frames - 1) * walk.step);
    load(this.input, this.source, firstFrame - this.historyFrames, lastFrame + this.reachOf(span), TINY_SAMPLE);
    this.output.restart(frame);
    this.interpolator.render(this.input, walk, frames, this.output);
    return frames;
  }

  index(frame: number, channel: number): number {
    return this.output.index(frame, channel);
  }

  restart(): void {
    this.input.restart(-this.historyFrames);
  }

  private reachOf(span: number): number {
    return Math.ceil(this.interpolator.reachFrames(this.schedule.stepOf(span)));
  }
}
