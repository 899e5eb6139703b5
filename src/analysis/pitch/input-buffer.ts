import { copySamples } from '../../core/samples.js';
import { heap } from '../../dsp/heap.js';
import { SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';

/** How far the filters of kernels/wave.ts read back. */
export const FILTER_PAST_FRAMES = 4;

/** The newest block of a stream, cleaned and in kernel memory, after `keptFrames` of what came before it. */
export class InputBuffer extends SlidingWindow {
  private readonly keptFrames: number;

  constructor(workspace: Workspace, channels: number, keptFrames: number, maxBlockFrames: number) {
    super(workspace, channels, 4 * keptFrames + maxBlockFrames);
    this.keptFrames = keptFrames;
  }

  /** Silence comes before frame 0. The workspace must be open. */
  reset(): void {
    this.restart(-this.keptFrames);
    this.appendSilence(this.keptFrames);
  }

  /**
   * Adds `frames` that are yet to be filled, and returns the first. The workspace must be open.
   * @realtime
   */
  extend(frames: number): number {
    const { endFrame } = this;
    this.makeRoom(endFrame - this.keptFrames, endFrame + frames);
    this.endFrame += frames;
    return endFrame;
  }

  /** @realtime */
  write(input: readonly Float32Array[], frames: number, offset: number): void {
    const startFrame = this.extend(frames);
    for (let channel = 0; channel < input.length; channel++) {
      copySamples(input[channel], offset, heap.f32, this.index(startFrame, channel), frames);
    }
    this.clean(startFrame, TINY_SAMPLE);
  }

  /**
   * Takes the first `frames` of one short channel. Copying all of it is faster than copying that part.
   * @realtime
   */
  writeStart(samples: Float32Array, frames: number): void {
    const startFrame = this.extend(samples.length);
    heap.f32.set(samples, this.index(startFrame));
    this.endFrame = startFrame + frames;
    this.clean(startFrame, TINY_SAMPLE);
  }
}
