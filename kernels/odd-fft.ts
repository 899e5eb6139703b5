// The passes of the odd-frequency FFT, which src/resample/odd-fft.ts explains. A point is four consecutive complex
// samples, or four consecutive bins. The twiddles are those of the inverse, and the forward passes conjugate them.
// Each radix has a function of its own, as in fft.ts.
import { dft, TWIDDLED } from './lib/butterflies';
import { column } from './lib/functions';
import { im, POINT_BYTES, re, storePoint } from './lib/points';

/** For four bins: three points of twiddles, and a vector that begins with the place of the first bin's point. */
const GROUP_BYTES = 3 * POINT_BYTES + 16;

/** The real part of (real + i·imaginary)(cos − i·sin). With the parts exchanged, the imaginary part for + i·sin. */
function conjugateProductRe(real: v128, imaginary: v128, cos: v128, sin: v128): v128 {
  return f32x4.add(f32x4.mul(real, cos), f32x4.mul(imaginary, sin));
}

/** The imaginary part of the same product. With the parts exchanged, the real part for + i·sin. */
function conjugateProductIm(real: v128, imaginary: v128, cos: v128, sin: v128): v128 {
  return f32x4.sub(f32x4.mul(imaginary, cos), f32x4.mul(real, sin));
}

/** Of the twiddle for input or output `j`, from 1 to 3: one for each lane, or one for all. */
function cosOf(isPerLane: bool, twiddles: usize, j: i32): v128 {
  // With constant offsets, V8 keeps no register for each address.
  if (j === 1) return isPerLane ? v128.load(twiddles) : v128.load_splat<f32>(twiddles);
  if (j === 2) return isPerLane ? v128.load(twiddles, 32) : v128.load_splat<f32>(twiddles, 8);
  return isPerLane ? v128.load(twiddles, 64) : v128.load_splat<f32>(twiddles, 16);
}

function sinOf(isPerLane: bool, twiddles: usize, j: i32): v128 {
  if (j === 1) return isPerLane ? v128.load(twiddles, 16) : v128.load_splat<f32>(twiddles, 4);
  if (j === 2) return isPerLane ? v128.load(twiddles, 48) : v128.load_splat<f32>(twiddles, 12);
  return isPerLane ? v128.load(twiddles, 80) : v128.load_splat<f32>(twiddles, 20);
}

function storeScaled(isScaled: bool, to: usize, real: v128, imaginary: v128, gains: usize): void {
  if (isScaled) storePoint(to, f32x4.mul(real, v128.load(gains)), f32x4.mul(imaginary, v128.load(gains)));
  else storePoint(to, real, imaginary);
}

/** Twiddles inputs 1 to 3, and then takes the DFT of all four. The last pass also scales its outputs by `gains`. */
// biome-ignore format: the arguments go in groups
function forwardButterfly(
  isLast: bool, re0: v128, re1: v128, re2: v128, re3: v128, im0: v128, im1: v128, im2: v128, im3: v128,
  twiddles: usize, to: usize, leg: i32, gains: usize,
): void {
  let cos = inline.always(cosOf(isLast, twiddles, 2));
  let sin = inline.always(sinOf(isLast, twiddles, 2));
  const twiddled2Re = inline.always(conjugateProductRe(re2, im2, cos, sin));
  const twiddled2Im = inline.always(conjugateProductIm(re2, im2, cos, sin));
  cos = inline.always(cosOf(isLast, twiddles, 1));
  sin = inline.always(sinOf(isLast, twiddles, 1));
  const twiddled1Re = inline.always(conjugateProductRe(re1, im1, cos, sin));
  const twiddled1Im = inline.always(conjugateProductIm(re1, im1, cos, sin));
  cos = inline.always(cosOf(isLast, twiddles, 3));
  sin = inline.always(sinOf(isLast, twiddles, 3));
  const twiddled3Re = inline.always(conjugateProductRe(re3, im3, cos, sin));
  const twiddled3Im = inline.always(conjugateProductIm(re3, im3, cos, sin));

  let evenRe = f32x4.add(re0, twiddled2Re);
  let evenIm = f32x4.add(im0, twiddled2Im);
  let oddRe = f32x4.add(twiddled1Re, twiddled3Re);
  let oddIm = f32x4.add(twiddled1Im, twiddled3Im);
  const gainLeg = leg >> 1;
  inline.always(storeScaled(isLast, to, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm), gains));
  inline.always(storeScaled(isLast, to + 2 * leg, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), gains + leg));
  evenRe = f32x4.sub(re0, twiddled2Re);
  evenIm = f32x4.sub(im0, twiddled2Im);
  oddRe = f32x4.sub(twiddled1Re, twiddled3Re);
  oddIm = f32x4.sub(twiddled1Im, twiddled3Im);
  gains += gainLeg;
  inline.always(storeScaled(isLast, to + leg, f32x4.sub(evenRe, oddIm), f32x4.add(evenIm, oddRe), gains));
  inline.always(storeScaled(isLast, to + 3 * leg, f32x4.add(evenRe, oddIm), f32x4.sub(evenIm, oddRe), gains + leg));
}

