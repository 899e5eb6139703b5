import type { FrameSource } from '../core/fifo.js';
import { heap } from '../dsp/heap.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';

/** Loaded beyond what is asked for, where the source has it, since a copy costs mostly by the call. */
export const PREFETCH_FRAMES = 2048;

/**
 * The cleaned input around the place being rendered. Before the source it holds silence. After it comes the last
 * sound, mirrored, so that the last moments keep their level and a clip of one frame can still be stretched.
 */
export class InputWindow extends SlidingWindow {
  /** How much of the end is mirrored. Any further, the mirror is mirrored again. */
  mirrorFrames = 1;
  /** A source longer than this is followed by silence instead. */
  maxMirroredFrames = Infinity;
  /** How far loading was asked for. What lies beyond depends on the timing of writes, and must not be looked at. */
  horizonFrame = 0;
  private readonly source: FrameSource;

  constructor(workspace: Workspace, channels: number, source: FrameSource) {
    super(workspace, channels, 0);
    this.source = source;
  }

  /** How far the source has been read. */
  get nextSourceFrame(): number {
    return Math.min(this.horizonFrame, this.source.lengthFrames);
  }

  /** The source's length once loading has passed it, and Infinity before: earlier, it depends on when `end` came. */
  get knownLengthFrames(): number {
    return this.horizonFrame > this.source.lengthFrames ? this.source.lengthFrames : Infinity;
  }

  override restart(frame: number): void {
    super.restart(frame);
    this.horizonFrame = frame;
  }

  /**
   * Loads up to `horizonFrame`, and keeps what it has from `keepFromFrame` on. Samples under `floor` become 0.
   * @realtime
   */
  load(keepFromFrame: number, horizonFrame: number, floor: number): void {
    this.horizonFrame = Math.max(this.horizonFrame, horizonFrame);
    if (horizonFrame <= this.endFrame) return;
    const startFrame = this.endFrame;
    const endFrame = Math.max(horizonFrame, Math.min(this.source.endFrame, horizonFrame + PREFETCH_FRAMES));
    this.makeRoom(keepFromFrame, horizonFrame + PREFETCH_FRAMES);
    const { lengthFrames } = this.source;
    const spanFrames = Math.min(this.mirrorFrames, lengthFrames);
    for (let frame = startFrame; frame < endFrame; ) {
      if (frame < 0) frame += this.silence(frame, Math.min(0, endFrame));
      else if (frame < lengthFrames) frame += this.copy(frame, frame, Math.min(endFrame, lengthFrames) - frame);
      else if (lengthFrames > this.maxMirroredFrames) frame += this.silence(frame, endFrame);
      else frame += this.copyMirrored(frame, endFrame, lengthFrames - spanFrames, spanFrames);
    }
    this.endFrame = endFrame;
    this.clean(startFrame, floor);
  }

  private silence(frame: number, endFrame: number): number {
    for (let channel = 0; channel < this.channels; channel++) {
      heap.f32.fill(0, this.index(frame, channel), this.index(endFrame, channel));
    }
    return endFrame - frame;
  }

  private copy(frame: number, sourceFrame: number, frames: number): number {
    for (let channel = 0; channel < this.channels; channel++) {
      this.source.copyTo(channel, sourceFrame, frames, heap.f32, this.index(frame, channel));
    }
    return frames;
  }

  /** Copies one run of the source's span as it repeats, forwards and backwards in turn. Returns the run's length. */
  private copyMirrored(frame: number, endFrame: number, spanStartFrame: number, spanFrames: number): number {
    const pass = Math.floor((frame - spanStartFrame) / spanFrames);
    const into = frame - spanStartFrame - pass * spanFrames;
    const frames = Math.min(endFrame - frame, spanFrames - into);
    if (pass % 2 === 0) return this.copy(frame, spanStartFrame + into, frames);
    this.copy(frame, spanStartFrame + spanFrames - into - frames, frames);
    const samples = heap.f32;
    for (let channel = 0; channel < this.channels; channel++) {
      for (let low = this.index(frame, channel), high = low + frames - 1; low < high; low++, high--) {
        const sample = samples[low];
        samples[low] = samples[high];
        samples[high] = sample;
      }
    }
    return frames;
  }
}
