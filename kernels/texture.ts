// What kind of sound each part of a spectrum holds. It is measured on groups of four bins; levels are log₂ of power.
import { clampUnit, constant, dot, FLOOR, gather, log2, mix, ramp } from './lib/functions';
import { addSides, mulAdd, sumEach } from './lib/vector';

/** Under a Hann window, neighbouring bins of any steady sound agree by this much. */
const STEADY_SLOPE: f32 = 2.0 / 3;

function sumGroups(row: usize): v128 {
  return inline.always(sumEach(v128.load(row), v128.load(row, 16), v128.load(row, 32), v128.load(row, 48)));
}

function sumLevels(row: usize): v128 {
  const a = inline.always(log2(v128.load(row)));
  const b = inline.always(log2(v128.load(row, 16)));
  const c = inline.always(log2(v128.load(row, 32)));
  return inline.always(sumEach(a, b, c, inline.always(log2(v128.load(row, 48)))));
}

/** From the rows of `measure`, four rows of sums over each group: power, level, and the two parts of the slope. */
export function sumByGroup(measures: usize, stride: i32, groups: i32, sums: usize, sumStride: i32): void {
  const end = sums + (groups << 2);
  do {
    v128.store(sums, inline.always(sumGroups(measures)));
    v128.store(sums + sumStride, inline.always(sumLevels(measures)));
    v128.store(sums + 2 * sumStride, inline.always(sumGroups(measures + 3 * stride)));
    v128.store(sums + 3 * sumStride, inline.always(sumGroups(measures + 4 * stride)));
    sums += 16;
    measures += 64;
  } while (sums < end);
}

/**
 * Three rows over each group's neighbourhood: the mean power, the mean level, and the transientness, which is 0 where the
 * energy is spread evenly through the window and ⅓ or more for a click. `sums` must go on past both ends, and
 * `levelReach` is at most `reach`.
 */
export function computeFeatures(
  sums: usize,
  groups: i32,
  reach: i32,
  levelReach: i32,
  texture: usize,
  stride: i32,
): void {
  const end = sums + (groups << 2);
  do {
    let power = v128.load(sums);
    let levels = v128.load(sums + stride);
    let re = v128.load(sums + 2 * stride);
    let im = v128.load(sums + 3 * stride);
    let apart = 4;
    do {
      power = inline.always(addSides(power, sums, apart));
      if (apart <= levelReach << 2) levels = inline.always(addSides(levels, sums + stride, apart));
      re = inline.always(addSides(re, sums + 2 * stride, apart));
      im = inline.always(addSides(im, sums + 3 * stride, apart));
      apart += 4;
    } while (apart <= reach << 2);
    power = f32x4.add(power, constant(FLOOR));
    re = f32x4.add(f32x4.div(re, power), constant(STEADY_SLOPE));
    im = f32x4.div(im, power);
    v128.store(texture, f32x4.mul(power, f32x4.splat(1 / (8 * f32(reach) + 4))));
    v128.store(texture + stride, f32x4.mul(levels, f32x4.splat(1 / (8 * f32(levelReach) + 4))));
    v128.store(texture + 2 * stride, f32x4.sqrt(dot(re, re, im, im)));
    sums += 16;
    texture += 16;
  } while (sums < end);
}

/**
 * Follows the inverse flatness of a long window's `sums` at the rate `weight`, for each of the `groups` of a window a
 * quarter as long, with two more on each side. Each group's `ceiling` is 0 at `peaky` and `most` at `flat`.
 */
// biome-ignore format: the arguments go in groups
export function followFlatness(
  sums: usize, stride: i32, groups: i32, weight: f32, peaky: f32, flat: f32, most: f32,
  inverseFlatness: usize, ceiling: usize,
): void {
  const perBin = constant(1.0 / 80);
  for (let at = 0; at < groups << 2; at += 16, sums += 64) {
    let power = f32x4.splat(0);
    let levels = power;
    for (let side = -32; side <= 32; side += 16) {
      power = f32x4.add(power, inline.always(sumGroups(sums + side)));
      levels = f32x4.add(levels, inline.always(sumGroups(sums + side + stride)));
    }
    const now = f32x4.sub(inline.always(log2(f32x4.mul(power, perBin))), f32x4.mul(levels, perBin));
    const mean = mix(v128.load(inverseFlatness + at), now, f32x4.splat(weight));
    v128.store(inverseFlatness + at, mean);
    v128.store(ceiling + at, f32x4.mul(f32x4.splat(most), inline.always(ramp(mean, peaky, flat))));
  }
}

/**
 * Moves each group's `noisiness` towards 1 where the spectrum is flat and even in time, by at most `rise` and up to
 * its `ceiling`, and drops it at once elsewhere. Both tests fade over the last third of their limit.
 */
