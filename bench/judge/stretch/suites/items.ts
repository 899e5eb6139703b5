// What the synthetic suites share.

import type { Random } from '../../shared/numbers.js';
import { STEADY_SECONDS } from '../measures/partials.js';
import { type Setting, UNCHANGED } from '../settings.js';
import type { Item, Measure } from '../suite.js';
import { harmonics, play, type Score, type Sine } from '../synth/instruments.js';

interface Chord {
  readonly rootHz: number;
  readonly semitones: readonly number[];
  /** Harmonics of each note. */
  readonly count: number;
  readonly gain: number;
}

const CLOSEST_HZ = 11;

/** An item that plays `score`. Its ideal is a take of its own, which no measure uses as a reference. */
export function scoreItem(name: string, score: Score, setting: Setting, measure: Measure): Item {
  return { name, input: play(score, UNCHANGED), ideal: () => play(score, setting, { take: 3 }), measure };
}

/** Input seconds that leave the output long enough to measure steady partials well inside it. */
export const steadySeconds = ({ tempo }: Setting): number => Math.max(1, (STEADY_SECONDS + 0.45) * tempo);

export const transpose = (partials: readonly Sine[], ratio: number): Sine[] =>
  partials.map(([hz, gain]) => [hz * ratio, gain]);

/** The partials of notes `semitones` above `rootHz`, less any too close to an earlier one to be told apart. */
export function chord({ rootHz, semitones, count, gain }: Chord, { ratio }: Setting, random: Random): Sine[] {
  const kept: Sine[] = [];
  const all = semitones.flatMap((step) => harmonics(rootHz * 2 ** (step / 12), count, gain * random(0.7, 1)));
  for (const [hz, amplitude] of all.sort((a, b) => b[1] - a[1])) {
    if (kept.every(([other]) => Math.abs(other - hz) * Math.min(1, ratio) >= CLOSEST_HZ)) kept.push([hz, amplitude]);
  }
  return kept;
}
