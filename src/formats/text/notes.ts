// A table of notes, as `glissa pitch --format notes` writes it and a spreadsheet saves it after an edit.
import { midiOfName } from '../../analysis/pitch/note.js';
import { GlissaError } from '../../core/errors.js';
import type { OptionRange } from '../../core/options.js';
import { SECONDS } from '../../core/points.js';
import { MIDI } from '../../tune/melody.js';
import { AMOUNT, RETUNE_MS } from '../../tune/options.js';
import type { EditedNote } from '../../tune/take/options.js';
import { SEMITONE_CENTS } from '../../tune/units.js';
import { type Column, readPairTable } from './pair-table.js';
import type { Pair } from './pairs.js';
import { lineError, type TextFile } from './text.js';

const EMPTY = /^$/;
const COLUMNS: readonly Column[] = [
  { name: 'startSeconds', spelling: /^(start|onset)(time)?(in)?(seconds?|secs?|s)?$/ },
  { name: 'endSeconds', spelling: /^(end|offset)(time)?(in)?(seconds?|secs?|s)?$/ },
  { name: 'midi', spelling: /^midi(note|number|pitch)?$/, blank: EMPTY, isOptional: true },
  {
    name: 'name',
    spelling: /^(name|note|notename)$/,
    blank: EMPTY,
    isOptional: true,
    words: { expected: 'a note with its octave, such as C#4 or Bb3', valueOf: midiOfName },
  },
  { name: 'cents', spelling: /^cents?$/, blank: EMPTY, isOptional: true },
  { name: 'retuneMs', spelling: /^retune(ms)?$/, blank: EMPTY, isOptional: true },
  { name: 'amount', spelling: /^amount$/, blank: EMPTY, isOptional: true },
];
const HEADER = 'a header that names startSeconds, endSeconds, and midi or name';
/** Cells that are rounded agree to within this. */
const ROUNDING_SEMITONES = 0.011;

type Pitch = Pick<EditedNote, 'midi' | 'alternative'>;

/**
 * A line gives its pitch twice: as `midi`, and as `name` and `cents`. An edit changes one and leaves the other stale.
 * The likelier reading comes first, but only the take can tell `midi` plus 2 from a `name` that is a tone lower.
 */
function pitchOf(line: number, midi: number, name: number, cents: number): Pitch {
  const named = name + (cents || 0) / SEMITONE_CENTS;
  if (Number.isNaN(midi)) return { midi: named };
  const isSame = Number.isNaN(cents) ? Math.abs(midi - name) <= 0.5 : Math.abs(midi - named) < ROUNDING_SEMITONES;
  if (Number.isNaN(name) || isSame) return { midi };
  if (Number.isInteger(midi)) return midi === name ? { midi } : { midi, alternative: { midi: named, line } };
  // Cents that still match `midi` belong to the note that was sung. A new name means that very note.
  const hasOldCents = Math.abs(midi - named - Math.round(midi - named)) < ROUNDING_SEMITONES;
  if (hasOldCents || !cents) return { midi: name, alternative: { midi, line } };
  return { midi, alternative: { midi: named, line } };
}

function noteOf(file: TextFile, { line, values }: Pair): EditedNote {
  const [startSeconds, endSeconds, midi, name, cents, retuneMs, amount] = values;
  const check = (column: string, value: number, { min, max, hint }: Omit<OptionRange, 'name'>): void => {
    if (value < min || value > max)
      throw lineError(file, line, `${column} must be from ${min} to ${max}, got ${value} (${hint}).`);
  };
  check('startSeconds', startSeconds, SECONDS);
  check('endSeconds', endSeconds, SECONDS);
  if (endSeconds <= startSeconds) {
    throw lineError(file, line, `the note must end after its start at ${startSeconds} s, got ${endSeconds}.`);
  }
  if (Number.isNaN(midi) && Number.isNaN(name)) {
    throw lineError(file, line, 'the note has neither midi nor name. Give one, or delete the line.');
  }
  check('midi', midi, MIDI);
  check('the pitch of name and cents', name + (cents || 0) / SEMITONE_CENTS, MIDI);
  check('retuneMs', retuneMs, RETUNE_MS);
  check('amount', amount, AMOUNT);
  return {
    startSeconds,
    endSeconds,
    ...pitchOf(line, midi, name, cents),
    ...(retuneMs >= 0 && { retuneMs }),
    ...(amount >= 0 && { amount }),
  };
}

export function readNotes(file: TextFile): EditedNote[] {
  const { hasHeader, pairs } = readPairTable(file, COLUMNS, HEADER);
  if (!hasHeader) throw new GlissaError('BAD_FILE', `${file.name} must begin with ${HEADER}.`);
  return Array.from(pairs, (pair) => noteOf(file, pair));
}
