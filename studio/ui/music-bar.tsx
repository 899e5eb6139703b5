// Under the transport: what can be done with the selected note, and with the beat.
import type { FoundNote } from 'glissa';
import type { VNode } from 'preact';
import { exportNotes, FINE_SEMITONES, moveNote, resetNote, selectedNote, snapNote } from '../actions/notes.js';
import { editOf, sungNotes } from '../music/notes.js';
import { state, update } from '../state.js';
import { Button } from './controls.js';
import { noteText } from './note-editor.js';

function NoteTools(): VNode {
  const note = selectedNote();
  const tool = (label: string, text: string, act: (note: FoundNote) => void, isIdle = false): VNode => (
    <Button label={label} text={text} disabled={!note || isIdle} onClick={() => note && act(note)} />
  );
  const canExport = sungNotes().length > 0 && (state.noteEdits.length > 0 || state.correction.isOn);
  const hint = sungNotes().length > 0 ? 'Select a note to move it' : 'No notes to move';
  return (
    <fieldset class="group note-tools" aria-label="Selected note">
      <p class={note ? 'chosen' : 'hint'}>{note ? noteText(note) : hint}</p>
      <Button label="Save notes" kind="quiet" disabled={!canExport} onClick={exportNotes} />
      <div class="group">
        {tool('Note a semitone down', '↓', (note) => moveNote(note, -1))}
        {tool('Note a semitone up', '↑', (note) => moveNote(note, 1))}
        {tool('Note a little down', '−5¢', (note) => moveNote(note, -FINE_SEMITONES))}
        {tool('Note a little up', '+5¢', (note) => moveNote(note, FINE_SEMITONES))}
        {tool('Snap the note to the scale', 'Snap', snapNote)}
        {tool('Reset the note', 'Reset', resetNote, !note || !editOf(note))}
      </div>
    </fieldset>
  );
}

function BeatTools(): VNode {
  const toggle = (label: string, name: 'hasMetronome' | 'hasCountIn' | 'snapsToBeats'): VNode => (
    <Button label={label} pressed={state[name]} onClick={() => update({ [name]: !state[name] })} />
  );
  return (
    <fieldset class="group" aria-label="Beat" disabled={!state.analysis?.grid}>
      {toggle('Metronome', 'hasMetronome')}
      {toggle('Count-in', 'hasCountIn')}
      {toggle('Snap to beats', 'snapsToBeats')}
    </fieldset>
  );
}

export function MusicBar(): VNode {
  return (
    <div class="transport music">
      <BeatTools />
      {state.showsPitch && <NoteTools />}
    </div>
  );
}
