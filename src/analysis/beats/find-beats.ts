// From a sound's features to its beats, step by step.
import { clamp } from '../../core/samples.js';
import { type Accents, accentsOf } from './accents.js';
import { findBars } from './bars.js';
import { beatPath } from './beat-path.js';
import { choosePulse, type Pulse } from './choose-tempo.js';
import type { BeatFeatures } from './features.js';
import { isDrumsAlone, isMusicOfHeldNotes } from './harmony.js';
import type { BeatSettings } from './options.js';
import { periodCurveOf } from './period-curve.js';
import { placeBeats } from './place-beats.js';
import { mean, normalised, quantile, weightedSum } from './series.js';

/** The tempo of a recording, and how sure that is. */
export interface DetectedTempo {
  /** Beats a minute. If the tempo changes, this is the usual one. */
  readonly bpm: number;
  /**
   * From 0 to 1: how fully the onsets repeat from beat to beat. Under 0.2, check the beats before you rely on them. It
   * does not say whether the tempo is halved or doubled.
   */
  readonly confidence: number;
}

/** The beats and bars of a recording. */
export interface Beats extends DetectedTempo {
  /** The time of each beat. They follow a tempo that drifts, and go on through a break. */
  readonly beatSeconds: readonly number[];
  /** The times of the beats that begin a bar. */
  readonly downbeatSeconds: readonly number[];
  /** 3 or 4, one of the two for the whole input. */
  readonly beatsPerBar: number;
}

/** Below this a sound is steady, and what repeats in it is a ripple that nobody hears as a beat. */
const MIN_ACTIVITY = 0.002;
/** One bar of a fast waltz. */
const MIN_SECONDS = 0.9;
/** Speech and noise match themselves up to this by chance, over the square root of the length in seconds, */
const CHANCE = 0.65;
/** and up to this however long they are. */
const MIN_CONFIDENCE = 0.1;
/** The tempo is measured over runs of this many beats, which overlap. */
const RUN_BEATS = 32;
/** A tempo this far outside the range is taken for its end. */
const SLACK_BPM = 0.1;
/** Another octave of a tempo is looked for within this factor. */
const OCTAVE_REACH = 1.05;

/** The slope of the straight line that fits the beats best. */
function fittedPeriodSeconds(beatSeconds: readonly number[]): number {
  const middle = (beatSeconds.length - 1) / 2;
  return (
    mean(beatSeconds.map((seconds, beat) => (beat - middle) * seconds)) /
    mean(beatSeconds.map((_, beat) => (beat - middle) ** 2))
  );
}

/** The median over all runs, so that a break after which the beat starts afresh does not count. */
function usualPeriodSeconds(beatSeconds: readonly number[]): number {
  const runs = Math.max(1, beatSeconds.length - RUN_BEATS + 1);
  const periods = Array.from({ length: runs }, (_, first) =>
    fittedPeriodSeconds(beatSeconds.slice(first, first + RUN_BEATS)),
  );
  return quantile(periods, 0.5);
}

function isBeat(features: BeatFeatures, { confidence, fillsBars }: Pulse): boolean {
  // One bar has little room to repeat. That it has the length of a bar is evidence enough.
  if (fillsBars && isDrumsAlone(features) && confidence >= MIN_CONFIDENCE) return true;
  if (confidence >= Math.max(MIN_CONFIDENCE, CHANCE / Math.sqrt(features.seconds))) return true;
  // Music that is played freely repeats no better than speech, and yet has beats.
  return confidence > 0 && isMusicOfHeldNotes(features);
}

/** Their tempo is measured anew, and may lie just outside the range. */
function beatsOf(
  features: BeatFeatures,
  accents: Accents,
  periodCurve: Float32Array,
  settings: BeatSettings,
): Beats | undefined {
  const pulse = choosePulse(features, accents, periodCurve, settings);
  if (!pulse || !isBeat(features, pulse)) return undefined;
  // At half the tempo of a steady kick drum, a syncopated snare is as regular as the kick, and often stronger.
  const guide = pulse.hasSteadyBass ? normalised(weightedSum([accents.pulse, accents.bass], [1, 1])) : accents.pulse;
  const beatSeconds = placeBeats(features, accents.pulse, beatPath(guide, periodCurve, pulse.periodHops));
  if (beatSeconds.length < (settings.loop ? 2 : 3)) return undefined;
  const periodSeconds = settings.loop ? pulse.periodHops * features.hopSeconds : usualPeriodSeconds(beatSeconds);
  const { downbeatSeconds, beatsPerBar } = findBars(features, accents, beatSeconds);
  return { bpm: 60 / periodSeconds, beatSeconds, downbeatSeconds, beatsPerBar, confidence: pulse.confidence };
}

export function findBeats(features: BeatFeatures, settings: BeatSettings): Beats | undefined {
  if (features.seconds < MIN_SECONDS || features.activity <= MIN_ACTIVITY) return undefined;
  const accents = accentsOf(features);
  const periodCurve = settings.loop ? new Float32Array(accents.pulse.length).fill(1) : periodCurveOf(accents.pulse);
  const { minBpm, maxBpm } = settings;
  const isOutside = ({ bpm }: Beats): boolean => bpm < minBpm - SLACK_BPM || bpm > maxBpm + SLACK_BPM;
  let beats = beatsOf(features, accents, periodCurve, settings);
  if (beats && isOutside(beats)) {
    // The end of the range would be a wrong answer, where half or double the tempo is a right one.
    const octaveBpm = beats.bpm > maxBpm ? beats.bpm / 2 : beats.bpm * 2;
    const near = { ...settings, minBpm: octaveBpm / OCTAVE_REACH, maxBpm: octaveBpm * OCTAVE_REACH };
    const octave = beatsOf(features, accents, periodCurve, near);
    if (octave && !isOutside(octave)) beats = octave;
  }
  return beats && { ...beats, bpm: clamp(beats.bpm, minBpm, maxBpm) };
}
