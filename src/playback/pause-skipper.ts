// Finds the long pauses ahead of a playhead, a little at a time, so that it can run on the audio thread.
import { PauseFinder } from '../analysis/pauses/pause-finder.js';
import type { PlayerLoop } from './loop.js';
import { CROSSFADE_SECONDS } from './loop-edit-list.js';
import type { Recording } from './recording.js';

/** Analysed for each block that is played: 64 times as much, in about a twentieth of its time. */
const STEP_FRAMES = 8192;
/** A pause up to about this long is known whole before the playhead gets to it. */
const AHEAD_SECONDS = 30;
/** The finder judges the background by this much on each side. */
const BEHIND_SECONDS = 4;
/** A jump must save more than its crossfade costs. One into a pause that has no end yet waits until it saves much. */
const LEAST_JUMP_SECONDS = 0.01;
const LEAST_OPEN_JUMP_SECONDS = 2;

export class PauseSkipper {
  private readonly recording: Recording;
  private readonly sampleRate: number;
  private readonly finder: PauseFinder;
  private readonly block: readonly Float32Array[];
  /** What the finder has been given, and whether that was all. */
  private startFrame = Infinity;
  private endFrame = 0;
  private hasEnded = false;

  constructor(recording: Recording, sampleRate: number, channels: number) {
    this.recording = recording;
    this.sampleRate = sampleRate;
    this.finder = new PauseFinder(sampleRate, channels);
    this.block = Array.from({ length: channels }, () => new Float32Array(STEP_FRAMES));
  }

  /**
   * Where a playhead at `frame` should jump to, if it is in the middle of a long pause. It never leaves a loop.
   * @realtime
   */
  targetOf(frame: number, maxPauseSeconds: number, loop: PlayerLoop | undefined): number | undefined {
    const { sampleRate } = this;
    this.lookAhead(Math.floor(frame));
    const seconds = (frame - this.startFrame) / sampleRate;
    const keptSeconds = maxPauseSeconds / 2;
    const pause = this.finder.pauseAt(seconds);
    if (!pause || seconds < pause.startSeconds + keptSeconds) return undefined;
    const savedSeconds = Math.min(
      pause.endSeconds - keptSeconds - seconds,
      loop ? this.lastSecondsIn(loop, keptSeconds) - frame / sampleRate : Infinity,
    );
    const isWorthIt = savedSeconds >= (pause.isOpen ? LEAST_OPEN_JUMP_SECONDS : LEAST_JUMP_SECONDS);
    return isWorthIt ? frame + savedSeconds * sampleRate : undefined;
  }

  /** How far a jump may go in a loop. A pause at its end goes on in one at its start, and the two shrink as one. */
  private lastSecondsIn({ startSeconds, endSeconds }: PlayerLoop, keptSeconds: number): number {
    const seconds = startSeconds - this.startFrame / this.sampleRate;
    const openingSeconds = (this.finder.pauseAt(seconds)?.endSeconds ?? seconds) - seconds;
    return endSeconds - Math.max(CROSSFADE_SECONDS, keptSeconds - openingSeconds);
  }

  private lookAhead(frame: number): void {
    const { recording, finder, block, sampleRate } = this;
    const behindFrames = Math.round(BEHIND_SECONDS * sampleRate);
    const heldFrame = recording.heldAfter(frame);
    const firstFrame = Math.max(frame - behindFrames, recording.heldBefore(frame));
    const isLeftBehind = this.endFrame < firstFrame - behindFrames || recording.heldAfter(this.endFrame) < frame;
    if (frame < this.startFrame || isLeftBehind || (this.hasEnded && heldFrame > this.endFrame)) {
      finder.reset();
      this.startFrame = this.endFrame = firstFrame;
      this.hasEnded = false;
    }
    if (this.hasEnded || this.endFrame > frame + AHEAD_SECONDS * sampleRate) return;
    const frames = Math.min(STEP_FRAMES, heldFrame - this.endFrame);
    if (frames > 0) {
      for (let channel = 0; channel < block.length; channel++)
        recording.copyTo(channel, this.endFrame, frames, block[channel], 0);
      finder.write(block, frames);
      this.endFrame += frames;
    } else if (this.endFrame >= recording.lengthFrames) {
      finder.end();
      this.hasEnded = true;
    }
  }
}
