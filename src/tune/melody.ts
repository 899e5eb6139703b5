import { badOption, show } from '../core/errors.js';
import { checkRange, type OptionRange } from '../core/options.js';
import { Points, SECONDS } from '../core/points.js';
import { SEMITONE_CENTS } from './units.js';

/** A note of a melody. Times count from the start of the clip or stream. */
export interface TuneNote {
  /** Where it begins. */
  readonly startSeconds: number;
  /** Where it ends, which is not before its start. It may be `Infinity`. */
  readonly endSeconds: number;
  /** Its pitch, from 0 to 127, where 69 is A4. It need not be whole. */
  readonly midi: number;
}

export const MIDI: Omit<OptionRange, 'name'> = { min: 0, max: 127, hint: '69 is A4' };

/** Packed, since a MIDI file may hold a million. */
export class Notes implements Iterable<TuneNote> {
  /** Each one's end over its start. */
  readonly spans = new Points();
  readonly midis: number[] = [];

  /** Returns its index. */
  add(startSeconds: number, endSeconds: number, midi: number): number {
    this.spans.add(startSeconds, endSeconds);
    return this.midis.push(midi) - 1;
  }

  /** Leaves out those that have no length. */
  *[Symbol.iterator](): Generator<TuneNote> {
    const { xs, ys, length } = this.spans;
    for (let at = 0; at < length; at++) {
      if (ys[at] > xs[at]) yield { startSeconds: xs[at], endSeconds: ys[at], midi: this.midis[at] };
    }
  }
}

function checkNotes(given: readonly TuneNote[] | Notes): Notes {
  if (given instanceof Notes) return given;
  if (!Array.isArray(given)) {
    throw badOption('notes', given, `be an array of { startSeconds, endSeconds, midi }, got ${show(given)}.`);
  }
  const notes = new Notes();
  for (const [index, note] of given.entries()) {
    const min = checkRange(note?.startSeconds, { ...SECONDS, name: `notes[${index}].startSeconds` });
    const end = { name: `notes[${index}].endSeconds`, min, max: Infinity, hint: 'not before its start' };
    notes.add(min, checkRange(note.endSeconds, end), checkRange(note.midi, { ...MIDI, name: `notes[${index}].midi` }));
  }
  return notes;
}

/** Notes as one line. As on a monophonic synthesizer, the latest note that still sounds counts; of a chord, the top. */
export class Melody {
  /** The index of the note that counts, over seconds. */
  private readonly steps: Points;
  readonly midis: readonly number[];

  constructor(given: readonly TuneNote[] | Notes) {
    const { spans, midis } = checkNotes(given);
    const { xs: starts, ys: ends, length } = spans;
    this.midis = midis;
    this.steps = new Points(2 * length + 1).add(-Infinity, -1);
    const order = new Uint32Array(length).map((_, note) => note);
    const compare = (a: number, b: number): number => starts[a] - starts[b] || midis[a] - midis[b] || a - b;
    if (order.some((note) => note > 0 && compare(note - 1, note) > 0)) order.sort(compare);
    const begun: number[] = [];
    const stepAt = (seconds: number): void => {
      while (ends[begun[begun.length - 1]] <= seconds) begun.pop();
      this.steps.add(seconds, begun[begun.length - 1] ?? -1);
    };
    const endUpTo = (seconds: number): void => {
      while (ends[begun[begun.length - 1]] < seconds) stepAt(ends[begun[begun.length - 1]]);
    };
    for (const note of order) {
      endUpTo(starts[note]);
      begun.push(note);
      stepAt(starts[note]);
    }
    endUpTo(Infinity);
  }

  /** Among the notes as they were given, or −1 in a rest. */
  indexAt(seconds: number): number {
    return this.steps.ys[this.steps.indexAt(seconds)];
  }

  /** NaN in a rest. */
  centsAt(seconds: number): number {
    return SEMITONE_CENTS * (this.midis[this.indexAt(seconds)] ?? Number.NaN);
  }
}
