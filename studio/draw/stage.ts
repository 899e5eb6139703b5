import { heardSound, settingsOf } from '../actions/sound.js';
import { trail } from '../audio/tuner.js';
import { state } from '../state.js';
import { midiOf } from '../units.js';
import { drawLine, drawNotes, drawRowNames, drawRows, pointsOf, rowsOf } from './pitch.js';
import { surfaceOf } from './surface.js';
import { drawRuler, drawWaveform, RULER_PIXELS } from './waveform.js';

const A4_MIDI = 69;

/** The pitch is drawn as it is heard: corrected, transposed, and named against the tuner's A4. */
export function drawStage(canvas: HTMLCanvasElement): void {
  const { recording, analysis, showsPitch, isComparing } = state;
  const surface = surfaceOf(canvas, state.view);
  if (!recording) return;
  drawWaveform(surface, recording.envelope, RULER_PIXELS, showsPitch ? 'wave' : 'wave-strong');
  if (analysis && showsPitch) {
    const tuning = A4_MIDI - midiOf(state.referenceHz);
    const shift = settingsOf(heardSound()).semitones + tuning;
    const rows = rowsOf(surface, analysis.contour.midiRange, Math.round(shift));
    const { contour } = isComparing ? analysis : (state.corrected ?? analysis);
    drawRows(surface, rows);
    drawRowNames(surface, rows);
    if (contour !== analysis.contour) {
      drawLine(surface, rows, pointsOf(surface, analysis.contour), { shift, colour: 'muted', lineWidth: 1 });
    }
    drawLine(surface, rows, pointsOf(surface, contour), { shift, colour: 'accent', lineWidth: 2 });
    drawNotes(surface, rows, contour, shift);
    drawLine(surface, rows, trail, { shift: tuning, colour: 'voice', lineWidth: 2 });
  }
  drawRuler(surface);
}

export function drawOverview(canvas: HTMLCanvasElement): void {
  const { recording } = state;
  const surface = surfaceOf(canvas, { startSeconds: 0, endSeconds: recording?.durationSeconds ?? 1 });
  if (recording) drawWaveform(surface, recording.envelope, 0, 'wave-strong');
}
