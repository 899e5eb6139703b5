// From a recording's partials, and its notes if it is one line, to its key.
import { type Ramp, ramp } from '../../dsp/formulas.js';
import type { FoundNote } from '../notes/find-notes.js';
import { CONCERT_HZ } from '../pitch/note.js';
import { fitsAt, gridOf, unexplainedShare } from './harmony.js';
import { KEYS, keyName } from './keys.js';
import { melodyLogLikelihoods } from './melody.js';
import type { Partials } from './pitch-class-profile.js';
import { NO_LINE, type SoloLine } from './solo-line.js';

/** The key and the tuning of a recording. */
export interface DetectedKey {
  /** A major or a minor key, such as `A minor` or `Bb major`. `tune` takes it as its `scale`. */
  readonly key: string;
  /** The recording's own A4, within a quarter tone of 440 Hz. */
  readonly referenceHz: number;
  /**
   * From 0 to 1: how far this key stands out from the other 23. Under 0.5, it may well be the relative key, or one a
   * fifth away.
   */
  readonly confidence: number;
}

/** Noise keeps to a grid this much better than chance once in ten thousand times (Rayleigh's test). */
const MIN_GRID_OVER_CHANCE = 3;
/** A key whose correlation is higher by 0.1 is e times as likely. */
const NATS_PER_CORRELATION = 10;
/** More partials at once than a singer has, with breath and room. */
const MAX_SOLO_DENSITY = 28;
/** Singing stays on notes this long for this share of its time. Speech does not, unless it is slow, and then it is dense. */
const HELD_SECONDS = 0.25;
const MIN_HELD_SHARE = { sparse: 0.5, dense: 0.75 };
/**
 * A tempered chord repeats nearly as if it were the harmonics of one note. The notes are surely all that there is if
 * most of the sound repeats purely, and if they explain its partials.
 */
const PURE_SHARES: Ramp = [0.3, 0.8];
const UNEXPLAINED_SHARES: Ramp = [0.06, 0.03];
/** One pitch, or two, belong to too many keys. */
const MIN_PITCHES = 3;

/** Every tuning that one line is tried at, in cents from 440 Hz. */
const TUNINGS = /* @__PURE__ */ Array.from({ length: 51 }, (_, step) => 2 * step - 50);
/** Where the partials agree with the notes this well, their tuning is the finer. A wide vibrato can lead it astray. */
const AGREEING_CENTS = 8;

/** For each key, the logarithm of how likely it is. */
interface Fit {
  readonly tuningCents: number;
  readonly scores: readonly number[];
}

function isSung(notes: readonly FoundNote[], isDense: boolean): boolean {
  const lengths = notes.map(({ startSeconds, endSeconds }) => endSeconds - startSeconds);
  const total = (all: readonly number[]): number => all.reduce((sum, seconds) => sum + seconds, 0);
  return (
    total(lengths.filter((seconds) => seconds >= HELD_SECONDS)) >
    MIN_HELD_SHARE[isDense ? 'dense' : 'sparse'] * total(lengths)
  );
}

function pitchCount(notes: readonly FoundNote[]): number {
  return new Set(notes.map(({ midi }) => Math.round(midi - notes[0].midi))).size;
}

/** The likeliest key over all tunings, and its likeliest tuning. */
function likeliest(fits: readonly Fit[]): { key: number; tuningCents: number; confidence: number } {
  const top = Math.max(...fits.flatMap(({ scores }) => scores));
  const odds = Array.from({ length: KEYS }, (_, key) =>
    fits.reduce((sum, { scores }) => sum + Math.exp(scores[key] - top), 0),
  );
  const key = odds.indexOf(Math.max(...odds));
  const { tuningCents } = fits.reduce((best, fit) => (fit.scores[key] > best.scores[key] ? fit : best));
  return { key, tuningCents, confidence: odds[key] / odds.reduce((sum, each) => sum + each) };
}

/** Finding the notes takes long, so `lineOf` is called only if they may matter. */
export function chooseKey(partials: Partials, lineOf: (isOnGrid: boolean) => SoloLine): DetectedKey | undefined {
  const grid = gridOf(partials);
  const isDense = partials.density > MAX_SOLO_DENSITY;
  const isOnGrid = grid.overChance >= MIN_GRID_OVER_CHANCE;
  const { notes, pureShare } = isOnGrid && isDense ? NO_LINE : lineOf(isOnGrid);
  const others = unexplainedShare(
    partials,
    grid.tuningCents,
    notes.map(({ midi }) => midi),
  );
  const soloShare = ramp(pureShare, PURE_SHARES) * ramp(others, UNEXPLAINED_SHARES);
  const isSolo = soloShare === 1 || !isOnGrid;
  if (!(isOnGrid || isSung(notes, isDense)) || (isSolo && pitchCount(notes) < MIN_PITCHES)) return undefined;

  const logLikelihoodsAt = melodyLogLikelihoods(notes);
  const fits = (isSolo ? TUNINGS : [grid.tuningCents]).map((tuningCents): Fit => {
    const evidence = logLikelihoodsAt(tuningCents);
    const scores = fitsAt(partials, tuningCents).map(
      (fit, key) => NATS_PER_CORRELATION * fit + (isSolo ? 1 : soloShare) * evidence[key],
    );
    return { tuningCents, scores };
  });
  const { key, tuningCents, confidence } = likeliest(fits);
  const cents = isOnGrid && Math.abs(grid.tuningCents - tuningCents) < AGREEING_CENTS ? grid.tuningCents : tuningCents;
  return { key: keyName(key), referenceHz: CONCERT_HZ * 2 ** (cents / 1200), confidence };
}
