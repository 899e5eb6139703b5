// How well a frame repeats at each lag: its autocorrelation, divided by the window's own (Boersma 1993), with three
// changes. The noise floor is taken out first. Harmonics count by magnitude and not by power, and the spectrum's
// envelope is flattened, so a formant cannot pass for the pitch. And a frame that does not repeat well is tried again
// along glides, which a steady window would blur.
import { clamp, roundUp } from '../../../core/samples.js';
import { nearestFftSize, RealFft } from '../../../dsp/fft.js';
import { periodKernels } from '../../../dsp/generated/period.js';
import { spectrumKernels } from '../../../dsp/generated/spectrum.js';
import { heap } from '../../../dsp/heap.js';
import { Rows } from '../../../dsp/rows.js';
import type { Workspace } from '../../../dsp/workspace.js';
import type { MethodSettings } from '../method.js';
import { NoiseFloor } from './noise-floor.js';

const SAMPLE_BYTES = Float32Array.BYTES_PER_ELEMENT;
/** The window holds this many of the longest periods, and is never shorter than noise needs. */
const WINDOW_PERIODS = 2.5;
const MIN_WINDOW_SECONDS = 0.056;
/** Lags for each frame, so that a parabola fits the peaks of short periods. */
export const LAGS_PER_FRAME = 2;
/** The window pulls the peak of a long period off its place, so the lags go on past the longest. */
const LAG_MARGIN = 1.1;
/** Harmonics above about this, or above this share of the highest pitch, count less: they are the first to blur. */
const TILT_SHARE = 0.7;
const TILT_HZ = 400;
/** Power up to this many times the noise floor is taken for noise. */
const NOISE_EXCESS = 1.8;
/**
 * This share of the noise's magnitude counts against a frame, or the few peaks that survive in noise would seem to
 * repeat.
 */
const NOISE_SHARE = 0.16;
/** The envelope is the spectrum smoothed over about this much on each side. */
const ENVELOPE_HZ = 80;
/** It is flattened down to this share of its top. The share grows with the noise, which fills the valleys first. */
const FLAT_SHARE = 0.3;
const FLAT_SHARE_PER_NOISE = 4;
/** Lower peaks are not worth a place on the path. */
const MIN_PERIODICITY = 0.1;
/**
 * With magnitudes for powers, the correlation of a clean tone falls as the window does, cos². Taking out the noise
 * narrows the partials and slows that fall. It is made up for only so far, since long lags in noise would gain as much.
 */
const WINDOW_FALL = 1.5;
const LEAST_WINDOW_SHARE = 0.65;
/** Changes of pitch, in shares of itself for each window. Each may rise or fall. */
export const GLIDES: readonly number[] = [0.08, 0.2, 0.5];
/** Noise is broad if its floor falls by under the first figure between these frequencies, and not if by the second. */
const BREADTH = { lowHz: 400, highHz: 2000, broadDb: 15, narrowDb: 25 };

export class Periodicity {
  readonly windowFrames: number;
  /** How far the signal is read on each side of a frame's centre. */
  readonly reachFrames: number;
  /** Entry i is for a lag of (i + ½) / `LAGS_PER_FRAME` frames. Near 1 at a period, and its multiples. */
  readonly values: Rows;
  /** The entries of `values` that are peaks, in order. Its last entry may be one in error. */
  readonly peaks: Rows;
  peakCount = 0;
  readonly noise: NoiseFloor;
  /** The last frame's weighted magnitude above the noise. */
  magnitude = 0;
  /** That of the noise. */
  noiseMagnitude = 0;
  /** How well it repeats at best, along no glide. */
  plainBest = 0;
  /** The shortest lag of a pitch in range, in whole vectors. */
  private readonly firstLag: number;
  private readonly binsPerHz: number;
  private readonly kernels = periodKernels();
  private readonly multiply = spectrumKernels().multiply;
  private readonly fft: RealFft;
  private readonly window: Rows;
  /** Where a warped grain is read, as bytes and fractions of a frame: a row up and a row down for each glide. */
  private readonly offsets: Rows;
  private readonly fractions: Rows;
  private readonly frame: Rows;
  private readonly spectrum: Rows;
  private readonly powers: Rows;
  private readonly weights: Rows;
  /** `weights` over the frame's envelope. */
  private readonly flatWeights: Rows;
  /** Of what stands over the noise. */
  private readonly magnitudes: Rows;
  /** Half way to the envelope. */
  private readonly smoothed: Rows;
  /** The phase ramp that shifts the correlation by a quarter of a frame. */
  private readonly phaseRamp: Rows;
  private readonly correlation: Rows;
  private readonly lagWeights: Rows;
  private readonly envelopeMemory: number;

