// Where each note that was sung is to be heard.
import type { EditedNote, FoundNote } from 'glissa';
import { type NoteEdit, state } from '../state.js';
import { snapped } from './key.js';

/** The gentlest that `tune` has, which moves a note nearly as a whole. */
const WHOLE_RETUNE_MS = 1000;

export function sungNotes(): readonly FoundNote[] {
  return state.analysis?.contour.notes ?? [];
}

/** By the note's middle, since another browser's decoder may move its edges a little. */
export function editOf({ startSeconds, endSeconds }: FoundNote): NoteEdit | undefined {
  const middle = (startSeconds + endSeconds) / 2;
  return state.noteEdits.find((edit) => edit.startSeconds <= middle && middle < edit.endSeconds);
}

/** Before the transposition, and against 440 Hz, as all MIDI numbers here are. */
export function uneditedMidi(note: FoundNote): number {
  return state.correction.isOn ? snapped(note.midi) : note.midi;
}

export function goalMidi(note: FoundNote): number {
  const edit = editOf(note);
  return edit ? note.midi + edit.cents / 100 : uneditedMidi(note);
}

/** For `tune`: those of `notes` that do not stay as they were sung. */
export function goalsOf(notes: readonly FoundNote[]): EditedNote[] {
  const { isOn, retuneMs } = state.correction;
  return notes
    .filter((note) => isOn || editOf(note))
    .map((note) => ({ ...note, midi: goalMidi(note), retuneMs: isOn ? retuneMs : WHOLE_RETUNE_MS }));
}
