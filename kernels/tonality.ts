// Which peaks of the long window belong to the tonal layer. Peaks are listed as byte offsets into rows, as in peaks.ts,
// and `measures` are the rows of spectrum.ts.
import { clampUnit, constant, dot, FLOOR, gather, gatherBeside, log2, mix, ramp, storeUnit } from './lib/functions';
import { owned, RECORD_BYTES } from './lib/owners';
import { addSides, mulAdd, sumLanes } from './lib/vector';

/** A steady sinusoid's slope over its power, across the top of a Hann window's main lobe: from 0.79 to 0.80. */
const SINUSOID_SLOPE: f32 = 0.795;

/** The sum of the two values of `row` that lie between a peak and its neighbours. */
function sumBeside(row: usize, peaks: usize): v128 {
  return f32x4.add(inline.always(gatherBeside(-1, row, peaks)), inline.always(gatherBeside(0, row, peaks)));
}

/**
 * How each peak's main lobe differs from a steady sinusoid's, as three rows of `lobes`. The first is how much broader
 * it is. The second is about the group delay, and positive for energy after the window's middle. The third is its
 * brevity, the size of the complex slope, which nears 1 for a click anywhere in the window.
 */
export function measureLobes(peaks: usize, count: i32, measures: usize, stride: i32, lobes: usize): void {
  const end = peaks + (count << 2);
  do {
    const sides = f32x4.add(
      inline.always(gatherBeside(-1, measures, peaks)),
      inline.always(gatherBeside(1, measures, peaks)),
    );
    const scale = f32x4.div(constant(1), mulAdd(inline.always(gatherBeside(0, measures, peaks)), sides, constant(0.5)));
    const slope = f32x4.neg(f32x4.mul(scale, inline.always(sumBeside(measures + 3 * stride, peaks))));
    v128.store(lobes, f32x4.sub(slope, constant(SINUSOID_SLOPE)));
    const delay = f32x4.neg(f32x4.mul(scale, inline.always(sumBeside(measures + 4 * stride, peaks))));
    v128.store(lobes + stride, delay);
    v128.store(lobes + 2 * stride, f32x4.sqrt(dot(slope, slope, delay, delay)));
    peaks += 16;
    lobes += 16;
  } while (peaks < end);
}

/**
 * Each peak's deviation from a steady sinusoid is now d = min(1, perChirp·|f − f′| + |(perWidth·width, delay)|).
 * Its mean moves from that of the last window, m′, to m = m′ + weight·(d − m′). `last` has the rows f′ and m′ for each
 * bin. The rows of `results` are m, and how surely the peak is held.
 */
// biome-ignore format: the arguments go in groups
export function followPeaks(
  peaks: usize, frequencies: usize, lobes: usize, count: i32, last: usize, stride: i32,
  perChirp: f32, perWidth: f32, weight: f32, moving: f32, held: f32, results: usize,
): void {
  let at = 0;
  do {
    const chirp = f32x4.abs(f32x4.sub(v128.load(frequencies + at), inline.always(gather(last, peaks + at))));
    const width = f32x4.mul(v128.load(lobes + at), f32x4.splat(perWidth));
    const delay = v128.load(lobes + stride + at);
    const now = f32x4.pmin(constant(1), mulAdd(f32x4.sqrt(dot(width, width, delay, delay)), chirp, f32x4.splat(perChirp)));
    const mean = mix(inline.always(gather(last + stride, peaks + at)), now, f32x4.splat(weight));
    v128.store(results + at, mean);
    // A note that ends or moves must not wait for the mean.
    v128.store(results + stride + at, inline.always(ramp(f32x4.pmax(mean, f32x4.mul(now, constant(0.5))), moving, held)));
    at += 16;
  } while (at < count << 2);
}

/**
 * Each peak's first `mask`: the `bias` of its bin, plus `perProminence` for each level that it stands over its
 * neighbourhood, less `perTransientness` times the transientness there. Its ceiling is 0 at `minProminence`, and 1
 * a level higher.
 * Returns the mean prominence, weighted by size and by the `weights` of the bins.
 */
