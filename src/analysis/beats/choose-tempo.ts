// From how a sound repeats to its tempo, in three steps: the pulse that best fits a metre, the octave of it that a
// listener would tap, and then its exact period.
import { clamp } from '../../core/samples.js';
import type { BpmRange } from './options.js';
import type { Repetition } from './repetition.js';

export interface DetectedTempo {
  /** Beats a minute. */
  readonly bpm: number;
  /** From 0 to 1: how fully the onsets repeat from beat to beat. */
  readonly confidence: number;
}

const BEATS = [1, 2, 3, 4, 5, 6, 7, 8];
/** Steps in a beat, which hold its halves, thirds and eighths. */
const PHASES = 24;
/** The numbers of beats after which music in four and in three repeats most. */
const METRES = [
  [4, 8],
  [3, 6],
];
/** Three beats hold one interval and its repeat. The fourth confirms them. */
const MIN_BEATS = 4;
/** Between candidates, as a factor. Over eight slow beats it comes to a part of a peak's width. */
const COARSE_STEP = 1.001;
const FINE_STEP = 1.00001;
/** The exact period lies within this factor of the candidate. */
const FINE_REACH = 1.006;
/** Lets a tempo at the very end of the range be found, though it is measured as just outside. */
const EDGE = 1.003;
/** Listeners tap near this tempo where the sound leaves them the choice. */
const EASY_BPM = 120;
/** There, offbeats of this strength against the beats are tapped too. The figures are fitted to drum patterns. */
const EASY_STRENGTH = 0.45;
const STRENGTH_PER_OCTAVE = 0.85;
const NOTES_BIAS = 0.25;
/** Strengths at which a place in the beat counts as played at all, and as the beat's equal. */
const PLAYED = 0.1;
const EVEN = 0.93;
/** Even clicks fit a third of their tempo just as well. This power of the tempo breaks such ties. */
const TIE_BREAK = 0.03;
/** Below this match there is no beat, however long the sound. */
const MIN_CONFIDENCE = 0.08;
/** Chance alone gives a match of up to this, over the square root of the length in seconds. */
const CHANCE = 0.65;

function bestBpm(fromBpm: number, toBpm: number, step: number, scoreOf: (bpm: number) => number): number {
  let best = fromBpm;
  let bestScore = -Infinity;
  for (let bpm = fromBpm; bpm <= toBpm; bpm *= step) {
    const score = scoreOf(bpm);
    if (score > bestScore) [best, bestScore] = [bpm, score];
  }
  return best;
}

/** A syncopated pattern also repeats at three sixteenths, but four of those make no bar. */
function metricalFit(repetition: Repetition, bpm: number): number {
  const bars = Math.max(...METRES.map((metre) => repetition.matchAt(60 / bpm, metre)));
  return (repetition.matchAt(60 / bpm, BEATS) + bars) * bpm ** TIE_BREAK;
}

/** The match at `phase` of the way from each beat to the next. */
function matchWithin(repetition: Repetition, bpm: number, phase: number): number {
  return repetition.matchAt(
    60 / bpm,
    BEATS.map((beat) => beat - phase),
  );
}

/**
 * Whether the offbeats are strong enough to be heard as beats. The faster the double, the stronger they must be. A beat
 * usually holds two to four of the shortest notes, so those count for or against it.
 */
function isHeardDoubled(repetition: Repetition, bpm: number): boolean {
  const matches = Array.from({ length: PHASES }, (_, step) => matchWithin(repetition, bpm, step / PHASES));
  const empty = Math.min(...matches);
  const strength = (phase: number): number => (matches[phase * PHASES] - empty) / (matches[0] - empty);
  const isPlayed = (...phases: number[]): boolean => phases.some((phase) => strength(phase) > PLAYED);
  const notesBias = isPlayed(3 / 8) ? -NOTES_BIAS : isPlayed(1 / 4, 1 / 3) ? 0 : NOTES_BIAS;
  const needed = EASY_STRENGTH + STRENGTH_PER_OCTAVE * Math.log2((2 * bpm) / EASY_BPM) + notesBias;
  return strength(1 / 2) > clamp(needed, PLAYED, EVEN);
}

function tappedOctave(repetition: Repetition, pulseBpm: number, { minBpm, maxBpm }: BpmRange): number {
  let bpm = pulseBpm;
  while (bpm / 2 >= minBpm && !isHeardDoubled(repetition, bpm / 2)) bpm /= 2;
  while (2 * bpm <= maxBpm && isHeardDoubled(repetition, bpm)) bpm *= 2;
  return bpm;
}

/** Every half beat up to the longest lag has its say, and the far ones fix the period most closely. */
function refined(repetition: Repetition, bpm: number): number {
  const halves = Math.floor(repetition.reachSeconds / ((30 / bpm) * FINE_REACH));
  return bestBpm(bpm / FINE_REACH, bpm * FINE_REACH, FINE_STEP, (each) => {
    let evidence = 0;
    for (let half = 1; half <= halves; half++) evidence += repetition.evidenceAt((half * 30) / each);
    return evidence;
  });
}

/** A few stray sounds match at one distance by chance. A beat does so at half of its multiples or more. */
function isSteady(repetition: Repetition, bpm: number, match: number): boolean {
  const known = BEATS.filter((beat) => (beat * 60) / bpm < repetition.seconds - 60 / bpm);
  const matching = known.filter((beat) => repetition.matchAt(60 / bpm, [beat]) > match / 2);
  const least = Math.max(MIN_CONFIDENCE, CHANCE / Math.sqrt(repetition.seconds));
  return match >= least && matching.length >= Math.max(2, known.length / 2);
}

export function chooseTempo(repetition: Repetition, range: BpmRange): DetectedTempo | undefined {
  const minBpm = Math.max(range.minBpm / EDGE, (60 * MIN_BEATS) / repetition.seconds);
  const maxBpm = range.maxBpm * EDGE;
  if (minBpm > maxBpm) return undefined;
  const pulseBpm = bestBpm(minBpm, maxBpm, COARSE_STEP, (bpm) => metricalFit(repetition, bpm));
  const bpm = refined(repetition, tappedOctave(repetition, pulseBpm, { minBpm, maxBpm }));
  const match = repetition.matchAt(60 / bpm, BEATS);
  if (!isSteady(repetition, bpm, match)) return undefined;
  return { bpm: clamp(bpm, range.minBpm, range.maxBpm), confidence: Math.min(1, match) };
}
