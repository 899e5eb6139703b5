// Tempo induction: the peaks of a comb over the autocorrelation are the candidates, and a log-linear score of a few
// cues and a tempo prior picks the metrical level.
import type { Accents } from './accents.js';
import { Autocorrelation } from './autocorrelation.js';
import { Correlator } from './correlation.js';
import type { BeatFeatures } from './features.js';
import type { BeatSettings } from './options.js';
import { timeWarper } from './period-curve.js';
import { indexOfMax, valueAt } from './series.js';

export interface Pulse {
  /** Where the period curve is 1. */
  readonly periodHops: number;
  /** From 0 to 1: how fully the onsets repeat from beat to beat. */
  readonly confidence: number;
  /** Whether the sound is a loop, or may be one, of whole bars of this pulse. */
  readonly fillsBars: boolean;
  /** Whether the bass is struck steadily twice in each period. */
  readonly hasSteadyBass: boolean;
}

interface Autocorrelations {
  readonly pulse: Autocorrelation;
  readonly bass: Autocorrelation;
  readonly body: Autocorrelation;
  readonly harmony: Autocorrelation;
}

const BEATS = [1, 2, 3, 4];
/** The numbers of beats after which music in four and in three repeats most. */
const METRES = [
  [4, 8],
  [3, 6],
];
const LONGEST_MULTIPLE = 8;
/** A beat divides in two or in three. */
const DIVISIONS = [[1 / 2], [1 / 3, 2 / 3]];
/** The weights of the cues, in units of log odds. docs/accuracy.md says how they were set. */
const CUE_WEIGHTS = { pulse: 4.5, body: 8, harmony: 3, harmonyWithinBeat: -1.7, bassInBars: 7 };
/**
 * Listeners tap near this tempo. Yet whatever repeats at a beat also repeats at two, so the cues favour slow pulses,
 * and the prior adds to the score for each octave up.
 */
const PREFERRED_BPM = 120;
const SCORES_PER_OCTAVE = 2.7;
const SCORES_PER_SQUARED_OCTAVE = -1.1;
/** A clip this short may be a loop that was cut to length. */
const SHORT_SECONDS = 9;
/** For a length of whole bars. Shorter clips have less else to go by, and get more in proportion. */
const WHOLE_BARS_SCORES = 5;
const WHOLE_BAR_BEATS = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const CUT_SLACK_HOPS = 2.5;
/** Between the periods that are tried, as a factor, and the steps to each side that a candidate must beat. */
const STEP = 1.002;
const PEAK_STEPS = 20;
/** A pulse that repeats less than this share of the best one is no candidate. */
const LEAST_SHARE = 0.25;
/** Lets a tempo at the very end of the range be found, though it is measured as just outside. */
const EDGE = 1.003;
/** A loop is measured exactly, but for the rounding of its length. */
const LOOP_EDGE = 1.0001;
/** A bass that matches itself this well at each of four strokes keeps time. */
const STEADY_BASS = 0.5;
/** How far the ratio of two pulses of one metre may be from a whole number. */
const RATIO_SLACK = 0.1;
/** One bar of a waltz, with some slack. */
const MIN_BEATS = 2.9;

/** The periodic extension of rows, for `moreHops` after their first cycle. */
function periodicExtender(cycleHops: number, moreHops: number): (row: Float32Array) => Float32Array {
  const turns = new Float32Array(Math.floor(cycleHops + moreHops));
  return (row) => turns.map((_, hop) => valueAt(row, hop % cycleHops));
}

/** `cycleHops` is the length of a loop. */
function autocorrelationsOf(
  accents: Accents,
  periodCurve: Float32Array,
  longestPeriod: number,
  cycleHops?: number,
): Autocorrelations {
  const read = cycleHops
    ? periodicExtender(cycleHops, (LONGEST_MULTIPLE + 1) * longestPeriod)
    : timeWarper(periodCurve);
  const of = (row: Float32Array, beats: number): Autocorrelation => {
    const values = read(row);
    const hops = Math.round(cycleHops ?? values.length);
    const correlator = new Correlator(Math.ceil(beats * longestPeriod) + 2);
    return new Autocorrelation(correlator.sums(values, 0, hops), hops, cycleHops !== undefined);
  };
  const beats = BEATS.length;
  return {
    pulse: of(accents.pulse, beats),
    bass: of(accents.bass, LONGEST_MULTIPLE),
    body: of(accents.body, beats),
    harmony: of(accents.harmony, beats),
  };
}

function salience({ pulse, body }: Autocorrelations, periodHops: number): number {
  return 2 * pulse.combAt(periodHops, BEATS) + body.combAt(periodHops, BEATS);
}

