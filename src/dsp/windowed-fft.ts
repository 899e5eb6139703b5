import { RealFft } from './fft.js';
import { spectrumKernels } from './generated/spectrum.js';

/** A real FFT that can apply a window as its first pass reads the samples. */
export class WindowedFft extends RealFft {
  private readonly spectrumKernels = spectrumKernels();

  /**
   * `forward` of the samples times the window.
   * @realtime
   */
  forwardWindowed(samples: number, window: number, real: number, imaginary: number): void {
    const { spectrumKernels: kernels, points } = this;
    const first = this.plan.splits[0];
    const isFused = first?.radix === 4;
    if (isFused)
      kernels.splitWindowed(samples, window, points, first.legBytes, this.loadTables() + first.twiddlesOffset);
    else kernels.multiply(samples, window, points, this.size);
    this.forwardFrom(isFused ? 1 : 0, points, real, imaginary);
  }
}
