// The loops of IRAPT (Azarov, Vashkevich and Petrovsky 2012). Frequencies are in turns per frame.
// A set of bands is a row of amplitudes and, `stride` bytes on, a row of frequencies. Both end in zeros.
import { angle, constant, cross, dot, FLOOR, sine } from './lib/functions';
import { mulAdd, sumEach, sumLanes } from './lib/vector';

function laneNumbers(): v128 {
  return i32x4(0, 1, 2, 3);
}

/**
 * Each band's amplitude and frequency, from two spectra one frame apart. A band whose frequency is not positive gets
 * an amplitude of 0. Returns the sum of the squared amplitudes.
 */
export function measureBands(early: usize, late: usize, partStride: i32, count: i32, bands: usize, stride: i32): f32 {
  let energy = constant(0);
  for (let at = 0; at < count << 2; at += 16) {
    const earlyRe = v128.load(early + at);
    const earlyIm = v128.load(early + at + partStride);
    const lateRe = v128.load(late + at);
    const lateIm = v128.load(late + at + partStride);
    const turns = inline.always(angle(dot(lateRe, earlyRe, lateIm, earlyIm), cross(lateIm, earlyRe, lateRe, earlyIm)));
    const isKept = v128.and(f32x4.gt(turns, constant(0)), i32x4.lt_s(laneNumbers(), i32x4.splat(count - (at >> 2))));
    const power = v128.and(dot(earlyRe, earlyRe, earlyIm, earlyIm), isKept);
    v128.store(bands + at, f32x4.sqrt(power));
    v128.store(bands + at + stride, v128.and(turns, isKept));
    energy = f32x4.add(energy, power);
  }
  return sumLanes(energy);
}

/** Starts a cosine for each band: its value at `firstLag`, its rise since the lag before, and how it bends. */
function startCosines(bands: usize, stride: i32, count: i32, firstLag: f32, lagStep: f32, state: usize): void {
  for (const end = bands + (count << 2); bands < end; bands += 16, state += 48) {
    const amplitude = v128.load(bands);
    const power = f32x4.mul(amplitude, amplitude);
    const turns = v128.load(bands + stride);
    const halfStep = f32x4.mul(turns, constant(lagStep / 2));
    const phase = f32x4.mul(turns, constant(firstLag));
    const chord = f32x4.mul(constant(2), f32x4.pmin(inline.always(sine(halfStep)), constant(1)));
    v128.store(state, f32x4.mul(power, inline.always(sine(f32x4.add(phase, constant(0.25))))));
    v128.store(state, f32x4.mul(f32x4.mul(power, chord), inline.always(sine(f32x4.sub(halfStep, phase)))), 16);
    v128.store(state, f32x4.neg(f32x4.mul(chord, chord)), 32);
  }
}

/**
 * The sum over the bands of amplitude² × cos(2π × frequency × lag), at evenly spaced lags. The cosines come from
 * Reinsch's recurrence, which stays precise at low frequencies. `state` has room for three values for each band.
 */
// biome-ignore format: the arguments go in groups
export function correlate(
  bands: usize, stride: i32, count: i32, state: usize,
  firstLag: f32, lagStep: f32, lags: i32, correlation: usize,
): void {
  startCosines(bands, stride, count, firstLag, lagStep, state);
  const stateEnd = state + 48 * ((count + 3) >> 2);
  for (const end = correlation + (lags << 2); correlation < end; correlation += 16) {
    let first = constant(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let at = state; at < stateEnd; at += 48) {
      const bend = v128.load(at, 32);
      let value = v128.load(at);
      first = f32x4.add(first, value);
      let rise = mulAdd(v128.load(at, 16), bend, value);
      value = f32x4.add(value, rise);
      second = f32x4.add(second, value);
      rise = mulAdd(rise, bend, value);
      value = f32x4.add(value, rise);
      third = f32x4.add(third, value);
      rise = mulAdd(rise, bend, value);
      value = f32x4.add(value, rise);
      fourth = f32x4.add(fourth, value);
      rise = mulAdd(rise, bend, value);
      v128.store(at, f32x4.add(value, rise));
      v128.store(at, rise, 16);
    }
    v128.store(correlation, inline.always(sumEach(first, second, third, fourth)));
  }
}

/**
 * One step of the dynamic programming. A candidate's score is its tapered correlation plus the decayed best of the
 * `previous` scores within `maxJump`, which are flanked by −∞. `jumps` gets the way to that best one, 0 in a tie.
 * Scores are kept relative to `previousBest`, so that they cannot grow for ever.
 */
// biome-ignore format: the arguments go in groups
export function extendPaths(
  correlation: usize, taper: usize, count: i32,
  previous: usize, previousBest: f32, maxJump: i32, decay: f32,
  scores: usize, jumps: usize,
): void {
  for (let at = 0; at < count << 2; at += 16) {
    let best = v128.load(previous + at);
    let bestJump = constant(0);
    for (let jump = -maxJump; jump <= maxJump; jump++) {
      const score = v128.load(previous + at + (jump << 2));
      bestJump = v128.bitselect(constant(f32(jump)), bestJump, f32x4.gt(score, best));
      best = f32x4.pmax(best, score);
    }
    const carried = f32x4.mul(constant(decay), f32x4.sub(best, constant(previousBest)));
    // In silence the scores would decay into denormals.
    const kept = v128.and(carried, f32x4.lt(carried, constant(-FLOOR)));
    const sum = mulAdd(kept, v128.load(correlation + at), v128.load(taper + at));
    const isCandidate = i32x4.lt_s(laneNumbers(), i32x4.splat(count - (at >> 2)));
    v128.store(scores + at, v128.bitselect(sum, constant(-Infinity), isCandidate));
    v128.store(jumps + at, bestJump);
  }
}

/** The index of the largest value, the first in a tie. */
export function largest(values: usize, count: i32): i32 {
  let best = 0;
  let bestValue = load<f32>(values);
  for (let index = 1; index < count; index++) {
    const value = load<f32>(values + (index << 2));
    if (value <= bestValue) continue;
    best = index;
    bestValue = value;
  }
  return best;
}

/**
 * The fundamental implied by the bands that lie within `tolerance × pitch` of a harmonic of `pitch`, weighted by their
 * amplitudes. `pitch` itself if there are none.
 */
export function harmonicMean(bands: usize, stride: i32, count: i32, pitch: f32, tolerance: f32): f32 {
  let sum = constant(0);
  let weights = sum;
  for (const end = bands + (count << 2); bands < end; bands += 16) {
    const multiple = f32x4.mul(v128.load(bands + stride), constant(1 / pitch));
    const harmonic = f32x4.pmax(f32x4.nearest(multiple), constant(1));
    const weight = v128.and(v128.load(bands), f32x4.le(f32x4.abs(f32x4.sub(multiple, harmonic)), constant(tolerance)));
    sum = mulAdd(sum, weight, f32x4.div(multiple, harmonic));
    weights = f32x4.add(weights, weight);
  }
  const total = sumLanes(weights);
  return total > 0 ? pitch * (sumLanes(sum) / total) : pitch;
}
