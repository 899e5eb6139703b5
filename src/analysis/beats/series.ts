// Rows of numbers over time, and the plain arithmetic on them.
import { heap } from '../../dsp/heap.js';

/** A row that grows. */
export class Series {
  private store = new Float32Array(1024);
  private length = 0;

  get values(): Float32Array {
    return this.store.subarray(0, this.length);
  }

  /** Takes `count` floats from an address in kernel memory. */
  append(address: number, count: number): void {
    if (this.length + count > this.store.length) {
      const larger = new Float32Array(Math.ceil(1.5 * (this.length + count)));
      larger.set(this.store);
      this.store = larger;
    }
    this.store.set(heap.f32.subarray(address >>> 2, (address >>> 2) + count), this.length);
    this.length += count;
  }
}

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum / Math.max(1, values.length);
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}

function sumOfSquares(values: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] * values[at];
  return sum;
}

export function rootMeanSquare(values: Float32Array): number {
  return Math.sqrt(sumOfSquares(values) / Math.max(1, values.length));
}

/** Fills `means` with the mean of the values up to `reach` places to each side. */
export function movingMean(values: Float32Array, reach: number, means: Float32Array): Float32Array {
  for (let at = 0, from = 0, to = 0, sum = 0; at < values.length; at++) {
    while (to < values.length && to <= at + reach) sum += values[to++];
    while (from < at - reach) sum -= values[from++];
    means[at] = sum / (to - from);
  }
  return means;
}

/** `sum += weight × row`, in place. */
export function addScaled(sum: Float32Array, row: Float32Array, weight: number): Float32Array {
  for (let at = 0; at < sum.length; at++) sum[at] += weight * row[at];
  return sum;
}

export function weightedSum(
  rows: readonly Float32Array[],
  weights: readonly number[],
  sum: Float32Array = new Float32Array(rows[0].length),
): Float32Array {
  return rows.reduce((part, row, index) => addScaled(part, row, weights[index]), sum.fill(0));
}

/** In place. */
export function scaled(values: Float32Array, factor: number): Float32Array {
  for (let at = 0; at < values.length; at++) values[at] *= factor;
  return values;
}

/** Scaled in place to a root mean square of 1, unless all are 0. */
export function normalised(values: Float32Array): Float32Array {
  return scaled(values, 1 / (rootMeanSquare(values) || 1));
}

/** Between two places, by a straight line. Outside the row, its nearest end. */
export function valueAt(values: Float32Array, place: number): number {
  if (place <= 0) return values[0];
  if (place >= values.length - 1) return values[values.length - 1];
  const before = Math.floor(place);
  return values[before] + (place - before) * (values[before + 1] - values[before]);
}

export function indexOfMax(values: ArrayLike<number>, from = 0): number {
  let best = from;
  for (let at = from + 1; at < values.length; at++) if (values[at] > values[best]) best = at;
  return best;
}
