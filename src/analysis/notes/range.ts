import { topHzAt } from '../pitch/options.js';

/** A sharp C7, the top of a soprano's whistle or a flute. */
export const NOTES_MAX_HZ = 2200;

/** The highest pitch that is tracked for the sake of its notes. */
export function notesMaxHzAt(sampleRate: number): number {
  return Math.min(NOTES_MAX_HZ, topHzAt(sampleRate));
}
