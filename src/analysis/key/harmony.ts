// The tuning and the fit of each key, from the pitch classes of all partials.
import { type Ramp, ramp } from '../../dsp/formulas.js';
import { KEYS, type KeyProfile, PITCH_CLASSES, weightIn } from './keys.js';
import type { Partials } from './pitch-class-profile.js';

/**
 * The levels of Lerdahl's basic space: the tonic, its triad, the scale. In minor the sixth and the seventh come in two
 * forms, and share their weight.
 */
const BASIC_SPACE: KeyProfile = {
  major: [3, 0, 1, 0, 2, 1, 0, 2, 0, 1, 0, 1],
  minor: [3, 0, 1, 2, 0, 1, 0, 2, 0.8, 0, 0.8, 0.3],
};
/** A note also sounds a fifth above itself by its third harmonic, and a major third above by its fifth. */
const OVERTONES = [
  { semitones: 0, weight: 1 },
  { semitones: 7, weight: 1 / 3 },
  { semitones: 4, weight: 1 / 9 },
];
/** A degree is absent under this share of the strongest pitch class. Each costs as much as a near neighbour gains. */
const ABSENT_SHARES: Ramp = [0.1, 0];
const ABSENT_COST = 0.15;
/** Music mostly opens on its tonic. That settles a tie, as between a key and its relative. */
const OPENING_WEIGHT = 0.15;
/** Narrow enough to leave out the fifth harmonic, which is 14 cents flat. */
const TUNING_SPREAD_CENTS = 7;
const TUNING_ROUNDS = 8;
const TURN = 2 * Math.PI;

/** The semitones that the partials keep to. */
export interface TuningGrid {
  /** Of A4 against 440 Hz. */
  readonly tuningCents: number;
  /** How closely they do, in multiples of what chance gives. */
  readonly overChance: number;
}

/** From the nearest semitone, from −50 to 50. */
function centsOffGrid(cents: number): number {
  return cents - 100 * Math.round(cents / 100);
}

/** The mode near `startCents` of how far the partials lie off the grid, by mean shift. */
function refinedTuning(weights: Float64Array, startCents: number): number {
  let tuningCents = startCents;
  for (let round = 0; round < TUNING_ROUNDS; round++) {
    let [sum, total] = [0, Number.MIN_VALUE];
    for (const [cents, weight] of weights.entries()) {
      const offCents = centsOffGrid(cents - tuningCents);
      const near = weight * Math.exp(-0.5 * (offCents / TUNING_SPREAD_CENTS) ** 2);
      sum += near * offCents;
      total += near;
    }
    tuningCents += sum / total;
  }
  return centsOffGrid(tuningCents);
}

function chromaOf(weights: Float64Array, tuningCents: number): number[] {
  const chroma = new Array<number>(PITCH_CLASSES).fill(0);
  for (let cents = 0; cents < weights.length; cents++) {
    const semitones = (cents - tuningCents) / 100 + PITCH_CLASSES;
    chroma[Math.round(semitones) % PITCH_CLASSES] += weights[cents] * Math.cos(Math.PI * semitones) ** 2;
  }
  return chroma;
}

function standardised(values: readonly number[]): number[] {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const size = Math.hypot(...values.map((value) => value - mean)) || 1;
  return values.map((value) => (value - mean) / size);
}

function templateOf(key: number): number[] {
  return Array.from({ length: PITCH_CLASSES }, (_, pitchClass) =>
    OVERTONES.reduce(
      (sum, { semitones, weight }) => sum + weight * weightIn(BASIC_SPACE, key, pitchClass - semitones),
      0,
    ),
  );
}

function correlationsOf(chroma: readonly number[]): number[] {
  const standard = standardised(chroma);
  return Array.from({ length: KEYS }, (_, key) =>
    standardised(templateOf(key)).reduce((sum, weight, pitchClass) => sum + weight * standard[pitchClass], 0),
  );
}

/** How many of the key's degrees never sound. In a dense mix, every pitch class sounds a little. */
function absentDegrees(chroma: readonly number[], key: number): number {
  const top = Math.max(Number.MIN_VALUE, ...chroma);
  return chroma.reduce(
    (sum, weight, pitchClass) =>
      sum + Math.min(1, weightIn(BASIC_SPACE, key, pitchClass)) * ramp(weight / top, ABSENT_SHARES),
    0,
  );
}

/** Each key template's correlation with the chroma at a tuning, plus terms for the opening and for absent degrees. */
export function fitsAt({ weights, openingWeights }: Partials, tuningCents: number): number[] {
  const chroma = chromaOf(weights, tuningCents);
  const opening = correlationsOf(chromaOf(openingWeights, tuningCents));
  return correlationsOf(chroma).map(
    (correlation, key) => correlation + OPENING_WEIGHT * opening[key] - ABSENT_COST * absentDegrees(chroma, key),
  );
}

/** The share of the partials that are tempered notes, and neither one of `midis` nor its fifth: the thirds of chords. */
export function unexplainedShare({ weights }: Partials, tuningCents: number, midis: readonly number[]): number {
  const classOf = (cents: number): number => Math.round((cents - tuningCents) / 100 + PITCH_CLASSES) % PITCH_CLASSES;
  const explained = new Set(midis.flatMap((midi) => [classOf(100 * midi), classOf(100 * (midi + 7))]));
  let [unexplained, total] = [0, Number.MIN_VALUE];
  for (const [cents, weight] of weights.entries()) {
    total += weight;
    if (Math.abs(centsOffGrid(cents - tuningCents)) < TUNING_SPREAD_CENTS && !explained.has(classOf(cents)))
      unexplained += weight;
  }
  return unexplained / total;
}

export function gridOf({ weights, chanceSquares }: Partials): TuningGrid {
  const folded = new Float64Array(100);
  for (let cents = 0; cents < weights.length; cents++) folded[cents % 100] += weights[cents];
  let [x, y] = [0, 0];
  for (const [cents, weight] of folded.entries()) {
    x += weight * Math.cos((TURN * cents) / 100);
    y += weight * Math.sin((TURN * cents) / 100);
  }
  const tuningCents = refinedTuning(folded, (100 * Math.atan2(y, x)) / TURN);
  return { tuningCents, overChance: Math.hypot(x, y) / Math.sqrt(chanceSquares || 1) };
}
