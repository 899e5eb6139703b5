import { checkKeys, checkOptional, checkRange, type OptionRange } from '../../core/options.js';

/** A note of the equal-tempered scale, and how far a frequency lies from it. */
export interface Note {
  /** In scientific pitch notation, with sharps: `A4`, `C#5`. Middle C is `C4`. */
  readonly name: string;
  /** 69 is A4. Frequencies outside MIDI's range give numbers below 0 or above 127. */
  readonly midi: number;
  /** From −50 (flat) to 50 (sharp). */
  readonly cents: number;
}

/** The options of `nearestNote`. */
export interface NoteOptions {
  /** The frequency of A4, from 220 to 880. The default is 440. */
  readonly referenceHz?: number;
}

const HZ: OptionRange = { name: 'hz', min: 1, max: 384_000, hint: 'an unvoiced frame has 0, and no note' };
export const REFERENCE_HZ: OptionRange = {
  name: 'referenceHz',
  min: 220,
  max: 880,
  hint: 'the frequency of A4, such as 442',
};
export const CONCERT_HZ = 440;
const A4_MIDI = 69;
const NAMES = ['C', 'C#', 'D', 'D#', 'E', 'F', 'F#', 'G', 'G#', 'A', 'A#', 'B'];

/** Not rounded. */
export function hzToMidi(hz: number, referenceHz = CONCERT_HZ): number {
  return A4_MIDI + 12 * Math.log2(hz / referenceHz);
}

export function midiToHz(midi: number): number {
  return CONCERT_HZ * 2 ** ((midi - A4_MIDI) / 12);
}

export function noteName(midi: number): string {
  const octave = Math.floor(midi / 12);
  return `${NAMES[midi - 12 * octave]}${octave - 1}`;
}

/** Of a name such as `C#4`, `Bb3` or `e♭5`. NaN for any other text. */
export function midiOfName(name: string): number {
  const [, letter, sharp, flat, octave] = /^([a-g]) ?(?:([#♯])|([b♭]))? ?(-1|\d)$/i.exec(name) ?? [];
  return 12 * (Number(octave) + 1) + NAMES.indexOf(letter?.toUpperCase()) + (sharp ? 1 : 0) - (flat ? 1 : 0);
}

/**
 * The equal-tempered note nearest to `hz`, as a tuner shows it. It throws below 1 Hz, so leave out unvoiced frames,
 * which have 0.
 */
export function nearestNote(hz: number, options: NoteOptions = {}): Note {
  checkKeys(options, [REFERENCE_HZ.name], 'nearestNote');
  const exact = hzToMidi(checkRange(hz, HZ), checkOptional(options.referenceHz, REFERENCE_HZ, CONCERT_HZ));
  // Unlike `Math.round`, this never gives −0.
  const midi = Math.floor(exact + 0.5);
  return { name: noteName(midi), midi, cents: 100 * (exact - midi) };
}
