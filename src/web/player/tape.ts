// A recording with its loop unrolled, so that the engine plays through the join as through any other sound.
import type { FrameSource } from '../../core/fifo.js';
import { cleanSample } from '../../core/samples.js';
import { hann } from '../../dsp/formulas.js';
import { type PlayerLoop, passAt } from './loop.js';
import { Recording } from './recording.js';

/** The join is smoothed over this time before it, so that the attack at the start of a loop stays whole. */
const JOIN_SECONDS = 0.003;

/** A jump is heard if the wave bends there this many times as much as anywhere around it. */
const SEAM_BENDS = 1.5;
const ONE_SAMPLE = new Float32Array(1);

export class Tape implements FrameSource {
  readonly recording = new Recording();
  /** Whether the recording's end is only where it has got to so far. */
  moreToCome = false;
  private readonly sampleRate: number;
  /** In frames of the recording. They need not be whole, so that the passes do not drift. */
  private loopStart = 0;
  private loopEnd = Infinity;
  /** A tape frame less the recording's frame, before the first join. */
  private shiftFrames = 0;
  private readonly joinFrames: number;
  private readonly scratch: Float32Array;

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
    this.joinFrames = Math.ceil(JOIN_SECONDS * sampleRate);
    this.scratch = new Float32Array(this.joinFrames);
  }

  get endFrame(): number {
    return this.loopEnd < Infinity ? Infinity : this.recording.endFrame + this.shiftFrames;
  }

  get lengthFrames(): number {
    return this.moreToCome ? Infinity : this.endFrame;
  }

  /** The first frame that depends on the loop or on the end of the recording. */
  get firstEdgeFrame(): number {
    return Math.min(this.loopEnd - this.joinFrames, this.recording.endFrame) + this.shiftFrames;
  }

  /** Where a position on the tape lies in the recording. */
  sourceAt(frame: number): number {
    const position = frame - this.shiftFrames;
    const pass = passAt(position, this.loopStart, this.loopEnd);
    return pass === 0 ? position : position - pass * (this.loopEnd - this.loopStart);
  }

  /** Makes tape and recording agree again, and returns where to start for `sourceFrame`. Past a loop, that is its start. */
  rewind(sourceFrame: number): number {
    this.shiftFrames = 0;
    return Math.round(sourceFrame < this.loopEnd ? sourceFrame : this.loopStart);
  }

  /** Counts the passes from the one at `frame`, so that the loop can change without moving what is playing. */
  rebase(frame: number): void {
    this.shiftFrames += this.jumpedFrames(passAt(frame - this.shiftFrames, this.loopStart, this.loopEnd));
  }

  setLoop(loop: PlayerLoop | undefined): void {
    this.loopStart = (loop?.startSeconds ?? 0) * this.sampleRate;
    this.loopEnd = (loop?.endSeconds ?? Infinity) * this.sampleRate;
  }

  /** Where a position on the tape would lie in the recording if there were no loop. */
  straightAt(frame: number): number {
    return frame - this.shiftFrames;
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const first = startFrame - this.shiftFrames;
    const joinFrames = Math.min(this.joinFrames, Math.floor((this.loopEnd - this.loopStart) / 2));
    // Half a frame on, since a join is rounded to the nearest.
    let pass = Math.max(0, passAt(first + 0.5, this.loopStart, this.loopEnd) - 1);
    for (let position = first; position < first + frames; pass++) {
      const joinPosition =
        pass === 0 ? Math.round(this.loopEnd) : Math.round(this.loopEnd + pass * (this.loopEnd - this.loopStart));
      const endPosition = Math.min(first + frames, joinPosition);
      if (endPosition <= position) continue;
      const index = targetIndex + position - first;
      this.recording.copyTo(channel, position - this.jumpedFrames(pass), endPosition - position, target, index);
      if (endPosition > joinPosition - joinFrames) {
        this.drawJoin(
          channel,
          joinPosition - this.jumpedFrames(pass),
          joinPosition - this.jumpedFrames(pass + 1),
          joinFrames,
        );
        for (let at = Math.max(position, joinPosition - joinFrames); at < endPosition; at++) {
          target[targetIndex + at - first] = this.scratch[at - joinPosition + joinFrames];
        }
      }
      position = endPosition;
    }
  }

  /** How far the source has jumped back in all by a pass. Rounding the sum, and not each jump, keeps the passes on time. */
  private jumpedFrames(pass: number): number {
    return pass === 0 ? 0 : Math.round(pass * (this.loopEnd - this.loopStart));
  }

  /** Draws the `frames` frames before a jump from `fromFrame` to `toFrame`: they fade into what leads up to that. */
  private drawJoin(channel: number, fromFrame: number, toFrame: number, frames: number): void {
    this.recording.copyTo(channel, fromFrame - frames, frames, this.scratch, 0);
    const hasLeadIn = toFrame - frames >= this.recording.startFrame;
    if (!hasLeadIn && this.isSeamless(channel, fromFrame, toFrame, frames)) return;
    for (let frame = 0; frame < frames; frame++) {
      // Where nothing comes before the loop, its start is turned about its first point, which keeps level and slope.
      const coming = hasLeadIn
        ? this.sampleAt(channel, toFrame - frames + frame)
        : 2 * this.sampleAt(channel, toFrame) - this.sampleAt(channel, toFrame + frames - frame);
      this.scratch[frame] += (coming - this.scratch[frame]) * hann(frame + 1, 2 * frames);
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
    this.recording.copyTo(channel, frame, 1, ONE_SAMPLE, 0);
    return cleanSample(ONE_SAMPLE[0]);
  }
}
