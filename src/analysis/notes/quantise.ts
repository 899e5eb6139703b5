// Notes quantised to whole semitones.
import type { PitchTrack } from '../pitch/track.js';
import type { LineNote } from './centre.js';
import { type FoundNote, notesOf, timedNote } from './find-notes.js';
import { lineOf, peakEnergy } from './line.js';

/** Its `midi` is whole. */
export interface QuantisedNote extends FoundNote {
  /** The mean square of its loudest frame. */
  readonly energy: number;
}

/** How closely notes must agree on a tuning, from 0 to 1, for it to count. */
const MIN_TUNING_AGREEMENT = 0.5;
const TURN = 2 * Math.PI;

/** How far the whole performance lies from A = 440 Hz, in semitones: the circular mean of its pitches. */
function tuningOf(notes: readonly LineNote[]): number {
  let [x, y, total] = [0, 0, 0];
  for (const { heldSeconds, midi } of notes) {
    x += heldSeconds * Math.cos(TURN * midi);
    y += heldSeconds * Math.sin(TURN * midi);
    total += heldSeconds;
  }
  return Math.hypot(x, y) > MIN_TUNING_AGREEMENT * total ? Math.atan2(y, x) / TURN : 0;
}

/** The notes of `findNotes`, rounded in the performance's own tuning, so that its intervals hold. */
export function findQuantisedNotes(track: PitchTrack): QuantisedNote[] {
  const line = lineOf(track);
  const notes = notesOf(line);
  const tuning = tuningOf(notes);
  return notes.map((note) => ({
    ...timedNote(line, note),
    midi: Math.round(note.midi - tuning),
    energy: peakEnergy(line, note.start, note.end),
  }));
}
