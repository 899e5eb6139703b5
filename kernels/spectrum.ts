// Arithmetic on frames and spectra. A complex row is a row of real parts, with the imaginary parts `stride` bytes
// later; the spectra of several channels follow one another. Counts are rounded up to whole vectors.
import { constant, cross, dot, FLOOR } from './lib/functions';
import { mulAdd } from './lib/vector';

export function multiply(a: usize, b: usize, product: usize, count: i32): void {
  for (let at = 0; at < count << 2; at += 16) v128.store(product + at, f32x4.mul(v128.load(a + at), v128.load(b + at)));
}

export function multiplyAdd(a: usize, b: usize, sum: usize, count: i32): void {
  for (let at = 0; at < count << 2; at += 16) {
    v128.store(sum + at, mulAdd(v128.load(sum + at), v128.load(a + at), v128.load(b + at)));
  }
}

/** `sum += gain × a`. */
export function addScaled(a: usize, gain: f32, sum: usize, count: i32): void {
  const gains = f32x4.splat(gain);
  for (let at = 0; at < count << 2; at += 16)
    v128.store(sum + at, mulAdd(v128.load(sum + at), gains, v128.load(a + at)));
}

/** Three complex rows of one stride. The product may replace a factor. */
export function multiplyComplex(a: usize, b: usize, product: usize, stride: i32, count: i32): void {
  for (const end = a + (count << 2); a < end; a += 16, b += 16, product += 16) {
    const aRe = v128.load(a);
    const aIm = v128.load(a + stride);
    const bRe = v128.load(b);
    const bIm = v128.load(b + stride);
    v128.store(product, cross(aRe, bRe, aIm, bIm));
    v128.store(product + stride, dot(aRe, bIm, aIm, bRe));
  }
}

/** `sum += a × conj(b)`. */
export function addCross(a: usize, b: usize, stride: i32, sum: usize, sumStride: i32, count: i32): void {
  for (const end = a + (count << 2); a < end; a += 16, b += 16, sum += 16) {
    const aRe = v128.load(a);
    const aIm = v128.load(a + stride);
    const bRe = v128.load(b);
    const bIm = v128.load(b + stride);
    v128.store(sum, f32x4.add(v128.load(sum), dot(aRe, bRe, aIm, bIm)));
    v128.store(sum + sumStride, f32x4.add(v128.load(sum + sumStride), cross(aIm, bRe, aRe, bIm)));
  }
}

// biome-ignore format: the arguments go in groups
function measureRows(
  rows: i32, spectra: usize, previous: usize, stride: i32, channels: i32, count: i32, results: usize, resultStride: i32,
): void {
  const floor = constant(FLOOR);
  for (const end = results + (count << 2); results < end; results += 16, spectra += 16, previous += 16) {
    let power = floor;
    let advanceRe = f32x4.splat(0);
    let advanceIm = advanceRe;
    let slopeRe = advanceRe;
    let slopeIm = advanceRe;
    let at = 0;
    do {
      const re = v128.load(spectra + at);
      const im = v128.load(spectra + at + stride);
      power = f32x4.add(power, dot(re, re, im, im));
      if (rows > 1) {
        const oldRe = v128.load(previous + at);
        const oldIm = v128.load(previous + at + stride);
        advanceRe = f32x4.add(advanceRe, dot(re, oldRe, im, oldIm));
        advanceIm = f32x4.add(advanceIm, cross(im, oldRe, re, oldIm));
      }
      if (rows > 3) {
        const nextRe = v128.load(spectra + at, 4);
        const nextIm = v128.load(spectra + at + stride, 4);
        slopeRe = f32x4.sub(slopeRe, dot(nextRe, re, nextIm, im));
        slopeIm = f32x4.sub(slopeIm, cross(nextIm, re, nextRe, im));
      }
      at += 2 * stride;
    } while (at < 2 * channels * stride);
    v128.store(results, power);
    if (rows > 1) {
      v128.store(results + resultStride, advanceRe);
      v128.store(results + 2 * resultStride, advanceIm);
    }
    if (rows > 3) {
      v128.store(results + 3 * resultStride, slopeRe);
      v128.store(results + 4 * resultStride, slopeIm);
    }
  }
}

/**
 * Sums over the channels, so that nothing cancels as it would in a mix. It fills 1, 3 or 5 `rows` from `results` on:
 * the power; each bin against itself in `previous`, whose angle is its advance in time; and the next bin against each
 * bin, which tells where in the frame the energy lies. The last is signed for a frame whose middle is time 0.
 */
// biome-ignore format: the arguments go in groups
export function measure(
  rows: i32, spectra: usize, previous: usize, stride: i32, channels: i32, count: i32, results: usize, resultStride: i32,
): void {
  if (rows === 1) inline.always(measureRows(1, spectra, previous, stride, channels, count, results, resultStride));
  else if (rows === 3) inline.always(measureRows(3, spectra, previous, stride, channels, count, results, resultStride));
  else inline.always(measureRows(5, spectra, previous, stride, channels, count, results, resultStride));
}
