// Draws what the tracker found: pitch, held notes and confidence.
import { findQuantisedNotes } from '../analysis/notes/quantise.js';
import { hzToMidi, noteName } from '../analysis/pitch/note.js';
import type { PitchTrack } from '../analysis/pitch/track.js';
import { COLORS, MAIN, STRIP, type View, xOf, yOf } from './layout.js';
import { element, pixels, text } from './svg.js';

/** Past this, a line would be a blot, and each column of pixels is summed up instead. */
const MAX_LINE_SECONDS = 90;
const COLUMN_PIXELS = 3;
/** A line across a wider leap would show pitches that were never there. */
const LEAP_SEMITONES = 4;
/** A note gets its name if it is held for longer than a syllable, and the name fits. */
const HELD_SECONDS = 0.25;
const NAME_PIXELS = 27;
const NAME_LIFT_PIXELS = 13;
const ROUND = { fill: 'none', 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };

/** The frames from `start` up to `end`, around `x`. */
interface Column {
  readonly x: number;
  readonly start: number;
  readonly end: number;
}

/** `sorted` must not be empty. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))];
}

/** The frames under each column of `columnPixels`, for those that have any. */
function* columnsOf({ seconds }: PitchTrack, view: View, columnPixels: number): Generator<Column> {
  const columnAt = (frame: number): number => Math.floor((xOf(view, seconds[frame]) - MAIN.x) / columnPixels);
  for (let start = 0, end = 1; start < seconds.length; end++) {
    if (end < seconds.length && columnAt(end) === columnAt(start)) continue;
    yield { x: pixels(xOf(view, (seconds[start] + seconds[end - 1]) / 2)), start, end };
    start = end;
  }
}

/** How a track is drawn. */
interface Pen {
  readonly id: string;
  readonly color: string;
  readonly paleColor: string;
}

export const PENS: Readonly<Record<'main' | 'before' | 'after', Pen>> = {
  main: { id: 'pitch', color: COLORS.pitch, paleColor: COLORS.voiced },
  before: { id: 'pitch', color: COLORS.ink, paleColor: COLORS.rule },
  after: { id: 'compared', color: COLORS.pitch, paleColor: COLORS.voiced },
};

/** A white edge, which sets it off from the spectrogram, and the line. */
function pitchLine({ seconds, hz }: PitchTrack, view: View, { id, color }: Pen): string[] {
  let d = '';
  let lastMidi = -Infinity;
  for (let frame = 0; frame < hz.length; frame++) {
    const midi = hzToMidi(hz[frame]);
    if (hz[frame] > 0) {
      const point = `${pixels(xOf(view, seconds[frame]))} ${pixels(yOf(view, midi))}`;
      // A step of no length makes a lone frame show as a dot.
      d += Math.abs(midi - lastMidi) < LEAP_SEMITONES ? `L${point}` : `M${point}h0`;
    }
    lastMidi = midi;
  }
  return [
    element('path', { d, ...ROUND, stroke: '#fff', 'stroke-width': 4.6, 'stroke-opacity': '0.9' }),
    element('path', { id, d, ...ROUND, stroke: color, 'stroke-width': 2.2 }),
  ];
}

/** For each column, a dot at the median and a bar over the middle half. */
function pitchBars(track: PitchTrack, view: View, { id, color, paleColor }: Pen): string[] {
  let [bars, dots] = ['', ''];
  for (const { x, start, end } of columnsOf(track, view, COLUMN_PIXELS)) {
    const voiced = track.hz.subarray(start, end).filter((hz) => hz > 0);
    if (voiced.length === 0) continue;
    voiced.sort();
    const [low, median, high] = [0.25, 0.5, 0.75].map((share) => pixels(yOf(view, hzToMidi(quantile(voiced, share)))));
    bars += `M${x} ${low}V${high}`;
    dots += `M${x} ${median}h0`;
  }
  return [
    element('path', { d: bars, ...ROUND, stroke: paleColor, 'stroke-width': 1.8 }),
    element('path', { id, d: dots, ...ROUND, stroke: color, 'stroke-width': 3.6 }),
  ];
}

