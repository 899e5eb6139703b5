import type { Recording } from './recording.js';
import type { TapeSource } from './tape.js';

/** Stands for an end that is not known yet: two weeks at 48 kHz. */
const FAR_FRAME = 2 ** 36;

/** A recording as it is met going forwards or backwards. Either way, its frames count up. */
export class DirectedRecording implements TapeSource {
  /** 1, or −1 for backwards. */
  direction = 1;
  private readonly recording: Recording;
  /** Backwards, frames count from here. */
  private pivotFrame = 0;

  constructor(recording: Recording) {
    this.recording = recording;
  }

  get startFrame(): number {
    return this.direction > 0 ? this.recording.startFrame : 0;
  }

  get lengthFrames(): number {
    return this.direction > 0 ? this.recording.lengthFrames : this.along(this.recording.startFrame);
  }

  turn(direction: number): void {
    this.direction = direction;
    this.pivotFrame = Math.min(FAR_FRAME, this.recording.endFrame);
  }

  /** From a position in the recording to one in this direction, and back. */
  along(position: number): number {
    return this.direction > 0 ? position : this.pivotFrame - position;
  }

  /** How far it can be played on from a whole frame. */
  heldAfter(frame: number): number {
    const { recording } = this;
    return this.direction > 0 ? recording.heldAfter(frame) : this.along(recording.heldBefore(this.along(frame)));
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const isForwards = this.direction > 0;
    this.recording.copyTo(
      channel,
      isForwards ? startFrame : this.along(startFrame + frames),
      frames,
      target,
      targetIndex,
    );
    if (isForwards) return;
    for (let low = targetIndex, high = low + frames - 1; low < high; low++, high--) {
      const sample = target[low];
      target[low] = target[high];
      target[high] = sample;
    }
  }
}
