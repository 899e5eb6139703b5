import { copySamples } from './samples.js';

/** Audio that can be read at any position: a stream's recent input, or a whole recording. */
export interface FrameSource {
  /** How far it can be read now. */
  readonly endFrame: number;
  /** The length, or Infinity while it is not known. */
  readonly lengthFrames: number;
  /** Copies frames that exist. They are as the user gave them, so they may be NaN. */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void;
}

/** A growing ring of planar frames, addressed by their position in the stream. */
export class FrameFifo implements FrameSource {
  /** The oldest frame still held. */
  startFrame = 0;
  /** The number of frames written so far. */
  endFrame = 0;
  ended = false;
  private rings: readonly Float32Array[];

  constructor(channels: number) {
    this.rings = Array.from({ length: channels }, () => new Float32Array(1));
  }

  get lengthFrames(): number {
    return this.ended ? this.endFrame : Infinity;
  }

  /** @realtime */
  write(input: readonly Float32Array[], frames: number, offset: number): void {
    const neededFrames = this.endFrame + frames - this.startFrame;
    // Half as much again, so that a stream with uneven blocks soon stops growing.
    if (neededFrames > this.rings[0].length) this.reserve(1.5 * neededFrames);
    if (input !== this.rings) this.place(this.rings, this.endFrame, input, frames, offset);
    this.endFrame += frames;
  }

  /**
   * Frames that were released read as silence.
   * @realtime
   */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const lost = Math.min(frames, Math.max(0, this.startFrame - startFrame));
    if (lost > 0) target.fill(0, targetIndex, targetIndex + lost);
    const ring = this.rings[channel];
    const index = (startFrame + lost) % ring.length;
    const head = Math.min(frames - lost, ring.length - index);
    copySamples(ring, index, target, targetIndex + lost, head);
    copySamples(ring, 0, target, targetIndex + lost + head, frames - lost - head);
  }

  /** Grows to hold `capacityFrames` at once, which must be more than it holds now. */
  reserve(capacityFrames: number): void {
    const old = this.rings;
    this.rings = old.map(() => new Float32Array(Math.ceil(capacityFrames)));
    const heldFrames = this.endFrame - this.startFrame;
    const index = this.startFrame % old[0].length;
    const head = Math.min(heldFrames, old[0].length - index);
    this.place(this.rings, this.startFrame, old, head, index);
    this.place(this.rings, this.startFrame + head, old, heldFrames - head, 0);
  }

  /** Reads a whole clip where it lies. That very clip must then be written, in order, which copies nothing. */
  borrow(channelData: readonly Float32Array[]): void {
    if (channelData[0].length > 0) this.rings = channelData;
  }

  /** Lets the frames before `frame` be overwritten. */
  release(frame: number): void {
    this.startFrame = Math.max(this.startFrame, Math.min(this.endFrame, frame));
  }

  reset(): void {
    this.startFrame = 0;
    this.endFrame = 0;
    this.ended = false;
  }

  private place(
    rings: readonly Float32Array[],
    frame: number,
    input: readonly Float32Array[],
    frames: number,
    offset: number,
  ): void {
    const index = frame % rings[0].length;
    const head = Math.min(frames, rings[0].length - index);
    for (let channel = 0; channel < rings.length; channel++) {
      copySamples(input[channel], offset, rings[channel], index, head);
      copySamples(input[channel], offset + head, rings[channel], 0, frames - head);
    }
  }
}
