// Which glides a frame is tried along. Each costs as much as the frame itself, so one is tried only where it may gain.
import { vertexShift } from '../../../dsp/formulas.js';
import { heap } from '../../../dsp/heap.js';
import type { MethodSettings } from '../method.js';
import { GLIDES, LAGS_PER_FRAME, type Periodicity } from './periodicity.js';
import type { ViterbiPath } from './viterbi-path.js';

/** A frame that rises over the noise by less than this share of it is not worth trying further. */
const HOPELESS_SHARE = 0.25;
/** For each glide tried, since trying more would otherwise make noise repeat better. */
const GLIDE_PENALTY = 0.05;
/** A frame that repeats less well than this skips the gentlest glide, which blurs too little to be the cause. */
const BLURRED_PERIODICITY = 0.5;
/** No further glide is tried once a frame repeats this well. */
const CLEAR_PERIODICITY = 0.8;
/** Nor a steeper one in a direction that lost this much, or this much against the other direction. */
const GLIDE_GIVE_UP = 0.1;
const WRONG_WAY = 0.03;
/** Glides seldom gain more than this, so none is tried on a frame that lacks more to be voiced. */
const MOST_GLIDE_GAIN = 0.15;
/** A peak that was this high this long ago, and still is, and is within this of the top, shows where the pitch goes. */
const FOLLOWED_SECONDS = 0.01;
const FOLLOWED_PERIODICITY = 0.5;
const FOLLOWED_SLACK = 0.1;
/** With fewer periods in the window, or fewer frames in a period, a peak is not placed well enough for that. */
const FOLLOWED_PERIODS = 3.5;
const FOLLOWED_PERIOD_FRAMES = 8;
/** A pitch that changes by less than this share of itself for each window needs no glide. */
const STEADY_GLIDE = 0.07;

export class GlideSearch {
  private readonly periodicity: Periodicity;
  private readonly path: ViterbiPath;
  private readonly settings: MethodSettings;
  private readonly followedSteps: number;

  constructor(periodicity: Periodicity, path: ViterbiPath, settings: MethodSettings) {
    this.periodicity = periodicity;
    this.path = path;
    this.settings = settings;
    this.followedSteps = Math.round((FOLLOWED_SECONDS * settings.sampleRate) / settings.hopFrames);
  }

  /**
   * For the step just measured around an address, which needs `voicedPeriodicity` to be voiced.
   * @realtime
   */
  search(step: number, centre: number, voicedPeriodicity: number): void {
    const { periodicity } = this;
    let best = periodicity.plainBest;
    const hasHope =
      periodicity.magnitude > HOPELESS_SHARE * periodicity.noiseMagnitude && best + MOST_GLIDE_GAIN > voicedPeriodicity;
    if (!hasHope || best >= CLEAR_PERIODICITY) return;
    const likelyGlide = this.glideAt(step);
    // Asked this way round so that NaN allows both.
    let mayRise = !(likelyGlide < STEADY_GLIDE);
    let mayFall = !(likelyGlide > -STEADY_GLIDE);
    const first = best < BLURRED_PERIODICITY ? 1 : 0;
    for (let glide = first; glide < GLIDES.length && best < CLEAR_PERIODICITY && (mayRise || mayFall); glide++) {
      const penalty = GLIDE_PENALTY * (glide + 1);
      const rising: number = mayRise ? periodicity.measureAlong(centre, glide, true, penalty) : -Infinity;
      const falling: number = mayFall ? periodicity.measureAlong(centre, glide, false, penalty) : -Infinity;
      best = Math.max(best, rising, falling);
      mayRise &&= rising >= Math.max(best - GLIDE_GIVE_UP, falling - WRONG_WAY);
      mayFall &&= falling >= Math.max(best - GLIDE_GIVE_UP, rising - WRONG_WAY);
    }
  }

  /** The glide that has moved the best peak of an earlier step to where it is now, or NaN if it cannot be followed. */
  private glideAt(step: number): number {
    const { followedSteps } = this;
    if (step < followedSteps) return Number.NaN;
    const { values, windowFrames, plainBest } = this.periodicity;
    const { sampleRate, hopFrames } = this.settings;
    const periodFrames = sampleRate / this.path.clearHzAt(step - followedSteps, FOLLOWED_PERIODICITY);
    if (periodFrames < FOLLOWED_PERIOD_FRAMES || FOLLOWED_PERIODS * periodFrames > windowFrames) return Number.NaN;
    const row = heap.f32;
    const first = values.index();
    const lastLags = LAGS_PER_FRAME * periodFrames;
    let at = first + Math.min(values.length - 1, Math.floor(lastLags));
    while (row[at + 1] > row[at] && at < first + values.length) at++;
    while (row[at - 1] > row[at] && at > first) at--;
    if (row[at] < Math.max(FOLLOWED_PERIODICITY, plainBest - FOLLOWED_SLACK)) return Number.NaN;
    const lags = at - first + 0.5 + vertexShift(row[at - 1], row[at], row[at + 1]);
    return ((lastLags / lags - 1) * windowFrames) / (followedSteps * hopFrames);
  }
}
