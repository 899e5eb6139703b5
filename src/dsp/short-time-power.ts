import { copySamples } from '../core/samples.js';
import { RealFft } from './fft.js';
import { hann } from './formulas.js';
import { spectrumKernels } from './generated/spectrum.js';
import { heap } from './heap.js';
import { Rows } from './rows.js';
import { SlidingWindow } from './sliding-window.js';
import type { Workspace } from './workspace.js';

/** About −200 dB. Smaller samples count as silence, which keeps their squares clear of the denormal floats. */
const FLOOR = 1e-10;
const BATCH_FRAMES = 8192;

export interface PowerGeometry {
  /** Of Hann's window. */
  readonly size: number;
  readonly hopFrames: number;
  /** How many of the lowest bins are wanted. */
  readonly bins: number;
}

/** The power spectrum of a stream at every hop. The channels' powers are summed, so that they cannot cancel. */
export class ShortTimePower {
  private readonly kernels = spectrumKernels();
  private readonly workspace: Workspace;
  private readonly geometry: PowerGeometry;
  private readonly fft: RealFft;
  private readonly input: SlidingWindow;
  /** The window, and a frame under it. */
  private readonly frames: Rows;
  /** Real parts, imaginary parts and powers. */
  private readonly spectra: Rows;
  private nextFrame = 0;

  /** It opens the workspace, so make it last. */
  constructor(workspace: Workspace, channels: number, geometry: PowerGeometry) {
    const { size } = geometry;
    this.workspace = workspace;
    this.geometry = geometry;
    this.fft = new RealFft(workspace, size);
    this.input = new SlidingWindow(workspace, channels, size + BATCH_FRAMES);
    this.frames = new Rows(workspace, 2, size);
    this.spectra = new Rows(workspace, 3, this.fft.bins);
    workspace.open();
    // The gain keeps the power of the largest samples finite.
    this.frames.set(
      0,
      new Float32Array(size).map((_, frame) => hann(frame, size) / size),
    );
  }

  /** Calls `onHop` for each window that the block completes, with the index of its powers in `heap.f32`. */
  write(block: readonly Float32Array[], frames: number, onHop: (powerIndex: number) => void): void {
    const { input } = this;
    const { size, hopFrames } = this.geometry;
    this.workspace.open();
    for (let start = 0; start < frames; start += BATCH_FRAMES) {
      const count = Math.min(BATCH_FRAMES, frames - start);
      input.makeRoom(this.nextFrame, input.endFrame + count);
      for (let channel = 0; channel < input.channels; channel++) {
        copySamples(block[channel], start, heap.f32, input.index(input.endFrame, channel), count);
      }
      input.endFrame += count;
      input.clean(input.endFrame - count, FLOOR);
      for (; this.nextFrame + size <= input.endFrame; this.nextFrame += hopFrames) onHop(this.measure());
    }
  }

  private measure(): number {
    const { kernels, input, frames, spectra } = this;
    const { size, bins } = this.geometry;
    spectra.fill(2, 0, 0, bins);
    for (let channel = 0; channel < input.channels; channel++) {
      kernels.multiply(input.address(this.nextFrame, channel), frames.at(0), frames.at(1), size);
      this.fft.forward(frames.at(1), spectra.at(0), spectra.at(1));
      kernels.multiplyAdd(spectra.at(0), spectra.at(0), spectra.at(2), bins);
      kernels.multiplyAdd(spectra.at(1), spectra.at(1), spectra.at(2), bins);
    }
    return spectra.index(2);
  }
}
