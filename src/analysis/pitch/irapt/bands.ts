import { nearestFftSize, RealFft } from '../../../dsp/fft.js';
import { lowPassTap } from '../../../dsp/formulas.js';
import { iraptKernels } from '../../../dsp/generated/irapt.js';
import { spectrumKernels } from '../../../dsp/generated/spectrum.js';
import { heap } from '../../../dsp/heap.js';
import { Rows } from '../../../dsp/rows.js';
import type { SlidingWindow } from '../../../dsp/sliding-window.js';
import type { Workspace } from '../../../dsp/workspace.js';
import { HALF_BAND_HZ, type IraptGeometry } from './settings.js';

/** A band counts as a harmonic if it misses one by at most this share of the pitch. */
export const HARMONIC_TOLERANCE = 0.1;

/**
 * A Hamming-windowed sinc. Its length is even, so that two of them, one frame apart, straddle a whole frame. Its gain
 * makes the bands' squared amplitudes add up to the signal's mean square (Parseval).
 */
function bandFilter(halfBandTurns: number, reachFrames: number, fftSize: number): Float32Array {
  const taps = Float32Array.from({ length: 2 * reachFrames }, (_, tap) => {
    const frames = tap + 0.5 - reachFrames;
    return (0.54 + 0.46 * Math.cos((Math.PI * frames) / reachFrames)) * lowPassTap(halfBandTurns, frames);
  });
  const gain = Math.sqrt(2 / (fftSize * taps.reduce((sum, tap) => sum + tap * tap, 0)));
  return taps.map((tap) => gain * tap);
}

/** Bands of one width. There are as many of each, so narrower ones cover only the lower part of the spectrum. */
interface FilterBank {
  readonly fft: RealFft;
  readonly filter: Rows;
  readonly windowed: Rows;
}

/**
 * The instantaneous amplitudes and frequencies of a signal's overlapping bands, and the correlation function that they
 * imply. It remembers the steps of one selection window.
 */
export class Bands {
  private readonly kernels = iraptKernels();
  private readonly multiply = spectrumKernels().multiply;
  private readonly sampleRate: number;
  private readonly geometry: IraptGeometry;
  private readonly firstBin: number;
  private readonly count: number;
  /** The paper's bands, then those of half the width, a third and so on. */
  private readonly banks: FilterBank[] = [];
  /** Real and imaginary parts, half a frame before the step and then half a frame after it. */
  private readonly spectra: Rows;
  private readonly cosines: Rows;
  /** For each step, amplitudes and then frequencies. */
  private readonly bands: Rows;
  private readonly correlations: Rows;
  private readonly energies: Float64Array;

  constructor(workspace: Workspace, sampleRate: number, geometry: IraptGeometry, maxNarrowing = 1) {
    const { fftSize, windowSteps } = geometry;
    this.sampleRate = sampleRate;
    this.geometry = geometry;
    // Every band lies wholly between 0 Hz and Nyquist.
    this.firstBin = Math.ceil((HALF_BAND_HZ * fftSize) / sampleRate);
    this.count = fftSize / 2 + 1 - 2 * this.firstBin;
    for (let narrowing = 1; narrowing <= maxNarrowing; narrowing++) {
      const size = nearestFftSize(narrowing * fftSize);
      const filter = new Rows(workspace, 1, 2 * narrowing * geometry.reachFrames);
      this.banks.push({ fft: new RealFft(workspace, size), filter, windowed: new Rows(workspace, 1, size) });
    }
    this.spectra = new Rows(workspace, 4, this.banks[maxNarrowing - 1].fft.bins);
    this.cosines = new Rows(workspace, 1, 3 * this.count);
    this.bands = new Rows(workspace, 2 * windowSteps, this.count);
    this.correlations = new Rows(workspace, windowSteps, geometry.candidates);
    this.energies = new Float64Array(windowSteps);
    workspace.open();
    for (const [index, { filter, windowed }] of this.banks.entries()) {
      filter.set(0, bandFilter(HALF_BAND_HZ / (index + 1) / sampleRate, filter.length / 2, windowed.length));
    }
  }

  /**
   * Measures a step, and returns the address of its correlation at each candidate's lag. A filter that would reach past
   * the end of the signal ends there instead.
   * @realtime
   */
  measure(signal: SlidingWindow, step: number, narrowing = 1): number {
    const { kernels, spectra, count, firstBin } = this;
    const { fft, filter, windowed } = this.banks[narrowing - 1];
    const { hopFrames, shortestLag, lagStep, candidates, windowSteps } = this.geometry;
    const firstFrame = Math.min(step * hopFrames - filter.length / 2, signal.endFrame - filter.length - 1);
    for (let shift = 0; shift < 2; shift++) {
      this.multiply(signal.address(firstFrame + shift), filter.at(), windowed.at(), filter.length);
      fft.forward(windowed.at(), spectra.at(2 * shift), spectra.at(2 * shift + 1));
    }
    const slot = step % windowSteps;
    const bands = this.bands.at(2 * slot);
    const stride = this.bands.strideBytes;
    const early = spectra.at(0, firstBin);
    const late = spectra.at(2, firstBin);
    this.energies[slot] = kernels.measureBands(early, late, spectra.strideBytes, count, bands, stride);
    const correlation = this.correlations.at(slot);
    kernels.correlate(bands, stride, count, this.cosines.at(), shortestLag, lagStep, candidates, correlation);
    this.dropFirstSlope(this.correlations.index(slot));
    return correlation;
  }

  /**
   * A low sound is still much like itself at the shortest lags of a wide range, though they are no period. A true
   * period there would reach its trough within half its length, so a longer fall is set to no correlation.
   */
  private dropFirstSlope(first: number): void {
    const { candidates, shortestLag, lagStep } = this.geometry;
    const values = heap.f32;
    let falling = 1;
    while (falling < candidates && values[first + falling] < values[first + falling - 1]) falling++;
    if ((falling - 1) * lagStep <= shortestLag / 2 + 1) return;
    for (let at = first; at < first + falling; at++) values[at] = Math.min(0, values[at]);
  }

  /** The mean square of the signal around a step. */
  energyAt(step: number): number {
    return this.energies[step % this.geometry.windowSteps];
  }

  /** The normalised correlation: near 1 if the signal repeats at the candidate's lag, and 0 in silence. */
  periodicityAt(step: number, candidate: number): number {
    const energy = this.energyAt(step);
    return energy > 0 ? heap.f32[this.correlations.index(step % this.geometry.windowSteps, candidate)] / energy : 0;
  }

  /** The same at any lag, in frames. */
  periodicityAtLag(step: number, lag: number): number {
    const { bands, spectra } = this;
    const row = bands.at(2 * (step % this.geometry.windowSteps));
    this.kernels.correlate(row, bands.strideBytes, this.count, this.cosines.at(), lag, 1, 1, spectra.at());
    return heap.f32[spectra.index()] / this.energyAt(step);
  }

  /**
   * IRAPT 1: a candidate's pitch, refined by the frequencies of the bands at its harmonics.
   * @realtime
   */
  refinedHz(step: number, candidate: number): number {
    const { bands, geometry } = this;
    const row = bands.at(2 * (step % geometry.windowSteps));
    const pitch = 1 / geometry.lagOf(candidate);
    return this.sampleRate * this.kernels.harmonicMean(row, bands.strideBytes, this.count, pitch, HARMONIC_TOLERANCE);
  }
}
