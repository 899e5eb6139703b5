// Arithmetic on samples and spectra. A complex row is a row of real parts, with the imaginary parts `stride` bytes
// later; the spectra of several channels follow one another. Counts are rounded up to whole vectors.
import { dft4, WINDOWED } from './lib/butterflies';
import { constant, cross, dot, FLOOR } from './lib/functions';
import { POINT_BYTES } from './lib/points';
import { mulAdd } from './lib/vector';

// Which channels one pass of `measure` takes.
const ONLY = 0;
const FIRST_PAIR = 1;
const FURTHER = 2;

// The shortest loops do four vectors in a round, since a round costs V8 as much as a vector does.

export function multiply(a: usize, b: usize, product: usize, count: i32): void {
  const end = a + (count << 2);
  for (; a + 48 < end; a += 64, b += 64, product += 64) {
    v128.store(product, f32x4.mul(v128.load(a), v128.load(b)));
    v128.store(product, f32x4.mul(v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(product, f32x4.mul(v128.load(a, 32), v128.load(b, 32)), 32);
    v128.store(product, f32x4.mul(v128.load(a, 48), v128.load(b, 48)), 48);
  }
  for (; a < end; a += 16, b += 16, product += 16) v128.store(product, f32x4.mul(v128.load(a), v128.load(b)));
}

/** The first `split4` of fft.ts, on the samples times a window. */
export function splitWindowed(samples: usize, window: usize, to: usize, leg: i32, twiddles: usize): void {
  const toWindow = i32(window - samples);
  const end = to + leg;
  do {
    inline.always(dft4<f32>(samples, leg, to, leg, WINDOWED, twiddles, toWindow));
    samples += POINT_BYTES;
    to += POINT_BYTES;
    // Three complex scalars.
    twiddles += 24;
  } while (to < end);
}

/** `sum = a × b + addend`. The sum may lie over the addend, or before it. */
export function multiplyAdd(a: usize, b: usize, addend: usize, sum: usize, count: i32): void {
  const end = a + (count << 2);
  for (; a + 48 < end; a += 64, b += 64, addend += 64, sum += 64) {
    v128.store(sum, mulAdd(v128.load(addend), v128.load(a), v128.load(b)));
    v128.store(sum, mulAdd(v128.load(addend, 16), v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(sum, mulAdd(v128.load(addend, 32), v128.load(a, 32), v128.load(b, 32)), 32);
    v128.store(sum, mulAdd(v128.load(addend, 48), v128.load(a, 48), v128.load(b, 48)), 48);
  }
  for (; a < end; a += 16, b += 16, addend += 16, sum += 16)
    v128.store(sum, mulAdd(v128.load(addend), v128.load(a), v128.load(b)));
}

/** `sum += gain × a`. */
export function addScaled(a: usize, gain: f32, sum: usize, count: i32): void {
  const gains = f32x4.splat(gain);
  const end = a + (count << 2);
  for (; a + 48 < end; a += 64, sum += 64) {
    v128.store(sum, mulAdd(v128.load(sum), gains, v128.load(a)));
    v128.store(sum, mulAdd(v128.load(sum, 16), gains, v128.load(a, 16)), 16);
    v128.store(sum, mulAdd(v128.load(sum, 32), gains, v128.load(a, 32)), 32);
    v128.store(sum, mulAdd(v128.load(sum, 48), gains, v128.load(a, 48)), 48);
  }
  for (; a < end; a += 16, sum += 16) v128.store(sum, mulAdd(v128.load(sum), gains, v128.load(a)));
}

/** The same for complex rows. */
export function addComplex(a: usize, stride: i32, gain: f32, sum: usize, sumStride: i32, count: i32): void {
  addScaled(a, gain, sum, count);
  addScaled(a + stride, gain, sum + sumStride, count);
}

/** The product has the stride of `a`, and may replace it. */
export function multiplyComplex(a: usize, stride: i32, b: usize, bStride: i32, product: usize, count: i32): void {
  const end = a + (count << 2);
  do {
    const aRe = v128.load(a);
    const aIm = v128.load(a + stride);
    const bRe = v128.load(b);
    const bIm = v128.load(b + bStride);
    v128.store(product, cross(aRe, bRe, aIm, bIm));
    v128.store(product + stride, dot(aRe, bIm, aIm, bRe));
    a += 16;
    b += 16;
    product += 16;
  } while (a < end);
}

/** `sum += a × conj(b)`. */
export function addCross(a: usize, b: usize, stride: i32, sum: usize, sumStride: i32, count: i32): void {
  const end = a + (count << 2);
  do {
    const aRe = v128.load(a);
    const aIm = v128.load(a + stride);
    const bRe = v128.load(b);
    const bIm = v128.load(b + stride);
    v128.store(sum, f32x4.add(v128.load(sum), dot(aRe, bRe, aIm, bIm)));
    v128.store(sum + sumStride, f32x4.add(v128.load(sum + sumStride), cross(aIm, bRe, aRe, bIm)));
    a += 16;
    b += 16;
    sum += 16;
  } while (a < end);
}

/** Sets `sum` to the value of the first channel, or of the first pair. Any further channel adds to it. */
function sumChannels(channels: i32, sum: usize, value: v128, pairValue: v128): void {
  if (channels === FIRST_PAIR) value = f32x4.add(value, pairValue);
  v128.store(sum, channels === FURTHER ? f32x4.add(v128.load(sum), value) : value);
}

/** The second channel of a pair lies `toPair` bytes after the first. */
// biome-ignore format: the arguments go in groups
function measureChannels(
  channels: i32, rows: i32, spectrum: usize, previous: usize, toPair: i32, stride: i32, count: i32,
  results: usize, toStride: i32,
): void {
  const end = results + (count << 2);
  do {
    const re = v128.load(spectrum);
    const im = v128.load(spectrum + stride);
    const pairRe = channels === FIRST_PAIR ? v128.load(spectrum + toPair) : re;
    const pairIm = channels === FIRST_PAIR ? v128.load(spectrum + toPair + stride) : re;
    const power = channels === FURTHER ? dot(re, re, im, im) : f32x4.add(constant(FLOOR), dot(re, re, im, im));
    inline.always(sumChannels(channels, results, power, dot(pairRe, pairRe, pairIm, pairIm)));
    if (rows > 1) {
      const oldRe = v128.load(previous);
      const oldIm = v128.load(previous + stride);
      const otherRe = channels === FIRST_PAIR ? v128.load(previous + toPair) : re;
      const otherIm = channels === FIRST_PAIR ? v128.load(previous + toPair + stride) : re;
      let pairValue = dot(pairRe, otherRe, pairIm, otherIm);
      inline.always(sumChannels(channels, results + toStride, dot(re, oldRe, im, oldIm), pairValue));
      pairValue = cross(pairIm, otherRe, pairRe, otherIm);
      inline.always(sumChannels(channels, results + 2 * toStride, cross(im, oldRe, re, oldIm), pairValue));
    }
    if (rows > 3) {
      const nextRe = v128.load(spectrum, 4);
      const nextIm = v128.load(spectrum + stride, 4);
      const otherRe = channels === FIRST_PAIR ? v128.load(spectrum + toPair, 4) : re;
      const otherIm = channels === FIRST_PAIR ? v128.load(spectrum + toPair + stride, 4) : re;
      let pairValue = dot(otherRe, pairRe, otherIm, pairIm);
      inline.always(sumChannels(channels, results + 3 * toStride, dot(nextRe, re, nextIm, im), pairValue));
      pairValue = cross(otherRe, pairIm, otherIm, pairRe);
      inline.always(sumChannels(channels, results + 4 * toStride, cross(nextRe, im, nextIm, re), pairValue));
    }
    results += 16;
    spectrum += 16;
    previous += 16;
  } while (results < end);
}

/**
 * Fills 1, 3 or 5 `rows` from `results` on, each summed over the channels whose bits are set in `channelSet`, so that
 * nothing cancels as it would in a mix:
 * - the power |X[k]|²;
 * - the advance X[k]·conj X′[k] on the `previous` spectrum X′, whose angle gives the frequency;
 * - the slope −X[k+1]·conj X[k], whose angle is the group delay: it is negative for energy after the window's middle.
 *   Its real part is stored with the opposite sign.
 */
// biome-ignore format: the arguments go in groups
export function measure(
  rows: i32, spectra: usize, previous: usize, stride: i32, channelSet: i32, count: i32, results: usize, toStride: i32,
): void {
  let at = 2 * stride * ctz(channelSet);
  let rest = channelSet & (channelSet - 1);
  if (rest === 0) {
    inline.always(measureChannels(ONLY, rows, spectra + at, previous + at, 0, stride, count, results, toStride));
    return;
  }
  const toPair = 2 * stride * ctz(rest) - at;
  inline.always(
    measureChannels(FIRST_PAIR, rows, spectra + at, previous + at, toPair, stride, count, results, toStride),
  );
  for (rest &= rest - 1; rest !== 0; rest &= rest - 1) {
    at = 2 * stride * ctz(rest);
    inline.always(measureChannels(FURTHER, rows, spectra + at, previous + at, 0, stride, count, results, toStride));
  }
}
