import { clamp, cleanSample } from '../core/samples.js';
import { nearestFftSize, RealFft } from '../dsp/fft.js';
import { hann } from '../dsp/formulas.js';
import { heap } from '../dsp/heap.js';
import { Workspace } from '../dsp/workspace.js';

/** Three periods part the harmonics of the lowest pitch. Past these bounds, either they or the syllables blur. */
const WINDOW_PERIODS = 3;
const MIN_WINDOW_SECONDS = 0.03;
const MAX_WINDOW_SECONDS = 0.1;
/** Zero padding, so that the low bins, which a log axis spreads out, are smooth. */
const PADDING = 2;
/** Columns in a window's length, until they are merged. */
const FIRST_OVERLAP = 16;
/** With this many, neighbours are merged. Half of it is about a column for each pixel. */
const MAX_COLUMNS = 2048;

/** The power spectrum of a stream over time, summed over its channels. Columns widen so that memory stays fixed. */
export class Spectrogram {
  readonly binHz: number;
  readonly bins: number;
  private columns: Float32Array[] = [];
  private readonly sampleRate: number;
  private readonly workspace = new Workspace();
  private readonly fft: RealFft;
  private readonly offset: number;
  private readonly window: Float32Array;
  private readonly recent: Float32Array[];
  private recentFrames: number;
  private hopFrames: number;
  private columnFrames: number;
  /** Of the centre of the next spectrum. */
  private positionFrames = 0;
  /** In the last column. */
  private spectra = 0;

  constructor(sampleRate: number, channels: number, minHz: number, topHz: number) {
    const windowSeconds = clamp(WINDOW_PERIODS / minHz, MIN_WINDOW_SECONDS, MAX_WINDOW_SECONDS);
    const size = nearestFftSize(Math.max(64, PADDING * windowSeconds * sampleRate));
    const frames = size / PADDING;
    this.sampleRate = sampleRate;
    this.fft = new RealFft(this.workspace, size);
    this.offset = this.workspace.reserve(4 * size + 2 * this.fft.spectrumBytes);
    this.binHz = sampleRate / size;
    this.bins = Math.min(this.fft.bins, Math.ceil(topHz / this.binHz) + 2);
    this.window = Float32Array.from({ length: frames }, (_, i) => hann(i, frames) / frames);
    this.recent = Array.from({ length: channels }, () => new Float32Array(frames));
    this.recentFrames = frames / 2;
    this.hopFrames = frames / FIRST_OVERLAP;
    this.columnFrames = this.hopFrames;
  }

  write(block: readonly Float32Array[], frames: number): void {
    for (let at = 0; at < frames; ) {
      const count = Math.min(frames - at, this.window.length - this.recentFrames);
      this.recent.forEach((samples, channel) => {
        for (let i = 0; i < count; i++) samples[this.recentFrames + i] = cleanSample(block[channel][at + i]);
      });
      at += count;
      this.recentFrames += count;
      if (this.recentFrames === this.window.length) this.addSpectrum();
    }
  }

  end(): void {
    const frames = this.window.length;
    this.write(
      this.recent.map(() => new Float32Array(frames)),
      frames / 2,
    );
  }

  /** The mean of the columns that cover a span of time. */
  powerBetween(startSeconds: number, endSeconds: number): Float32Array {
    const columnAt = (seconds: number): number =>
      Math.min(
        this.columns.length - 1,
        Math.floor((seconds * this.sampleRate + this.hopFrames / 2) / this.columnFrames),
      );
    const first = columnAt(startSeconds);
    const columns = this.columns.slice(first, Math.max(first + 1, columnAt(endSeconds)));
    const power = new Float32Array(this.bins);
    for (const column of columns) for (let bin = 0; bin < this.bins; bin++) power[bin] += column[bin] / columns.length;
    return power;
  }

  private addSpectrum(): void {
    if (this.positionFrames === this.columns.length * this.columnFrames) {
      if (this.columns.length === MAX_COLUMNS) this.widenColumns();
      this.columns.push(new Float32Array(this.bins));
      this.spectra = 0;
    }
    // The column stays a mean, so that the last is right however few spectra it gets.
    const column = this.columns[this.columns.length - 1];
    const share = 1 / ++this.spectra;
    for (let bin = 0; bin < this.bins; bin++) column[bin] *= 1 - share;
    for (const samples of this.recent) {
      this.addPower(samples, share, column);
      samples.copyWithin(0, this.hopFrames);
    }
    this.recentFrames -= this.hopFrames;
    this.positionFrames += this.hopFrames;
  }

  private addPower(samples: Float32Array, gain: number, column: Float32Array): void {
    const { window, fft } = this;
    const input = this.workspace.open() + this.offset;
    const real = input + 4 * fft.size;
    const imaginary = real + fft.spectrumBytes;
    const { f32 } = heap;
    for (let i = 0; i < window.length; i++) f32[(input >>> 2) + i] = window[i] * samples[i];
    fft.forward(input, real, imaginary);
    for (let bin = 0; bin < this.bins; bin++) {
      column[bin] += gain * (f32[(real >>> 2) + bin] ** 2 + f32[(imaginary >>> 2) + bin] ** 2);
    }
  }

  private widenColumns(): void {
    const { columns } = this;
    for (let index = 0; index < columns.length; index += 2) {
      const [left, right] = [columns[index], columns[index + 1]];
      for (let bin = 0; bin < this.bins; bin++) left[bin] = (left[bin] + right[bin]) / 2;
    }
    this.columns = columns.filter((_, index) => index % 2 === 0);
    this.columnFrames *= 2;
    // Windows go on overlapping by half, so that no sound falls between them.
    this.hopFrames = Math.min(this.columnFrames, this.window.length / 2);
  }
}
