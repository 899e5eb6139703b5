import { badOption, show } from '../core/errors.js';
import { SEMITONE_CENTS } from './units.js';

const MAJOR = [0, 2, 4, 5, 7, 9, 11];
const MINOR = [0, 2, 3, 5, 7, 8, 10];
const MAJOR_PENTATONIC = [0, 2, 4, 7, 9];
const MINOR_PENTATONIC = [0, 3, 5, 7, 10];
const BLUES = [0, 3, 5, 6, 7, 10];

/** Semitones above the key note. */
const MODES: Readonly<Record<string, readonly number[]>> = {
  chromatic: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
  major: MAJOR,
  minor: MINOR,
  'harmonic minor': [0, 2, 3, 5, 7, 8, 11],
  'melodic minor': [0, 2, 3, 5, 7, 9, 11],
  ionian: MAJOR,
  dorian: [0, 2, 3, 5, 7, 9, 10],
  phrygian: [0, 1, 3, 5, 7, 8, 10],
  lydian: [0, 2, 4, 6, 7, 9, 11],
  mixolydian: [0, 2, 4, 5, 7, 9, 10],
  aeolian: MINOR,
  locrian: [0, 1, 3, 5, 6, 8, 10],
  'major pentatonic': MAJOR_PENTATONIC,
  'minor pentatonic': MINOR_PENTATONIC,
  blues: BLUES,
  'major blues': [0, 2, 3, 4, 7, 9],
  'whole tone': [0, 2, 4, 6, 8, 10],
};
const OTHER_NAMES: typeof MODES = {
  maj: MAJOR,
  min: MINOR,
  'natural minor': MINOR,
  pentatonic: MAJOR_PENTATONIC,
  'pentatonic major': MAJOR_PENTATONIC,
  'pentatonic minor': MINOR_PENTATONIC,
  'minor blues': BLUES,
};
/** Each letter stands at its semitone above C. */
const LETTERS = 'c d ef g a b';
const ACCIDENTALS: Readonly<Record<string, number>> = { '': 0, '#': 1, '♯': 1, sharp: 1, b: -1, '♭': -1, flat: -1 };

function squeezed(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

const SQUEEZED_MODES = new Map(
  Object.entries({ ...MODES, ...OTHER_NAMES }).map(([name, mode]) => [squeezed(name), mode]),
);

/** The degrees of a scale such as `F# minor`, in cents above C. */
export function namedDegrees(name: unknown): number[] {
  const given = typeof name === 'string' ? squeezed(name) : '';
  const text = given === 'chromatic' ? `c${given}` : given;
  const letter = LETTERS.indexOf(text[0]);
  // Every accidental is tried, since the b of "C blues" is none.
  for (const [accidental, shift] of Object.entries(ACCIDENTALS)) {
    const mode = text.startsWith(accidental, 1) && SQUEEZED_MODES.get(text.slice(1 + accidental.length));
    if (mode && letter >= 0) return mode.map((semitones) => SEMITONE_CENTS * (letter + shift + semitones));
  }
  if (given === 'auto') throw badOption('scale', name, 'name a key in a stream. "auto" needs a whole recording.');
  throw badOption(
    'scale',
    name,
    `be a key and a mode, such as "A minor" or "F# dorian", or a scale in cents, such as a .scl file holds, ` +
      `got ${show(name)}. The modes are ${Object.keys(MODES).join(', ')}.`,
  );
}
