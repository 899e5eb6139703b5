import { badOption, show } from './errors.js';
import { checkKeys, checkRange, type OptionRange } from './options.js';
import { lastAtMost } from './sorted.js';

/**
 * The breakpoints of a piecewise linear function, packed, since an object for each of millions would take a gigabyte.
 */
export class Points implements Iterable<readonly [x: number, y: number]> {
  length = 0;
  /** Both may be longer than `length`. */
  xs: Float64Array;
  ys: Float64Array;

  constructor(capacity = 8) {
    this.xs = new Float64Array(capacity);
    this.ys = new Float64Array(capacity);
  }

  get lastX(): number {
    return this.xs[this.length - 1];
  }

  get lastY(): number {
    return this.ys[this.length - 1];
  }

  add(x: number, y: number): this {
    if (this.length === this.xs.length) {
      const { xs, ys } = new Points(2 * this.length + 1);
      xs.set(this.xs);
      ys.set(this.ys);
      this.xs = xs;
      this.ys = ys;
    }
    this.xs[this.length] = x;
    this.ys[this.length++] = y;
    return this;
  }

  /** The last point at or before `x`, or −1. */
  indexAt(x: number): number {
    return lastAtMost(this.xs, x, this.length);
  }

  /** Level before the first point, and at `slope` after the last. Of several points at `x`, the last counts. */
  yAt(x: number, slope = 0): number {
    const { xs, ys } = this;
    const at = this.indexAt(x);
    if (at < 0) return ys[0];
    const rise = at + 1 < this.length ? (ys[at + 1] - ys[at]) / (xs[at + 1] - xs[at]) : slope;
    return x === xs[at] ? ys[at] : ys[at] + (x - xs[at]) * rise;
  }

  /** The same, but of several points at `x`, the first counts. */
  yUpTo(x: number, slope = 0): number {
    let at = this.indexAt(x);
    if (this.xs[at] !== x) return this.yAt(x, slope);
    while (this.xs[at - 1] === x) at--;
    return this.ys[at];
  }

  *[Symbol.iterator](): Generator<readonly [number, number]> {
    for (let at = 0; at < this.length; at++) yield [this.xs[at], this.ys[at]];
  }
}

export const SECONDS: Omit<OptionRange, 'name'> = { min: 0, max: 1e9, hint: 'in seconds' };

/** Adds the option `name`, an array of objects with the two keys of `ranges`, to `points`. */
export function addGivenPoints(
  points: Points,
  given: unknown,
  name: string,
  ranges: Readonly<Record<string, Omit<OptionRange, 'name'>>>,
): Points {
  const keys = Object.keys(ranges);
  if (!Array.isArray(given)) throw badOption(name, given, `be an array of { ${keys.join(', ')} }, got ${show(given)}.`);
  for (let index = 0; index < given.length; index++) {
    const point = given[index];
    checkKeys(point, keys, `${name}[${index}]`);
    const [x, y] = keys.map((key) => checkRange(point[key], { ...ranges[key], name: `${name}[${index}].${key}` }));
    points.add(x, y);
  }
  return points;
}
