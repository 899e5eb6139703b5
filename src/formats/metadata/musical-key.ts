// A key as taggers spell it: Am, A minor, F#m, Bb, Camelot's 8A and Open Key's 1m.

const LETTERS = 'C D EF G A B';
/** The usual names, by semitones above C. */
const MAJOR_ROOTS = ['C', 'Db', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'Ab', 'A', 'Bb', 'B'];
const MINOR_ROOTS = ['C', 'C#', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'G#', 'A', 'Bb', 'B'];
const NAMED =
  /^([A-G])([#♯b♭]|[ -]?sharp|[ -]?flat)?([ -]?(?:m|min|minor|maj|major|dorian|phrygian|lydian|mixolydian|aeolian|locrian)?)$/i;
/** Both wheels count fifths, from 1 to 12. */
const NUMBERED = /^(0?[1-9]|1[0-2])([ABdm])$/i;
/** A semitone is seven fifths, less whole octaves. */
const FIFTHS_PER_SEMITONE = 7;

const wrapped = (step: number): number => ((step % 12) + 12) % 12;

function transposedOne(key: string, semitones: number): string | undefined {
  const [, hour, side] = NUMBERED.exec(key) ?? [];
  if (hour)
    return (
      `${wrapped(Number(hour) - 1 + FIFTHS_PER_SEMITONE * semitones) + 1}`.padStart(hour[0] === '0' ? 2 : 1, '0') + side
    );
  const [, letter, accidental = '', mode] = NAMED.exec(key) ?? [];
  if (!letter) return undefined;
  const alteration = accidental === '' ? 0 : /[#♯]|sharp/i.test(accidental) ? 1 : -1;
  const roots = /m$|[mM]in|MIN/.test(mode) ? MINOR_ROOTS : MAJOR_ROOTS;
  const root = roots[wrapped(LETTERS.indexOf(letter.toUpperCase()) + alteration + semitones)];
  return (letter === letter.toUpperCase() ? root : root.toLowerCase()) + mode;
}

/** In the same spelling, or in both of a pair such as `8A - Am`. Undefined if the text is no key. */
export function transposedKey(text: string, semitones: number): string | undefined {
  // ID3's "off key".
  if (text === 'o' || wrapped(semitones) === 0) return text;
  const parts = text
    .trim()
    .split(/( - | ?\/ ?)/)
    .map((part, index) => (index % 2 ? part : transposedOne(part, semitones)));
  return parts.includes(undefined) ? undefined : parts.join('');
}