/** The lowest pitch from `fromMidi` up that has room for a name between itself and the next of `midis`. */
function clearMidi(fromMidi: number, midis: number[], view: View): number {
  const isInTheWay = (under: number, midi: number): boolean =>
    yOf(view, under) - yOf(view, midi) < 2 * NAME_LIFT_PIXELS;
  return midis
    .filter((midi) => midi > fromMidi)
    .sort((a, b) => a - b)
    .reduce((top, midi) => (isInTheWay(top, midi) ? midi : top), fromMidi);
}

/** Of `track`, among the lines that are `drawn`. */
function noteNames(track: PitchTrack, drawn: readonly PitchTrack[], view: View, hopSeconds: number): string[] {
  const nameSeconds = (view.durationSeconds * NAME_PIXELS) / MAIN.width;
  const leastSeconds = Math.max(HELD_SECONDS, nameSeconds);
  // A name may stand over the other line, so its colour says whose it is.
  const fill = drawn.length > 1 ? PENS.after.color : COLORS.ink;
  return findQuantisedNotes(track)
    .filter(({ startSeconds, endSeconds }) => endSeconds - startSeconds >= leastSeconds)
    .flatMap(({ startSeconds, endSeconds, midi }) => {
      const middle = (startSeconds + endSeconds) / 2;
      const [start, end] = [-0.5, 0.5].map((side) =>
        Math.round((middle - view.startSeconds + side * nameSeconds) / hopSeconds),
      );
      // The name stands clear of its own line, and of another that it would hide.
      const lines = drawn.map(({ hz }) => Array.from(hz.subarray(start + 1, end - 1), (each) => hzToMidi(each)));
      const topMidi = clearMidi(Math.max(midi + 0.5, ...lines[drawn.indexOf(track)]), lines.flat(), view);
      const [x, y] = [xOf(view, middle), yOf(view, topMidi) - NAME_LIFT_PIXELS];
      const tag = { x: x - NAME_PIXELS / 2, y: y - 8, width: NAME_PIXELS, height: 15, rx: 4 };
      return [
        element('rect', { ...tag, fill: '#fff', 'fill-opacity': '0.85' }),
        text(noteName(midi), { x, y: y + 3.5, 'text-anchor': 'middle', 'font-size': 10.5, fill }),
      ];
    });
}

/** With `compared`, that is drawn on top, and its notes are named. */
export function pitchContour(
  track: PitchTrack,
  compared: PitchTrack | undefined,
  view: View,
  hopSeconds: number,
): string[] {
  const isLong = view.durationSeconds > MAX_LINE_SECONDS;
  const draw = isLong ? pitchBars : pitchLine;
  const layers = compared
    ? [draw(track, view, PENS.before), draw(compared, view, PENS.after)]
    : [draw(track, view, PENS.main)];
  const names = isLong ? [] : noteNames(compared ?? track, compared ? [track, compared] : [track], view, hopSeconds);
  return [...layers.map(([under]) => under), ...layers.map(([, over]) => over), ...names];
}

/** The mean of `valueAt` over each column of pixels, as an area in the strip. */
function area(track: PitchTrack, view: View, fill: string, valueAt: (frame: number) => number): string {
  const floor = STRIP.y + STRIP.height;
  let d = `M${MAIN.x} ${floor}`;
  for (const { x, start, end } of columnsOf(track, view, 1)) {
    let sum = 0;
    for (let frame = start; frame < end; frame++) sum += valueAt(frame);
    d += `L${x} ${pixels(floor - (STRIP.height * sum) / (end - start))}`;
  }
  return element('path', { d: `${d}V${floor}Z`, fill });
}

/** In colour where voiced, and grey elsewhere. */
export function confidenceAreas(track: PitchTrack, view: View): string[] {
  const { hz, confidence } = track;
  return [
    area(track, view, COLORS.unvoiced, (frame) => confidence[frame]),
    area(track, view, COLORS.voiced, (frame) => (hz[frame] > 0 ? confidence[frame] : 0)),
  ];
}
