// Bars and beats: numbers and ticks in a strip under the times, and faint lines down the stage.
import type { Grid } from '../music/beats.js';
import { lengthOf } from '../units.js';
import type { Surface } from './surface.js';
import { RULER_PIXELS, TIME_PIXELS } from './waveform.js';

const MIN_BEAT_PIXELS = 7;
const MIN_NUMBER_PIXELS = 30;

/** In a wide view the beats are left out, and then all but every second, fourth or eighth bar. */
export function drawBeats(surface: Surface, { beats, beatsPerBar, beatSeconds }: Grid): void {
  const { pen, width, height, span } = surface;
  const beatPixels = (width * beatSeconds) / lengthOf(span);
  const barStep = 2 ** Math.max(0, Math.ceil(Math.log2(MIN_NUMBER_PIXELS / (beatPixels * beatsPerBar))));
  const [ink, faint] = [surface.colour('muted'), surface.colour('text')];
  Object.assign(pen, { font: surface.font(600, 10), textBaseline: 'middle' });
  for (const { seconds, bar, isDownbeat } of beats) {
    const x = Math.round(surface.x(seconds));
    const isNumbered = isDownbeat && (bar - 1) % barStep === 0;
    if (x < -MIN_NUMBER_PIXELS || x > width || !(isNumbered || beatPixels >= MIN_BEAT_PIXELS)) continue;
    const top = isNumbered ? TIME_PIXELS : RULER_PIXELS - 4;
    pen.fillStyle = ink;
    pen.fillRect(x, top, 1, RULER_PIXELS - top);
    pen.fillStyle = faint;
    if (isNumbered) pen.fillText(`${bar}`, x + 4, (TIME_PIXELS + RULER_PIXELS) / 2);
    pen.globalAlpha = isDownbeat ? 0.16 : 0.05;
    pen.fillRect(x, RULER_PIXELS, 1, height);
    pen.globalAlpha = 1;
  }
}
