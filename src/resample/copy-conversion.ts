import type { FrameSource } from '../core/fifo.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import { type Conversion, type ConversionContext, load, RUN_FRAMES } from './conversion.js';

/** Between equal rates, clean samples pass bit for bit. */
export class CopyConversion implements Conversion {
  readonly latencyFrames = 0;
  private readonly source: FrameSource;
  private readonly window: SlidingWindow;

  constructor({ workspace, source, channels }: ConversionContext) {
    this.source = source;
    this.window = new SlidingWindow(workspace, channels, RUN_FRAMES);
  }

  get oldestNeededFrame(): number {
    return this.window.endFrame;
  }

  settledFrames(inputFrames: number): number {
    return inputFrames;
  }

  /** @realtime */
  render(frame: number, maxFrames: number): number {
    const frames = Math.min(maxFrames, RUN_FRAMES);
    load(this.window, this.source, frame, frame + frames, 0);
    return frames;
  }

  index(frame: number, channel: number): number {
    return this.window.index(frame, channel);
  }

  restart(): void {
    this.window.restart(0);
  }
}
