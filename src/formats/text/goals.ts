// The files that `tune` can aim at. Each result spreads into its options.
import { checkKeys } from '../../core/options.js';
import type { TuneSettings } from '../../tune/options.js';
import type { EditedNote } from '../../tune/take/options.js';
import { checkPartChoice, type PartChoice } from '../midi/part-choice.js';
import { MAX_NOTES_BYTES } from '../track/notes-checksum.js';
import { type Bytes, fileOf } from './given-file.js';

/** Reads a Scala `.scl` file, into options for `tune`. Add `rootHz` to say where its 1/1 lies. */
export async function decodeScale(bytes: Bytes): Promise<{ scale: readonly number[]; periodCents: number }> {
  const { MAX_SCALE_BYTES, readScala } = await import('./scala.js');
  const { cents, periodCents } = readScala(fileOf(bytes, 'decodeScale', 'The scale', MAX_SCALE_BYTES));
  return { scale: cents, periodCents };
}

/**
 * Reads one channel of one track of a MIDI file, into options for `tune`. If several hold notes, the error lists them,
 * and `options` must choose. Pitch bend and the sustain pedal are ignored.
 */
export async function decodeMelody(
  bytes: Bytes,
  options: PartChoice = {},
): Promise<Required<Pick<TuneSettings, 'notes'>>> {
  checkKeys(options, ['midiTrack', 'midiChannel'], 'decodeMelody');
  checkPartChoice(options);
  const { MAX_MIDI_BYTES } = await import('../midi/events.js');
  const { readMelody } = await import('../midi/melody.js');
  return { notes: [...readMelody(fileOf(bytes, 'decodeMelody', 'The melody', MAX_MIDI_BYTES), options)] };
}

/** Reads a table of notes, as `encodeTrack` writes it and a spreadsheet saves it, into options for `tune`. */
export async function decodeNotes(bytes: Bytes): Promise<{ notes: readonly EditedNote[] }> {
  const { readNotes } = await import('./notes.js');
  return { notes: readNotes(fileOf(bytes, 'decodeNotes', 'The table of notes', MAX_NOTES_BYTES)) };
}

/**
 * Reads Praat's PitchTier, or a pitch track as a table or JSON, into options for `tune`. The content decides the
 * format.
 */
export async function decodeContour(bytes: Bytes): Promise<Required<Pick<TuneSettings, 'target'>>> {
  const { MAX_CONTOUR_BYTES, readContour } = await import('./contour/read.js');
  return { target: readContour(fileOf(bytes, 'decodeContour', 'The contour', MAX_CONTOUR_BYTES), 'decodeMelody') };
}