  constructor(workspace: Workspace, { sampleRate, hopFrames, minHz, maxHz }: MethodSettings) {
    const windowFrames = roundUp(Math.max(WINDOW_PERIODS / minHz, MIN_WINDOW_SECONDS) * sampleRate, 4);
    const size = nearestFftSize(windowFrames + (1.2 * sampleRate) / minHz + 32);
    const bins = size / 2;
    this.windowFrames = windowFrames;
    this.reachFrames = windowFrames / 2 + 2;
    this.firstLag = 4 * Math.floor(((LAGS_PER_FRAME * sampleRate) / maxHz - 0.5) / 4);
    this.binsPerHz = size / sampleRate;
    this.envelopeMemory = Math.exp(-4 / (ENVELOPE_HZ * this.binsPerHz));
    const lags = Math.ceil((LAG_MARGIN * LAGS_PER_FRAME * sampleRate) / minHz) + 2;
    this.fft = new RealFft(workspace, size);
    this.noise = new NoiseFloor(workspace, bins, hopFrames / sampleRate, windowFrames / sampleRate);
    this.values = new Rows(workspace, 1, lags);
    this.peaks = new Rows(workspace, 1, lags);
    this.lagWeights = new Rows(workspace, 1, lags);
    this.window = new Rows(workspace, 1, windowFrames);
    this.offsets = new Rows(workspace, 2 * GLIDES.length, windowFrames);
    this.fractions = new Rows(workspace, 2 * GLIDES.length, windowFrames);
    this.frame = new Rows(workspace, 1, size);
    this.spectrum = new Rows(workspace, 2, bins + 1);
    this.powers = new Rows(workspace, 1, bins);
    this.weights = new Rows(workspace, 1, bins);
    this.flatWeights = new Rows(workspace, 1, bins);
    this.magnitudes = new Rows(workspace, 1, bins);
    this.smoothed = new Rows(workspace, 1, bins);
    this.phaseRamp = new Rows(workspace, 2, bins + 1);
    this.correlation = new Rows(workspace, 1, size);
    workspace.open();
    this.drawTables(minHz, maxHz);
    this.noise.drawTables(this.weights);
  }

  /** 1 for hiss, and 0 for the floor that a rough voice raises under its own formant. */
  get noiseBreadth(): number {
    const { power } = this.noise;
    const low = heap.f32[power.index(0, Math.round(BREADTH.lowHz * this.binsPerHz))];
    const high = heap.f32[power.index(0, Math.round(BREADTH.highHz * this.binsPerHz))];
    return clamp((BREADTH.narrowDb - 10 * Math.log10(low / high)) / (BREADTH.narrowDb - BREADTH.broadDb), 0, 1) || 0;
  }

  /**
   * Fills `values` for the frame around an address, along no glide.
   * @realtime
   */
  measure(centre: number): void {
    const { kernels, values, spectrum, powers, magnitudes, weights, flatWeights, windowFrames } = this;
    const bins = powers.length;
    values.fill(0, 0);
    this.magnitude = 0;
    this.multiply(centre - (windowFrames / 2) * SAMPLE_BYTES, this.window.at(), this.frame.at(), windowFrames);
    this.fft.forward(this.frame.at(), spectrum.at(0), spectrum.at(1));
    if (kernels.toPower(spectrum.at(0), spectrum.at(1), bins, powers.at()) === 0) return;
    this.noiseMagnitude = this.noise.follow(powers);
    const { envelopeMemory } = this;
    const noise = this.noise.power.at();
    const smoothed = this.smoothed.at();
    this.magnitude = kernels.denoise(
      powers.at(),
      noise,
      NOISE_EXCESS,
      weights.at(),
      envelopeMemory,
      bins,
      magnitudes.at(),
      smoothed,
    );
    if (this.magnitude === 0) return;
    // Without its fundamental, as on a telephone, a voice is mostly the one harmonic under its first formant.
    const floorShare = FLAT_SHARE + (FLAT_SHARE_PER_NOISE * this.noiseMagnitude) / this.magnitude;
    kernels.flatten(smoothed, envelopeMemory, floorShare, weights.at(), bins, flatWeights.at());
    const flatMagnitude = kernels.shiftMagnitudes(
      magnitudes.at(),
      flatWeights.at(),
      this.phaseRamp.at(),
      spectrum.strideBytes,
      bins,
      spectrum.at(),
    );
    this.plainBest = this.correlate(flatMagnitude, 0);
  }

