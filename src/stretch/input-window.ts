import type { FrameSource } from '../core/fifo.js';
import { heap } from '../dsp/heap.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';
import { Continuation, continuationFrames } from './continuation.js';

/** Loaded beyond what is asked for, where the source has it, since a copy costs mostly by the call. */
export const PREFETCH_FRAMES = 2048;
/** Room to slide in, beyond what an engine needs: all that the window holds is moved each time it fills up. */
export const SPARE_FRAMES = 16_384;

/**
 * The cleaned input around the place being rendered. Before the source it holds silence. After it comes a prediction
 * of how the sound would have gone on, and then silence.
 */
export class InputWindow extends SlidingWindow {
  /** How far loading was asked for. What lies beyond depends on the timing of writes, and must not be looked at. */
  horizonFrame = 0;
  /** How much of the source it reads again on reaching the end, and how much it predicts from that. */
  readonly historyFrames: number;
  private readonly source: FrameSource;
  private readonly continuations: readonly Continuation[];
  /** Whether the continuations are those of the source as it is now. A player's source changes, and then restarts. */
  private isFitted = false;

  constructor(workspace: Workspace, channels: number, sampleRate: number, source: FrameSource) {
    super(workspace, channels, 0);
    this.source = source;
    this.historyFrames = continuationFrames(sampleRate);
    this.continuations = Array.from(
      { length: channels },
      (_, channel) => new Continuation(workspace, sampleRate, source, channel),
    );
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
    this.isFitted = false;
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
    const silentFrame = lengthFrames > 0 ? lengthFrames + this.historyFrames : 0;
    for (let frame = startFrame; frame < endFrame; ) {
      if (frame < 0) frame = this.silence(frame, Math.min(endFrame, 0));
      else if (frame < lengthFrames) frame = this.copy(frame, Math.min(endFrame, lengthFrames));
      else if (frame < silentFrame) frame = this.predict(frame, Math.min(endFrame, silentFrame));
      else frame = this.silence(frame, endFrame);
    }
    this.endFrame = endFrame;
    this.clean(startFrame, floor);
  }

  private silence(frame: number, endFrame: number): number {
    for (let channel = 0; channel < this.channels; channel++) {
      heap.f32.fill(0, this.index(frame, channel), this.index(endFrame, channel));
    }
    return endFrame;
  }

  private copy(frame: number, endFrame: number): number {
    for (let channel = 0; channel < this.channels; channel++) {
      this.source.copyTo(channel, frame, endFrame - frame, heap.f32, this.index(frame, channel));
    }
    return endFrame;
  }

  private predict(frame: number, endFrame: number): number {
    const startFrame = frame - this.source.lengthFrames;
    for (let channel = 0; channel < this.channels; channel++) {
      if (!this.isFitted) this.continuations[channel].restart();
      this.continuations[channel].copyTo(startFrame, endFrame - frame, this.index(frame, channel));
    }
    this.isFitted = true;
    return endFrame;
  }
}
