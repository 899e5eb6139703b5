// The passes of the resampler's FFT, for either precision. src/resample/block-fft.ts explains the method.
import { dft, PLAIN, TWIDDLED } from './butterflies';
import { add, column, im, mul, POINT_BYTES, re, sub } from './points';
import { cleaned } from './vector';

/** For a point that is folded or unfolded: its place, and then its twist. */
const TWIST_VALUES = 3;
/** Where a group of bins has the offset of its first bin. The places of its points come before, and twiddles after. */
const BIN_OFFSET = 16;

function productRe<T>(real: v128, imaginary: v128, cos: v128, sin: v128): v128 {
  return sub<T>(mul<T>(real, cos), mul<T>(imaginary, sin));
}

function productIm<T>(real: v128, imaginary: v128, cos: v128, sin: v128): v128 {
  return add<T>(mul<T>(real, sin), mul<T>(imaginary, cos));
}

/** Makes a point of 32-bit samples, cleaned and twisted. The imaginary parts are the samples `half` bytes further on. */
function foldPoint<T>(points: usize, samples: usize, half: i32, twist: usize, least: v128): void {
  const to = points + load<i32>(twist);
  let real: v128;
  let imaginary: v128;
  if (sizeof<T>() === 4) {
    real = inline.always(cleaned(v128.load(samples), least));
    imaginary = inline.always(cleaned(v128.load(samples + half), least));
  } else {
    const both = inline.always(cleaned(v128.load64_lane(samples + half, v128.load64_zero(samples), 1), least));
    real = f64x2.promote_low_f32x4(both);
    imaginary = f64x2.promote_low_f32x4(v128.shuffle<f64>(both, both, 1, 1));
  }
  const cos = v128.load_splat<T>(twist, sizeof<T>());
  const sin = v128.load_splat<T>(twist, 2 * sizeof<T>());
  v128.store(to, inline.always(productRe<T>(real, imaginary, cos, sin)));
  v128.store(to, inline.always(productIm<T>(real, imaginary, cos, sin)), 16);
}

function storeAs<T, Sample>(to: usize, vector: v128): void {
  if (sizeof<Sample>() === sizeof<T>()) v128.store(to, vector);
  else v128.store64_lane(to, f32x4.demote_f64x2_zero(vector), 0);
}

function unfoldPoint<T, Sample>(points: usize, samples: usize, half: i32, twist: usize): void {
  const at = points + load<i32>(twist);
  const real = re(at);
  const imaginary = im(at);
  const cos = v128.load_splat<T>(twist, sizeof<T>());
  const sin = v128.load_splat<T>(twist, 2 * sizeof<T>());
  inline.always(storeAs<T, Sample>(samples, inline.always(productRe<T>(real, imaginary, cos, sin))));
  inline.always(storeAs<T, Sample>(samples + half, inline.always(productIm<T>(real, imaginary, cos, sin))));
}

/**
 * Folds or unfolds all points, two at a time, since one is too little work for one iteration. They lie half of the
 * points apart, so of an odd number the middle one is done twice.
 */
export function foldPass<T, Sample>(
  isBack: bool,
  points: usize,
  samples: usize,
  half: i32,
  twists: usize,
  floor: f32,
): void {
  const least = f32x4.splat(floor);
  const step = i32((16 / sizeof<T>()) * sizeof<Sample>());
  const apart = (half / step) >> 1;
  const toSamples = apart * step;
  const toTwist = apart * TWIST_VALUES * sizeof<T>();
  const end = samples + half - toSamples;
  do {
    if (isBack) {
      inline.always(unfoldPoint<T, Sample>(points, samples, half, twists));
      inline.always(unfoldPoint<T, Sample>(points, samples + toSamples, half, twists + toTwist));
    } else {
      inline.always(foldPoint<T>(points, samples, half, twists, least));
      inline.always(foldPoint<T>(points, samples + toSamples, half, twists + toTwist, least));
    }
    twists += TWIST_VALUES * sizeof<T>();
    samples += step;
  } while (samples < end);
}

