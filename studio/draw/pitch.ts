// The pitch as on a piano roll: a row for each semitone, the held notes with their names, and the contour.
import type { PitchPoint } from '../audio/tuner.js';
import { nameOf } from '../music/key.js';
import { noteName } from '../music/scales.js';
import type { Span } from '../state.js';
import { clamp, type Range } from '../units.js';
import type { Contour } from '../worker/contour.js';
import type { Surface } from './surface.js';
import { RULER_PIXELS } from './waveform.js';

export interface Rows extends Range {
  readonly rowPixels: number;
  y(midi: number): number;
}

export interface ShownNote extends Span {
  /** As it is heard. */
  readonly midi: number;
  readonly isEdited: boolean;
}

const MIN_ROWS = 14;
/** Above the notes, for their names, and about half as much below. */
const SPARE_SHARE = 0.14;
const LABEL_PIXELS = 12;
/** A line is not drawn across a leap this large from one frame to the next. */
const LEAP_SEMITONES = 2.5;

/** They grow for an edited note only once it has left them, so that they stand still under a drag. */
export function rowsOf(height: number, notes: Range, shift: number, editedMidis: readonly number[]): Rows {
  const spare = Math.max(SPARE_SHARE * (notes.max - notes.min), (MIN_ROWS - (notes.max - notes.min)) / 2, 2);
  const min = Math.min(notes.min + shift - Math.ceil(spare / 2) - 1, ...editedMidis);
  const max = Math.max(notes.max + shift + Math.ceil(spare), ...editedMidis);
  const rowPixels = (height - RULER_PIXELS) / (max - min + 1);
  return { min, max, rowPixels, y: (midi) => height - (midi - min + 0.5) * rowPixels };
}

function midisOf({ min, max }: Range): number[] {
  return Array.from({ length: max - min + 1 }, (_, row) => min + row);
}

export function drawRows(surface: Surface, rows: Rows): void {
  surface.pen.fillStyle = surface.colour('row');
  for (const midi of midisOf(rows)) {
    if (noteName(midi).includes('♯')) surface.pen.fillRect(0, rows.y(midi + 0.5), surface.width, rows.rowPixels);
  }
}

/** Text with a rim of the background, which keeps it readable over the waveform. */
function label(surface: Surface, text: string, x: number, y: number, colour: string): void {
  const { pen } = surface;
  Object.assign(pen, { lineWidth: 3, lineJoin: 'round', textBaseline: 'middle' });
  pen.strokeStyle = surface.colour('card');
  pen.fillStyle = surface.colour(colour);
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** A keyboard. It names the white keys, or each C and G where the rows are too thin. */
export function drawKeys(surface: Surface, rows: Rows): void {
  const { pen, width } = surface;
  const named = rows.rowPixels >= LABEL_PIXELS - 2 ? /^[A-G]\d/ : /^[CG]\d/;
  Object.assign(pen, { font: surface.font(400, 10), textAlign: 'right', textBaseline: 'middle' });
  for (const midi of midisOf(rows)) {
    const name = noteName(midi);
    pen.fillStyle = surface.colour(name.includes('♯') ? 'key' : 'muted');
    if (name.includes('♯')) pen.fillRect(0, rows.y(midi + 0.4), width / 3, 0.8 * rows.rowPixels);
    else if (named.test(name)) pen.fillText(name, width - 3, rows.y(midi));
  }
}

/** Each note lies on the row that it is nearest to, so the contour shows how far it is off. */
export function drawNotes(surface: Surface, rows: Rows, notes: readonly ShownNote[]): void {
  const { pen, width } = surface;
  const [fill, editedFill] = ['note', 'note-edited'].map(surface.colour);
  pen.font = surface.font(600, LABEL_PIXELS);
  let freeFrom = -Infinity;
  for (const note of notes) {
    const [left, right] = [surface.x(note.startSeconds), surface.x(note.endSeconds)];
    if (right < 0 || left > width) continue;
    const midi = Math.round(note.midi);
    pen.fillStyle = note.isEdited ? editedFill : fill;
    pen.beginPath();
    pen.roundRect(left, rows.y(midi + 0.5), right - left, rows.rowPixels, 4);
    pen.fill();
    const nameWidth = pen.measureText(nameOf(midi)).width;
    const x = clamp((left + right - nameWidth) / 2, { min: 2, max: width - nameWidth - 2 });
    if (right - left < nameWidth / 2 || x < freeFrom) continue;
    label(surface, nameOf(midi), x, rows.y(midi + 0.5) - 0.7 * LABEL_PIXELS, 'text');
    freeFrom = x + nameWidth + 2;
  }
}

/** Those in view, and no more than a few for each pixel. */
export function pointsOf({ span, width }: Surface, { midi, hopSeconds }: Contour): PitchPoint[] {
  const first = Math.floor(span.startSeconds / hopSeconds);
  const last = Math.min(midi.length - 1, Math.ceil(span.endSeconds / hopSeconds));
  const stride = Math.max(1, Math.floor((last - first) / (4 * width)));
  const points: PitchPoint[] = [];
  for (let frame = first; frame <= last; frame += stride)
    points.push({ seconds: frame * hopSeconds, midi: midi[frame] });
  return points;
}

export function drawLine(
  surface: Surface,
  rows: Rows,
  points: readonly PitchPoint[],
  { shift, colour, lineWidth }: { shift: number; colour: string; lineWidth: number },
): void {
  const { pen } = surface;
  Object.assign(pen, { strokeStyle: surface.colour(colour), lineWidth, lineJoin: 'round', lineCap: 'round' });
  pen.beginPath();
  let lastMidi = 0;
  for (const { seconds, midi } of points) {
    const isJoined = Math.abs(midi - lastMidi) < LEAP_SEMITONES;
    if (midi > 0) pen[isJoined ? 'lineTo' : 'moveTo'](surface.x(seconds), rows.y(midi + shift));
    lastMidi = midi;
  }
  pen.stroke();
}
