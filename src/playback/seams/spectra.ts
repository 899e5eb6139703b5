import { isFftSize, RealFft } from '../../dsp/fft.js';
import { hann } from '../../dsp/formulas.js';
import { heap } from '../../dsp/heap.js';
import { Workspace } from '../../dsp/workspace.js';

export interface Spectrum {
  readonly real: Float32Array;
  readonly imaginary: Float32Array;
}

/** The largest size of an FFT that `frames` hold, or 0. */
export function fftSizeWithin(frames: number): number {
  let size = frames - (frames % 32);
  while (size > 0 && !isFftSize(size)) size -= 32;
  return size;
}

/** Transforms of one size, on arrays outside the kernels' memory. */
export class Spectra {
  readonly window: Float32Array;
  private readonly workspace = new Workspace();
  private readonly fft: RealFft;
  private readonly offsets: readonly number[];

  constructor(size: number) {
    this.fft = new RealFft(this.workspace, size, Math.sqrt(2 / size));
    this.window = new Float32Array(size).map((_, frame) => hann(frame + 0.5, size));
    const { spectrumBytes } = this.fft;
    this.offsets = [4 * size, spectrumBytes, spectrumBytes].map((bytes) => this.workspace.reserve(bytes));
  }

  /** Under a Hann window. */
  forward(samples: Float32Array, startFrame = 0): Spectrum {
    const { window, fft } = this;
    const [at, real, imaginary] = this.open();
    const { f32 } = heap;
    for (let frame = 0; frame < fft.size; frame++) f32[at + frame] = samples[startFrame + frame] * window[frame];
    fft.forward(4 * at, 4 * real, 4 * imaginary);
    return { real: f32.slice(real, real + fft.bins), imaginary: f32.slice(imaginary, imaginary + fft.bins) };
  }

  /** The result is kernel memory, and holds until the next transform. */
  inverse(spectrum: Spectrum): Float32Array {
    const [at, real, imaginary] = this.open();
    heap.f32.set(spectrum.real, real);
    heap.f32.set(spectrum.imaginary, imaginary);
    this.fft.inverse(4 * real, 4 * imaginary, 4 * at);
    return heap.f32.subarray(at, at + this.fft.size);
  }

  private open(): number[] {
    const base = this.workspace.open();
    return this.offsets.map((offset) => (base + offset) / 4);
  }
}

/** Of all the spectra together. */
export function powerOf(spectra: readonly Spectrum[]): Float64Array {
  const power = new Float64Array(spectra[0].real.length);
  for (const { real, imaginary } of spectra) {
    for (let bin = 0; bin < power.length; bin++) power[bin] += real[bin] ** 2 + imaginary[bin] ** 2;
  }
  return power;
}

/**
 * Of the magnitudes alone: 1 for the same partials at the same levels, about 0.8 for noise, and 0 for nothing shared.
 */
export function similarity(first: Float64Array, second: Float64Array): number {
  let [shared, total] = [0, 0];
  for (let bin = 0; bin < first.length; bin++) {
    shared += 2 * Math.sqrt(first[bin] * second[bin]);
    total += first[bin] + second[bin];
  }
  return total > 0 ? shared / total : 1;
}
