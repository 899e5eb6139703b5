import { type Ramp, ramp } from '../../dsp/formulas.js';
import { harmonicsKernels } from '../../dsp/generated/harmonics.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { Workspace } from '../../dsp/workspace.js';
import type { Correlator } from './correlator.js';
import { type Geometry, table } from './geometry.js';
import type { Partials } from './partials.js';
import { type ChannelSet, SLOPE_ROWS } from './stft.js';

/** Periods of voices from 735 down to 70 Hz. */
const MIN_PERIOD_SECONDS = 0.00136;
const MAX_PERIOD_SECONDS = 0.0143;
/** The normalised autocorrelation: noise, drums and most chords stay under the first. */
const PERIODIC: Ramp = [0.3, 0.45];
/** The same, for one voice or instrument that stands well over all else, reverberation included. */
const SOLO: Ramp = [0.5, 0.7];
/** The prominence of the long window's peaks: held notes lie over the first, and speech under the second. */
const UNSTEADY_DB: Ramp = [10.5, 7.5];
/** The peaks' common glide against their imbalance: about 2 for a lone vibrato, and under ½ for chords that beat. */
const GLIDING: Ramp = [0.8, 1.3];
/** Added to the imbalance, so that two very small numbers make no glide. */
const LEAST_IMBALANCE = 0.01;
/** The weight of each new look in those two means, which must span a cycle of vibrato. */
const LOOK_WEIGHT = 0.22;
/** The window alone makes a correlation fall about as exp(−this × (lag / window)²). */
const WINDOW_FALL = 8.6;
/** Taken for the distance between partials where there is no period to go by. */
const USUAL_SPACING_HZ = 250;
/** How far a harmonic may lie off its place, as a share of the spacing. That grows with the error of the pitch. */
const HARMONIC_TOLERANCE = 0.08;
const TOLERANCE_PER_HARMONIC = 0.04;
/** A bass note can pass for a low harmonic, and the lower a partial, the more cents a change of its phase makes. */
const STEERED_HZ: Ramp = [100, 250];

/** Tells whether a voice leads the sound, and which peaks are its harmonics. */
export class VoiceDetector {
  /** From 0 to 1: how surely it is a voice whose pitch moves, rather than held notes. */
  voicing = 0;
  /** From 0 to 1: how surely one series of harmonics leads, moving or not. The short window keeps those apart. */
  leading = 0;
  /** The likeliest period in frames, and the normalised autocorrelation there. */
  private periodFrames = 0;
  private periodicity = 0;
  private readonly kernels = harmonicsKernels();
  private readonly geometry: Geometry;
  private readonly correlator: Correlator;
  private readonly lagGains: Float32Array;
  private readonly harmonics: Rows;
  private imbalance = 0;
  private glide = 0;

  constructor(workspace: Workspace, geometry: Geometry, correlator: Correlator) {
    const lags = correlator.correlation.length;
    this.geometry = geometry;
    this.correlator = correlator;
    this.harmonics = new Rows(workspace, 1, Math.max(geometry.bins, geometry.longBins));
    this.lagGains = table(lags / 2, (lag) => Math.exp(WINDOW_FALL * (lag / lags) ** 2));
  }

  /** The distance between the partials. */
  get spacingHz(): number {
    return this.periodicity > PERIODIC[1] ? this.geometry.sampleRate / this.periodFrames : USUAL_SPACING_HZ;
  }

  copyFrom(other: VoiceDetector): void {
    this.imbalance = other.imbalance;
    this.glide = other.glide;
  }

  reset(): void {
    this.correlator.reset();
    this.imbalance = 0;
    this.glide = 0;
  }

  /**
   * Goes by the short spectra of `channels`, and by the prominence of the long window's peaks.
   * @realtime
   */
  classify(channels: ChannelSet, prominenceDb: number): void {
    this.correlator.measure(channels, SLOPE_ROWS);
    const gliding = this.followGlide();
    this.findPeriod();
    this.voicing = ramp(this.periodicity, PERIODIC) * Math.max(ramp(prominenceDb, UNSTEADY_DB), gliding);
    this.leading = Math.max(this.voicing, gliding, ramp(this.periodicity, SOLO));
  }

  /** The address of a row that says, from 0 to 1, how surely each peak is a harmonic of the voice. */
  harmonicsAmong({ frequencies, peakCount }: Partials): number {
    const { sampleRate } = this.geometry;
    this.kernels.findHarmonics(
      frequencies.at(),
      peakCount,
      this.periodFrames,
      HARMONIC_TOLERANCE,
      TOLERANCE_PER_HARMONIC,
      STEERED_HZ[0] / sampleRate,
      STEERED_HZ[1] / sampleRate,
      this.harmonics.at(),
    );
    return this.harmonics.at();
  }

  /** From 0 to 1: how surely all the partials glide together. */
  private followGlide(): number {
    const { measures, weights, correlation: results } = this.correlator;
    this.kernels.measureGlide(measures.at(), measures.strideBytes, weights.at(), weights.length, results.at());
    this.imbalance += LOOK_WEIGHT * (heap.f32[results.index()] - this.imbalance);
    this.glide += LOOK_WEIGHT * (Math.abs(heap.f32[results.index() + 1]) - this.glide);
    return ramp(this.glide / (this.imbalance + LEAST_IMBALANCE), GLIDING);
  }

  private findPeriod(): void {
    const { correlator, lagGains } = this;
    const { correlation, lagFrames } = correlator;
    correlator.correlate();
    const values = heap.f32;
    const first = correlation.index();
    const lagsPerSecond = this.geometry.sampleRate / lagFrames;
    const scale = 1 / values[first];
    const endLag = Math.ceil(MAX_PERIOD_SECONDS * lagsPerSecond) | 0;
    let best = 0;
    let bestLag = 0;
    for (let lag = Math.ceil(MIN_PERIOD_SECONDS * lagsPerSecond) | 0; lag < endLag; lag++) {
      const value = values[first + lag];
      const periodicity = value * scale * lagGains[lag];
      // The rarest case is tested first, since peaks cannot be predicted.
      if (!(periodicity > best)) continue;
      if (value <= values[first + lag - 1] || value < values[first + lag + 1]) continue;
      best = periodicity;
      bestLag = lag;
    }
    this.periodicity = best;
    this.periodFrames = bestLag * lagFrames;
  }
}
