// Where each moment of a whole clip or file goes. The options act in this order, each on the input's own times: the
// time map and the tempo; the part and the pauses, which take spans out of that; `reverse`; and the slot's silence.
import { badOption, show } from '../core/errors.js';
import { checkOptional, RATE } from '../core/options.js';
import type { Part } from '../core/part.js';
import { Points } from '../core/points.js';
import { clamp } from '../core/samples.js';
import { ROUNDING, TEMPO, tempoUpTo } from '../core/tempo.js';
import { TimeMap, type TimeMapPoint, type TimeSpan } from '../core/time-map.js';
import { tempoForDuration } from './options.js';
import { checkPitchMap, type PitchMapPoint } from './pitch-map.js';
import { checkTimeOptions, type TimeOptions } from './time-options.js';

export interface PlanOptions extends TimeOptions {
  readonly tempo?: number;
  readonly rate?: number;
  readonly timeMap?: readonly TimeMapPoint[] | Points;
  readonly pitchMap?: readonly PitchMapPoint[] | Points;
}

export interface PlanInput {
  readonly sampleRate: number;
  /** Of the whole input. */
  readonly frames: number;
  readonly part: Part;
  /** In the part's own time. */
  readonly pauses?: readonly TimeSpan[];
}

export interface TimePlan {
  /** Whether the part must be turned round first. */
  readonly isBackwards: boolean;
  /** For the stretcher of the part. */
  readonly settings: { readonly tempo: number; readonly timeMap: Points; readonly pitchMap: Points };
  /** Silence fills the output up to this. */
  readonly leastFrames: number;
  timeMap(): TimeMap;
}

/** From one place to another along the way that a map runs: seconds of the input, negated if that is backwards. */
type Span = readonly [from: number, to: number];

/** A length that was written down to the millisecond still means the end. */
export const END_SLACK_SECONDS = 0.001;

/** The part, without the middle of each long pause. */
function keptFrames({ sampleRate, part, pauses = [] }: PlanInput, maxPauseSeconds = Infinity): Span[] {
  const spans: Span[] = [];
  let from = part.startFrame;
  for (const { startSeconds, endSeconds } of pauses) {
    const [start, end] = [startSeconds, endSeconds].map(
      (seconds) => part.startFrame + Math.round(seconds * sampleRate),
    );
    const cutFrames = end - start - Math.round(maxPauseSeconds * sampleRate);
    if (cutFrames <= 0) continue;
    const cutFrame = Math.ceil((start + end - cutFrames) / 2);
    spans.push([from, cutFrame]);
    from = cutFrame + cutFrames;
  }
  return [...spans, [from, part.endFrame]];
}

/** A point of the map that means the same frame as an edge takes its place, so that no sliver is left between them. */
function snapped({ xs, length }: Points, index: number, edge: number, sampleRate: number): number {
  const isNextSilent = index + 2 < length && xs[index + 1] === xs[index + 2];
  if (index + 1 < length && xs[index + 1] - edge < (isNextSilent ? END_SLACK_SECONDS : 0.5 / sampleRate)) {
    return xs[index + 1];
  }
  return edge - xs[index] < 0.5 / sampleRate ? xs[index] : edge;
}

function keptSpans({ line, direction }: TimeMap, frames: readonly Span[], sampleRate: number): Span[] {
  const along = (frame: number): number => {
    const edge = (direction * frame) / sampleRate;
    return snapped(line, line.indexAt(edge), edge, sampleRate);
  };
  if (direction > 0) return frames.map(([from, to]) => [along(from), along(to)]);
  return frames.map(([from, to]): Span => [along(to), along(from)]).reverse();
}

/** The tempo after the map's last point, and whether silence must fill the slot. */
function fitSlot(line: Points, spans: readonly Span[], options: PlanOptions, sampleRate: number): [number, boolean] {
  const { durationSeconds, minTempo, rate = 1 } = options;
  if (durationSeconds === undefined) return [checkOptional(options.tempo, TEMPO, 1), false];
  let [mappedFrames, restFrames] = [0, 0];
  for (const [from, to] of spans) {
    mappedFrames += ((line.yAt(to) - line.yUpTo(from)) * sampleRate) / rate;
    if (to > line.lastX)
      restFrames += Math.round(to * sampleRate) - Math.max(Math.round(from * sampleRate), line.lastX * sampleRate);
  }
  const slotFrames = Math.round(durationSeconds * sampleRate);
  if (minTempo !== undefined && slotFrames >= mappedFrames + restFrames / minTempo / rate) return [minTempo, true];
  if (restFrames > 0 || line.length === 1) {
    return [tempoForDuration(restFrames, sampleRate, durationSeconds, rate, mappedFrames), false];
  }
  if (Math.round(mappedFrames) === slotFrames) return [1, false];
  const rule = `be left out when the time map reaches the end of the input, got ${show(durationSeconds)}.`;
  throw badOption('durationSeconds', durationSeconds, rule);
}