/** The first pass, which takes the real parts from the first half of the samples, and the imaginary from the second. */
// biome-ignore format: the arguments go in groups
export function forwardFirst(samples: usize, points: usize, leg: i32, twiddles: usize): void {
  const eighth = leg >> 1;
  const end = points + leg;
  do {
    const late = samples + 4 * eighth;
    inline.always(forwardButterfly(
      false,
      v128.load(samples), v128.load(samples + eighth), v128.load(samples + leg), v128.load(samples + 3 * eighth),
      v128.load(late), v128.load(late + eighth), v128.load(late + leg), v128.load(late + 3 * eighth),
      twiddles, points, leg, 0,
    ));
    samples += 16;
    points += POINT_BYTES;
  } while (points < end);
}

function forwardButterfly2(at: usize, leg: i32, twiddles: usize): void {
  const cos = v128.load_splat<f32>(twiddles);
  const sin = v128.load_splat<f32>(twiddles, 4);
  const twiddledRe = inline.always(conjugateProductRe(re(at + leg), im(at + leg), cos, sin));
  const twiddledIm = inline.always(conjugateProductIm(re(at + leg), im(at + leg), cos, sin));
  storePoint(at + leg, f32x4.sub(re(at), twiddledRe), f32x4.sub(im(at), twiddledIm));
  storePoint(at, f32x4.add(re(at), twiddledRe), f32x4.add(im(at), twiddledIm));
}

/** A pass in place over blocks of `radix × leg` bytes. All butterflies of a block have the same twiddles. */
// biome-ignore format: the arguments go in groups
function innerPass(isForward: bool, radix: i32, at: usize, bytes: i32, leg: i32, twiddles: usize): void {
  const end = at + bytes;
  let legEnd = at + leg;
  do {
    if (!isForward) inline.always(dft<f32>(radix, at, leg, at, leg, TWIDDLED, twiddles));
    else if (radix === 2) inline.always(forwardButterfly2(at, leg, twiddles));
    else {
      inline.always(forwardButterfly(
        false,
        re(at), re(at + leg), re(at + 2 * leg), re(at + 3 * leg),
        im(at), im(at + leg), im(at + 2 * leg), im(at + 3 * leg),
        twiddles, at, leg, 0,
      ));
    }
    at += POINT_BYTES;
    if (at === legEnd) {
      at += (radix - 1) * leg;
      legEnd = at + leg;
      twiddles += (radix - 1) * 8;
    }
  } while (at < end);
}

export function forward2(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(innerPass(true, 2, points, bytes, leg, twiddles));
}

export function forward4(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(innerPass(true, 4, points, bytes, leg, twiddles));
}

/** The last pass joins the lanes. It puts the bins in order, each times its gain. */
// biome-ignore format: the arguments go in groups
export function forwardLast(points: usize, bins: usize, leg: i32, groups: usize, gains: usize): void {
  const end = bins + leg;
  do {
    const at = points + load<i32>(groups, 3 * POINT_BYTES);
    const re0 = re(at);
    const re1 = re(at + leg);
    const re2 = re(at + 2 * leg);
    const re3 = re(at + 3 * leg);
    const im0 = im(at);
    const im1 = im(at + leg);
    const im2 = im(at + 2 * leg);
    const im3 = im(at + 3 * leg);
    inline.always(forwardButterfly(
      true,
      inline.always(column(0, re0, re1, re2, re3)), inline.always(column(1, re0, re1, re2, re3)),
      inline.always(column(2, re0, re1, re2, re3)), inline.always(column(3, re0, re1, re2, re3)),
      inline.always(column(0, im0, im1, im2, im3)), inline.always(column(1, im0, im1, im2, im3)),
      inline.always(column(2, im0, im1, im2, im3)), inline.always(column(3, im0, im1, im2, im3)),
      groups, bins, leg, gains,
    ));
    groups += GROUP_BYTES;
    gains += 16;
    bins += POINT_BYTES;
  } while (bins < end);
}

