// The adaptive voicing threshold. In a clean recording the rivals of a voice are breath and the tail of a
// room, which its level gives away. Noise drowns those, and the voice's own periodicity with them.
import { clamp, roundUp } from '../../../core/samples.js';
import { spliceKernels } from '../../../dsp/generated/splice.js';
import type { MethodSettings } from '../method.js';
import type { Periodicity } from './periodicity.js';

const SAMPLE_BYTES = Float32Array.BYTES_PER_ELEMENT;
/** A frame that repeats less well than this is more likely unvoiced. In full noise, this much less will do. */
export const VOICED_PERIODICITY = 0.28;
const NOISE_RELIEF = 0.09;
/** The recording is clean if its floor lies this far under its recent peak, and in full noise this much nearer. */
const CLEAN_DB = 24;
const NOISY_SPAN_DB = 20;
/** A frame this far under that peak must repeat better, by this much for each further dB. Noise takes off a share. */
const QUIET_DB = 8;
const QUIET_PER_DB = 0.014;
const QUIET_RELIEF = 0.6;
/** And by this much more past this. */
const FAINT_DB = 32;
const FAINT_PER_DB = 0.04;
/** Only frames that repeat this well set the peak, so that a click or a bang mutes nothing after it. */
const PEAK_PERIODICITY = 0.4;
const PEAK_FALL_DB_PER_SECOND = 0.7;
/**
 * Noise lowers the threshold only near a voice, or it would itself be voiced. That sets in where frames pass this
 * periodicity by this much, as a mean over this time, and is whole at twice as much.
 */
const EVIDENT_PERIODICITY = 0.55;
const PRESENT_EVIDENCE = 0.005;
const PRESENCE_SECONDS = 1;
/** A frame needs this much less for each dB by which it stands over the floor, up to a limit. */
const CLEAR_PER_DB = 0.006;
const MAX_CLEAR_DB = 50;
/** The window hears a note that has yet to start. So each dB counts by which its middle is quieter than all of it. */
const MIDDLE_SECONDS = 0.012;
const HOLLOW_PER_DB = 0.016;
const MAX_HOLLOW_DB = 20;

export class VoicingThreshold {
  /** From 0 in a clean recording to 1 in one with as much noise as voice. It is 0 in noise alone. */
  noisiness = 0;
  private readonly dot = spliceKernels().dot;
  private readonly periodicity: Periodicity;
  private readonly stepSeconds: number;
  private readonly middleFrames: number;
  private peakDb = -Infinity;
  private evidence = 0;

  constructor(periodicity: Periodicity, { sampleRate, hopFrames }: MethodSettings) {
    this.periodicity = periodicity;
    this.stepSeconds = hopFrames / sampleRate;
    this.middleFrames = roundUp(MIDDLE_SECONDS * sampleRate, 4);
  }

  reset(): void {
    this.noisiness = this.evidence = 0;
    this.peakDb = -Infinity;
  }

  /**
   * The periodicity that the frame just measured, around an address, needs.
   * @realtime
   */
  threshold(centre: number): number {
    const { magnitude, noiseMagnitude, plainBest, windowFrames } = this.periodicity;
    if (magnitude === 0) return 1 + VOICED_PERIODICITY;
    const levelDb = 20 * Math.log10(magnitude);
    const floorDb = 20 * Math.log10(noiseMagnitude);
    this.peakDb -= PEAK_FALL_DB_PER_SECOND * this.stepSeconds;
    if (plainBest > PEAK_PERIODICITY) this.peakDb = Math.max(levelDb, this.peakDb);
    const evidence = Math.max(0, plainBest - EVIDENT_PERIODICITY);
    this.evidence += ((evidence - this.evidence) * this.stepSeconds) / PRESENCE_SECONDS;
    // Until a voice is heard, there is nothing for a frame or the floor to lie under.
    if (this.peakDb === -Infinity) return VOICED_PERIODICITY;
    const presence = clamp(this.evidence / PRESENT_EVIDENCE - 1, 0, 1);
    const noisiness = presence * clamp((CLEAN_DB - (this.peakDb - floorDb)) / NOISY_SPAN_DB, 0, 1);
    this.noisiness = noisiness;
    const underDb = this.peakDb - levelDb;
    const quiet = QUIET_PER_DB * Math.max(0, underDb - QUIET_DB) * (1 - QUIET_RELIEF * noisiness);
    const faint = FAINT_PER_DB * Math.max(0, underDb - FAINT_DB);
    const hollowDb = 10 * Math.log10(this.powerOf(centre, windowFrames) / this.powerOf(centre, this.middleFrames));
    const hollow = HOLLOW_PER_DB * (Math.min(MAX_HOLLOW_DB, hollowDb) || 0);
    const clear = CLEAR_PER_DB * Math.min(MAX_CLEAR_DB, levelDb - floorDb);
    return VOICED_PERIODICITY + quiet + faint + (1 - noisiness) * (hollow - clear) - noisiness * NOISE_RELIEF;
  }

  private powerOf(centre: number, frames: number): number {
    const start = centre - (frames / 2) * SAMPLE_BYTES;
    return this.dot(start, start, 0, 1, frames) / frames;
  }
}
