// A real FFT for either precision. With L lanes to a vector, the samples are read as they lie as M = size / 2L points.
// Each lane is then a complex signal made of two of the 2L interleaved real ones, and all go through one FFT of M
// points, without a shuffle (Gentleman and Sande 1966, in place). One more pass parts the pairs and joins the 2L
// spectra by a DFT of 2L. Its first stage needs no shuffle either, and leaves two halves that each fit the registers.
import { dft, PLAIN, TWIDDLED, weigh } from './butterflies';
import { add, column, im, mul, POINT_BYTES, re, storePoint, sub } from './points';

/** What the joining pass keeps for one value of k: two points. Its twiddles are as long. */
const PAIR_BYTES = 2 * POINT_BYTES;
/** It works in two steps on this much at a time, so that the second never waits for the stores of the first. */
const STASH_BYTES = 48 * PAIR_BYTES;

/** Splits each block of `radix × leg` bytes into `radix` shorter transforms. */
export function splitPass<T>(radix: i32, from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  const end = to + bytes;
  const lastTwiddles = twiddles + (leg / POINT_BYTES) * (radix - 1) * 2 * sizeof<T>();
  let at = twiddles;
  do {
    inline.always(dft<T>(radix, from, leg, to, leg, TWIDDLED, at));
    from += POINT_BYTES;
    to += POINT_BYTES;
    at += (radix - 1) * 2 * sizeof<T>();
    if (at === lastTwiddles) {
      at = twiddles;
      from += (radix - 1) * leg;
      to += (radix - 1) * leg;
    }
  } while (to < end);
}

/** The last pass needs no twiddles. It writes each block at the offset that `places` gives. */
export function lastPass<T>(radix: i32, from: usize, to: usize, bytes: i32, toLeg: i32, places: usize): void {
  const end = from + bytes;
  do {
    inline.always(dft<T>(radix, from, POINT_BYTES, to + load<i32>(places), toLeg, PLAIN, 0));
    from += radix * POINT_BYTES;
    places += 4;
  } while (from < end);
}

function twiddledRe<T>(real: v128, imaginary: v128, twiddle: usize): v128 {
  return sub<T>(mul<T>(real, re(twiddle)), mul<T>(imaginary, im(twiddle)));
}

function twiddledIm<T>(real: v128, imaginary: v128, twiddle: usize): v128 {
  return add<T>(mul<T>(real, im(twiddle)), mul<T>(imaginary, re(twiddle)));
}

function reverse<T>(vector: v128): v128 {
  return sizeof<T>() === 4 ? v128.shuffle<f32>(vector, vector, 3, 2, 1, 0) : v128.shuffle<f64>(vector, vector, 1, 0);
}

/**
 * The spectra of a complex signal's real and imaginary parts are the even and the odd part of its own. This multiplies
 * both by their twiddles, and stores their sum and their difference.
 */
function partPair<T>(points: usize, places: usize, twiddle: usize, stash: usize): void {
  const point = points + load<i32>(places);
  const mirror = points + load<i32>(places, 4);
  let real = add<T>(re(point), re(mirror));
  let imaginary = sub<T>(im(point), im(mirror));
  const evenRe = inline.always(twiddledRe<T>(real, imaginary, twiddle));
  const evenIm = inline.always(twiddledIm<T>(real, imaginary, twiddle));
  real = add<T>(im(point), im(mirror));
  imaginary = sub<T>(re(mirror), re(point));
  const oddRe = inline.always(twiddledRe<T>(real, imaginary, twiddle + POINT_BYTES));
  const oddIm = inline.always(twiddledIm<T>(real, imaginary, twiddle + POINT_BYTES));
  storePoint(stash, add<T>(evenRe, oddRe), add<T>(evenIm, oddIm));
  storePoint(stash + POINT_BYTES, sub<T>(evenRe, oddRe), sub<T>(evenIm, oddIm));
}

/** Lane `lane` of the same vector of L pairs. */
function stashed<T>(lane: i32, from: usize): v128 {
  const a = v128.load(from);
  const b = v128.load(from, PAIR_BYTES);
  const c = sizeof<T>() === 4 ? v128.load(from, 2 * PAIR_BYTES) : a;
  return inline.always(column<T>(lane, a, b, c, sizeof<T>() === 4 ? v128.load(from, 3 * PAIR_BYTES) : a));
}

/** Stores a + b as bins, and a − b, which lies in the upper half of the spectrum, as its mirror image. */
function putBins<T>(aRe: v128, aIm: v128, bRe: v128, bIm: v128, bins: usize, mirrors: usize, toImaginary: i32): void {
  v128.store(bins, add<T>(aRe, bRe));
  v128.store(mirrors, reverse<T>(sub<T>(aRe, bRe)));
  v128.store(bins + toImaginary, add<T>(aIm, bIm));
  v128.store(mirrors + toImaginary, reverse<T>(sub<T>(bIm, aIm)));
}

