import { heardSound, settingsOf } from '../actions/sound.js';
import { trail } from '../audio/tuner.js';
import { state } from '../state.js';
import { midiOf } from '../units.js';
import { drawKeys, drawLine, drawNotes, drawRows, pointsOf, type Rows, rowsOf } from './pitch.js';
import { type Surface, surfaceOf } from './surface.js';
import { drawRuler, drawWaveform, RULER_PIXELS } from './waveform.js';

const A4_MIDI = 69;

/** Notes are named against the tuner's A4. */
function tuningSemitones(): number {
  return A4_MIDI - midiOf(state.referenceHz);
}

function shiftSemitones(): number {
  return settingsOf(heardSound()).semitones + tuningSemitones();
}

function shownRows(surface: Surface): Rows | undefined {
  if (!state.analysis || !state.showsPitch) return undefined;
  return rowsOf(surface, state.analysis.contour.midiRange, Math.round(shiftSemitones()));
}

/** The pitch is drawn as it is heard, with the uncorrected line faint behind it. */
export function drawStage(canvas: HTMLCanvasElement): void {
  const { recording, analysis, corrected, isComparing } = state;
  const surface = surfaceOf(canvas, state.view);
  const rows = shownRows(surface);
  if (!recording) return;
  drawWaveform(surface, recording.envelope, RULER_PIXELS, rows ? 'wave' : 'wave-strong');
  if (analysis && rows) {
    const shift = shiftSemitones();
    const { contour } = isComparing ? analysis : (corrected ?? analysis);
    drawRows(surface, rows);
    if (contour !== analysis.contour) {
      drawLine(surface, rows, pointsOf(surface, analysis.contour), { shift, colour: 'muted', lineWidth: 1 });
    }
    drawLine(surface, rows, pointsOf(surface, contour), { shift, colour: 'accent', lineWidth: 2 });
    drawNotes(surface, rows, contour, shift);
    drawLine(surface, rows, trail, { shift: tuningSemitones(), colour: 'voice', lineWidth: 2 });
  }
  drawRuler(surface);
}

export function drawKeyboard(canvas: HTMLCanvasElement): void {
  const surface = surfaceOf(canvas, state.view);
  const rows = shownRows(surface);
  if (rows) drawKeys(surface, rows);
}

export function drawOverview(canvas: HTMLCanvasElement): void {
  const { recording } = state;
  const surface = surfaceOf(canvas, { startSeconds: 0, endSeconds: recording?.durationSeconds ?? 1 });
  if (recording) drawWaveform(surface, recording.envelope, 0, 'wave-strong');
}
