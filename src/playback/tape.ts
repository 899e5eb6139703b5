// A source with its loops and cuts laid out in a row, so that an engine plays through a join as through any other sound.
import type { FrameSource } from '../core/fifo.js';
import { cleanSample } from '../core/samples.js';
import { hann } from '../dsp/formulas.js';
import type { Route } from './route.js';

/** Audio that is held from `startFrame` on. */
export interface TapeSource extends Pick<FrameSource, 'lengthFrames' | 'copyTo'> {
  readonly startFrame: number;
}

/** A jump is heard if the wave bends there this many times as much as anywhere around it. */
const SEAM_BENDS = 1.5;
const ONE_SAMPLE = new Float32Array(1);

export class Tape implements FrameSource {
  private readonly source: TapeSource;
  private readonly route: Route;
  private readonly scratch: Float32Array;

  constructor(source: TapeSource, route: Route) {
    this.source = source;
    this.route = route;
    this.scratch = new Float32Array(route.maxJoinFrames);
  }

  get endFrame(): number {
    return this.route.endFrame;
  }

  get lengthFrames(): number {
    return this.route.lengthFrames;
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const { route, scratch } = this;
    const shift = targetIndex - startFrame;
    for (let frame = startFrame, leg = route.legAt(startFrame); frame < startFrame + frames; leg++) {
      const legEnd = route.endOf(leg);
      const endFrame = Math.min(startFrame + frames, legEnd);
      if (endFrame <= frame) continue;
      this.copyFrom(channel, frame + route.offsetOf(leg), endFrame - frame, target, frame + shift);
      const joinFrames = route.joinFramesOf(leg);
      const joinFrame = legEnd - joinFrames;
      if (endFrame > joinFrame) {
        this.drawJoin(channel, legEnd + route.offsetOf(leg), legEnd + route.offsetOf(leg + 1), joinFrames);
        for (let at = Math.max(frame, joinFrame); at < endFrame; at++) target[at + shift] = scratch[at - joinFrame];
      }
      frame = endFrame;
    }
  }

  /** `sourceFrame` is NaN for silence. */
  private copyFrom(channel: number, sourceFrame: number, frames: number, target: Float32Array, index: number): void {
    if (Number.isNaN(sourceFrame)) target.fill(0, index, index + frames);
    else this.source.copyTo(channel, sourceFrame, frames, target, index);
  }

  /**
   * Draws the `frames` frames before a jump from `fromFrame` to `toFrame`. They fade into what leads up to that, so an
   * attack just after the jump stays whole.
   */
  private drawJoin(channel: number, fromFrame: number, toFrame: number, frames: number): void {
    this.copyFrom(channel, fromFrame - frames, frames, this.scratch, 0);
    if (toFrame >= this.source.lengthFrames) return;
    // Sound that fades from or into a silence needs nothing before it.
    const lacksLeadIn = toFrame - frames < this.source.startFrame && !Number.isNaN(fromFrame);
    if (lacksLeadIn && this.isSeamless(channel, fromFrame, toFrame, frames)) return;
    for (let frame = 0; frame < frames; frame++) {
      // Where nothing comes before a loop, its start is turned about its first point, which keeps level and slope.
      const coming = lacksLeadIn
        ? 2 * this.sampleAt(channel, toFrame) - this.sampleAt(channel, toFrame + frames - frame)
        : this.sampleAt(channel, toFrame - frames + frame);
      const leaving = cleanSample(this.scratch[frame]);
      this.scratch[frame] = leaving + (coming - leaving) * hann(frame + 1, 2 * frames);
    }
  }

  /** Whether the wave bends no more at the jump than it does around it, as in a loop that was cut well. */
  private isSeamless(channel: number, fromFrame: number, toFrame: number, frames: number): boolean {
    let around = 0;
    let atJump = 0;
    let before = 0;
    let middle = 0;
    for (let frame = -frames; frame < frames; frame++) {
      const after = this.sampleAt(channel, frame + (frame < 0 ? fromFrame : toFrame));
      const bend = Math.abs(after - 2 * middle + before);
      if (frame === 0 || frame === 1) atJump = Math.max(atJump, bend);
      else if (frame >= 2 - frames) around = Math.max(around, bend);
      before = middle;
      middle = after;
    }
    return atJump <= SEAM_BENDS * around;
  }

  private sampleAt(channel: number, frame: number): number {
    this.copyFrom(channel, frame, 1, ONE_SAMPLE, 0);
    return cleanSample(ONE_SAMPLE[0]);
  }
}