/** The even outputs of the DFT of 2L come from the stashed sums, and the odd ones from the differences. */
function joinHalf<T>(isOdd: bool, from: usize, bins: usize, mirrors: usize, leg: i32, toImaginary: i32): void {
  const re0 = inline.always(stashed<T>(0, from));
  const re1 = inline.always(stashed<T>(1, from));
  const im0 = inline.always(stashed<T>(0, from + 16));
  const im1 = inline.always(stashed<T>(1, from + 16));
  if (sizeof<T>() === 8) {
    if (isOdd) inline.always(putBins<T>(re0, im0, im1, v128.neg<T>(re1), bins + leg, mirrors, toImaginary));
    else inline.always(putBins<T>(re0, im0, re1, im1, bins, mirrors + leg, toImaginary));
    return;
  }
  const re2 = inline.always(stashed<T>(2, from));
  const re3 = inline.always(stashed<T>(3, from));
  const im2 = inline.always(stashed<T>(2, from + 16));
  const im3 = inline.always(stashed<T>(3, from + 16));
  if (!isOdd) {
    let aRe = add<T>(re0, re2);
    let aIm = add<T>(im0, im2);
    inline.always(putBins<T>(aRe, aIm, add<T>(re1, re3), add<T>(im1, im3), bins, mirrors + 3 * leg, toImaginary));
    aRe = sub<T>(re0, re2);
    aIm = sub<T>(im0, im2);
    inline.always(putBins<T>(aRe, aIm, sub<T>(im1, im3), sub<T>(re3, re1), bins + 2 * leg, mirrors + leg, toImaginary));
    return;
  }
  const cosRe = weigh<T>(sub<T>(re1, re3), Math.SQRT1_2);
  const cosIm = weigh<T>(sub<T>(im1, im3), Math.SQRT1_2);
  const sinRe = weigh<T>(add<T>(im1, im3), Math.SQRT1_2);
  const sinIm = weigh<T>(add<T>(re1, re3), -Math.SQRT1_2);
  let bRe = add<T>(sinRe, im2);
  let bIm = sub<T>(sinIm, re2);
  inline.always(putBins<T>(add<T>(re0, cosRe), add<T>(im0, cosIm), bRe, bIm, bins + leg, mirrors, toImaginary));
  bRe = sub<T>(sinRe, im2);
  bIm = add<T>(sinIm, re2);
  bins += 3 * leg;
  inline.always(putBins<T>(sub<T>(re0, cosRe), sub<T>(im0, cosIm), bRe, bIm, bins, mirrors + 2 * leg, toImaginary));
}

/** How far the pairs for the vectors of bins from `bins` to `last` fill the stash. */
function stashEnd<T>(stash: usize, bins: usize, last: usize): usize {
  return stash + min(STASH_BYTES, (i32((last - bins) & ~15) + 16) * (PAIR_BYTES / i32(sizeof<T>())));
}

/** Makes the spectrum, L values of k at a time. `places` says where points k and M − k lie. */
// biome-ignore format: the arguments go in groups
export function joinPass<T>(
  points: usize, count: i32, places: usize, twiddles: usize, stash: usize, real: usize, imaginary: usize,
): void {
  const lanes = 16 / i32(sizeof<T>());
  const leg = count * i32(sizeof<T>());
  const toImaginary = i32(imaginary - real);
  const last = real + (leg >> 1);
  let mirrors = real + leg - 16 + sizeof<T>();
  do {
    const end = inline.always(stashEnd<T>(stash, real, last));
    let at = stash;
    do {
      inline.always(partPair<T>(points, places, twiddles, at));
      places += 8;
      twiddles += PAIR_BYTES;
      at += PAIR_BYTES;
    } while (at < end);
    at = stash;
    do {
      inline.always(joinHalf<T>(false, at, real, mirrors, leg, toImaginary));
      inline.always(joinHalf<T>(true, at + POINT_BYTES, real, mirrors, leg, toImaginary));
      real += 16;
      mirrors -= 16;
      at += lanes * PAIR_BYTES;
    } while (at < end);
  } while (real <= last);
}

/** Transposes L vectors into the same vector of L pairs. */
function stashLanes<T>(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, inline.always(column<T>(0, a, b, c, d)));
  v128.store(to, inline.always(column<T>(1, a, b, c, d)), PAIR_BYTES);
  if (sizeof<T>() === 8) return;
  v128.store(to, inline.always(column<T>(2, a, b, c, d)), 2 * PAIR_BYTES);
  v128.store(to, inline.always(column<T>(3, a, b, c, d)), 3 * PAIR_BYTES);
}

function plusMirror<T>(bins: usize, mirrors: usize): v128 {
  return add<T>(v128.load(bins), reverse<T>(v128.load(mirrors)));
}

function lessMirror<T>(bins: usize, mirrors: usize): v128 {
  return sub<T>(v128.load(bins), reverse<T>(v128.load(mirrors)));
}