/** Adds a point, unless it repeats the last. Rounding cannot make it fall. */
function extend(line: Points, x: number, y: number): void {
  if (x !== line.lastX || y > line.lastY) line.add(x, Math.max(y, line.lastY ?? y));
}

/** The spans of `line`, one after the other. */
function joined(line: Points, spans: readonly Span[], tempo: number): Points {
  const result = new Points(line.length + 2 * spans.length);
  let next = 0;
  for (const [from, to] of spans) {
    const [start, base] = [result.lastY ?? 0, line.yUpTo(from, 1 / tempo)];
    extend(result, from, start);
    for (; next < line.length && line.xs[next] <= to; next++) {
      if (line.xs[next] >= from) extend(result, line.xs[next], start + (line.ys[next] - base));
    }
    extend(result, to, start + (line.yAt(to, 1 / tempo) - base));
  }
  return result;
}

/** The points in the other order, each moved by `place`. */
function turned({ xs, ys, length }: Points, place: (x: number, y: number) => Span): Points {
  const result = new Points(length);
  for (let at = length - 1; at >= 0; at--) result.add(...place(xs[at], ys[at]));
  return result;
}

function movedBy(points: Points, offsetX: number): Points {
  const result = new Points(points.length);
  for (const [x, y] of points) result.add(x + offsetX, y);
  return result;
}

/** Counted from the start of the part, and without what the tempo or the last silence does by itself. */
function stretcherMap(line: Points, tempo: number): Points {
  const map = movedBy(line, -line.xs[0]);
  const lastTempo = (): number => (map.length > 1 ? tempoUpTo(map, map.length - 1) : Number.NaN);
  while (lastTempo() === 0) map.length--;
  if (lastTempo() * ROUNDING >= tempo && lastTempo() <= tempo * ROUNDING) map.length--;
  return map;
}

function partPitchMap(shifts: Points, { part, sampleRate }: PlanInput, isBackwards: boolean): Points {
  if (isBackwards) return turned(shifts, (seconds, shift) => [part.endFrame / sampleRate - seconds, shift]);
  return part.startFrame === 0 ? shifts : movedBy(shifts, -part.startFrame / sampleRate);
}

export function planTime(options: PlanOptions, input: PlanInput): TimePlan {
  checkTimeOptions(options);
  const { sampleRate, frames, part } = input;
  const rate = checkOptional(options.rate, RATE, 1);
  const given = new TimeMap(options.timeMap);
  const spans = keptSpans(given, keptFrames(input, options.maxPauseSeconds), sampleRate);
  const [tempo, fillsSlot] = fitSlot(given.line, spans, options, sampleRate);
  const isBackwards = given.direction < 0 !== (options.reverse === true);

  const played = (): Points => {
    const line = joined(given.line, spans, tempo);
    return options.reverse ? turned(line, (x, y) => [-x, line.lastY - y]) : line;
  };
  const [[, firstEnd]] = spans;
  const isAsGiven =
    spans.length === 1 &&
    part.endFrame - part.startFrame === frames &&
    !(isBackwards || options.reverse) &&
    given.line.yAt(firstEnd) === given.line.yUpTo(firstEnd);
  const line = isAsGiven ? undefined : played();
  const endsInSilence = line !== undefined && line.xs[line.length - 2] === line.lastX;
  const leastSeconds = fillsSlot ? options.durationSeconds : endsInSilence ? line.lastY / rate : 0;
  const leastFrames = Math.round((leastSeconds ?? 0) * sampleRate);

  const timeMap = (): TimeMap => {
    const [first, last] = isBackwards ? [frames / sampleRate, 0] : [0, frames / sampleRate];
    const points = new Points().add(0, 0);
    const corners = line ?? played();
    // An edge that was snapped to a point may lie a hair outside the input.
    const outermost = (edge: number, x: number, isHigh: boolean): number =>
      isHigh ? Math.max(edge, Math.abs(x)) : edge;
    extend(points, outermost(first, corners.xs[0], isBackwards), 0);
    for (const [x, y] of corners) extend(points, Math.abs(x), y / rate);
    extend(points, outermost(last, corners.lastX, !isBackwards), points.lastY);
    if (fillsSlot) extend(points, points.lastX, leastFrames / sampleRate);
    return new TimeMap(points, clamp(tempo * rate, TEMPO.min, TEMPO.max), true);
  };
  const pitchMap = partPitchMap(checkPitchMap(options.pitchMap), input, isBackwards);
  const settings = { tempo, timeMap: line ? stretcherMap(line, tempo) : given.line, pitchMap };
  return { isBackwards, settings, leastFrames, timeMap };
}
