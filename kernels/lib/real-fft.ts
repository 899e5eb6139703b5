// A real FFT for either precision. With L lanes to a vector, the samples are read as they lie as M = size / 2L points.
// Each lane is then a complex signal made of two of the 2L interleaved real ones, and all go through one FFT of M
// points, without a shuffle (Gentleman and Sande 1966, in place). One more pass parts the pairs and joins the 2L
// spectra.
import { dft, FROM_BINS, PLAIN, TO_BINS, TURNED } from './butterflies';
import { add, im, mul, POINT_BYTES, re, storePoint, sub } from './points';

/** Splits each block of `radix × leg` bytes into `radix` shorter transforms. */
export function splitPass<T>(radix: i32, from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  const end = to + bytes;
  const lastTwiddles = twiddles + (leg / POINT_BYTES) * (radix - 1) * 2 * sizeof<T>();
  let at = twiddles;
  do {
    inline.always(dft<T>(radix, from, leg, to, leg, TURNED, at, 0));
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
    inline.always(dft<T>(radix, from, POINT_BYTES, to + load<i32>(places), toLeg, PLAIN, 0, 0));
    from += radix * POINT_BYTES;
    places += 4;
  } while (from < end);
}

/** Lane `lane` of each of the L vectors. Inlined for every lane, the calls share their first shuffles. */
function column<T>(lane: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  if (sizeof<T>() === 4) {
    const upper = lane < 2 ? v128.shuffle<f32>(a, b, 0, 4, 1, 5) : v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    b = lane < 2 ? v128.shuffle<f32>(c, d, 0, 4, 1, 5) : v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    a = upper;
  }
  return lane & 1 ? v128.shuffle<f64>(a, b, 1, 3) : v128.shuffle<f64>(a, b, 0, 2);
}

function turnedRe<T>(real: v128, imaginary: v128, twiddle: usize): v128 {
  return sub<T>(mul<T>(real, re(twiddle)), mul<T>(imaginary, im(twiddle)));
}

function turnedIm<T>(real: v128, imaginary: v128, twiddle: usize): v128 {
  return add<T>(mul<T>(real, im(twiddle)), mul<T>(imaginary, re(twiddle)));
}

/** Transposes L points, and stores lane `lane` of them as one point, turned by its twiddle. */
// biome-ignore format: the arguments go in groups
function turnLane<T>(
  lane: i32, to: usize, twiddles: usize,
  re0: v128, re1: v128, re2: v128, re3: v128, im0: v128, im1: v128, im2: v128, im3: v128,
): void {
  const real = inline.always(column<T>(lane, re0, re1, re2, re3));
  const imaginary = inline.always(column<T>(lane, im0, im1, im2, im3));
  const twiddle = twiddles + lane * POINT_BYTES;
  const turned = inline.always(turnedRe<T>(real, imaginary, twiddle));
  storePoint(to + lane * POINT_BYTES, turned, inline.always(turnedIm<T>(real, imaginary, twiddle)));
}

/** The spectra of a complex signal's real and imaginary parts are the even and the odd part of its own. */
function partRe<T>(isOdd: bool, points: usize, places: usize): v128 {
  const point = points + load<i32>(places);
  const mirror = points + load<i32>(places, 4);
  return isOdd ? add<T>(im(point), im(mirror)) : add<T>(re(point), re(mirror));
}

function partIm<T>(isOdd: bool, points: usize, places: usize): v128 {
  const point = points + load<i32>(places);
  const mirror = points + load<i32>(places, 4);
  return isOdd ? sub<T>(re(mirror), re(point)) : sub<T>(im(point), im(mirror));
}

function partLanes<T>(isOdd: bool, points: usize, places: usize, to: usize, twiddles: usize): void {
  const isWide = sizeof<T>() === 4;
  const re0 = inline.always(partRe<T>(isOdd, points, places));
  const im0 = inline.always(partIm<T>(isOdd, points, places));
  const re1 = inline.always(partRe<T>(isOdd, points, places + 8));
  const im1 = inline.always(partIm<T>(isOdd, points, places + 8));
  const re2 = isWide ? inline.always(partRe<T>(isOdd, points, places + 16)) : re0;
  const im2 = isWide ? inline.always(partIm<T>(isOdd, points, places + 16)) : re0;
  const re3 = isWide ? inline.always(partRe<T>(isOdd, points, places + 24)) : re0;
  const im3 = isWide ? inline.always(partIm<T>(isOdd, points, places + 24)) : re0;
  inline.always(turnLane<T>(0, to, twiddles, re0, re1, re2, re3, im0, im1, im2, im3));
  inline.always(turnLane<T>(1, to, twiddles, re0, re1, re2, re3, im0, im1, im2, im3));
  if (!isWide) return;
  inline.always(turnLane<T>(2, to, twiddles, re0, re1, re2, re3, im0, im1, im2, im3));
  inline.always(turnLane<T>(3, to, twiddles, re0, re1, re2, re3, im0, im1, im2, im3));
}

