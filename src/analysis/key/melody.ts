// How likely a line of notes is in each key (Temperley 2007). The tuning is found together with the key, since a
// singer who is often a third of a semitone off shows it only by the scale.
import type { FoundNote } from '../notes/find-notes.js';
import { KEYS, type KeyProfile, weightIn } from './keys.js';

/** The share of each degree in the Essen collection of folk songs. */
const FOLK_SHARES: KeyProfile = {
  major: [0.184, 0.001, 0.155, 0.003, 0.191, 0.109, 0.005, 0.214, 0.001, 0.078, 0.004, 0.055],
  minor: [0.192, 0.005, 0.149, 0.179, 0.002, 0.144, 0.002, 0.201, 0.038, 0.012, 0.053, 0.022],
};
/** Added to each, for slips of the singer and of the note finder. */
const OUTLIER_SHARE = 0.008;
/** A line ends on its tonic this many times as often as the shares say. */
const ENDING_ODDS = 3;
/** How far notes lie from their degrees: those of an instrument, a good singer and a careless one. */
const SPREADS_CENTS = [8, 16, 30];
/** Most recordings are near 440 Hz, which settles what a few loose notes cannot. */
const TUNING_SPREAD_CENTS = 25;
/** Music repeats itself, so more notes than this are no more evidence. Nor can the roots of chords outvote their thirds. */
const MAX_NOTES = 16;
/** A shorter note may be only a passing one, and counts in proportion. */
const FULL_SECONDS = 0.25;

/** Notes whose pitches round to the same few cents of the octave are gathered, so that a long take costs no more. */
interface Pitch {
  readonly semitones: number;
  readonly weight: number;
  readonly isLast: boolean;
}

function pitchesOf(notes: readonly FoundNote[]): Pitch[] {
  const weights = new Map<number, number>();
  const pitchOf = ({ startSeconds, endSeconds, midi }: FoundNote): Pitch => ({
    semitones: (Math.round(50 * midi) % 600) / 50,
    weight: Math.min(1, (endSeconds - startSeconds) / FULL_SECONDS),
    isLast: true,
  });
  for (const { semitones, weight } of notes.slice(0, -1).map(pitchOf)) {
    weights.set(semitones, weight + (weights.get(semitones) ?? 0));
  }
  return [
    ...Array.from(weights, ([semitones, weight]) => ({ semitones, weight, isLast: false })),
    ...notes.slice(-1).map(pitchOf),
  ];
}

function logLikelihoodsAt(pitches: readonly Pitch[], tuningCents: number, spreadCents: number): number[] {
  const spread = spreadCents / 100;
  const density = (distance: number): number =>
    Math.exp(-0.5 * (distance / spread) ** 2) / (spread * Math.sqrt(2 * Math.PI));
  const evidence = new Array<number>(KEYS).fill(-0.5 * (tuningCents / TUNING_SPREAD_CENTS) ** 2);
  for (const { semitones, weight, isLast } of pitches) {
    const pitch = semitones - tuningCents / 100;
    const below = Math.floor(pitch);
    const [lower, upper] = [density(pitch - below), density(below + 1 - pitch)];
    for (let key = 0; key < KEYS; key++) {
      const share = (degree: number): number =>
        weightIn(FOLK_SHARES, key, degree) * (isLast && (degree - key) % 12 === 0 ? ENDING_ODDS : 1);
      evidence[key] += weight * Math.log(12 * (lower * share(below) + upper * share(below + 1) + OUTLIER_SHARE));
    }
  }
  return evidence;
}

/** For a tuning, the log likelihood ratio of the notes in each key against notes drawn at random, in nats. */
export function melodyLogLikelihoods(notes: readonly FoundNote[]): (tuningCents: number) => number[] {
  const all = pitchesOf(notes);
  const gain = Math.min(1, MAX_NOTES / all.reduce((sum, { weight }) => sum + weight, 0));
  const pitches = all.map((pitch) => ({ ...pitch, weight: gain * pitch.weight }));
  return (tuningCents) => {
    const fits = SPREADS_CENTS.map((spreadCents) => logLikelihoodsAt(pitches, tuningCents, spreadCents));
    return fits[0].map((_, key) => Math.max(...fits.map((evidence) => evidence[key])));
  };
}