  /**
   * Raises `values` to what the same frame gives along one of `GLIDES`, less `penalty`. Returns the top of that.
   * @realtime
   */
  measureAlong(centre: number, glide: number, isRising: boolean, penalty: number): number {
    return this.correlate(this.warp(centre, 2 * glide + (isRising ? 0 : 1)), penalty);
  }

  /** @realtime */
  findPeaks(): void {
    const { kernels, values } = this;
    this.peakCount =
      this.magnitude > 0 ? kernels.findPeaks(values.at(), values.length, MIN_PERIODICITY, this.peaks.at()) : 0;
  }

  /** Fills `spectrum` for a grain along a glide, and returns its magnitude. */
  private warp(centre: number, row: number): number {
    const { kernels, frame, spectrum, flatWeights } = this;
    kernels.warpGrain(
      centre,
      this.offsets.at(row),
      this.fractions.at(row),
      this.window.at(),
      this.windowFrames,
      frame.at(),
    );
    this.fft.forward(frame.at(), spectrum.at(0), spectrum.at(1));
    return kernels.shiftDenoised(
      this.noise.power.at(),
      NOISE_EXCESS,
      flatWeights.at(),
      this.phaseRamp.at(),
      spectrum.strideBytes,
      flatWeights.length,
      spectrum.at(),
    );
  }

  /**
   * Raises `values` to the correlation of `spectrum`, whose magnitudes sum to `flatMagnitude`. Returns its top in
   * range.
   */
  private correlate(flatMagnitude: number, penalty: number): number {
    const { spectrum, correlation, values } = this;
    if (flatMagnitude === 0) return 0;
    // Moved by a quarter of a frame, the correlation has its lags at ¼, 1¼ and so on. It is even, so its negative lags
    // give those at ¾, 1¾ and so on, which would otherwise take a transform of twice the size.
    this.fft.inverse(spectrum.at(0), spectrum.at(1), correlation.at());
    const gain = this.magnitude / (this.magnitude + NOISE_SHARE * this.noiseMagnitude) / flatMagnitude;
    const falling = correlation.at(0, correlation.length - 1);
    return this.kernels.keepBest(
      correlation.at(),
      falling,
      this.lagWeights.at(),
      gain,
      penalty,
      this.firstLag,
      values.length,
      values.at(),
    );
  }

  private drawTables(minHz: number, maxHz: number): void {
    const { windowFrames, window, offsets, fractions, weights, lagWeights } = this;
    const values = heap.f32;
    const integers = new Int32Array(values.buffer);
    for (let frame = 0; frame < windowFrames; frame++) {
      const share = frame / windowFrames - 0.5;
      values[window.index(0, frame)] = Math.cos(Math.PI * share) ** 2 / windowFrames;
      for (let row = 1; row <= 2 * GLIDES.length; row++) {
        // Where a pitch that glides in a straight line has gone through as many cycles as a steady one.
        const glide = GLIDES[(row - 1) >> 1] * (row % 2 === 1 ? 1 : -1);
        const warped = (Math.sqrt(1 + 2 * glide * share) - 1) / glide;
        const position = clamp(warped, -0.5, 0.5) * windowFrames;
        integers[offsets.index(row - 1, frame)] = Math.floor(position) * SAMPLE_BYTES;
        values[fractions.index(row - 1, frame)] = position - Math.floor(position);
      }
    }
    for (let bin = 0; bin < weights.length; bin++) {
      const radians = (Math.PI / 2) * (bin / this.correlation.length);
      values[this.phaseRamp.index(0, bin)] = Math.cos(radians);
      values[this.phaseRamp.index(1, bin)] = Math.sin(radians);
      const hz = bin / this.binsPerHz;
      const rumble = Math.min(1, (hz / minHz) ** 2);
      values[weights.index(0, bin)] = rumble / (1 + (hz / Math.max(TILT_HZ, TILT_SHARE * maxHz)) ** 2);
    }
    for (let lag = 0; lag < lagWeights.length; lag++) {
      const share = (lag + 0.5) / LAGS_PER_FRAME / windowFrames;
      values[lagWeights.index(0, lag)] = 1 / Math.max(LEAST_WINDOW_SHARE, Math.cos(Math.PI * share) ** WINDOW_FALL);
    }
  }
}
