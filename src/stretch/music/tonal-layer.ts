// The sound of the tonal layer. What the mask takes of the long window is resynthesised twice in the low band: as it
// is, to be taken out of the short window, and rotated, to be put back. What is left over is the residual, so the two
// layers always add up to the input. Held notes change slowly, so one long window serves several hops.
import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { Rows } from '../../dsp/rows.js';
import { WindowedFft } from '../../dsp/windowed-fft.js';
import type { EngineContext } from '../engine.js';
import type { Geometry } from './geometry.js';
import { LONG_HOPS, type Step } from './grain.js';
import type { Stft } from './stft.js';
import type { TonalPartials } from './tonal-partials.js';

// The two sounds of each channel.
const PLAIN = 0;
const ROTATED = 1;

export class TonalLayer {
  private readonly kernels = spectrumKernels();
  private readonly geometry: Geometry;
  private readonly long: Stft;
  private readonly lowFft: WindowedFft;
  private readonly masked: Rows;
  private readonly unwindow: Rows;
  private readonly lowWindow: Rows;
  /** The plain and the rotated sound of each channel, and their short spectra. */
  private readonly sounds: Rows;
  private readonly shortSpectra: Rows;

  constructor({ workspace, channels }: EngineContext, geometry: Geometry, long: Stft) {
    const { lowSize } = geometry;
    this.geometry = geometry;
    this.long = long;
    this.lowFft = new WindowedFft(workspace, lowSize);
    // The bins above the mask stay 0.
    this.masked = new Rows(workspace, 2, long.fft.bins);
    this.unwindow = new Rows(workspace, 1, long.fft.size);
    this.lowWindow = new Rows(workspace, 1, lowSize);
    this.sounds = new Rows(workspace, 2 * channels, long.fft.size);
    this.shortSpectra = new Rows(workspace, 4 * channels, this.lowFft.bins);
  }

  reset(): void {
    this.lowWindow.set(0, this.geometry.lowWindow);
    this.unwindow.set(0, this.geometry.longUnwindow);
  }

  /**
   * Makes one channel's two sounds from the latest long window.
   * @realtime
   */
  resynthesise(channel: number, { mask, rotations, bins }: TonalPartials): void {
    const { masked, kernels } = this;
    const { spectra } = this.long;
    kernels.multiply(spectra.at(2 * channel), mask.at(), masked.at(0), bins);
    kernels.multiply(spectra.at(2 * channel + 1), mask.at(), masked.at(1), bins);
    this.invert(2 * channel + PLAIN);
    kernels.multiplyComplex(masked.at(), masked.strideBytes, rotations.at(), rotations.strideBytes, masked.at(), bins);
    this.invert(2 * channel + ROTATED);
  }

  /**
   * Takes the plain sound out of one channel of the short `spectra`, whose window lies `since` the long one.
   * @realtime
   */
  subtractFrom(spectra: Rows, channel: number, since: Step): void {
    this.transform(2 * channel + PLAIN, since.inputFrames);
    this.transform(2 * channel + ROTATED, since.outputFrames);
    this.mix(2 * channel + PLAIN, -1, spectra, 2 * channel);
  }

  /** Adds one channel's rotated sound to a short spectrum. */
  addTo(spectrum: Rows, channel: number): void {
    this.mix(2 * channel + ROTATED, 1, spectrum, 0);
  }

  /** Adds one channel's rotations, each times its power, to the short window's. */
  addRotationsTo(weighted: Rows, channel: number): void {
    const { shortSpectra: spectra } = this;
    const rotated = spectra.at(2 * (2 * channel + ROTATED));
    const plain = spectra.at(2 * (2 * channel + PLAIN));
    this.kernels.addCross(rotated, plain, spectra.strideBytes, weighted.at(), weighted.strideBytes, spectra.length);
  }

  private invert(sound: number): void {
    const { sounds, masked } = this;
    this.long.fft.inverse(masked.at(0), masked.at(1), sounds.at(sound));
    const { lowSize, hopFrames, decimation } = this.geometry;
    // No short window reaches further from the middle.
    const frames = lowSize + (2 * LONG_HOPS * hopFrames) / decimation;
    const start = (sounds.length - frames) / 2;
    this.kernels.multiply(sounds.at(sound, start), this.unwindow.at(0, start), sounds.at(sound, start), frames);
  }

  private transform(sound: number, offsetFrames: number): void {
    const { lowSize, decimation } = this.geometry;
    const { sounds, shortSpectra } = this;
    const start = sounds.at(sound, (sounds.length - lowSize) / 2 + offsetFrames / decimation);
    this.lowFft.forwardWindowed(start, this.lowWindow.at(), shortSpectra.at(2 * sound), shortSpectra.at(2 * sound + 1));
  }

  private mix(sound: number, gain: number, target: Rows, row: number): void {
    const { shortSpectra: spectra } = this;
    this.kernels.addComplex(
      spectra.at(2 * sound),
      spectra.strideBytes,
      gain,
      target.at(row),
      target.strideBytes,
      spectra.length,
    );
  }
}