/**
 * Stores output `j` of an inverse butterfly, times its twiddle. Its imaginary parts go `toImaginary` bytes further on.
 */
// biome-ignore format: the arguments go in groups
function storeTwiddled(
  isPerLane: bool, j: i32, real: v128, imaginary: v128, twiddles: usize, to: usize, toImaginary: i32,
): void {
  const cos = inline.always(cosOf(isPerLane, twiddles, j));
  const sin = inline.always(sinOf(isPerLane, twiddles, j));
  v128.store(to, inline.always(conjugateProductIm(imaginary, real, cos, sin)));
  v128.store(to + toImaginary, inline.always(conjugateProductRe(imaginary, real, cos, sin)));
}

/** Undoes `forwardButterfly`. */
// biome-ignore format: the arguments go in groups
function inverseButterfly(
  isFirst: bool, from: usize, leg: i32, twiddles: usize, to: usize, toLeg: i32, toImaginary: i32,
): void {
  const sum0Re = f32x4.add(re(from), re(from + 2 * leg));
  const diff0Re = f32x4.sub(re(from), re(from + 2 * leg));
  const sum0Im = f32x4.add(im(from), im(from + 2 * leg));
  const diff0Im = f32x4.sub(im(from), im(from + 2 * leg));
  const sum1Re = f32x4.add(re(from + leg), re(from + 3 * leg));
  const diff1Re = f32x4.sub(re(from + leg), re(from + 3 * leg));
  const sum1Im = f32x4.add(im(from + leg), im(from + 3 * leg));
  const diff1Im = f32x4.sub(im(from + leg), im(from + 3 * leg));
  v128.store(to, f32x4.add(sum0Re, sum1Re));
  v128.store(to + toImaginary, f32x4.add(sum0Im, sum1Im));
  inline.always(
    storeTwiddled(isFirst, 2, f32x4.sub(sum0Re, sum1Re), f32x4.sub(sum0Im, sum1Im), twiddles, to + 2 * toLeg, toImaginary),
  );
  inline.always(
    storeTwiddled(isFirst, 1, f32x4.add(diff0Re, diff1Im), f32x4.sub(diff0Im, diff1Re), twiddles, to + toLeg, toImaginary),
  );
  inline.always(
    storeTwiddled(isFirst, 3, f32x4.sub(diff0Re, diff1Im), f32x4.add(diff0Im, diff1Re), twiddles, to + 3 * toLeg, toImaginary),
  );
}

/** Four vectors, `leg` bytes apart, in place. */
function transpose(at: usize, leg: i32): void {
  const a = v128.load(at);
  const b = v128.load(at + leg);
  const c = v128.load(at + 2 * leg);
  const d = v128.load(at + 3 * leg);
  v128.store(at, inline.always(column(0, a, b, c, d)));
  v128.store(at + leg, inline.always(column(1, a, b, c, d)));
  v128.store(at + 2 * leg, inline.always(column(2, a, b, c, d)));
  v128.store(at + 3 * leg, inline.always(column(3, a, b, c, d)));
}

/** The first pass of the inverse parts the lanes. */
export function inverseFirst(bins: usize, points: usize, leg: i32, groups: usize): void {
  const end = bins + leg;
  do {
    const to = points + load<i32>(groups, 3 * POINT_BYTES);
    inline.always(inverseButterfly(true, bins, leg, groups, to, leg, 16));
    inline.always(transpose(to, leg));
    inline.always(transpose(to + 16, leg));
    groups += GROUP_BYTES;
    bins += POINT_BYTES;
  } while (bins < end);
}

export function inverse2(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(innerPass(false, 2, points, bytes, leg, twiddles));
}

export function inverse3(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(innerPass(false, 3, points, bytes, leg, twiddles));
}

export function inverse4(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(innerPass(false, 4, points, bytes, leg, twiddles));
}

export function inverse5(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(innerPass(false, 5, points, bytes, leg, twiddles));
}

export function inverseLast(points: usize, samples: usize, leg: i32, twiddles: usize): void {
  const end = points + leg;
  do {
    inline.always(inverseButterfly(false, points, leg, twiddles, samples, leg >> 1, 2 * leg));
    samples += 16;
    points += POINT_BYTES;
  } while (points < end);
}
