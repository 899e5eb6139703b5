import { badOption, show } from '../core/errors.js';
import { checkRange, type OptionRange } from '../core/options.js';
import { Points, SECONDS } from '../core/points.js';
import { SEMITONE_CENTS } from './units.js';

/** A note of a melody. Times count from the start of the clip or stream. */
export interface TuneNote {
  readonly startSeconds: number;
  /** May be `Infinity`. */
  readonly endSeconds: number;
  /** 69 is A4. It need not be whole. */
  readonly midi: number;
}

const MIDI: Omit<OptionRange, 'name'> = { min: 0, max: 127, hint: '69 is A4' };

function checkNotes(notes: readonly TuneNote[]): void {
  if (!Array.isArray(notes)) {
    throw badOption('notes', notes, `be an array of { startSeconds, endSeconds, midi }, got ${show(notes)}.`);
  }
  for (let index = 0; index < notes.length; index++) {
    const note: TuneNote | undefined = notes[index];
    const min = checkRange(note?.startSeconds, { name: `notes[${index}].startSeconds`, ...SECONDS });
    checkRange(note?.endSeconds, {
      name: `notes[${index}].endSeconds`,
      min,
      max: Infinity,
      hint: 'not before its start',
    });
    checkRange(note?.midi, { name: `notes[${index}].midi`, ...MIDI });
  }
}

/** Notes as one line. As on a monophonic synthesizer, the latest note that still sounds counts; of a chord, the top. */
export class Melody {
  /** Cents over seconds. */
  private readonly steps = new Points().add(-Infinity, Number.NaN);

  constructor(given: readonly TuneNote[]) {
    checkNotes(given);
    const notes = given.toSorted((a, b) => a.startSeconds - b.startSeconds || a.midi - b.midi);
    const times = new Float64Array(2 * notes.length);
    for (const [index, note] of notes.entries()) times.set([note.startSeconds, note.endSeconds], 2 * index);
    const begun: TuneNote[] = [];
    let next = 0;
    for (const seconds of times.sort()) {
      while (next < notes.length && notes[next].startSeconds <= seconds) begun.push(notes[next++]);
      while (begun.length > 0 && begun[begun.length - 1].endSeconds <= seconds) begun.pop();
      const cents = SEMITONE_CENTS * (begun.at(-1)?.midi ?? Number.NaN);
      if (!Object.is(cents, this.steps.lastY)) this.steps.add(seconds, cents);
    }
  }

  /** NaN in a rest. */
  centsAt(seconds: number): number {
    return this.steps.ys[this.steps.indexAt(seconds)];
  }
}
