// Chooses the weights by which each sample is predicted from those before it.
import { clamp } from '../../core/samples.js';

export interface Predictor {
  readonly isFixed: boolean;
  /** Whole numbers, for the nearest sample first. */
  readonly weights: readonly number[];
  /** The weighted sum is divided by 2 to this power. */
  readonly shift: number;
}

/** What the kernels are unrolled for. It is also that of `flac -5`. */
export const MAX_ORDER = 8;
/** The most that the format allows, for both. */
export const WEIGHT_BITS = 15;
const MAX_SHIFT = 15;

/** By order (RFC 9639, section 9.2.5). */
export const FIXED_PREDICTORS: readonly Predictor[] = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]].map((weights) => ({
  isFixed: true,
  weights,
  shift: 0,
}));

/** A Tukey window that is flat over its middle half. */
export function fillWindow(window: Float64Array): void {
  const rampFrames = window.length / 4;
  for (let index = 0; index < window.length; index++) {
    const fromEdge = Math.min(index, window.length - 1 - index) + 0.5;
    window[index] = fromEdge < rampFrames ? 0.5 - 0.5 * Math.cos((Math.PI * fromEdge) / rampFrames) : 1;
  }
}

/** Each weight's rounding error goes to the next, which keeps the gain right for low frequencies. */
function quantized(exact: readonly number[]): Predictor {
  const limit = 2 ** (WEIGHT_BITS - 1);
  const largest = exact.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
  const shift = clamp(Math.floor(Math.log2(limit / largest)), 0, MAX_SHIFT);
  let carried = 0;
  const weights = exact.map((weight) => {
    const wanted = weight * (1 << shift) + carried;
    const whole = clamp(Math.round(wanted), -limit, limit - 1);
    carried = wanted - whole;
    return whole;
  });
  return { isFixed: false, weights, shift };
}

/**
 * The Levinson-Durbin recursion over an autocorrelation, stopped at the order that promises the fewest bits: halving
 * the error's power saves half a bit a sample, and each order costs a weight and a plain sample.
 */
export function linearPredictor(lags: Float64Array, frames: number, depth: number): Predictor | undefined {
  let weights: number[] = [];
  let error = lags[0];
  let best: number[] | undefined;
  let leastBits = Infinity;
  for (let order = 1; order <= MAX_ORDER && order < frames; order++) {
    let unexplained = lags[order];
    for (let tap = 0; tap < order - 1; tap++) unexplained -= weights[tap] * lags[order - 1 - tap];
    const reflection = unexplained / error;
    if (!(Math.abs(reflection) < 1)) break;
    weights = weights.map((weight, tap, lower) => weight - reflection * lower[order - 2 - tap]);
    weights.push(reflection);
    error *= 1 - reflection * reflection;
    const bits = 0.5 * frames * Math.log2(error) + order * (WEIGHT_BITS + depth);
    if (bits < leastBits) {
      best = weights;
      leastBits = bits;
    }
  }
  return best && quantized(best);
}
