// How the output's time follows the film's.
import type { PartOptions } from '../../core/part.js';
import { Points, SECONDS } from '../../core/points.js';
import { tempoUpTo } from '../../core/tempo.js';
import { TimeMap } from '../../core/time-map.js';
import type { Film } from './probe.js';

export interface Timing {
  /** From the film's own time to the output's. */
  readonly map: TimeMap;
  readonly outputSeconds: number;
  /** Undefined unless one tempo holds from start to end. */
  readonly steadyTempo: number | undefined;
  /** The time in the output file at which its own time starts. */
  readonly startSeconds: number;
}

/** A map that strays no further from a straight line is one. */
const STRAIGHT_SECONDS = 1e-4;
/** More than a frame of any sound lasts. */
const END_SLACK_SECONDS = 0.001;

/** `planned` is the job's map, if it moves anything. What follows the end of a part becomes a cut. */
function wholeMap(
  planned: TimeMap | undefined,
  { startSeconds = 0, endSeconds = Infinity }: PartOptions,
  outputSeconds: number,
): TimeMap {
  const part = [
    { inputSeconds: startSeconds, outputSeconds: 0 },
    { inputSeconds: startSeconds + outputSeconds, outputSeconds },
  ];
  const map = planned ?? new TimeMap(part);
  const { lastX, lastY } = map.line;
  if (lastX < endSeconds - END_SLACK_SECONDS) return map;
  const points = new Points(map.line.length + 1);
  for (const [x, y] of map.line) points.add(x, y);
  return new TimeMap(points.add(SECONDS.max, lastY), map.tempo);
}

function steadyTempoOf({ line, tempo }: TimeMap): number | undefined {
  const mean = line.lastY > 0 ? line.lastX / line.lastY : tempo;
  for (const [x, y] of line) if (!(Math.abs(x / mean - y) <= STRAIGHT_SECONDS)) return undefined;
  return Math.abs(mean - 1) < 1e-12 ? 1 : mean;
}

/** Of the steps that are heard: a cut has none. */
export function fastestTempoOf({ line, tempo }: TimeMap): number {
  let fastest = 0;
  for (let index = 1; index < line.length; index++) {
    if (line.ys[index] - line.ys[index - 1] > STRAIGHT_SECONDS) fastest = Math.max(fastest, tempoUpTo(line, index));
  }
  return fastest || tempo;
}

/** Whether its times are its own. Those of a broadcast are the sender's clock. */
export function hasOwnClock({ format }: Film): boolean {
  return /^(mov|matroska),/.test(format.format_name);
}

export function timingOf(film: Film, planned: TimeMap | undefined, part: PartOptions, outputSeconds: number): Timing {
  const map = wholeMap(planned, part, outputSeconds);
  const steadyTempo = steadyTempoOf(map);
  const startSeconds = steadyTempo === 1 && hasOwnClock(film) ? film.originSeconds : 0;
  return { map, outputSeconds, steadyTempo, startSeconds };
}
