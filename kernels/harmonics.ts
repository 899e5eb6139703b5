// What the harmonics of a voice have in common: one glide, one period and one shift in time.
import { clampUnit, constant, FLOOR, inverseSize, ramp } from './lib/functions';
import { mulAdd, sumLanes } from './lib/vector';

/**
 * When in the window the energy lies just below and just above each peak, as two means weighted by size, into
 * `results`. The first is how far both lie off the middle, which beats and attacks make large. The second is how much
 * later the upper lies than the lower, which has one sign for all the harmonics of a gliding pitch.
 */
export function measureGlide(measures: usize, stride: i32, weights: usize, bins: i32, results: usize): void {
  const most = constant(0.4);
  const least = constant(-0.4);
  let imbalance = f32x4.splat(0);
  let glide = imbalance;
  let totalWeight = constant(FLOOR);
  const end = measures + (bins << 2);
  do {
    const power = v128.load(measures);
    const isPeak = f32x4.gt(power, f32x4.pmax(v128.load(measures - 4), v128.load(measures, 4)));
    const weight = v128.and(f32x4.mul(f32x4.sqrt(power), v128.load(weights)), isPeak);
    const below = f32x4.div(v128.load(measures + 4 * stride - 4), power);
    const above = f32x4.div(v128.load(measures + 4 * stride), power);
    imbalance = mulAdd(imbalance, weight, f32x4.pmin(f32x4.abs(f32x4.add(below, above)), most));
    glide = mulAdd(glide, weight, f32x4.pmax(f32x4.pmin(f32x4.sub(below, above), most), least));
    totalWeight = f32x4.add(totalWeight, weight);
    measures += 16;
    weights += 16;
  } while (measures < end);
  store<f32>(results, sumLanes(imbalance) / sumLanes(totalWeight));
  store<f32>(results, sumLanes(glide) / sumLanes(totalWeight), 4);
}

/** A spectrum of weighted sizes, √power × weights, with the angles of `weighted`, or with none if that is 0. */
export function weigh(
  power: usize,
  weights: usize,
  weighted: usize,
  weightedStride: i32,
  bins: i32,
  spectrum: usize,
  stride: i32,
): void {
  let at = 0;
  do {
    const size = f32x4.mul(f32x4.sqrt(v128.load(power + at)), v128.load(weights + at));
    const re = weighted ? v128.load(weighted + at) : constant(1);
    const im = weighted ? v128.load(weighted + weightedStride + at) : constant(0);
    const scale = inline.always(inverseSize(re, im));
    v128.store(spectrum + at, f32x4.mul(size, f32x4.mul(scale, re)));
    v128.store(spectrum + stride + at, f32x4.mul(size, f32x4.mul(scale, im)));
    at += 16;
  } while (at < bins << 2);
}

/**
 * How surely each peak is a harmonic of `periodFrames`. Harmonic h may lie `tolerance + h·toleranceGrowth` of the
 * spacing off its place, and counts no more at twice that. Frequencies count from `lowest`, and wholly from `fullFrom`.
 */
// biome-ignore format: the arguments go in groups
export function findHarmonics(
  frequencies: usize, count: i32, periodFrames: f32, tolerance: f32, toleranceGrowth: f32, lowest: f32, fullFrom: f32,
  shares: usize,
): void {
  let at = 0;
  do {
    const frequency = v128.load(frequencies + at);
    const place = f32x4.mul(frequency, f32x4.splat(periodFrames));
    const harmonic = f32x4.pmax(f32x4.nearest(place), constant(1));
    const allowed = mulAdd(f32x4.splat(tolerance), harmonic, f32x4.splat(toleranceGrowth));
    const nearness = clampUnit(f32x4.sub(constant(2), f32x4.div(f32x4.abs(f32x4.sub(place, harmonic)), allowed)));
    v128.store(shares + at, f32x4.mul(nearness, inline.always(ramp(frequency, lowest, fullFrom))));
    at += 16;
  } while (at < count << 2);
}
