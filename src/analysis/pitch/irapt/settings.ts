import { roundUp } from '../../../core/samples.js';
import { isFftSize } from '../../../dsp/fft.js';

/** The settings of IRAPT (Azarov, Vashkevich and Petrovsky 2012). */
export interface IraptSettings {
  /**
   * The rate of the samples that it is given, from 1000 to 768000 Hz. High notes need a higher one, and the work grows
   * with its square. The default is 6000.
   */
  readonly sampleRate: number;
  /** The time between estimates, from 0.001 to 1, rounded to whole frames. The default is 0.005. */
  readonly harmonicsEstimationIntervalSeconds: number;
  /** The length of the filters that split the signal into bands, from 0.005 to 1. The default is 0.05. */
  readonly harmonicsEstimationWindowSeconds: number;
  /** How long an estimate stays open to correction, from one interval to 60. The default is 0.3. */
  readonly candidateSelectionWindowSeconds: number;
  /** The lowest pitch, from 10 Hz. With `maxHz` it is the crate's `pitch_range`. The default is 50. */
  readonly minHz: number;
  /** The highest pitch, up to 20000 Hz and at most half of `sampleRate`. The default is 450. */
  readonly maxHz: number;
  /** Candidates for each frame of lag, from 1 to 64. The default is 2. */
  readonly interpolationFactor: number;
  /**
   * How much less the lowest pitch scores than the highest, so that a period beats its multiples. From 0 to 1; the
   * default is 0.25.
   */
  readonly candidateTaper: number;
  /** The share of a path's score that carries over to the next estimate, from 0 to 1. The default is 0.95. */
  readonly candidateStepDecay: number;
  /** The most candidates by which a path moves between two estimates, from 0 to 10,000. The default is 23. */
  readonly candidateMaxJump: number;
}

/** For speech. */
export const IRAPT_DEFAULTS: IraptSettings = {
  sampleRate: 6000,
  harmonicsEstimationIntervalSeconds: 0.005,
  harmonicsEstimationWindowSeconds: 0.05,
  candidateSelectionWindowSeconds: 0.3,
  minHz: 50,
  maxHz: 450,
  interpolationFactor: 2,
  candidateTaper: 0.25,
  candidateStepDecay: 0.95,
  candidateMaxJump: 23,
};

/** Half the width of a band. It parts the harmonics of any pitch above about 70 Hz. */
export const HALF_BAND_HZ = 35;

/** From here up the bands are narrow enough for a steady pitch not to waver. */
export const STEADY_HZ = 100;

/** How many times narrower the bands must be for a pitch. */
export function narrowingFor(hz: number): number {
  return Math.ceil(STEADY_HZ / hz);
}

/** The sizes that follow from the settings. A step is the time of one estimate, and a lag is in frames. */
export class IraptGeometry {
  readonly hopFrames: number;
  /** The bands of a step are measured from this many frames on either side of it. */
  readonly reachFrames: number;
  readonly fftSize: number;
  readonly windowSteps: number;
  readonly shortestLag: number;
  readonly longestLag: number;
  readonly lagStep: number;
  readonly candidates: number;

  constructor(settings: IraptSettings) {
    const { sampleRate, harmonicsEstimationIntervalSeconds: intervalSeconds } = settings;
    this.hopFrames = Math.round(intervalSeconds * sampleRate);
    this.reachFrames = Math.round((settings.harmonicsEstimationWindowSeconds * sampleRate) / 2);
    // The bins are the bands' centres, which lie at most half of HALF_BAND_HZ apart.
    this.fftSize = roundUp(Math.max(2 * this.reachFrames, (2 * sampleRate) / HALF_BAND_HZ), 32);
    while (!isFftSize(this.fftSize)) this.fftSize += 32;
    this.windowSteps = Math.round(settings.candidateSelectionWindowSeconds / intervalSeconds);
    this.shortestLag = Math.floor(sampleRate / settings.maxHz);
    this.longestLag = Math.ceil(sampleRate / settings.minHz);
    this.lagStep = 1 / settings.interpolationFactor;
    this.candidates = (this.longestLag - this.shortestLag) * settings.interpolationFactor + 1;
  }

  lagOf(candidate: number): number {
    return this.shortestLag + candidate * this.lagStep;
  }
}
