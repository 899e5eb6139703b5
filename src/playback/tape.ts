// A source with its loops and cuts laid out in a row, so that an engine plays through a crossfade as through any other
// sound.
import type { FrameSource } from '../core/fifo.js';
import { cleanSample } from '../core/samples.js';
import { hann } from '../dsp/formulas.js';
import type { EditList } from './edit-list.js';

/** Audio that is held from `startFrame` on. */
export interface TapeSource extends Pick<FrameSource, 'lengthFrames' | 'copyTo'> {
  readonly startFrame: number;
}

/** A jump is heard if the second difference there is this many times the largest around it. */
const MAX_CURVATURE_RATIO = 1.5;
const ONE_SAMPLE = new Float32Array(1);

export class Tape implements FrameSource {
  private readonly source: TapeSource;
  private readonly editList: EditList;
  private readonly scratch: Float32Array;

  constructor(source: TapeSource, editList: EditList) {
    this.source = source;
    this.editList = editList;
    this.scratch = new Float32Array(editList.maxCrossfadeFrames);
  }

  get endFrame(): number {
    return this.editList.endFrame;
  }

  get lengthFrames(): number {
    return this.editList.lengthFrames;
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const { editList, scratch } = this;
    const shift = targetIndex - startFrame;
    for (let frame = startFrame, segment = editList.segmentAt(startFrame); frame < startFrame + frames; segment++) {
      const segmentEnd = editList.endOf(segment);
      const endFrame = Math.min(startFrame + frames, segmentEnd);
      if (endFrame <= frame) continue;
      this.copyFrom(channel, frame + editList.offsetOf(segment), endFrame - frame, target, frame + shift);
      const crossfadeFrames = editList.crossfadeFramesOf(segment);
      const crossfadeFrame = segmentEnd - crossfadeFrames;
      if (endFrame > crossfadeFrame) {
        this.renderCrossfade(
          channel,
          segmentEnd + editList.offsetOf(segment),
          segmentEnd + editList.offsetOf(segment + 1),
          crossfadeFrames,
        );
        for (let at = Math.max(frame, crossfadeFrame); at < endFrame; at++)
          target[at + shift] = scratch[at - crossfadeFrame];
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
   * Renders the `frames` frames before a jump from `fromFrame` to `toFrame`. They fade into what leads up to that, so
   * an attack just after the jump stays whole.
   */
  private renderCrossfade(channel: number, fromFrame: number, toFrame: number, frames: number): void {
    this.copyFrom(channel, fromFrame - frames, frames, this.scratch, 0);
    if (toFrame >= this.source.lengthFrames) return;
    // Sound that fades from or into a silence needs nothing before it.
    const lacksLeadIn = toFrame - frames < this.source.startFrame && !Number.isNaN(fromFrame);
    if (lacksLeadIn && this.isSeamless(channel, fromFrame, toFrame, frames)) return;
    for (let frame = 0; frame < frames; frame++) {
      // Where nothing comes before a loop, its start is extended by odd reflection, which keeps level and slope.
      const coming = lacksLeadIn
        ? 2 * this.sampleAt(channel, toFrame) - this.sampleAt(channel, toFrame + frames - frame)
        : this.sampleAt(channel, toFrame - frames + frame);
      const leaving = cleanSample(this.scratch[frame]);
      this.scratch[frame] = leaving + (coming - leaving) * hann(frame + 1, 2 * frames);
    }
  }

  /** Whether the second difference is no larger at the jump than around it, as in a loop that was cut well. */
  private isSeamless(channel: number, fromFrame: number, toFrame: number, frames: number): boolean {
    let around = 0;
    let atJump = 0;
    let before = 0;
    let middle = 0;
    for (let frame = -frames; frame < frames; frame++) {
      const after = this.sampleAt(channel, frame + (frame < 0 ? fromFrame : toFrame));
      const curvature = Math.abs(after - 2 * middle + before);
      if (frame === 0 || frame === 1) atJump = Math.max(atJump, curvature);
      else if (frame >= 2 - frames) around = Math.max(around, curvature);
      before = middle;
      middle = after;
    }
    return atJump <= MAX_CURVATURE_RATIO * around;
  }

  private sampleAt(channel: number, frame: number): number {
    this.copyFrom(channel, frame, 1, ONE_SAMPLE, 0);
    return cleanSample(ONE_SAMPLE[0]);
  }
}
