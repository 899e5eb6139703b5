// What the readers of pitch contours share: their points, their limit, and the checks that make a contour of them.

import type { PitchTrack } from '../../../analysis/pitch/track.js';
import { GlissaError } from '../../../core/errors.js';
import type { TextFile } from '../text.js';

/** Nearly three hours with a point every 10 ms. */
export const MAX_POINTS = 1_000_000;

/** Its times rise, and `hz` is 0 where there is no pitch. */
export type Contour = Pick<PitchTrack, 'seconds' | 'hz'>;

export interface Point {
  /** Its line, or its place in a file that has no lines. */
  readonly place: number;
  readonly seconds: number;
  readonly hz: number;
}

const MAX_SECONDS = 1e9;
/** No one hears past it. Trackers give all sorts of values below it, in noise. */
const MAX_HZ = 20_000;

export function checkPointCount({ name }: TextFile, count: number, unit = 'points'): void {
  if (count <= MAX_POINTS) return;
  throw new GlissaError(
    'UNSUPPORTED',
    `${name} holds more than ${MAX_POINTS / 1e6} million ${unit}, the limit for a contour. Use a longer time step.`,
  );
}

/** Sorts by time, as Praat does. `unit` is what a point's `place` counts. */
export function contourOf(file: TextFile, points: Point[], unit: 'line' | 'point'): Contour {
  const kept: Point[] = [];
  const refusal = ({ place }: Point, message: string): GlissaError =>
    new GlissaError('BAD_FILE', `${file.name}, ${unit} ${place}: ${message}`);
  for (const point of points.sort((first, second) => first.seconds - second.seconds)) {
    const { seconds, hz } = point;
    if (!(Math.abs(seconds) <= MAX_SECONDS)) {
      throw refusal(point, `a time must be in seconds, up to ${MAX_SECONDS}, got ${seconds}.`);
    }
    if (!(hz >= 0 && hz <= MAX_HZ)) throw refusal(point, `a pitch must be in Hz, from 0 to ${MAX_HZ}, got ${hz}.`);
    const previous = kept.at(-1);
    if (seconds !== previous?.seconds) kept.push(point);
    else if (hz !== previous.hz) {
      throw refusal(point, `${unit} ${previous.place} already gives another pitch at ${seconds} s. Remove one.`);
    }
  }
  return {
    seconds: new Float64Array(kept.map(({ seconds }) => seconds)),
    hz: new Float32Array(kept.map(({ hz }) => hz)),
  };
}
