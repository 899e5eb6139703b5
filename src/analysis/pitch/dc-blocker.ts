import { copySamples } from '../../core/samples.js';
import { waveKernels } from '../../dsp/generated/wave.js';
import { heap } from '../../dsp/heap.js';
import type { Workspace } from '../../dsp/workspace.js';
import { FILTER_PAST_FRAMES, InputBuffer } from './input-buffer.js';

/** Well under the lowest pitch, and high enough to settle within a frame or two. */
const CORNER_HZ = 5;

/** Takes out each channel's offset, which would otherwise outweigh a quiet voice. */
export class DcBlocker {
  readonly output: Float32Array[];
  private readonly kernels = waveKernels();
  private readonly filtered: InputBuffer;
  private readonly pole: number;

  constructor(workspace: Workspace, channels: number, sampleRate: number, maxFrames: number) {
    this.output = Array.from({ length: channels }, () => new Float32Array(maxFrames));
    this.filtered = new InputBuffer(workspace, channels, FILTER_PAST_FRAMES, maxFrames);
    this.pole = 1 - (2 * Math.PI * CORNER_HZ) / sampleRate;
  }

  reset(): void {
    this.filtered.reset();
  }

  /**
   * Fills `output` with what is new in `input`.
   * @realtime
   */
  follow(input: InputBuffer): void {
    const { filtered, output } = this;
    const frames = input.endFrame - filtered.endFrame;
    const startFrame = filtered.extend(frames);
    for (let channel = 0; channel < output.length; channel++) {
      // Starting from the first sample, a constant offset makes no step.
      const first = input.index(startFrame, channel);
      if (startFrame === 0) heap.f32.fill(heap.f32[first], first - FILTER_PAST_FRAMES, first);
      this.kernels.highPass(
        input.address(startFrame, channel),
        this.pole,
        filtered.address(startFrame, channel),
        frames,
      );
      copySamples(heap.f32, filtered.index(startFrame, channel), output[channel], 0, frames);
    }
  }
}