export function followNoise(
  texture: usize,
  stride: i32,
  groups: i32,
  maxInverseFlatness: f32,
  maxTransientness: f32,
  rise: f32,
  ceiling: usize,
  noisiness: usize,
): void {
  const three = constant(3);
  const end = texture + (groups << 2);
  do {
    const inverseFlatness = f32x4.sub(inline.always(log2(v128.load(texture))), v128.load(texture + stride));
    const flat = clampUnit(mulAdd(three, inverseFlatness, f32x4.splat(-3 / maxInverseFlatness)));
    const even = clampUnit(mulAdd(three, v128.load(texture + 2 * stride), f32x4.splat(-3 / maxTransientness)));
    const most = f32x4.pmin(v128.load(ceiling), f32x4.add(v128.load(noisiness), f32x4.splat(rise)));
    v128.store(noisiness, f32x4.pmin(f32x4.mul(flat, even), most));
    texture += 16;
    ceiling += 16;
    noisiness += 16;
  } while (texture < end);
}

/** Multiplies each peak's value in `shares` by 1 − `weight` × the `noisiness` of its group. */
export function spareNoise(peaks: usize, count: i32, noisiness: usize, weight: f32, shares: usize): void {
  for (const end = peaks + (count << 2); peaks < end; peaks += 16, shares += 16) {
    const share = v128.load(shares);
    // The groups' offsets pass through the place of the result.
    v128.store(shares, i32x4.shl(i32x4.shr_u(v128.load(peaks), 4), 2));
    v128.store(
      shares,
      f32x4.mul(share, mulAdd(constant(1), inline.always(gather(noisiness, shares)), f32x4.splat(-weight))),
    );
  }
}

/** Uniform from −1 to 1, in the upper or lower half of a hash of each counter. */
function hash(counters: v128): v128 {
  const once = i32x4.mul(v128.xor(counters, i32x4.shr_u(counters, 15)), i32x4.splat(0x2c1b3c6d));
  const twice = i32x4.mul(v128.xor(once, i32x4.shr_u(once, 12)), i32x4.splat(0x297a2d39));
  return v128.xor(twice, i32x4.shr_u(twice, 15));
}

/**
 * Two rows of `shares`, for each group: the factor on its sound, which is raised by `lift` in noise, and the share of its
 * power that new noise replaces, which is `fresh` in noise. Returns how many of the lowest groups get none.
 */
// biome-ignore format: the arguments go in groups
export function shareOutNoise(
  noisiness: usize, groups: i32, lift: f32, fresh: f32, shares: usize, stride: i32,
): i32 {
  let plainBytes = 0;
  let at = 0;
  do {
    const noise = v128.load(noisiness + at);
    const share = f32x4.mul(noise, f32x4.splat(fresh));
    const kept = f32x4.sqrt(f32x4.sub(constant(1), share));
    v128.store(shares + at, f32x4.mul(mulAdd(constant(1), noise, f32x4.splat(lift)), kept));
    v128.store(shares + stride + at, share);
    if (plainBytes === at && !v128.any_true(share)) plainBytes += 16;
    at += 16;
  } while (at < groups << 2);
  return plainBytes >> 2;
}

/**
 * The factors that turn a spectrum into its output: the rotations, in their `shares` with new noise at the
 * neighbourhood's level, times `freshGain`.
 */
// biome-ignore format: the arguments go in groups
export function renewNoise(
  rotations: usize, power: usize, stride: i32, meanPower: usize, shares: usize, shareStride: i32,
  plainGroups: i32, groups: i32, freshGain: f32, seed: i32, factors: usize,
): void {
  let group = 0;
  for (; group < plainGroups << 2; group += 4, rotations += 16, factors += 16) {
    const kept = v128.load32_splat(shares + group);
    v128.store(factors, f32x4.mul(kept, v128.load(rotations)));
    v128.store(factors + stride, f32x4.mul(kept, v128.load(rotations + stride)));
  }
  if (plainGroups >= groups) return;
  // Each part of a new factor is uniform, so together they have a mean square of ⅔.
  const scale = f32x4.splat((freshGain * sqrt<f32>(1.5)) / 2147483648);
  let counters = i32x4.add(i32x4.splat(seed + group), i32x4(0, 1, 2, 3));
  do {
    const mean = v128.load32_splat(meanPower + group);
    // A tenth of the mean keeps the troughs from being raised without bound.
    const levelling = f32x4.div(mean, mulAdd(v128.load(power + (group << 2)), mean, constant(0.1)));
    const size = f32x4.mul(scale, f32x4.sqrt(f32x4.mul(v128.load32_splat(shares + shareStride + group), levelling)));
    const random = inline.always(hash(counters));
    const kept = v128.load32_splat(shares + group);
    v128.store(factors, dot(size, f32x4.convert_i32x4_s(random), kept, v128.load(rotations)));
    const other = f32x4.convert_i32x4_s(i32x4.shl(random, 16));
    v128.store(factors + stride, dot(size, other, kept, v128.load(rotations + stride)));
    counters = i32x4.add(counters, i32x4.splat(4));
    group += 4;
    rotations += 16;
    factors += 16;
  } while (group < groups << 2);
}
