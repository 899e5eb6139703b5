import { isFftSize, RealFft } from './fft.js';
import { DOUBLE } from './fft64.js';
import { heap } from './heap.js';
import { Workspace } from './workspace.js';

/** Two arrays of one length. */
export interface ComplexArray {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
}

export function complexArray(length: number): ComplexArray {
  return { real: new Float64Array(length), imaginary: new Float64Array(length) };
}

interface Transform {
  forward(samples: Float64Array, spectrum: ComplexArray): void;
}

/** The 64-bit FFT on arrays outside the kernels' memory, for the sizes that it takes. */
class ArrayFft implements Transform {
  private readonly workspace = new Workspace();
  private readonly fft: RealFft;
  private readonly samplesOffset: number;
  private readonly spectrumOffset: number;

  constructor(size: number) {
    this.fft = new RealFft(this.workspace, size, 1, DOUBLE);
    this.samplesOffset = this.workspace.reserve(8 * size);
    this.spectrumOffset = this.workspace.reserve(2 * this.fft.spectrumBytes);
  }

  forward(samples: Float64Array, { real, imaginary }: ComplexArray): void {
    const base = this.workspace.open();
    const { bins, spectrumBytes } = this.fft;
    const spectrum = base + this.spectrumOffset;
    heap.f64.set(samples, (base + this.samplesOffset) / 8);
    this.fft.forward(base + this.samplesOffset, spectrum, spectrum + spectrumBytes);
    const { f64 } = heap;
    for (let bin = 0, at = spectrum / 8; bin < bins; bin++, at++) {
      real[bin] = f64[at];
      imaginary[bin] = f64[at + spectrumBytes / 8];
    }
  }

  /** Gives the samples size / 2 times as large. */
  inverse({ real, imaginary }: ComplexArray, samples: Float64Array): void {
    const base = this.workspace.open();
    const { size, spectrumBytes } = this.fft;
    const spectrum = base + this.spectrumOffset;
    heap.f64.set(real, spectrum / 8);
    heap.f64.set(imaginary, (spectrum + spectrumBytes) / 8);
    this.fft.inverse(spectrum, spectrum + spectrumBytes, base + this.samplesOffset);
    const { f64 } = heap;
    for (let n = 0, at = (base + this.samplesOffset) / 8; n < size; n++, at++) samples[n] = f64[at];
  }
}

/**
 * The DFT as a convolution with a chirp (Bluestein 1970): since 2kn = k² + n² − (k − n)², bin k is
 * c[k] × Σ (x[n] × c[n]) × c*[k − n], where c[n] = e^(−πin² / size). A longer FFT does the convolution.
 */
class ChirpTransform implements Transform {
  private readonly fft: ArrayFft;
  private readonly chirp: ComplexArray;
  /** The spectrum of c*. It is even, so the half that a real FFT gives is all of it. */
  private readonly filter: ComplexArray;
  private readonly padded: ComplexArray;
  /** The spectra of the real and of the imaginary part of `padded`. */
  private readonly ofReal: ComplexArray;
  private readonly ofImaginary: ComplexArray;

  constructor(size: number) {
    // Room for every lag from 1 − size to size − 1, so that the circular convolution does not wrap.
    let fftSize = 2 * size;
    while (!isFftSize(fftSize, DOUBLE)) fftSize += 2;
    this.fft = new ArrayFft(fftSize);
    this.chirp = complexArray(size);
    this.padded = complexArray(fftSize);
    this.ofReal = complexArray(fftSize / 2 + 1);
    this.ofImaginary = complexArray(fftSize / 2 + 1);
    const { chirp, padded } = this;
    for (let n = 0; n < size; n++) {
      // Whole turns are taken out first, while the numbers are still exact.
      const radians = (Math.PI * ((n * n) % (2 * size))) / size;
      chirp.real[n] = Math.cos(radians);
      chirp.imaginary[n] = -Math.sin(radians);
      for (const lag of [n, (fftSize - n) % fftSize]) {
        padded.real[lag] = chirp.real[n] / (fftSize / 2);
        padded.imaginary[lag] = -chirp.imaginary[n] / (fftSize / 2);
      }
    }
    this.transformPadded();
    this.filter = { real: this.ofReal.real.slice(), imaginary: this.ofImaginary.real.slice() };
  }

  forward(samples: Float64Array, { real, imaginary }: ComplexArray): void {
    const { chirp, padded, ofReal, ofImaginary } = this;
    for (let n = 0; n < samples.length; n++) {
      padded.real[n] = samples[n] * chirp.real[n];
      padded.imaginary[n] = samples[n] * chirp.imaginary[n];
    }
    padded.real.fill(0, samples.length);
    padded.imaginary.fill(0, samples.length);
    this.transformPadded();
    multiply(ofReal.real, ofImaginary.real, this.filter, ofReal.real.length);
    multiply(ofReal.imaginary, ofImaginary.imaginary, this.filter, ofReal.real.length);
    this.fft.inverse(ofReal, padded.real);
    this.fft.inverse(ofImaginary, padded.imaginary);
    multiply(padded.real, padded.imaginary, chirp, real.length);
    for (let bin = 0; bin < real.length; bin++) {
      real[bin] = padded.real[bin];
      imaginary[bin] = padded.imaginary[bin];
    }
  }

  private transformPadded(): void {
    this.fft.forward(this.padded.real, this.ofReal);
    this.fft.forward(this.padded.imaginary, this.ofImaginary);
  }
}

/** The complex product, in place. */
function multiply(real: Float64Array, imaginary: Float64Array, by: ComplexArray, count: number): void {
  for (let i = 0; i < count; i++) {
    const product = real[i] * by.real[i] - imaginary[i] * by.imaginary[i];
    imaginary[i] = real[i] * by.imaginary[i] + imaginary[i] * by.real[i];
    real[i] = product;
  }
}

/** The DFT of any number of real samples, in 64 bits. A spectrum has the bins 0 to floor(size / 2). */
export class AnySizeDft implements Transform {
  private readonly transform: Transform;

  constructor(size: number) {
    this.transform = isFftSize(size, DOUBLE) ? new ArrayFft(size) : new ChirpTransform(size);
  }

  /** @realtime */
  forward(samples: Float64Array, spectrum: ComplexArray): void {
    this.transform.forward(samples, spectrum);
  }

  /**
   * Undoes `forward`, and overwrites the spectrum. It goes by way of the Hartley transform, which is the real less
   * the imaginary part of the DFT, and is its own inverse (Bracewell 1983).
   * @realtime
   */
  inverse(spectrum: ComplexArray, samples: Float64Array): void {
    toHartley(spectrum, samples, 1 / samples.length);
    this.forward(samples, spectrum);
    toHartley(spectrum, samples, 1);
  }
}

function toHartley({ real, imaginary }: ComplexArray, hartley: Float64Array, gain: number): void {
  const size = hartley.length;
  hartley[0] = gain * real[0];
  for (let bin = 1; 2 * bin < size; bin++) {
    hartley[bin] = gain * (real[bin] - imaginary[bin]);
    hartley[size - bin] = gain * (real[bin] + imaginary[bin]);
  }
  if (size % 2 === 0) hartley[size / 2] = gain * real[size / 2];
}