function peakPeriods(autocorrelations: Autocorrelations, shortest: number, longest: number): number[] {
  const steps = Math.log(longest / shortest) / Math.log(STEP) + 2 * PEAK_STEPS;
  const periods = Array.from({ length: steps }, (_, step) => shortest * STEP ** (step - PEAK_STEPS));
  const saliences = periods.map((period) => salience(autocorrelations, period));
  const isPeak = (step: number): boolean =>
    indexOfMax(saliences.slice(step - PEAK_STEPS, step + PEAK_STEPS + 1)) === PEAK_STEPS;
  return periods.filter((period, step) => step >= PEAK_STEPS && period <= longest && isPeak(step));
}

/** The periods that go into a cycle a whole number of times. */
function dividingPeriods(cycleHops: number, shortest: number, longest: number): number[] {
  const fewest = Math.max(2, Math.ceil(cycleHops / longest));
  return Array.from(
    { length: Math.floor(cycleHops / shortest) - fewest + 1 },
    (_, more) => cycleHops / (fewest + more),
  );
}

function keepsTime(bass: Autocorrelation, periodHops: number): boolean {
  return BEATS.every((beat) => bass.combAt(periodHops, [beat]) > STEADY_BASS);
}

/** Where the bass keeps time, a pulse that runs across it, such as a riff on every third sixteenth, is not the beat. */
function inStepWithBass({ bass }: Autocorrelations, periods: readonly number[]): readonly number[] {
  const steady = periods.filter((period) => keepsTime(bass, period));
  if (steady.length === 0) return periods;
  const bassPeriod = Math.min(...steady);
  return periods.filter((period) => {
    const ratio = Math.max(period / bassPeriod, bassPeriod / period);
    return Math.abs(ratio - Math.round(ratio)) < RATIO_SLACK;
  });
}

function scoreOf({ pulse, bass, body, harmony }: Autocorrelations, periodHops: number, bpm: number): number {
  const octaves = Math.log2(bpm / PREFERRED_BPM);
  const bestOf = (row: Autocorrelation, sets: number[][]): number =>
    Math.max(...sets.map((set) => row.relativeCombAt(periodHops, set)));
  return (
    CUE_WEIGHTS.pulse * pulse.relativeCombAt(periodHops, BEATS) +
    CUE_WEIGHTS.body * body.relativeCombAt(periodHops, BEATS) +
    CUE_WEIGHTS.harmony * harmony.relativeCombAt(periodHops, BEATS) +
    CUE_WEIGHTS.harmonyWithinBeat * bestOf(harmony, DIVISIONS) +
    CUE_WEIGHTS.bassInBars * bestOf(bass, METRES) +
    SCORES_PER_OCTAVE * octaves +
    SCORES_PER_SQUARED_OCTAVE * octaves ** 2
  );
}

export function choosePulse(
  { seconds, hopSeconds }: BeatFeatures,
  accents: Accents,
  periodCurve: Float32Array,
  { minBpm, maxBpm, loop }: BeatSettings,
): Pulse | undefined {
  const hopsPerMinute = 60 / hopSeconds;
  const lengthHops = seconds / hopSeconds;
  const edge = loop ? LOOP_EDGE : EDGE;
  const shortest = hopsPerMinute / maxBpm / edge;
  const longest = Math.min((hopsPerMinute / minBpm) * edge, loop ? Infinity : lengthHops / MIN_BEATS);
  if (shortest > longest) return undefined;
  const autocorrelations = autocorrelationsOf(accents, periodCurve, longest, loop ? lengthHops : undefined);

  const periods = loop
    ? dividingPeriods(lengthHops, shortest, longest)
    : peakPeriods(autocorrelations, shortest, longest);
  const saliences = periods.map((period) => salience(autocorrelations, period));
  const least = Math.max(0, LEAST_SHARE * saliences[indexOfMax(saliences)]);
  const candidates = inStepWithBass(
    autocorrelations,
    periods.filter((_, index) => saliences[index] > least),
  );
  if (candidates.length === 0) return undefined;

  const fillsBars = (period: number): boolean =>
    (loop || seconds < SHORT_SECONDS) &&
    WHOLE_BAR_BEATS.some((beats) => Math.abs(beats * period - lengthHops) < CUT_SLACK_HOPS);
  const barScores = WHOLE_BARS_SCORES * Math.max(1, SHORT_SECONDS / seconds);
  const scores = candidates.map(
    (period) => scoreOf(autocorrelations, period, hopsPerMinute / period) + (fillsBars(period) ? barScores : 0),
  );
  const periodHops = candidates[indexOfMax(scores)];
  // Any loop matches itself after a whole cycle.
  const withinCycle = BEATS.filter((beats) => (beats + 0.5) * periodHops < lengthHops);
  const confidence = Math.min(1, autocorrelations.pulse.combAt(periodHops, withinCycle));
  const hasSteadyBass = keepsTime(autocorrelations.bass, periodHops / 2);
  return { periodHops, confidence, fillsBars: fillsBars(periodHops), hasSteadyBass };
}