// biome-ignore format: the arguments go in groups
export function maskProminent(
  peaks: usize, count: i32, power: usize, texture: usize, textureStride: i32, bias: usize, weights: usize,
  minProminence: f32, maxProminence: f32, perProminence: f32, perTransientness: f32,
  mask: usize, ceilings: usize,
): f32 {
  let total = f32x4.splat(0);
  let totalWeight = constant(FLOOR);
  const end = peaks + (count << 2);
  do {
    // The groups' offsets pass through the place of the result.
    v128.store(mask, i32x4.shl(i32x4.shr_u(v128.load(peaks), 4), 2));
    const level = inline.always(gather(texture + textureStride, mask));
    const transientness = inline.always(gather(texture + 2 * textureStride, mask));
    const top = inline.always(gather(power, peaks));
    const prominence = f32x4.pmin(f32x4.sub(inline.always(log2(top)), level), f32x4.splat(maxProminence));
    const merit = dot(prominence, f32x4.splat(perProminence), transientness, f32x4.splat(-perTransientness));
    // The flat spectrum of a click has one wide peak, which stands over nothing and is no partial at any frequency.
    const most = clampUnit(f32x4.sub(prominence, f32x4.splat(minProminence)));
    v128.store(ceilings, most);
    v128.store(mask, clampUnit(f32x4.add(inline.always(gather(bias, peaks)), merit)));
    const weight = f32x4.mul(f32x4.sqrt(top), inline.always(gather(weights, peaks)));
    total = mulAdd(total, weight, prominence);
    totalWeight = f32x4.add(totalWeight, weight);
    peaks += 16;
    mask += 16;
    ceilings += 16;
  } while (peaks < end);
  return sumLanes(total) / sumLanes(totalWeight);
}

/**
 * The mean deviation of each peak and the `reach` peaks on each side of it, weighted by the root of their size.
 * `scratch` is two rows, with zeros before them.
 */
// biome-ignore format: the arguments go in groups
export function averageDeviations(
  peaks: usize, count: i32, power: usize, deviations: usize, reach: i32, scratch: usize, stride: i32, means: usize,
): void {
  for (let at = 0; at < count << 2; at += 16) {
    const weight = f32x4.sqrt(f32x4.sqrt(inline.always(gather(power, peaks + at))));
    v128.store(scratch + at, weight);
    v128.store(scratch + stride + at, f32x4.mul(weight, v128.load(deviations + at)));
  }
  memory.fill(scratch + (count << 2), 0, (reach + 4) << 2);
  memory.fill(scratch + stride + (count << 2), 0, (reach + 4) << 2);
  for (let at = 0; at < count << 2; at += 16) {
    let weight = v128.load(scratch + at);
    let sum = v128.load(scratch + stride + at);
    let apart = 4;
    do {
      weight = inline.always(addSides(weight, scratch + at, apart));
      sum = inline.always(addSides(sum, scratch + stride + at, apart));
      apart += 4;
    } while (apart <= reach << 2);
    v128.store(means + at, f32x4.div(sum, f32x4.add(weight, constant(FLOOR))));
  }
}

/** The power within `reach` bins of the one whose running sum is at `sum`. */
function powerWithin(sum: usize, reach: i32): f64 {
  return load<f64>(sum + (reach << 3), 8) - load<f64>(sum - (reach << 3));
}

/** Stores the sum of `power` before each bin, from `margin` bins before the first to as many after the last. */
function storeRunningSums(power: usize, bins: i32, margin: i32, sums: usize): void {
  memory.fill(sums - (margin << 3), 0, (margin + 1) << 3);
  let total = f64x2.splat(0);
  const end = power + (bins << 2);
  do {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(power));
    const both = f64x2.add(pair, v128.shuffle<f64>(f64x2.splat(0), pair, 0, 2));
    v128.store(sums, f64x2.add(total, both), 8);
    total = f64x2.add(total, v128.shuffle<f64>(both, both, 1, 1));
    power += 8;
    sums += 16;
  } while (power < end);
  for (const end = sums + (margin << 3); sums < end; sums += 16) v128.store(sums, total, 8);
}

/**
 * Lets each bin's `isolation` sink by `fall`, and raises it around isolated peaks. A peak's cluster reaches `clusterShare`
 * of its frequency to each side, and its isolation goes from 0 to 1 as the mean power there goes from `crowded` to
 * `isolated` times that of the next `ringBins` on each side. `sums` is scratch for 2 × `bins` + 64 doubles.
 */
// biome-ignore format: the arguments go in groups
export function followIsolation(
  peaks: usize, count: i32, power: usize, bins: i32, clusterShare: f32, lobeBins: i32, ringBins: i32,
  crowded: f32, isolated: f32, fall: f32, sums: usize, isolation: usize,
): void {
  let at = 0;
  do {
    v128.store(isolation + at, clampUnit(f32x4.sub(v128.load(isolation + at), f32x4.splat(fall))));
    at += 16;
  } while (at < bins << 2);
  const margin = i32(f32(bins) * clusterShare) + lobeBins + ringBins;
  const sharePer65536 = i32(clusterShare * 65536);
  sums += margin << 3;
  storeRunningSums(power, bins, margin, sums);
  const end = peaks + (count << 2);
  do {
    const bin = load<i32>(peaks) >> 2;
    peaks += 4;
    const reach = max(lobeBins, (bin * sharePer65536) >> 16);
    const cluster = inline.always(powerWithin(sums + (bin << 3), reach));
    const ring = inline.always(powerWithin(sums + (bin << 3), reach + ringBins)) - cluster;
    const inside = cluster * f64(ringBins << 1);
    const outside = ring * f64((reach << 1) | 1) + FLOOR;
    if (inside <= crowded * outside) continue;
    const value = inline.always(ramp(f32x4.splat(f32(inside / outside)), crowded, isolated));
    const last = isolation + (min(bins - 1, bin + reach + lobeBins) << 2);
    for (let at = isolation + (max(0, bin - reach - lobeBins - 1) << 2); at <= last; at += 16) {
      v128.store(at, f32x4.pmax(v128.load(at), value));
    }
  } while (peaks < end);
}

