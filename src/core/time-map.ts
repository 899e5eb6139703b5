import { badOption, type GlissaError, named, phrase } from './errors.js';
import { checkRange } from './options.js';
import { addGivenPoints, Points, SECONDS } from './points.js';
import { isSpeedAllowed, TEMPO, tempoUpTo } from './tempo.js';

/** A moment of the input, and when it should come out. */
export interface TimeMapPoint {
  /** The moment of the input, from its start. */
  readonly inputSeconds: number;
  /** When that moment is heard, from the start of the output. */
  readonly outputSeconds: number;
}

/** The time between two moments. */
export interface TimeSpan {
  /** Where it begins. */
  readonly startSeconds: number;
  /** Where it ends. */
  readonly endSeconds: number;
}

/** A map runs backwards if it starts with a cut, to where it plays from, and its input falls from there. */
export function runsBackwards({ xs, ys, length }: Points): boolean {
  let next = 2;
  while (next < length && xs[next] === xs[1]) next++;
  return next < length && ys[1] === 0 && xs[next] < xs[1];
}

/** The first step of a map, from (0, 0) on, that cannot be played: the point that it leads to, and why. */
export function firstFault(points: Points, isUnlimited = false): { index: number; fault: string } | undefined {
  const { xs, ys } = points;
  const direction = !isUnlimited && runsBackwards(points) ? -1 : 1;
  for (let index = direction < 0 ? 2 : 1; index < points.length; index++) {
    const least = Math.min(direction * (xs[index] - xs[index - 1]), ys[index] - ys[index - 1]);
    if (least < 0) {
      const rule =
        direction > 0 ? 'runs backwards. Neither position may fall' : 'turns round. Its input must keep falling';
      return { index, fault: `the map ${rule}` };
    }
    const tempo = direction * tempoUpTo(points, index);
    if (least === 0 || isUnlimited || isSpeedAllowed(tempo)) continue;
    return {
      index,
      fault: `the tempo is ${Number(tempo.toPrecision(6))}. It must be from ${TEMPO.min} to ${TEMPO.max}`,
    };
  }
  return undefined;
}

/** The option `timeMap` as points from (0, 0) on, which may be given or not. Packed points are checked already. */
export function checkTimeMap(map: unknown = []): Points {
  if (map instanceof Points) return map;
  const [first] = Array.isArray(map) ? map : [];
  const points = first?.inputSeconds === 0 && first.outputSeconds === 0 ? new Points() : new Points().add(0, 0);
  const impliedCount = points.length;
  addGivenPoints(points, map, 'timeMap', { inputSeconds: SECONDS, outputSeconds: SECONDS });
  const found = firstFault(points);
  if (found) throw stepError(map, points, found.index, impliedCount, found.fault);
  return points;
}

function stepError(map: unknown, { xs, ys }: Points, index: number, impliedCount: number, fault: string): GlissaError {
  const step = `[${index - impliedCount}] goes from ${xs[index - 1]} → ${ys[index - 1]} to ${xs[index]} → ${ys[index]}`;
  return badOption('timeMap', map, phrase`be playable, but where ${named('timeMap')}${step} seconds, ${fault}.`);
}

/**
 * Says where each moment of the input comes out, and the other way round. `timeMapOf` gives the one that a stretch
 * follows.
 */
export class TimeMap {
  /**
   * 1, or −1 for a map that runs backwards.
   * @internal
   */
  readonly direction: number;
  /**
   * The output's time over `direction` × the input's. Neither falls.
   * @internal
   */
  readonly line: Points;
  /**
   * After the last point.
   * @internal
   */
  readonly tempo: number;
  /** Whether the last point is the end of the input. */
  private readonly isWhole: boolean;
  private readonly inverse: Points;

  /**
   * Makes a map without any audio. `points` are as the option `timeMap` takes them, and `tempo`, by default 1, applies
   * after the last.
   */
  constructor(points?: readonly TimeMapPoint[], tempo?: number);
  /** @internal */
  constructor(points: readonly TimeMapPoint[] | Points | undefined, tempo?: number, isWhole?: boolean);
  constructor(points?: readonly TimeMapPoint[] | Points, tempo = 1, isWhole = false) {
    this.line = checkTimeMap(points);
    this.tempo = checkRange(tempo, TEMPO);
    this.isWhole = isWhole;
    this.direction = runsBackwards(this.line) ? -1 : 1;
    if (this.direction < 0) {
      const { xs, ys, length } = this.line;
      this.line = Object.assign(new Points(), {
        xs: xs.subarray(1).map((x) => -x),
        ys: ys.subarray(1),
        length: length - 1,
      });
    }
    this.inverse = Object.assign(new Points(), { xs: this.line.ys, ys: this.line.xs, length: this.line.length });
  }

  /** Its corners, in the order of the output. The option `timeMap` takes them. */
  get points(): TimeMapPoint[] {
    return Array.from(this.line, ([x, outputSeconds]) => ({ inputSeconds: Math.abs(x), outputSeconds }));
  }

  /** When a moment of the input is heard. One that is cut out gives the place of the cut. */
  toOutputSeconds(inputSeconds: number): number {
    const x = this.direction * inputSeconds;
    // Nothing is heard after a last silence.
    return this.isWhole && x === this.line.lastX ? this.line.yUpTo(x) : this.line.yAt(x, 1 / this.tempo);
  }

  /** What is heard at a moment of the output. In a silence, that is where the input waits. */
  toInputSeconds(outputSeconds: number): number {
    const { inverse, tempo } = this;
    const isEnd = this.isWhole && outputSeconds === inverse.lastX;
    return Math.max(0, this.direction * (isEnd ? inverse.yUpTo(outputSeconds) : inverse.yAt(outputSeconds, tempo)));
  }

  /**
   * When a span of the input is heard. It takes in no silence at its edges, and one inside a cut shrinks to nothing.
   */
  toOutputSpan({ startSeconds, endSeconds }: TimeSpan): TimeSpan {
    const [first, last] = this.direction > 0 ? [startSeconds, endSeconds] : [endSeconds, startSeconds];
    const start = this.toOutputSeconds(first);
    return { startSeconds: start, endSeconds: Math.max(start, this.line.yUpTo(this.direction * last, 1 / this.tempo)) };
  }
}
