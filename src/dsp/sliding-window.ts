import { roundUp } from '../core/samples.js';
import { samplesKernels } from './generated/samples.js';
import { heap } from './heap.js';
import type { Workspace } from './workspace.js';

/** Between channels, for kernels that run a few vectors past the last frame. */
const GAP_FRAMES = 48;
const SAMPLE_BYTES = 4;
/** About −300 dB. Squares of anything smaller come near the denormal floats, which stall some processors. */
export const TINY_SAMPLE = 2 ** -50;

/** A stretch of a planar signal in kernel memory, addressed by position in the stream. It slides forwards. */
export class SlidingWindow {
  readonly channels: number;
  startFrame = 0;
  /** Whoever appends frames moves this on. */
  endFrame = 0;
  /** From a frame in one channel to the same frame in the next. */
  strideBytes = 0;
  private readonly kernels = samplesKernels();
  private readonly workspace: Workspace;
  private offset = 0;
  private capacityFrames = 0;

  constructor(workspace: Workspace, channels: number, capacityFrames: number) {
    this.workspace = workspace;
    this.channels = channels;
    this.reserve(capacityFrames);
  }

  /** It holds until any window of the workspace makes room. */
  address(frame: number, channel = 0): number {
    return this.workspace.base + this.offset + channel * this.strideBytes + (frame - this.startFrame) * SAMPLE_BYTES;
  }

  /** The same place as an index into `heap.f32`. */
  index(frame: number, channel = 0): number {
    return this.address(frame, channel) >>> 2;
  }

  /** Grows, while it is still empty, to hold `capacityFrames` at once. */
  reserve(capacityFrames: number): void {
    this.capacityFrames = roundUp(capacityFrames, 16);
    this.strideBytes = (this.capacityFrames + GAP_FRAMES) * SAMPLE_BYTES;
    this.offset = this.workspace.reserve(this.channels * this.strideBytes);
  }

  /** Empties it, to go on from `frame`. */
  restart(frame: number): void {
    this.startFrame = frame;
    this.endFrame = frame;
  }

  /**
   * Makes room for appending up to `endFrame`. Frames before `keepFromFrame` may go.
   * @realtime It grows only for a span wider than any before.
   */
  makeRoom(keepFromFrame: number, endFrame: number): void {
    if (endFrame - this.startFrame <= this.capacityFrames) return;
    const firstFrame = Math.max(this.startFrame, Math.min(keepFromFrame, this.endFrame));
    const keptBytes = (this.endFrame - firstFrame) * SAMPLE_BYTES;
    const oldOffset = this.address(firstFrame) - this.workspace.base;
    const oldStrideBytes = this.strideBytes;
    if (endFrame - firstFrame > this.capacityFrames) {
      this.reserve(2 * (endFrame - firstFrame));
      this.workspace.open();
    }
    this.startFrame = firstFrame;
    for (let channel = 0; channel < this.channels; channel++) {
      const from = this.workspace.base + oldOffset + channel * oldStrideBytes;
      heap.u8.copyWithin(this.address(firstFrame, channel), from, from + keptBytes);
    }
  }

  /** @realtime */
  appendSilence(frames: number): void {
    this.makeRoom(this.startFrame, this.endFrame + frames);
    for (let channel = 0; channel < this.channels; channel++) {
      const index = this.index(this.endFrame, channel);
      heap.f32.fill(0, index, index + frames);
    }
    this.endFrame += frames;
  }

  /**
   * Appends frames of another window in the same workspace, for which there must be room.
   * @realtime
   */
  appendFrom(other: SlidingWindow, startFrame: number, frames: number): void {
    const to = this.address(this.endFrame);
    this.kernels.copy(other.address(startFrame), other.strideBytes, to, this.strideBytes, this.channels, frames);
    this.endFrame += frames;
  }

  /**
   * From `startFrame` to the end, silences what is NaN, absurdly large or smaller than `floor`.
   * @realtime
   */
  clean(startFrame: number, floor: number): void {
    for (let channel = 0; channel < this.channels; channel++) {
      this.kernels.clean(this.address(startFrame, channel), this.endFrame - startFrame, floor);
    }
  }
}
