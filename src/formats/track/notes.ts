// Notes as a table, to be edited and given to `tune`.
import { type FoundNote, findNotes } from '../../analysis/notes/find-notes.js';
import { noteName } from '../../analysis/pitch/note.js';
import { NOTES_HEADER, withChecksum } from './notes-checksum.js';
import { writeText } from './text.js';
import { type OpenTrackWriter, wholeTrackWriter } from './writer.js';

function lineOf({ startSeconds, endSeconds, midi }: FoundNote, lastSeconds: number): string {
  const key = Math.round(midi);
  const cents = Math.round(100 * (midi - key));
  // A whole number would read as a note that somebody chose.
  const shown = cents === 0 ? `${key}.001` : (key + cents / 100).toFixed(2);
  const times = [startSeconds, Math.min(endSeconds, lastSeconds)].map((seconds) => seconds.toFixed(3));
  return `${[...times, shown, noteName(key), cents].join(',')}\n`;
}

export const openNotes: OpenTrackWriter = (sink, { startSeconds = 0 }) =>
  wholeTrackWriter((track, durationSeconds) => {
    const lines = findNotes(track).map((note) => lineOf(note, startSeconds + durationSeconds));
    return writeText(sink, [withChecksum(NOTES_HEADER + lines.join(''))]);
  });
