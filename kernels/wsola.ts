// The inner loops of WSOLA, waveform-similarity overlap-add. Channels are compared one by one and the sums added, so
// that nothing cancels as it would in a mix.
import { correlateLags, sumProducts } from './lib/correlation';
import { constant, mix } from './lib/functions';
import { mulAdd, sumEach, sumLanes } from './lib/vector';

/** With this root of its energy, no sample of a signal passes 16 bits, and no sum of products 32. */
const ROUNDED_SIZE: f32 = 32000;
/** Keeps the product of two units clear of the denormal floats in silence. */
const LEAST_ENERGY: f32 = 1e-27;
/** 1.5 × 2²³. Adding it rounds a float, and leaves the integer in its lowest bits. */
const ROUNDER: f32 = 12582912;

/**
 * Decimates one channel: y[k] = s[k] − emphasis × s[k − 1], where s sums `factor` frames (1, 2 or a multiple of 4).
 * It writes whole vectors, and reads `factor` frames before `input`.
 */
export function decimate(input: usize, factor: i32, emphasis: f32, output: usize, count: i32): void {
  if (factor < 4) decimateSlightly(input, factor, emphasis, output, count);
  else decimateByVectors(input, factor, emphasis, output, count);
}

function decimateSlightly(input: usize, factor: i32, emphasis: f32, output: usize, count: i32): void {
  const last = (factor - 1) << 2;
  let previous = load<f32>(input - 4) + load<f32>(input - 4 - last);
  for (const end = output + (count << 2); output < end; output += 4, input += factor << 2) {
    const sum = load<f32>(input) + load<f32>(input + last);
    store<f32>(output, sum - emphasis * previous);
    previous = sum;
  }
}

function decimateByVectors(input: usize, factor: i32, emphasis: f32, output: usize, count: i32): void {
  const runBytes = factor << 2;
  const tilt = f32x4.splat(-emphasis);
  let first = f32x4.splat(0);
  for (let at = input - runBytes; at < input; at += 16) first = f32x4.add(first, v128.load(at));
  let previous = f32x4.splat(sumLanes(first));
  const end = output + (count << 2);
  do {
    let a = v128.load(input);
    let b = v128.load(input + runBytes);
    let c = v128.load(input + 2 * runBytes);
    let d = v128.load(input + 3 * runBytes);
    for (let at = input + 16; at < input + runBytes; at += 16) {
      a = f32x4.add(a, v128.load(at));
      b = f32x4.add(b, v128.load(at + runBytes));
      c = f32x4.add(c, v128.load(at + 2 * runBytes));
      d = f32x4.add(d, v128.load(at + 3 * runBytes));
    }
    const sums = inline.always(sumEach(a, b, c, d));
    v128.store(output, mulAdd(sums, tilt, v128.shuffle<f32>(previous, sums, 3, 4, 5, 6)));
    previous = sums;
    input += 4 * runBytes;
    output += 16;
  } while (output < end);
}

/** Stores each sample with the next as 16-bit integers. Returns the size of their unit. `count` is at least 4. */
function roundPairs(samples: usize, stride: i32, channels: i32, count: i32, pairs: usize, pairStride: i32): f32 {
  // What lies past `count` must not move the unit, so the last vector overlaps the others.
  const last = samples + (count << 2) - 16;
  const energy =
    sumProducts(samples, samples, stride, channels, count & ~3) + sumProducts(last, last, stride, channels, 4);
  const unit = sqrt<f32>(energy + LEAST_ENERGY) / ROUNDED_SIZE;
  for (; channels > 0; channels--, samples += stride, pairs += pairStride) {
    let at = 0;
    do {
      const lower = mulAdd(constant(ROUNDER), v128.load(samples + at), f32x4.splat(1 / unit));
      const upper = mulAdd(constant(ROUNDER), v128.load(samples + at, 4), f32x4.splat(1 / unit));
      v128.store(pairs + at, v128.or(v128.and(lower, i32x4.splat(0xffff)), i32x4.shl(upper, 16)));
      at += 16;
    } while (at < count << 2);
  }
  return unit;
}

/**
 * `correlate` of splice.ts on samples rounded to 16 bits, which takes half the multiplications. `scratch` has room
 * for 2 × `count` + `lags` values of each channel.
 */
// biome-ignore format: the arguments go in groups
export function correlateRounded(
  template: usize, region: usize, stride: i32, channels: i32, count: i32, lags: i32,
  scratch: usize, scratchStride: i32, products: usize,
): void {
  const regionPairs = scratch + (count << 2);
  let unit = roundPairs(template, stride, channels, count, scratch, scratchStride);
  unit *= roundPairs(region, stride, channels, count + lags - 1, regionPairs, scratchStride);
  inline.always(correlateLags(true, scratch, regionPairs, scratchStride, channels, count, lags, products));
  for (const end = products + (lags << 2); products < end; products += 16)
    v128.store(products, f32x4.mul(f32x4.convert_i32x4_s(v128.load(products)), f32x4.splat(unit)));
}

