import type { FoundNote } from 'glissa';
import { heardSound, settingsOf } from '../actions/sound.js';
import { type PitchPoint, trail } from '../audio/tuner.js';
import { tuningSemitones } from '../music/key.js';
import { editOf, goalMidi, sungNotes, uneditedMidi } from '../music/notes.js';
import { state } from '../state.js';
import { drawBeats } from './beats.js';
import { drawKeys, drawLine, drawNotes, drawRows, pointsOf, type Rows, rowsOf } from './pitch.js';
import { surfaceOf } from './surface.js';
import { drawRuler, drawWaveform, RULER_PIXELS } from './waveform.js';

function shiftSemitones(): number {
  return settingsOf(heardSound()).semitones + tuningSemitones();
}

/** Transposed, and against the recording's A4. */
export function heardMidi(note: FoundNote): number {
  return (state.isComparing ? note.midi : goalMidi(note)) + shiftSemitones();
}

/** An edit moves its note as a whole, so the line need not wait for the sound. */
function moved(points: readonly PitchPoint[], edited: readonly FoundNote[]): PitchPoint[] {
  const moves = edited.map((note) => ({ ...note, semitones: goalMidi(note) - uneditedMidi(note) }));
  let index = 0;
  return points.map(({ seconds, midi }) => {
    while (moves[index]?.endSeconds <= seconds) index++;
    return { seconds, midi: midi > 0 && moves[index]?.startSeconds <= seconds ? midi + moves[index].semitones : midi };
  });
}

export function shownRows(height: number): Rows | undefined {
  if (!state.analysis || !state.showsPitch) return undefined;
  const editedMidis = sungNotes()
    .filter(editOf)
    .map((note) => Math.round(goalMidi(note) + shiftSemitones()));
  return rowsOf(height, state.analysis.contour.midiRange, Math.round(shiftSemitones()), editedMidis);
}

/** The pitch is drawn as it is heard, with the uncorrected line faint behind it. */
export function drawStage(canvas: HTMLCanvasElement): void {
  const { recording, analysis, corrected, isComparing } = state;
  const surface = surfaceOf(canvas, state.view);
  const rows = shownRows(surface.height);
  if (!recording) return;
  drawWaveform(surface, recording.envelope, RULER_PIXELS, rows ? 'wave' : 'wave-strong');
  if (analysis && rows) {
    const shift = shiftSemitones();
    const { contour } = isComparing ? analysis : (corrected ?? analysis);
    const { startSeconds, endSeconds } = state.view;
    const notes = sungNotes().filter((note) => note.endSeconds > startSeconds && note.startSeconds < endSeconds);
    const edited = isComparing ? [] : notes.filter(editOf);
    drawRows(surface, rows);
    if (contour !== analysis.contour || edited.length > 0) {
      drawLine(surface, rows, pointsOf(surface, analysis.contour), { shift, colour: 'muted', lineWidth: 1 });
    }
    drawLine(surface, rows, moved(pointsOf(surface, contour), edited), { shift, colour: 'accent', lineWidth: 2 });
    drawNotes(
      surface,
      rows,
      notes.map((note) => ({ ...note, midi: heardMidi(note), isEdited: edited.includes(note) })),
    );
    drawLine(surface, rows, trail, { shift: tuningSemitones(), colour: 'voice', lineWidth: 2 });
  }
  drawRuler(surface);
  if (analysis?.grid) drawBeats(surface, analysis.grid);
}

export function drawKeyboard(canvas: HTMLCanvasElement): void {
  const surface = surfaceOf(canvas, state.view);
  const rows = shownRows(surface.height);
  if (rows) drawKeys(surface, rows);
}

export function drawOverview(canvas: HTMLCanvasElement): void {
  const { recording } = state;
  const surface = surfaceOf(canvas, { startSeconds: 0, endSeconds: recording?.durationSeconds ?? 1 });
  if (recording) drawWaveform(surface, recording.envelope, 0, 'wave-strong');
}
