// Rubber Band's time maps may stand still, jump, or disagree with the total length. Ours keep the tempo within limits.

import { Points } from '../core/points.js';
import { clamp } from '../core/samples.js';
import { TEMPO } from '../core/tempo.js';
import type { TimeMapPoint } from '../core/time-map.js';

export interface FittedMap {
  /** From (0, 0) to the end of the audio, unless no map leads there. */
  readonly points: Points;
  /** How many of the given points were moved by more than a frame, or left out. */
  readonly missed: number;
}

/** Just inside the limit, so that rounding cannot cross it. */
const SLOPE = 1.0001 * TEMPO.min;

/** In skewed coordinates, the tempo is within its limits exactly where neither coordinate falls. */
type Skewed = readonly [number, number];

function skewed({ inputSeconds, outputSeconds }: TimeMapPoint): Skewed {
  return [inputSeconds - SLOPE * outputSeconds, outputSeconds - SLOPE * inputSeconds];
}

function unskewed([u, v]: Skewed): TimeMapPoint {
  const scale = 1 - SLOPE ** 2;
  return { inputSeconds: (u + SLOPE * v) / scale, outputSeconds: (v + SLOPE * u) / scale };
}

/** The nearest map to `given` that can be played and that leads to `end`. `given` rises from (0, 0). */
export function fitTimeMap(given: Points, end: TimeMapPoint, sampleRate: number): FittedMap {
  const frameSeconds = 1 / sampleRate;
  const isNear = (a: TimeMapPoint, b: TimeMapPoint, frames: number): boolean =>
    Math.max(Math.abs(a.inputSeconds - b.inputSeconds), Math.abs(a.outputSeconds - b.outputSeconds)) <=
    frames * frameSeconds;
  const [endU, endV] = skewed(end);
  const isReachable = endU > 0 && endV > 0;
  const points = new Points(given.length + 1).add(0, 0);
  let last: Skewed = [0, 0];
  let missed = 0;
  for (let index = 1; index < given.length; index++) {
    const point = { inputSeconds: given.xs[index], outputSeconds: given.ys[index] };
    // A last line for the end of the input gives way to the total length.
    const isEndLine = index === given.length - 1 && point.inputSeconds >= end.inputSeconds;
    const isPastEnd = point.inputSeconds > end.inputSeconds || point.outputSeconds > end.outputSeconds + frameSeconds;
    if (isEndLine || isPastEnd || !isReachable) {
      if (!isNear(point, end, 1)) missed++;
      continue;
    }
    const [u, v] = skewed(point);
    const next: Skewed = [clamp(u, last[0], endU), clamp(v, last[1], endV)];
    const fitted = unskewed(next);
    if (!isNear(fitted, point, 1)) missed++;
    if (isNear(fitted, unskewed(last), 0.5) || isNear(fitted, end, 0.5)) continue;
    points.add(fitted.inputSeconds, fitted.outputSeconds);
    last = next;
  }
  return { points: isReachable ? points.add(end.inputSeconds, end.outputSeconds) : points, missed };
}
