// A recording, played straight or around a loop that may change at any time.
import { type PlayerLoop, passAt } from './loop.js';
import type { Recording } from './recording.js';
import type { Route } from './route.js';

/** Short, since a loop's end is meant to be heard. */
const JOIN_SECONDS = 0.003;

/** Each pass of the loop is a leg. */
export class LoopRoute implements Route {
  readonly recording: Recording;
  readonly maxJoinFrames: number;
  private readonly sampleRate: number;
  /** In frames of the recording. They need not be whole, so that the passes do not drift. */
  private loopStart = 0;
  private loopEnd = Infinity;
  /** A tape frame less the recording's frame, before the first join. */
  private shiftFrames = 0;

  constructor(recording: Recording, sampleRate: number) {
    this.recording = recording;
    this.sampleRate = sampleRate;
    this.maxJoinFrames = Math.ceil(JOIN_SECONDS * sampleRate);
  }

  get endFrame(): number {
    return this.loopEnd < Infinity ? Infinity : this.recording.endFrame + this.shiftFrames;
  }

  get lengthFrames(): number {
    return this.recording.moreToCome ? Infinity : this.endFrame;
  }

  /** The first frame that depends on the loop or on the end of the recording. */
  get firstEdgeFrame(): number {
    return Math.min(this.loopEnd - this.maxJoinFrames, this.recording.endFrame) + this.shiftFrames;
  }

  legAt(frame: number): number {
    // Half a frame on, since a join is rounded to the nearest. One too early does no harm.
    return Math.max(0, passAt(frame - this.shiftFrames + 0.5, this.loopStart, this.loopEnd) - 1);
  }

  endOf(pass: number): number {
    return (
      this.shiftFrames + Math.round(pass === 0 ? this.loopEnd : this.loopEnd + pass * (this.loopEnd - this.loopStart))
    );
  }

  offsetOf(pass: number): number {
    return -this.shiftFrames - this.jumpedFrames(pass);
  }

  joinFramesOf(): number {
    return Math.min(this.maxJoinFrames, Math.floor((this.loopEnd - this.loopStart) / 2));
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

  /** How far the source has jumped back in all by a pass. Rounding the sum, and not each jump, keeps the passes on time. */
  private jumpedFrames(pass: number): number {
    return pass === 0 ? 0 : Math.round(pass * (this.loopEnd - this.loopStart));
  }
}
