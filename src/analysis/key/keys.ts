// The 24 keys are numbered by their tonic, in semitones above C, and the minor ones from 12.

export const PITCH_CLASSES = 12;
export const KEYS = 2 * PITCH_CLASSES;

/** A weight for each semitone above the tonic. */
export interface KeyProfile {
  readonly major: readonly number[];
  readonly minor: readonly number[];
}

/** Each key by its usual name, which has the fewest accidentals. */
const TONICS = {
  major: ['C', 'Db', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'Ab', 'A', 'Bb', 'B'],
  minor: ['C', 'C#', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'G#', 'A', 'Bb', 'B'],
};

const modeOf = (key: number): keyof KeyProfile => (key < PITCH_CLASSES ? 'major' : 'minor');

export function keyName(key: number): string {
  return `${TONICS[modeOf(key)][key % PITCH_CLASSES]} ${modeOf(key)}`;
}

/** The weight that `key` gives a whole number of semitones above any C. */
export function weightIn(profile: KeyProfile, key: number, semitones: number): number {
  return profile[modeOf(key)][(((semitones - key) % PITCH_CLASSES) + PITCH_CLASSES) % PITCH_CLASSES];
}