/**
 * Lists, as floats, the places of the minima between the first and the last of `values`, and among them `alsoPlace`.
 * Returns their number. It has no branches, since minima cannot be predicted.
 */
export function listMinima(values: usize, count: i32, alsoPlace: i32, places: usize): i32 {
  let found = 0;
  let placeValue: f32 = 1;
  for (let place = 1; place < count - 1; place++, placeValue++, values += 4) {
    const value = load<f32>(values, 4);
    store<f32>(places + (found << 2), placeValue);
    found += (i32(value < load<f32>(values)) & i32(value <= load<f32>(values, 8))) | i32(place === alsoPlace);
  }
  return found;
}

/** Σ(x − y)² over all channels, after the pre-emphasis x[n + 1] − emphasis × x[n]. `count` is a multiple of 8. */
export function squaredDifference(a: usize, b: usize, stride: i32, channels: i32, count: i32, emphasis: f32): f32 {
  const tilt = f32x4.splat(-emphasis);
  let even = f32x4.splat(0);
  let odd = even;
  for (; channels > 0; channels--, a += stride, b += stride) {
    let last = f32x4.splat(load<f32>(a) - load<f32>(b));
    let at = 0;
    do {
      const lower = f32x4.sub(v128.load(a + at, 4), v128.load(b + at, 4));
      const upper = f32x4.sub(v128.load(a + at, 20), v128.load(b + at, 20));
      const first = mulAdd(lower, tilt, v128.shuffle<f32>(last, lower, 3, 4, 5, 6));
      const second = mulAdd(upper, tilt, v128.shuffle<f32>(lower, upper, 3, 4, 5, 6));
      even = mulAdd(even, first, first);
      odd = mulAdd(odd, second, second);
      last = upper;
      at += 32;
    } while (at < count << 2);
  }
  return sumLanes(f32x4.add(even, odd));
}

/** Σx² over all channels, after the same pre-emphasis. */
export function energy(a: usize, stride: i32, channels: i32, count: i32, emphasis: f32): f32 {
  const tilt = f32x4.splat(-emphasis);
  let sum = f32x4.splat(0);
  for (; channels > 0; channels--, a += stride) {
    for (let at = a; at < a + (count << 2); at += 16) {
      const samples = mulAdd(v128.load(at, 4), tilt, v128.load(at));
      sum = mulAdd(sum, samples, samples);
    }
  }
  return sumLanes(sum);
}

/**
 * Fades from one signal into another along 3t² − 2t³. Signals with a normalised `difference` lose level in the middle
 * of a plain fade, 3 dB when they are unrelated; a gain makes up for that.
 */
export function crossfade(
  from: usize,
  to: usize,
  inputStride: i32,
  output: usize,
  outputStride: i32,
  channels: i32,
  count: i32,
  difference: f32,
): void {
  const one = f32x4.splat(1);
  const three = f32x4.splat(3);
  const step = f32x4.splat(1 / f32(count));
  // The power dips to 1 − 2 × difference × share × (1 − share). This parabola meets the inverse root of that at the
  // ends and in the middle, and is within 0.2 dB between.
  const lift = f32x4.splat(4 * (1 / sqrt<f32>(1 - difference / 2) - 1));
  const advance = f32x4.mul(f32x4.splat(4), step);
  // Two channels share the work on the weights. An odd one out is its own pair.
  for (; channels > 0; channels -= 2, from += 2 * inputStride, to += 2 * inputStride, output += 2 * outputStride) {
    const toPair = channels > 1 ? inputStride : 0;
    const pairOutput = channels > 1 ? output + outputStride : output;
    let t = f32x4.mul(f32x4(0.5, 1.5, 2.5, 3.5), step);
    let at = 0;
    do {
      const share = f32x4.mul(f32x4.mul(t, t), f32x4.sub(three, f32x4.add(t, t)));
      const gain = mulAdd(one, lift, f32x4.mul(share, f32x4.sub(one, share)));
      const old = v128.load(from + at);
      const pairOld = v128.load(from + toPair + at);
      v128.store(output + at, f32x4.mul(gain, mix(old, v128.load(to + at), share)));
      v128.store(pairOutput + at, f32x4.mul(gain, mix(pairOld, v128.load(to + toPair + at), share)));
      t = f32x4.add(t, advance);
      at += 16;
    } while (at < count << 2);
  }
}