/** Undoes `joinHalf`. */
function partHalf<T>(isOdd: bool, to: usize, bins: usize, mirrors: usize, leg: i32, toImaginary: i32): void {
  if (isOdd) bins += leg;
  let mirror = isOdd ? mirrors : mirrors + (16 / i32(sizeof<T>()) - 1) * leg;
  const sum0Re = inline.always(plusMirror<T>(bins, mirror));
  const diff0Re = inline.always(lessMirror<T>(bins, mirror));
  const sum0Im = inline.always(lessMirror<T>(bins + toImaginary, mirror + toImaginary));
  const diff0Im = inline.always(plusMirror<T>(bins + toImaginary, mirror + toImaginary));
  if (sizeof<T>() === 8) {
    inline.always(stashLanes<T>(to, sum0Re, isOdd ? v128.neg<T>(diff0Im) : diff0Re, sum0Re, sum0Re));
    inline.always(stashLanes<T>(to + 16, sum0Im, isOdd ? diff0Re : diff0Im, sum0Im, sum0Im));
    return;
  }
  bins += 2 * leg;
  mirror = mirrors + (isOdd ? 2 * leg : leg);
  const sum1Re = inline.always(plusMirror<T>(bins, mirror));
  const diff1Re = inline.always(lessMirror<T>(bins, mirror));
  const sum1Im = inline.always(lessMirror<T>(bins + toImaginary, mirror + toImaginary));
  const diff1Im = inline.always(plusMirror<T>(bins + toImaginary, mirror + toImaginary));
  const firstRe = add<T>(sum0Re, sum1Re);
  const firstIm = add<T>(sum0Im, sum1Im);
  const lessRe = sub<T>(sum0Re, sum1Re);
  const lessIm = sub<T>(sum0Im, sum1Im);
  if (!isOdd) {
    inline.always(stashLanes<T>(to, firstRe, sub<T>(diff0Re, diff1Im), lessRe, add<T>(diff0Re, diff1Im)));
    inline.always(stashLanes<T>(to + 16, firstIm, add<T>(diff0Im, diff1Re), lessIm, sub<T>(diff0Im, diff1Re)));
    return;
  }
  let cos = weigh<T>(lessRe, Math.SQRT1_2);
  let sin = weigh<T>(add<T>(diff0Im, diff1Im), -Math.SQRT1_2);
  inline.always(stashLanes<T>(to, firstRe, add<T>(sin, cos), sub<T>(diff1Im, diff0Im), sub<T>(sin, cos)));
  cos = weigh<T>(lessIm, Math.SQRT1_2);
  sin = weigh<T>(add<T>(diff0Re, diff1Re), Math.SQRT1_2);
  inline.always(stashLanes<T>(to + 16, firstIm, add<T>(sin, cos), sub<T>(diff0Re, diff1Re), sub<T>(sin, cos)));
}

/** Undoes `partPair`. */
function pairUp<T>(sum: usize, twiddle: usize, rising: usize, falling: usize): void {
  const diff = sum + POINT_BYTES;
  let real = add<T>(re(sum), re(diff));
  let imaginary = add<T>(im(sum), im(diff));
  // With real and imaginary parts exchanged, a twiddle acts as its conjugate.
  const evenIm = inline.always(twiddledRe<T>(imaginary, real, twiddle));
  const evenRe = inline.always(twiddledIm<T>(imaginary, real, twiddle));
  real = sub<T>(re(sum), re(diff));
  imaginary = sub<T>(im(sum), im(diff));
  const oddIm = inline.always(twiddledRe<T>(imaginary, real, twiddle + POINT_BYTES));
  const oddRe = inline.always(twiddledIm<T>(imaginary, real, twiddle + POINT_BYTES));
  storePoint(falling, sub<T>(evenRe, oddIm), add<T>(evenIm, oddRe));
  storePoint(rising, add<T>(evenRe, oddIm), sub<T>(oddRe, evenIm));
}

/** Undoes `joinPass`. It stores point k at M − k, so that the forward passes then give the inverse transform. */
// biome-ignore format: the arguments go in groups
export function partPass<T>(
  real: usize, imaginary: usize, count: i32, twiddles: usize, stash: usize, points: usize,
): void {
  const lanes = 16 / i32(sizeof<T>());
  const leg = count * i32(sizeof<T>());
  const toImaginary = i32(imaginary - real);
  const last = real + (leg >> 1);
  v128.store_lane<T>(imaginary, f32x4.splat(0), 0);
  v128.store_lane<T>(imaginary + lanes * leg, f32x4.splat(0), 0);
  let falling = points + count * POINT_BYTES;
  let mirrors = real + leg - 16 + sizeof<T>();
  do {
    const end = inline.always(stashEnd<T>(stash, real, last));
    let at = stash;
    do {
      inline.always(partHalf<T>(false, at, real, mirrors, leg, toImaginary));
      inline.always(partHalf<T>(true, at + POINT_BYTES, real, mirrors, leg, toImaginary));
      real += 16;
      mirrors -= 16;
      at += lanes * PAIR_BYTES;
    } while (at < end);
    at = stash;
    do {
      inline.always(pairUp<T>(at, twiddles, points, falling));
      points += POINT_BYTES;
      falling -= POINT_BYTES;
      twiddles += PAIR_BYTES;
      at += PAIR_BYTES;
    } while (at < end);
  } while (real <= last);
}
