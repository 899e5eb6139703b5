// Notes are drawn on the canvas. The selected one is also an element, which takes the focus, the keys and a finger.
import type { FoundNote } from 'glissa';
import type { VNode } from 'preact';
import {
  EDIT_CENTS,
  FINE_SEMITONES,
  moveNote,
  placeNote,
  resetNote,
  selectedNote,
  selectNeighbour,
  selectNote,
  snapNote,
} from '../actions/notes.js';
import { positionSeconds } from '../audio/transport.js';
import { heardMidi, shownRows } from '../draw/stage.js';
import { RULER_PIXELS } from '../draw/waveform.js';
import { nameOf } from '../music/key.js';
import { editOf, goalMidi, sungNotes } from '../music/notes.js';
import { state } from '../state.js';
import { clamp, lengthOf, shareOf, signedText, timeText } from '../units.js';
import { endDrag, secondsAt } from './drag.js';

/** Less than a drag for a loop needs, so that the direction is known first. The click that selects may slip further. */
const SLOP_PIXELS = { selected: 4, other: 8 };
/** A thin row is taken this far from its middle. */
const REACH_PIXELS = { mouse: 7, other: 16 };
/** With Shift, a drag moves by one fine step for so many pixels. */
const FINE_PIXELS = 4;

const KEYS: Readonly<Record<string, (note: FoundNote, semitones: number) => void>> = {
  ArrowUp: moveNote,
  ArrowDown: (note, semitones) => moveNote(note, -semitones),
  ArrowLeft: (note) => selectNeighbour(note, -1),
  ArrowRight: (note) => selectNeighbour(note, 1),
  Enter: snapNote,
  Delete: resetNote,
  Backspace: resetNote,
  Escape: () => {
    document.querySelector<HTMLElement>('.note')?.blur();
    selectNote(undefined);
  },
};

/** As "B♭3 −12 cents". */
export function noteText(note: FoundNote): string {
  const midi = heardMidi(note);
  const cents = Math.round(100 * (midi - Math.round(midi)));
  return `${nameOf(Math.round(midi))}${cents ? ` ${signedText(cents)} cents` : ''}`;
}

function noteUnder(press: PointerEvent, stage: HTMLElement): FoundNote | undefined {
  if ((press.target as Element).matches('.note')) return selectedNote();
  const rows = shownRows(stage.clientHeight);
  const seconds = secondsAt(stage, press, state.view);
  const note = sungNotes().find(({ startSeconds, endSeconds }) => startSeconds <= seconds && seconds < endSeconds);
  if (!rows || !note) return undefined;
  const off = press.clientY - stage.getBoundingClientRect().top - rows.y(Math.round(heardMidi(note)));
  const reach = REACH_PIXELS[press.pointerType === 'mouse' ? 'mouse' : 'other'];
  return Math.abs(off) <= Math.max(reach, rows.rowPixels / 2) ? note : undefined;
}

function take(note: FoundNote): void {
  selectNote(note);
  document.querySelector<HTMLElement>('.note')?.focus({ preventScroll: true });
}

/**
 * A click selects a note, and a drag up or down moves it. One across is left to make a loop. A finger moves only the
 * note that is already selected, and anywhere else scrolls the page.
 */
export function pressNote(press: PointerEvent): void {
  const stage = (press.target as Element).closest('.stage') as HTMLElement;
  if (press.button !== 0 || !press.isPrimary) return;
  const note = noteUnder(press, stage);
  const rows = shownRows(stage.clientHeight);
  if (!note || !rows) {
    if (state.selectedNote) selectNote(undefined);
    return;
  }
  const canMove = press.pointerType === 'mouse' || (press.target as Element).matches('.note');
  const [fromMidi, row] = [goalMidi(note), Math.round(heardMidi(note))];
  const slopPixels = SLOP_PIXELS[note === selectedNote() ? 'selected' : 'other'];
  const over = new AbortController();
  let isMoving = false;
  function move({ clientX, clientY, shiftKey, pointerId }: PointerEvent): void {
    if (!note || !rows || pointerId !== press.pointerId) return;
    const [across, up] = [Math.abs(clientX - press.clientX), press.clientY - clientY];
    if (!isMoving) {
      if (Math.max(across, Math.abs(up)) <= slopPixels) return;
      isMoving = canMove && Math.abs(up) >= across;
      if (!isMoving) return void (canMove && over.abort());
      endDrag();
      take(note);
    }
    const steps = clamp(Math.round(up / rows.rowPixels), { min: rows.min - row, max: rows.max - row });
    placeNote(note, fromMidi + (shiftKey ? FINE_SEMITONES * Math.round(up / FINE_PIXELS) : steps));
  }
  function release({ clientX }: PointerEvent): void {
    if (note && (isMoving || Math.abs(clientX - press.clientX) <= REACH_PIXELS.other)) take(note);
    over.abort();
  }
  const options = { signal: over.signal, capture: true };
  addEventListener('pointermove', move, options);
  addEventListener('pointerup', release, options);
  addEventListener('pointercancel', () => over.abort(), options);
}

/** Until a note is selected, it waits unseen on the one at the playhead, so that Tab finds it. */
export function NoteHandle(): VNode | null {
  const { view } = state;
  const seconds = positionSeconds();
  const selected = selectedNote();
  const note = selected ?? sungNotes().find(({ endSeconds }) => endSeconds > seconds) ?? sungNotes().at(-1);
  // Of a stage that has a height of 1 under its ruler.
  const rows = shownRows(RULER_PIXELS + 1);
  if (!note || !rows) return null;
  const under = (share: number): string => `${share} * (100% - ${RULER_PIXELS}px)`;
  function onKeyDown(event: KeyboardEvent): void {
    if (!note || !Object.hasOwn(KEYS, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    KEYS[event.key](note, event.shiftKey ? FINE_SEMITONES : 1);
  }
  return (
    <div
      class={selected ? 'note selected' : 'note'}
      style={{
        left: `${100 * shareOf(note.startSeconds, view)}%`,
        width: `${(100 * lengthOf(note)) / lengthOf(view)}%`,
        top: `calc(${RULER_PIXELS}px + ${under(rows.y(Math.round(heardMidi(note)) + 0.5) - RULER_PIXELS)})`,
        height: `calc(${under(rows.rowPixels)})`,
      }}
      role="slider"
      tabIndex={0}
      aria-label="Note"
      aria-orientation="vertical"
      aria-valuemin={EDIT_CENTS.min}
      aria-valuemax={EDIT_CENTS.max}
      aria-valuenow={Math.round(100 * (goalMidi(note) - note.midi))}
      aria-valuetext={`${noteText(note)}, at ${timeText(note.startSeconds)}${editOf(note) ? ', edited' : ''}`}
      onFocus={() => selectNote(note)}
      onKeyDown={onKeyDown}
    />
  );
}
