import { hzToMidi, noteName } from '../analysis/pitch/note.js';
import { clamp } from '../core/samples.js';
import { BOTTOM, COLORS, MAIN, RIGHT, STRIP, type TimeView, type View, xOf, yOf } from './layout.js';
import { element, line, text } from './svg.js';

const TICK = { stroke: COLORS.muted };
const TICK_PIXELS = 5;
/** From the middle of a digit down to its baseline. */
const BASELINE_PIXELS = 4;
const LABEL_PIXELS = 13;
const KEY_PIXELS = 22;
const WHITE_KEYS = [0, 2, 4, 5, 7, 9, 11];
/** The notes that get a name, by the least gap between them in semitones. The first set that fits is used. */
const NAMED_KEYS = [
  { gap: 1, keys: WHITE_KEYS },
  { gap: 3, keys: [0, 4, 7] },
  { gap: 5, keys: [0, 7] },
  { gap: 12, keys: [0] },
];
const HZ_DIGITS = [1, 1.5, 2, 3, 4, 5, 6, 8];
const MAX_TIME_TICKS = 14;
const TIME_STEPS_SECONDS = [
  ...[0.001, 0.01, 0.1].flatMap((unit) => [unit, 2 * unit, 5 * unit]),
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
];

/** A keyboard on the left, with names, and a line across the panel at each name. */
export function noteAxis(view: View): string[] {
  const semitonePixels = MAIN.height / (view.highMidi - view.lowMidi);
  const named = NAMED_KEYS.find(({ gap }) => gap * semitonePixels >= LABEL_PIXELS)?.keys ?? [];
  const left = MAIN.x - KEY_PIXELS;
  const parts: string[] = [];
  for (let midi = Math.ceil(view.lowMidi); midi <= view.highMidi; midi++) {
    const key = midi % 12;
    const y = yOf(view, midi);
    const [top, bottom] = [-0.5, 0.5].map((side) => clamp(y + side * semitonePixels, MAIN.y, BOTTOM));
    if (!WHITE_KEYS.includes(key)) {
      parts.push(
        line(left, y, MAIN.x, y, { stroke: COLORS.rule }),
        element('rect', { x: left, y: top, width: 0.62 * KEY_PIXELS, height: bottom - top, fill: COLORS.ink }),
      );
    } else if (WHITE_KEYS.includes((key + 11) % 12)) {
      parts.push(line(left, bottom, MAIN.x, bottom, { stroke: COLORS.rule }));
    }
    if (!named.includes(key)) continue;
    const emphasis = key === 0 ? { fill: COLORS.ink, opacity: '0.3' } : { fill: COLORS.muted, opacity: '0.09' };
    parts.push(
      line(MAIN.x, y, RIGHT, y, { stroke: COLORS.ink, 'stroke-opacity': emphasis.opacity }),
      text(noteName(midi), { x: left - 6, y: y + BASELINE_PIXELS, 'text-anchor': 'end', fill: emphasis.fill }),
    );
  }
  return [...parts, element('rect', { ...MAIN, x: left, width: KEY_PIXELS, fill: 'none', stroke: COLORS.rule })];
}

/** A tick and its label on the right. */
export function rightTick(label: string, y: number): string {
  return line(RIGHT, y, RIGHT + TICK_PIXELS, y, TICK) + text(label, { x: RIGHT + 9, y: y + BASELINE_PIXELS });
}

export function hzAxis(view: View): string[] {
  const ticks = [10, 100, 1000, 10_000]
    .flatMap((unit) => HZ_DIGITS.map((digit) => digit * unit))
    .map((hz) => ({ hz, y: yOf(view, hzToMidi(hz)) }))
    .filter(({ y }) => y >= MAIN.y + BASELINE_PIXELS && y <= BOTTOM - BASELINE_PIXELS);
  return [text('Hz', { x: RIGHT + 9, y: MAIN.y - 10 }), ...ticks.map(({ hz, y }) => rightTick(`${hz}`, y))];
}

export function timeAxis(view: TimeView): string[] {
  const leastStep = view.durationSeconds / MAX_TIME_TICKS;
  const step = TIME_STEPS_SECONDS.find((each) => each >= leastStep) ?? 3600 * Math.ceil(leastStep / 3600);
  const inMinutes = step >= 10;
  const y = STRIP.y + STRIP.height;
  const first = Math.ceil(view.startSeconds / step - 1e-9);
  const last = Math.floor((view.startSeconds + view.durationSeconds) / step + 1e-9);
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => {
    const seconds = Number(((first + index) * step).toFixed(3));
    const label = inMinutes ? `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, '0')}` : `${seconds}`;
    const x = xOf(view, seconds);
    return line(x, y, x, y + TICK_PIXELS, TICK) + text(label, { x, y: y + 20, 'text-anchor': 'middle' });
  });
  const title = inMinutes ? 'Time (min:s)' : 'Time (s)';
  return [...ticks, text(title, { x: MAIN.x + MAIN.width / 2, y: y + 44, 'text-anchor': 'middle' })];
}
