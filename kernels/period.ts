// The inner loops of the default pitch tracker. Counts are rounded up to whole vectors.
import { constant, dot, exp2, FLOOR, log2 } from './lib/functions';
import { mulAdd, sumLanes } from './lib/vector';

const EXPONENT_BIAS: f32 = 127;

function largestLane(vector: v128): f32 {
  const pairs = f32x4.pmax(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return max(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/**
 * A windowed grain of the signal at given positions, by linear interpolation. Each position is a whole offset in bytes
 * from `signal`, and a fraction of a frame.
 */
// biome-ignore format: the arguments go in groups
export function warpGrain(
  signal: usize, offsets: usize, fractions: usize, window: usize, count: i32, grain: usize,
): void {
  for (let at = 0; at < count << 2; at += 16, offsets += 16) {
    const ab = v128.load64_lane(signal + load<u32>(offsets, 4), v128.load(signal + load<u32>(offsets)), 1);
    const cd = v128.load64_lane(signal + load<u32>(offsets, 12), v128.load(signal + load<u32>(offsets, 8)), 1);
    const before = v128.shuffle<f32>(ab, cd, 0, 2, 4, 6);
    const rise = f32x4.sub(v128.shuffle<f32>(ab, cd, 1, 3, 5, 7), before);
    v128.store(grain + at, f32x4.mul(v128.load(window + at), mulAdd(before, rise, v128.load(fractions + at))));
  }
}

/** Returns the total. */
export function toPower(real: usize, imaginary: usize, bins: i32, power: usize): f32 {
  let total = f32x4.splat(0);
  for (let at = 0; at < bins << 2; at += 16) {
    const re = v128.load(real + at);
    const im = v128.load(imaginary + at);
    const squares = dot(re, re, im, im);
    v128.store(power + at, squares);
    total = f32x4.add(total, squares);
  }
  return sumLanes(total);
}

/**
 * Moves each band's level towards the mean of log₂ of its power, by at most `fall` or `rise`, and fills the band of
 * `floor` with the power that lies `lift` levels over that. `widths` has each band's number of bins, which is under
 * 512. Returns the sum of the floor's magnitudes, each times its band's weight.
 */
// biome-ignore format: the arguments go in groups
export function followBands(
  power: usize, widths: usize, weights: usize, levels: usize, bands: i32, fall: f32, rise: f32, lift: f32, floor: usize,
): f32 {
  let magnitude: f32 = 0;
  for (let band = 0; band < bands << 2; band += 4) {
    const bins = load<f32>(widths + band);
    const end = power + (i32(bins) << 2);
    // The sum of the logarithms is that of the exponents, plus the logarithm of the mantissas' product.
    let exponents = i32x4.splat(0);
    let product = constant(1);
    for (let at = power; at < end; at += 16) {
      const value = f32x4.add(v128.load(at), constant(FLOOR));
      exponents = i32x4.add(exponents, i32x4.shr_u(value, 23));
      product = f32x4.mul(product, v128.or(v128.and(value, i32x4.splat(0x007fffff)), constant(1)));
    }
    const total = f32x4.add(f32x4.convert_i32x4_s(exponents), inline.always(log2(product)));
    const last = load<f32>(levels + band);
    const level = last + min(rise, max(-fall, sumLanes(total) / bins - EXPONENT_BIAS - last));
    store<f32>(levels + band, level);
    const noise = inline.always(exp2(f32x4.splat(level + lift)));
    for (; power < end; power += 16, floor += 16) v128.store(floor, noise);
    magnitude += sqrt<f32>(f32x4.extract_lane(noise, 0) + FLOOR) * load<f32>(weights + band);
  }
  return magnitude;
}

/** What stands over `excess` times the noise, as a magnitude rather than a power, so that no one harmonic decides. */
function denoisedMagnitude(power: v128, magnitude: v128, noise: v128, excess: f32): v128 {
  return f32x4.div(f32x4.pmax(mulAdd(power, noise, f32x4.splat(-excess)), f32x4.splat(0)), magnitude);
}

/**
 * Stores the magnitudes over the noise, and returns their sum under `weights`. On the way, it smooths the whole
 * magnitudes upwards, by a pole that keeps `memory` from one vector to the next.
 */
// biome-ignore format: the arguments go in groups
export function denoise(
  power: usize, noise: usize, excess: f32, weights: usize, memory: f32, bins: i32, magnitudes: usize, smoothed: usize,
): f32 {
  let total = f32x4.splat(0);
  let state = total;
  for (let at = 0; at < bins << 2; at += 16) {
    const all = f32x4.add(v128.load(power + at), constant(FLOOR));
    const magnitude = f32x4.sqrt(all);
    const rest = inline.always(denoisedMagnitude(all, magnitude, v128.load(noise + at), excess));
    v128.store(magnitudes + at, rest);
    total = mulAdd(total, rest, v128.load(weights + at));
    state = mulAdd(f32x4.mul(magnitude, f32x4.splat(1 - memory)), state, f32x4.splat(memory));
    v128.store(smoothed + at, state);
  }
  return sumLanes(total);
}

/**
 * Smooths downwards what `denoise` smoothed upwards, which must have zeros around it, and so gets the envelope. Stores
 * `weights / (envelope + floorShare × its top)`.
 */
export function flatten(smoothed: usize, memory: f32, floorShare: f32, weights: usize, bins: i32, flat: usize): void {
  let state = f32x4.splat(0);
  let most = state;
  for (let at = (bins << 2) - 16; at >= 0; at -= 16) {
    // Each lane has seen only every fourth bin, so four neighbours are averaged.
    const below = smoothed + at - 4;
    const sum = f32x4.add(
      f32x4.add(v128.load(below), v128.load(below, 4)),
      f32x4.add(v128.load(below, 8), v128.load(below, 12)),
    );
    state = mulAdd(f32x4.mul(sum, f32x4.splat((1 - memory) / 4)), state, f32x4.splat(memory));
    v128.store(flat + at, state);
    most = f32x4.pmax(most, state);
  }
  const floor = f32x4.splat(floorShare * largestLane(most));
  for (let at = 0; at < bins << 2; at += 16) {
    v128.store(flat + at, f32x4.div(v128.load(weights + at), f32x4.add(v128.load(flat + at), floor)));
  }
}

/** Stores `magnitude × phaseRamp`. Both complex rows have their imaginary parts `stride` bytes on. */
function storeShifted(magnitude: v128, phaseRamp: usize, stride: i32, spectrum: usize): void {
  v128.store(spectrum, f32x4.mul(magnitude, v128.load(phaseRamp)));
  v128.store(spectrum + stride, f32x4.mul(magnitude, v128.load(phaseRamp + stride)));
}

/**
 * `spectrum = magnitudes × weights × phaseRamp`, and 0 in the bin after the last. Returns the sum of the weighted
 * magnitudes.
 */
export function shiftMagnitudes(
  magnitudes: usize,
  weights: usize,
  phaseRamp: usize,
  stride: i32,
  bins: i32,
  spectrum: usize,
): f32 {
  let total = f32x4.splat(0);
  for (let at = 0; at < bins << 2; at += 16) {
    const magnitude = f32x4.mul(v128.load(magnitudes + at), v128.load(weights + at));
    inline.always(storeShifted(magnitude, phaseRamp + at, stride, spectrum + at));
    total = f32x4.add(total, magnitude);
  }
  store<f32>(spectrum + (bins << 2), 0);
  return sumLanes(total);
}

/** The same in place, with the spectrum's own magnitudes over the noise. */
// biome-ignore format: the arguments go in groups
export function shiftDenoised(
  noise: usize, excess: f32, weights: usize, phaseRamp: usize, stride: i32, bins: i32, spectrum: usize,
): f32 {
  let total = f32x4.splat(0);
  for (let at = 0; at < bins << 2; at += 16) {
    const re = v128.load(spectrum + at);
    const im = v128.load(spectrum + at + stride);
    const all = f32x4.add(dot(re, re, im, im), constant(FLOOR));
    const rest = inline.always(denoisedMagnitude(all, f32x4.sqrt(all), v128.load(noise + at), excess));
    const magnitude = f32x4.mul(rest, v128.load(weights + at));
    inline.always(storeShifted(magnitude, phaseRamp + at, stride, spectrum + at));
    total = f32x4.add(total, magnitude);
  }
  store<f32>(spectrum + (bins << 2), 0);
  return sumLanes(total);
}

function raise(correlation: v128, weights: usize, gain: f32, penalty: f32, best: usize): v128 {
  const value = mulAdd(f32x4.splat(-penalty), f32x4.mul(correlation, v128.load(weights)), f32x4.splat(gain));
  v128.store(best, f32x4.pmax(v128.load(best), value));
  return value;
}

/** `keepBest` from entry `first` to `end`, in whole pairs of vectors. */
// biome-ignore format: the arguments go in groups
function raiseRun(
  rising: usize, falling: usize, weights: usize, gain: f32, penalty: f32, first: i32, end: i32, best: usize,
): v128 {
  let most = f32x4.splat(0);
  for (let at = first << 1; at < end << 1; at += 16) {
    const up = v128.load(rising + at);
    const back = v128.load(falling - 12 - at);
    const down = v128.shuffle<f32>(back, back, 3, 2, 1, 0);
    const lower = v128.shuffle<f32>(up, down, 0, 4, 1, 5);
    const upper = v128.shuffle<f32>(up, down, 2, 6, 3, 7);
    const raised = inline.always(raise(lower, weights + 2 * at, gain, penalty, best + 2 * at));
    const next = inline.always(raise(upper, weights + 2 * at + 16, gain, penalty, best + 2 * at + 16));
    most = f32x4.pmax(most, f32x4.pmax(raised, next));
  }
  return most;
}

/**
 * `best = max(best, correlation × weights × gain − penalty)`. Returns the largest of the new values from entry `first`
 * on, which is even. The correlation comes by turns from `rising` upwards and from `falling` downwards.
 */
// biome-ignore format: the arguments go in groups
export function keepBest(
  rising: usize, falling: usize, weights: usize, gain: f32, penalty: f32, first: i32, count: i32, best: usize,
): f32 {
  inline.always(raiseRun(rising, falling, weights, gain, penalty, 0, first, best));
  return largestLane(inline.always(raiseRun(rising, falling, weights, gain, penalty, first, count, best)));
}

/** Lists the indices of peaks of at least `least`, as floats, and returns their number. It may look past `count`. */
export function findPeaks(values: usize, count: i32, least: f32, peaks: usize): i32 {
  let found = 0;
  for (let index = 0; index < count; index += 4, values += 16) {
    const value = v128.load(values);
    const isTop = v128.and(f32x4.gt(value, v128.load(values - 4)), f32x4.ge(value, v128.load(values + 4)));
    for (let lanes = i32x4.bitmask(v128.and(isTop, f32x4.ge(value, f32x4.splat(least)))); lanes; lanes &= lanes - 1) {
      store<f32>(peaks + (found++ << 2), f32(index + ctz(lanes)));
    }
  }
  return found;
}
