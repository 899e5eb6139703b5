// Selecting a note, and moving it.
import type { FoundNote } from 'glissa';
import { snapped } from '../music/key.js';
import { editOf, goalMidi, goalsOf, sungNotes, uneditedMidi } from '../music/notes.js';
import { state, update } from '../state.js';
import { clamp, type Range } from '../units.js';
import { download, stemOf } from './export.js';
import { reveal } from './view.js';

export const EDIT_CENTS: Range = { min: -1200, max: 1200 };
/** `tune` leaves a note that is within 4 cents of its goal. */
export const FINE_SEMITONES = 0.05;

export function selectedNote(): FoundNote | undefined {
  return state.showsPitch ? state.selectedNote : undefined;
}

/** Unless a part of it is in view. */
function revealNote({ startSeconds, endSeconds }: FoundNote): void {
  if (endSeconds < state.view.startSeconds || startSeconds > state.view.endSeconds) reveal(startSeconds);
}

export function selectNote(note: FoundNote | undefined): void {
  update({ selectedNote: note });
  if (note) revealNote(note);
}

export function selectNeighbour(note: FoundNote, step: number): void {
  const neighbour = sungNotes()[sungNotes().indexOf(note) + step];
  if (!neighbour) return;
  selectNote(neighbour);
  reveal(neighbour.startSeconds);
}

/** A change is meant to be heard, so it ends a comparison. A note that is back where it would be has no edit. */
export function placeNote(note: FoundNote, midi: number): void {
  const { startSeconds, endSeconds } = note;
  const centsTo = (goal: number): number => clamp(Math.round(1000 * (goal - note.midi)) / 10, EDIT_CENTS);
  const [cents, old] = [centsTo(midi), editOf(note)];
  if (cents === centsTo(goalMidi(note))) return;
  const others = state.noteEdits.filter((edit) => edit !== old);
  const isEdit = cents !== centsTo(uneditedMidi(note));
  update({ noteEdits: isEdit ? [...others, { startSeconds, endSeconds, cents }] : others, isComparing: false });
  if (!state.isPlaying) revealNote(note);
}

export function moveNote(note: FoundNote, semitones: number): void {
  placeNote(note, goalMidi(note) + semitones);
}

export function snapNote(note: FoundNote): void {
  placeNote(note, snapped(goalMidi(note)));
}

export function resetNote(note: FoundNote): void {
  const old = editOf(note);
  if (old) update({ noteEdits: state.noteEdits.filter((edit) => edit !== old), isComparing: false });
}

/** The table that `glissa tune --notes` reads. It holds the correction too, so it needs no other flag. */
export function exportNotes(): void {
  const lines = goalsOf(sungNotes()).map(({ startSeconds, endSeconds, midi, retuneMs }) =>
    [...[startSeconds, endSeconds, midi].map((value) => value.toFixed(3)), retuneMs].join(),
  );
  const table = ['startSeconds,endSeconds,midi,retuneMs', ...lines, ''].join('\n');
  download(new Blob([table], { type: 'text/csv' }), `${stemOf(state.recording?.name ?? '')} (notes).csv`);
}
