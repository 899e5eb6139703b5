// Seeded randomness, decibels and averages.

export type Values = readonly number[] | Float64Array;
export type Random = (low?: number, high?: number) => number;

/** Draws evenly from `low` to `high`. Every list of `keys` starts its own sequence. */
export function createRandom(...keys: (string | number)[]): Random {
  let state = 0;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    const a = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
    return (b ^ (b >>> 16)) >>> 0;
  };
  for (const letter of keys.join('/')) state = next() ^ letter.charCodeAt(0);
  return (low = 0, high = 1) => low + ((high - low) * next()) / 2 ** 32;
}

export const TAU = 2 * Math.PI;
/** Keeps silence from dividing by zero. */
export const TINY = 1e-20;

export const times = <Value>(count: number, make: (index: number) => Value): Value[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** A power ratio in decibels, no lower than `floor`. */
export const toDb = (ratio: number, floor = -200): number => Math.max(floor, 10 * Math.log10(Math.max(ratio, TINY)));

/** How far `value` lies outside the span between `a` and `b`. */
export const outside = (value: number, a: number, b: number): number =>
  Math.max(0, value - Math.max(a, b), Math.min(a, b) - value);

export function sum(values: ArrayLike<number>, from = 0, to = values.length): number {
  let total = 0;
  for (let i = Math.max(0, from), end = Math.min(to, values.length); i < end; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export const mean = (values: Values, weights?: Values): number =>
  weights ? dot(values, weights) / (sum(weights) + TINY) : sum(values) / Math.max(1, values.length);

export const rms = (values: Values, weights?: Values): number =>
  Math.sqrt(
    mean(
      values.map((value) => value * value),
      weights,
    ),
  );
export const median = (values: Values): number => Float64Array.from(values).sort()[values.length >> 1];

export function deviation(values: Values, weights?: Values): number {
  const centre = mean(values, weights);
  return rms(
    values.map((value) => value - centre),
    weights,
  );
}

/** The whole number from `from` to `to` with the highest `merit`. */
export function best(from: number, to: number, merit: (index: number) => number): number {
  let [winner, highest] = [from, -Infinity];
  for (let i = from; i <= to; i++) {
    const value = merit(i);
    if (value > highest) [winner, highest] = [i, value];
  }
  return winner;
}

/** The mean of the `2 * radius + 1` values around each value, taking zeros beyond the ends. */
export function smooth(values: Values, radius: number): Float64Array {
  const result = new Float64Array(values.length);
  let total = sum(values, 0, radius);
  for (let i = 0; i < values.length; i++) {
    if (i + radius < values.length) total += values[i + radius];
    if (i > radius) total -= values[i - radius - 1];
    result[i] = Math.max(0, total) / (2 * radius + 1);
  }
  return result;
}

/** Keeps the results of a function of one number, or of nothing. */
export function remember<Result, Keys extends [number] | []>(
  compute: (...keys: Keys) => Result,
): (...keys: Keys) => Result {
  const results = new Map<number | undefined, Result>();
  return (...keys) => {
    const result = results.get(keys[0]) ?? compute(...keys);
    results.set(keys[0], result);
    return result;
  };
}