/** Raises each of `values` as its `feature` goes from `from` to `to`. */
export function raise(feature: usize, from: f32, to: f32, count: i32, values: usize): void {
  let at = 0;
  do {
    v128.store(values + at, f32x4.pmax(v128.load(values + at), inline.always(ramp(v128.load(feature + at), from, to))));
    at += 16;
  } while (at < count << 2);
}

/** Takes up to `share` off each of `values` as its `feature` goes from `from` to `to`. */
export function lower(feature: usize, from: f32, to: f32, share: f32, count: i32, values: usize): void {
  let at = 0;
  do {
    const kept = mulAdd(constant(1), inline.always(ramp(v128.load(feature + at), from, to)), f32x4.splat(-share));
    v128.store(values + at, f32x4.mul(v128.load(values + at), kept));
    at += 16;
  } while (at < count << 2);
}

/** Each peak's value in a `row` that has one for each bin. */
export function readAtPeaks(peaks: usize, count: i32, row: usize, values: usize): void {
  for (let at = 0; at < count << 2; at += 16) v128.store(values + at, inline.always(gather(row, peaks + at)));
}

/**
 * Draws each of a channel's peaks by `link` towards the shared rotation, where the channels together hold a peak of the
 * same frequency. `shared` has their rows for each bin: frequency, mean deviation and how surely it is held.
 * Frequencies agree from `apart` down to `same`.
 */
// biome-ignore format: the arguments go in groups
export function linkPeaks(
  peaks: usize, frequencies: usize, count: i32, shared: usize, sharedRotations: usize, stride: i32,
  apart: f32, same: f32, link: f32, rotations: usize,
): void {
  const end = peaks + (count << 2);
  do {
    const distance = f32x4.abs(f32x4.sub(v128.load(frequencies), inline.always(gather(shared, peaks))));
    const held = inline.always(gather(shared + 2 * stride, peaks));
    const share = f32x4.mul(f32x4.splat(link), f32x4.mul(held, inline.always(ramp(distance, apart, same))));
    const re = mix(v128.load(rotations), inline.always(gather(sharedRotations, peaks)), share);
    const im = mix(v128.load(rotations + stride), inline.always(gather(sharedRotations + stride, peaks)), share);
    inline.always(storeUnit(rotations, stride, re, im));
    peaks += 16;
    frequencies += 16;
    rotations += 16;
  } while (peaks < end);
}

/** Gives each bin the value of its owner, less and less as its distance from that peak goes from `near` to `far` bins. */
export function spreadNear(
  values: usize,
  peaks: usize,
  owners: usize,
  bins: i32,
  near: f32,
  far: f32,
  row: usize,
): void {
  let offsets = i32x4(0, 4, 8, 12);
  let at = 0;
  do {
    const bytes = f32x4.convert_i32x4_s(i32x4.abs(i32x4.sub(inline.always(owned(peaks, owners)), offsets)));
    v128.store(
      row + at,
      f32x4.mul(inline.always(owned(values, owners)), inline.always(ramp(bytes, far * 4, near * 4))),
    );
    at += 16;
    owners += RECORD_BYTES;
    offsets = i32x4.add(offsets, i32x4.splat(16));
  } while (at < bins << 2);
}

/** `mask` comes with each bin's share of its own peak's rotation. The rest is shared, and so is any greater mask. */
// biome-ignore format: the arguments go in groups
export function lockOwn(
  owners: usize, bins: i32, peakRotations: usize, sharedRotations: usize, sharedMask: usize,
  stride: i32, rotations: usize, mask: usize,
): void {
  for (let at = 0; at < bins << 2; at += 16, owners += RECORD_BYTES) {
    const share = v128.load(mask + at);
    const re = v128.load(sharedRotations + at);
    const im = v128.load(sharedRotations + stride + at);
    v128.store(mask + at, f32x4.pmax(v128.load(sharedMask + at), share));
    v128.store(rotations + at, re);
    v128.store(rotations + stride + at, im);
    if (!v128.any_true(share)) continue;
    const ownRe = inline.always(owned(peakRotations, owners));
    const ownIm = inline.always(owned(peakRotations + stride, owners));
    inline.always(storeUnit(rotations + at, stride, mix(re, ownRe, share), mix(im, ownIm, share)));
  }
}