/** Makes the spectrum, L values of k at a time. `places` says where points k and M − k lie. */
// biome-ignore format: the arguments go in groups
export function joinPass<T>(
  points: usize, count: i32, places: usize, twiddles: usize, stash: usize, real: usize, imaginary: usize,
): void {
  const lanes = 16 / i32(sizeof<T>());
  const half = lanes * POINT_BYTES;
  const leg = count * i32(sizeof<T>());
  const toImaginary = i32(imaginary - real);
  for (let bins = real, mirrors = real + leg - 16 + sizeof<T>(); bins <= real + leg / 2; bins += 16, mirrors -= 16) {
    inline.always(partLanes<T>(false, points, places, stash, twiddles));
    inline.always(partLanes<T>(true, points, places, stash + half, twiddles + half));
    inline.always(dft<T>(2 * lanes, stash, POINT_BYTES, bins, leg, TO_BINS, mirrors, toImaginary));
    places += 8 * lanes;
    twiddles += 2 * half;
  }
}

/** Turns back two real signals' spectra, and leaves in their place those of the complex signal, at k and M − k. */
function pairUp<T>(even: usize, twiddle: usize): void {
  const half = (16 / i32(sizeof<T>())) * POINT_BYTES;
  const odd = even + half;
  // With real and imaginary parts exchanged, a twiddle turns the other way.
  const evenIm = inline.always(turnedRe<T>(im(even), re(even), twiddle));
  const evenRe = inline.always(turnedIm<T>(im(even), re(even), twiddle));
  const oddIm = inline.always(turnedRe<T>(im(odd), re(odd), twiddle + half));
  const oddRe = inline.always(turnedIm<T>(im(odd), re(odd), twiddle + half));
  storePoint(even, sub<T>(evenRe, oddIm), add<T>(evenIm, oddRe));
  storePoint(odd, add<T>(evenRe, oddIm), sub<T>(oddRe, evenIm));
}

/** Transposes the same half of L points, and stores the results `step` bytes apart. */
function scatter<T>(from: usize, to: usize, step: i32): void {
  const a = v128.load(from);
  const b = v128.load(from, POINT_BYTES);
  const c = sizeof<T>() === 4 ? v128.load(from, 2 * POINT_BYTES) : a;
  const d = sizeof<T>() === 4 ? v128.load(from, 3 * POINT_BYTES) : a;
  v128.store(to, inline.always(column<T>(0, a, b, c, d)));
  v128.store(to + step, inline.always(column<T>(1, a, b, c, d)));
  if (sizeof<T>() === 8) return;
  v128.store(to + 2 * step, inline.always(column<T>(2, a, b, c, d)));
  v128.store(to + 3 * step, inline.always(column<T>(3, a, b, c, d)));
}

/** Undoes `joinPass`. It stores point k at M − k, so that the forward passes then give the inverse transform. */
// biome-ignore format: the arguments go in groups
export function partPass<T>(
  real: usize, imaginary: usize, count: i32, twiddles: usize, stash: usize, points: usize,
): void {
  const lanes = 16 / i32(sizeof<T>());
  const half = lanes * POINT_BYTES;
  const leg = count * i32(sizeof<T>());
  const toImaginary = i32(imaginary - real);
  v128.store_lane<T>(imaginary, f32x4.splat(0), 0);
  v128.store_lane<T>(imaginary + lanes * leg, f32x4.splat(0), 0);
  let falling = points + count * POINT_BYTES;
  for (let bins = real, mirrors = real + leg - 16 + sizeof<T>(); bins <= real + leg / 2; bins += 16, mirrors -= 16) {
    inline.always(dft<T>(2 * lanes, bins, leg, stash, POINT_BYTES, FROM_BINS, mirrors, toImaginary));
    inline.always(pairUp<T>(stash, twiddles));
    inline.always(pairUp<T>(stash + POINT_BYTES, twiddles + POINT_BYTES));
    if (lanes === 4) {
      inline.always(pairUp<T>(stash + 2 * POINT_BYTES, twiddles + 2 * POINT_BYTES));
      inline.always(pairUp<T>(stash + 3 * POINT_BYTES, twiddles + 3 * POINT_BYTES));
    }
    inline.always(scatter<T>(stash, falling, -POINT_BYTES));
    inline.always(scatter<T>(stash + 16, falling + 16, -POINT_BYTES));
    inline.always(scatter<T>(stash + half, points, POINT_BYTES));
    inline.always(scatter<T>(stash + half + 16, points + 16, POINT_BYTES));
    points += half;
    falling -= half;
    twiddles += 2 * half;
  }
}
