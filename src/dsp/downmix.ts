import { copySamples, roundUp } from '../core/samples.js';
import { beatsKernels } from './generated/beats.js';
import { spectrumKernels } from './generated/spectrum.js';
import { heap } from './heap.js';
import { SlidingWindow } from './sliding-window.js';
import type { Workspace } from './workspace.js';

/** So many that the calls around the kernels are too few for V8 to compile, which would cost more than they do. */
export const BATCH_FRAMES = 65_536;
/** About −200 dB. Smaller samples count as silence, which keeps their squares clear of the denormal floats. */
const FLOOR = 1e-10;
/** The weight of the past in a channel's correlation with the mix, for each batch. */
const MEMORY = 0.45;
/**
 * A channel's polarity is inverted when it goes against the mix by this share of its own energy, and back when it goes
 * with it.
 */
const INVERSION_SHARE = 0.5;

/** Has room for a batch and a reader's window, and holds silence for the time before the start. */
export function monoWindow(workspace: Workspace, windowFrames: number): SlidingWindow {
  const window = new SlidingWindow(workspace, 1, BATCH_FRAMES + 2 * windowFrames);
  window.startFrame = -windowFrames;
  return window;
}

/** Sums a stream's channels in batches. One that would cancel the others has its polarity inverted first. */
export class Downmix {
  readonly output: SlidingWindow;
  private readonly kernels = beatsKernels();
  private readonly spectra = spectrumKernels();
  private readonly batch: SlidingWindow;
  private readonly channels: { sign: number; correlation: number; energy: number }[];

  constructor(workspace: Workspace, channels: number, windowFrames: number) {
    this.batch = new SlidingWindow(workspace, channels, BATCH_FRAMES);
    this.output = monoWindow(workspace, windowFrames);
    this.channels = Array.from({ length: channels }, () => ({ sign: 1, correlation: 0, energy: 0 }));
  }

  /** Calls `onFull` for each batch that the block fills, which must `mix` it. The workspace must be open. */
  write(block: readonly Float32Array[], frames: number, onFull: () => void): void {
    const { batch } = this;
    for (let start = 0; start < frames; ) {
      const count = Math.min(BATCH_FRAMES - batch.endFrame, frames - start);
      for (let channel = 0; channel < batch.channels; channel++) {
        copySamples(block[channel], start, heap.f32, batch.index(batch.endFrame, channel), count);
      }
      batch.endFrame += count;
      start += count;
      if (batch.endFrame === BATCH_FRAMES) onFull();
    }
  }

  /** Moves the batch into the output, of which the part before `keepFromFrame` may go. */
  mix(keepFromFrame: number): void {
    const { batch, output, kernels } = this;
    const count = roundUp(batch.endFrame, 4);
    batch.clean(0, FLOOR);
    output.makeRoom(keepFromFrame, output.endFrame + count);
    const sum = output.address(output.endFrame);
    heap.u8.copyWithin(sum, batch.address(0), batch.address(count));
    for (let index = 1; index < batch.channels; index++) {
      const channel = this.channels[index];
      const samples = batch.address(0, index);
      channel.correlation = MEMORY * channel.correlation + kernels.dotProduct(samples, sum, count);
      channel.energy = MEMORY * channel.energy + kernels.dotProduct(samples, samples, count);
      if (Math.abs(channel.correlation) > INVERSION_SHARE * channel.energy)
        channel.sign = Math.sign(channel.correlation);
      this.spectra.addScaled(samples, channel.sign, sum, count);
    }
    output.endFrame += batch.endFrame;
    batch.restart(0);
  }
}
