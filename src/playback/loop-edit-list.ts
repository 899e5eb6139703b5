// A recording, played in either direction, straight or around a loop that may change at any time.
import { DirectedRecording } from './directed-recording.js';
import type { EditList } from './edit-list.js';
import { type PlayerLoop, passAt } from './loop.js';
import type { Recording } from './recording.js';

/** Short, since a loop's end is meant to be heard. */
export const CROSSFADE_SECONDS = 0.003;

/** Each pass of the loop is a segment. */
export class LoopEditList implements EditList {
  /** What its tape reads. */
  readonly directed: DirectedRecording;
  endFrame = 0;
  readonly maxCrossfadeFrames: number;
  private readonly sampleRate: number;
  private loop: PlayerLoop | undefined;
  /** In frames of `directed`. They need not be whole, so that the passes do not drift. */
  private loopStart = 0;
  private loopEnd = Infinity;
  /** A tape frame less that of `directed`, before the first crossfade. */
  private shiftFrames = 0;

  constructor(recording: Recording, sampleRate: number) {
    this.directed = new DirectedRecording(recording);
    this.sampleRate = sampleRate;
    this.maxCrossfadeFrames = Math.ceil(CROSSFADE_SECONDS * sampleRate);
  }

  get lengthFrames(): number {
    return this.loopEnd < Infinity ? Infinity : this.directed.lengthFrames + this.shiftFrames;
  }

  /** The first frame that depends on the loop. */
  get crossfadeFrame(): number {
    return this.loopEnd - this.maxCrossfadeFrames + this.shiftFrames;
  }

  segmentAt(frame: number): number {
    // Half a frame on, since a crossfade is rounded to the nearest. One too early does no harm.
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

  crossfadeFramesOf(): number {
    return Math.min(this.maxCrossfadeFrames, Math.floor((this.loopEnd - this.loopStart) / 2));
  }

  /** Where a position on the tape lies in the recording. */
  sourceAt(frame: number): number {
    const position = frame - this.shiftFrames;
    const pass = passAt(position, this.loopStart, this.loopEnd);
    return this.directed.along(pass === 0 ? position : position - pass * (this.loopEnd - this.loopStart));
  }

  /**
   * Makes the tape and `directed` agree again, and returns where to start for `sourceFrame`. Past a loop, that is its
   * start.
   */
  rewind(sourceFrame: number, direction: number): number {
    this.directed.turn(direction);
    this.shiftFrames = 0;
    this.placeLoop(sourceFrame);
    const position = this.directed.along(sourceFrame);
    const frame = Math.round(position < this.loopEnd ? position : this.loopStart);
    this.updateEndFrame(frame);
    return frame;
  }

  /**
   * Sets `endFrame` to where the audio that is held runs out, going on from a position on the tape.
   * @realtime
   */
  updateEndFrame(frame: number): void {
    const { directed, loopStart } = this;
    const pass = passAt(frame - this.shiftFrames, loopStart, this.loopEnd);
    const offset = this.offsetOf(pass);
    const loopEnd = Math.min(this.loopEnd, this.loopEnd < Infinity ? directed.lengthFrames : Infinity) - 0.5;
    const reach = directed.heldAfter(Math.floor(frame) + offset);
    if (reach < loopEnd) {
      this.endFrame = reach - offset;
      return;
    }
    const nextReach = directed.heldAfter(Math.round(loopStart));
    this.endFrame = nextReach < loopEnd ? this.endOf(pass) + nextReach - Math.round(loopStart) : Infinity;
  }

  /** Counts the passes from the one at `frame`, so that the loop can change without moving what is playing. */
  rebase(frame: number): void {
    this.shiftFrames += this.jumpedFrames(passAt(frame - this.shiftFrames, this.loopStart, this.loopEnd));
  }

  /** `frame` is where the tape stands, in its first pass. Returns where that lies in the recording. */
  setLoop(loop: PlayerLoop | undefined, frame = 0): number {
    const sourceFrame = this.directed.along(frame - this.shiftFrames);
    this.loop = loop;
    this.placeLoop(sourceFrame);
    return sourceFrame;
  }

  /** Backwards, a loop that has not been reached yet is left behind. */
  private placeLoop(sourceFrame: number): void {
    const { loop, directed, sampleRate } = this;
    if (!loop || (directed.direction < 0 && sourceFrame < loop.startSeconds * sampleRate)) {
      [this.loopStart, this.loopEnd] = [0, Infinity];
      return;
    }
    const [start, end] = [directed.along(loop.startSeconds * sampleRate), directed.along(loop.endSeconds * sampleRate)];
    this.loopStart = Math.min(start, end);
    this.loopEnd = Math.max(start, end);
  }

  /** How far the source has jumped back in all by a pass. Rounding the sum, and not each jump, keeps the passes on time. */
  private jumpedFrames(pass: number): number {
    return pass === 0 ? 0 : Math.round(pass * (this.loopEnd - this.loopStart));
  }
}
