import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import { WindowedFft } from '../../dsp/windowed-fft.js';
import type { EngineContext } from '../engine.js';

/** Some of the channels, as a bit for each. There are at most 32. */
export type ChannelSet = number;

export const lowestOf = (channels: ChannelSet): number => 31 - Math.clz32(channels & -channels);
export const withoutLowest = (channels: ChannelSet): ChannelSet => channels & (channels - 1);

/** How many rows `measure` fills: the power alone, the advance in time too, or the slope across the bins as well. */
export const POWER_ROWS = 1;
export const ADVANCE_ROWS = 3;
export const SLOPE_ROWS = 5;

/** The short-time Fourier transform of every channel: the latest spectra, and those before them. */
export class Stft {
  readonly fft: WindowedFft;
  /** Complex, one for each channel. */
  spectra: Rows;
  private previous: Rows;
  private readonly kernels = spectrumKernels();
  private readonly windowValues: Float32Array;
  private readonly window: Rows;

  constructor({ workspace, channels }: EngineContext, window: Float32Array) {
    this.fft = new WindowedFft(workspace, window.length);
    this.spectra = new Rows(workspace, 2 * channels, this.fft.bins);
    this.previous = new Rows(workspace, 2 * channels, this.fft.bins);
    this.windowValues = window;
    this.window = new Rows(workspace, 1, window.length);
  }

  reset(): void {
    this.window.set(0, this.windowValues);
    this.spectra.clear();
  }

  /** @realtime */
  transform(signal: SlidingWindow, startFrame: number): void {
    const { previous: spectra } = this;
    this.previous = this.spectra;
    this.spectra = spectra;
    for (let channel = 0; channel < signal.channels; channel++) {
      const samples = signal.address(startFrame, channel);
      this.fft.forwardWindowed(samples, this.window.at(), spectra.at(2 * channel), spectra.at(2 * channel + 1));
    }
  }

  /** Fills the first `rows` of `measures` with sums over `channels`, for as many bins as they hold. */
  measure(channels: ChannelSet, rows: number, measures: Rows): void {
    const { spectra, previous } = this;
    const { length, strideBytes } = measures;
    this.kernels.measure(
      rows,
      spectra.at(),
      previous.at(),
      spectra.strideBytes,
      channels,
      length,
      measures.at(),
      strideBytes,
    );
  }
}
