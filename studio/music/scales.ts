// Scales, and how their notes are spelt.

export interface Scale {
  /** In semitones above C. */
  readonly tonic: number;
  readonly mode: string;
}

interface Mode {
  /** In semitones above the tonic. */
  readonly degrees: readonly number[];
  /** How many more flats its key signature has than the major key's of that tonic. */
  readonly flats: number;
}

export const KEYS = 'C C♯ D E♭ E F F♯ G A♭ A B♭ B'.split(' ');
/** By the names that `tune` knows them by. */
export const MODES: Readonly<Record<string, Mode>> = {
  chromatic: { degrees: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], flats: 0 },
  major: { degrees: [0, 2, 4, 5, 7, 9, 11], flats: 0 },
  minor: { degrees: [0, 2, 3, 5, 7, 8, 10], flats: 3 },
  'harmonic minor': { degrees: [0, 2, 3, 5, 7, 8, 11], flats: 3 },
  'melodic minor': { degrees: [0, 2, 3, 5, 7, 9, 11], flats: 3 },
  dorian: { degrees: [0, 2, 3, 5, 7, 9, 10], flats: 2 },
  phrygian: { degrees: [0, 1, 3, 5, 7, 8, 10], flats: 4 },
  lydian: { degrees: [0, 2, 4, 6, 7, 9, 11], flats: -1 },
  mixolydian: { degrees: [0, 2, 4, 5, 7, 9, 10], flats: 1 },
  'major pentatonic': { degrees: [0, 2, 4, 7, 9], flats: 0 },
  'minor pentatonic': { degrees: [0, 3, 5, 7, 10], flats: 3 },
  blues: { degrees: [0, 3, 5, 6, 7, 10], flats: 3 },
};

/** Each letter stands at its semitone above C. */
const LETTERS = 'C D EF G A B';
/** The line of fifths. C is its place 0, and it goes on with sharps to the right and flats to the left. */
const FIFTHS = 'FCGDAEB';
const FIFTH_SEMITONES = 7;
/** Past B♯ come the double sharps, and before F♭ the double flats. */
const [F_FLAT, B_SHARP] = [-8, 12];

/** The one from `lowest` to `lowest` + 11 that is a whole number of twelves from `value`. */
function wrap(value: number, lowest = 0): number {
  return lowest + ((((value - lowest) % 12) + 12) % 12);
}

/** From `G minor`, `Bb major` or `C♯ blues`. */
export function scaleOf(name: string): Scale {
  const [key, ...mode] = name.split(' ');
  const sharps = Number(/[#♯]/.test(key)) - Number(/[b♭]/.test(key));
  return { tonic: wrap(LETTERS.indexOf(key[0]) + sharps), mode: mode.join(' ') };
}

export function transposed({ tonic, mode }: Scale, semitones: number): Scale {
  return { tonic: wrap(tonic + semitones), mode };
}

export function nearestDegree(midi: number, { tonic, mode }: Scale): number {
  const near = MODES[mode].degrees.map((degree) => tonic + degree + 12 * Math.round((midi - tonic - degree) / 12));
  return near.reduce((best, each) => (Math.abs(each - midi) < Math.abs(best - midi) ? each : best));
}

/** The sharps of the key signature, or less than 0 for flats. Of those with six, F♯ major and E♭ minor are usual. */
function signatureOf({ tonic, mode }: Scale): number {
  const { flats } = MODES[mode];
  return wrap(FIFTH_SEMITONES * tonic - flats, flats > 0 ? -6 : -5);
}

/** The key's seven notes, the two flats before them and the three sharps after. Without a key, all are sharps. */
function spell(midi: number, scale: Scale | undefined): { name: string; sharps: number } {
  let place = wrap(FIFTH_SEMITONES * midi, scale ? signatureOf(scale) - 3 : -1);
  if (place > B_SHARP) place -= 12;
  if (place < F_FLAT) place += 12;
  const sharps = Math.floor((place + 1) / FIFTHS.length);
  return { name: FIFTHS[place + 1 - sharps * FIFTHS.length] + ['♭', '', '♯'][sharps + 1], sharps };
}

/** As B♭3. `midi` is whole. */
export function noteName(midi: number, scale?: Scale): string {
  const { name, sharps } = spell(midi, scale);
  return `${name}${Math.floor((midi - sharps) / 12) - 1}`;
}

export function tonicName(scale: Scale): string {
  return spell(scale.tonic, scale).name;
}

export function scaleName(scale: Scale): string {
  return `${tonicName(scale)} ${scale.mode}`;
}
