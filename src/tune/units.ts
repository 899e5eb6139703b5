import { hzToMidi } from '../analysis/pitch/note.js';

export const SEMITONE_CENTS = 100;

/** Pitch in this folder is in cents above MIDI note 0, so A4 is 6900. */
export function centsOf(hz: number): number {
  return SEMITONE_CENTS * hzToMidi(hz);
}