/** DFTs in place, over blocks of `radix × leg` bytes. If `isTwiddled`, each DFT of a block has its own twiddles. */
export function dftPass<T>(radix: i32, isTwiddled: bool, at: usize, bytes: i32, leg: i32, twiddles: usize): void {
  const end = at + bytes;
  let legEnd = at + leg;
  let twiddleAt = twiddles;
  do {
    inline.always(dft<T>(radix, at, leg, at, leg, isTwiddled ? TWIDDLED : PLAIN, twiddleAt));
    at += POINT_BYTES;
    twiddleAt += (radix - 1) * 2 * sizeof<T>();
    if (at === legEnd) {
      at += (radix - 1) * leg;
      legEnd = at + leg;
      twiddleAt = twiddles;
    }
  } while (at < end);
}

/** A part of a product with the group's twiddle for `lane`, from 1 on. With constant offsets, V8 saves registers. */
function twiddled<T>(isImaginary: bool, lane: i32, real: v128, imaginary: v128, group: usize): v128 {
  const cos = lane === 1 ? v128.load(group, 32) : lane === 2 ? v128.load(group, 64) : v128.load(group, 96);
  const sin = lane === 1 ? v128.load(group, 48) : lane === 2 ? v128.load(group, 80) : v128.load(group, 112);
  if (isImaginary) return inline.always(productIm<T>(real, imaginary, cos, sin));
  return inline.always(productRe<T>(real, imaginary, cos, sin));
}

function storeBins(to: usize, toImaginary: i32, real: v128, imaginary: v128): void {
  v128.store(to, real);
  v128.store(to + toImaginary, imaginary);
}

/**
 * For each group, it transposes L points, twiddles the lanes, and joins them to L vectors of bins, `leg` bytes apart.
 */
export function joinLanes<T>(points: usize, bins: usize, toImaginary: i32, leg: i32, group: usize, end: usize): void {
  const isFour = sizeof<T>() === 4;
  do {
    const a = points + load<i32>(group);
    const b = points + load<i32>(group, 4);
    const c = isFour ? points + load<i32>(group, 8) : a;
    const d = isFour ? points + load<i32>(group, 12) : b;
    const to = bins + load<i32>(group, BIN_OFFSET);
    const aRe = re(a);
    const bRe = re(b);
    const cRe = isFour ? re(c) : aRe;
    const dRe = isFour ? re(d) : aRe;
    const aIm = im(a);
    const bIm = im(b);
    const cIm = isFour ? im(c) : aIm;
    const dIm = isFour ? im(d) : aIm;
    const re0 = inline.always(column<T>(0, aRe, bRe, cRe, dRe));
    const im0 = inline.always(column<T>(0, aIm, bIm, cIm, dIm));
    let real = inline.always(column<T>(1, aRe, bRe, cRe, dRe));
    let imaginary = inline.always(column<T>(1, aIm, bIm, cIm, dIm));
    const re1 = inline.always(twiddled<T>(false, 1, real, imaginary, group));
    const im1 = inline.always(twiddled<T>(true, 1, real, imaginary, group));
    if (isFour) {
      real = inline.always(column<T>(2, aRe, bRe, cRe, dRe));
      imaginary = inline.always(column<T>(2, aIm, bIm, cIm, dIm));
      const re2 = inline.always(twiddled<T>(false, 2, real, imaginary, group));
      const im2 = inline.always(twiddled<T>(true, 2, real, imaginary, group));
      real = inline.always(column<T>(3, aRe, bRe, cRe, dRe));
      imaginary = inline.always(column<T>(3, aIm, bIm, cIm, dIm));
      const re3 = inline.always(twiddled<T>(false, 3, real, imaginary, group));
      const im3 = inline.always(twiddled<T>(true, 3, real, imaginary, group));
      let evenRe = add<T>(re0, re2);
      let evenIm = add<T>(im0, im2);
      let oddRe = add<T>(re1, re3);
      let oddIm = add<T>(im1, im3);
      storeBins(to, toImaginary, add<T>(evenRe, oddRe), add<T>(evenIm, oddIm));
      storeBins(to + 2 * leg, toImaginary, sub<T>(evenRe, oddRe), sub<T>(evenIm, oddIm));
      evenRe = sub<T>(re0, re2);
      evenIm = sub<T>(im0, im2);
      oddRe = sub<T>(re1, re3);
      oddIm = sub<T>(im1, im3);
      storeBins(to + leg, toImaginary, sub<T>(evenRe, oddIm), add<T>(evenIm, oddRe));
      storeBins(to + 3 * leg, toImaginary, add<T>(evenRe, oddIm), sub<T>(evenIm, oddRe));
    } else {
      storeBins(to, toImaginary, add<T>(re0, re1), add<T>(im0, im1));
      storeBins(to + leg, toImaginary, sub<T>(re0, re1), sub<T>(im0, im1));
    }
    group += (16 / sizeof<T>()) * POINT_BYTES;
  } while (group < end);
}

