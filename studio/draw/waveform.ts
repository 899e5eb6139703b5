import { lengthOf, timeText } from '../units.js';
import { type Envelope, peakOf } from '../worker/envelope.js';
import type { Surface } from './surface.js';

const TICK_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600];
const MIN_TICK_PIXELS = 64;
/** The style sheet has the same height for the loop's bar. */
export const RULER_PIXELS = 36;
/** Its upper part, over the bars. */
export const TIME_PIXELS = 20;

/** Between `top` and the lower edge. */
export function drawWaveform(surface: Surface, { peaks, binSeconds }: Envelope, top: number, colour: string): void {
  const { pen, width, height, span } = surface;
  const binAt = (x: number): number => Math.floor((span.startSeconds + (lengthOf(span) * x) / width) / binSeconds);
  const middle = (top + height) / 2;
  const reach = 0.46 * (height - top);
  pen.fillStyle = surface.colour(colour);
  for (let x = 0; x < width; x++) {
    const size = Math.max(0.5, reach * peakOf(peaks, binAt(x), binAt(x + 1) + 1));
    pen.fillRect(x, middle - size, 1, 2 * size);
  }
}

export function drawRuler(surface: Surface): void {
  const { pen, width, span } = surface;
  const step = TICK_SECONDS.find((seconds) => (width * seconds) / lengthOf(span) >= MIN_TICK_PIXELS) ?? Infinity;
  pen.fillStyle = surface.colour('raised');
  pen.fillRect(0, 0, width, RULER_PIXELS);
  pen.fillStyle = surface.colour('muted');
  pen.font = surface.font(400, 11);
  pen.textBaseline = 'middle';
  for (let tick = Math.ceil(span.startSeconds / step); tick * step < span.endSeconds; tick++) {
    const x = Math.round(surface.x(tick * step));
    pen.fillRect(x, 7, 1, TIME_PIXELS - 10);
    pen.fillText(timeText(tick * step, step < 1 ? 1 : 0), x + 4, TIME_PIXELS / 2 + 2);
  }
}