// biome-ignore format: the arguments go in groups
function storeColumn<T>(
  lane: i32, to: usize, re0: v128, re1: v128, re2: v128, re3: v128, im0: v128, im1: v128, im2: v128, im3: v128,
): void {
  v128.store(to, inline.always(column<T>(lane, re0, re1, re2, re3)));
  v128.store(to, inline.always(column<T>(lane, im0, im1, im2, im3)), 16);
}

/** Undoes `joinLanes`. */
export function partLanes<T>(points: usize, bins: usize, toImaginary: i32, leg: i32, group: usize, end: usize): void {
  const isFour = sizeof<T>() === 4;
  const opposite = isFour ? 2 * leg : leg;
  do {
    let at = bins + load<i32>(group, BIN_OFFSET);
    let first = v128.load(at);
    let second = v128.load(at + opposite);
    let re0 = add<T>(first, second);
    const diff0Re = sub<T>(first, second);
    first = v128.load(at + toImaginary);
    second = v128.load(at + opposite + toImaginary);
    let im0 = add<T>(first, second);
    const diff0Im = sub<T>(first, second);
    if (isFour) {
      at += leg;
      first = v128.load(at);
      second = v128.load(at + opposite);
      const sum1Re = add<T>(first, second);
      const diff1Re = sub<T>(first, second);
      first = v128.load(at + toImaginary);
      second = v128.load(at + opposite + toImaginary);
      const sum1Im = add<T>(first, second);
      const diff1Im = sub<T>(first, second);
      const re2 = inline.always(twiddled<T>(false, 2, sub<T>(re0, sum1Re), sub<T>(im0, sum1Im), group));
      const im2 = inline.always(twiddled<T>(true, 2, sub<T>(re0, sum1Re), sub<T>(im0, sum1Im), group));
      re0 = add<T>(re0, sum1Re);
      im0 = add<T>(im0, sum1Im);
      const re1 = inline.always(twiddled<T>(false, 1, add<T>(diff0Re, diff1Im), sub<T>(diff0Im, diff1Re), group));
      const im1 = inline.always(twiddled<T>(true, 1, add<T>(diff0Re, diff1Im), sub<T>(diff0Im, diff1Re), group));
      const re3 = inline.always(twiddled<T>(false, 3, sub<T>(diff0Re, diff1Im), add<T>(diff0Im, diff1Re), group));
      const im3 = inline.always(twiddled<T>(true, 3, sub<T>(diff0Re, diff1Im), add<T>(diff0Im, diff1Re), group));
      inline.always(storeColumn<T>(0, points + load<i32>(group), re0, re1, re2, re3, im0, im1, im2, im3));
      inline.always(storeColumn<T>(1, points + load<i32>(group, 4), re0, re1, re2, re3, im0, im1, im2, im3));
      inline.always(storeColumn<T>(2, points + load<i32>(group, 8), re0, re1, re2, re3, im0, im1, im2, im3));
      inline.always(storeColumn<T>(3, points + load<i32>(group, 12), re0, re1, re2, re3, im0, im1, im2, im3));
    } else {
      const re1 = inline.always(twiddled<T>(false, 1, diff0Re, diff0Im, group));
      const im1 = inline.always(twiddled<T>(true, 1, diff0Re, diff0Im, group));
      inline.always(storeColumn<T>(0, points + load<i32>(group), re0, re1, re0, re1, im0, im1, im0, im1));
      inline.always(storeColumn<T>(1, points + load<i32>(group, 4), re0, re1, re0, re1, im0, im1, im0, im1));
    }
    group += (16 / sizeof<T>()) * POINT_BYTES;
  } while (group < end);
}

/** Multiplies bins by their gains, in place. */
export function scaleBins<T>(bins: usize, toImaginary: i32, gains: usize, bytes: i32): void {
  for (const end = bins + bytes; bins < end; bins += 16, gains += 16) {
    const gain = v128.load(gains);
    storeBins(bins, toImaginary, mul<T>(v128.load(bins), gain), mul<T>(v128.load(bins + toImaginary), gain));
  }
}
