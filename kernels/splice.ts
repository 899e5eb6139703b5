// The inner loops of WSOLA, waveform-similarity overlap-add. Channels are compared one by one and the sums added, so
// that nothing cancels as it would in a mix.
import { mix } from './lib/functions';
import { mulAdd, sumEach, sumLanes } from './lib/vector';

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

/** Over all channels. `count` is a multiple of 4. */
export function dot(a: usize, b: usize, stride: i32, channels: i32, count: i32): f32 {
  let sum = f32x4.splat(0);
  for (let channel = 0; channel < channels; channel++, a += stride, b += stride) {
    for (let at = 0; at < count << 2; at += 16) sum = mulAdd(sum, v128.load(a + at), v128.load(b + at));
  }
  return sumLanes(sum);
}

/**
 * The cross-correlation of `template` with `region` at `lags` lags, 24 at a time with the lags in the lanes.
 * It takes every fourth sample of the template in one pass: the vectors of the region then move up by one whole vector
 * each time, so only one has to be loaded. `count` is a multiple of 4.
 */
export function correlate(
  template: usize,
  region: usize,
  stride: i32,
  channels: i32,
  count: i32,
  lags: i32,
  products: usize,
): void {
  for (const end = products + (lags << 2); products < end; products += 96, region += 96) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    for (let pass = 0; pass < 4 * channels; pass++) {
      const offset = (pass >> 2) * stride + ((pass & 3) << 2);
      let from = template + offset;
      let at = region + offset;
      let forA = v128.load(at);
      let forB = v128.load(at, 16);
      let forC = v128.load(at, 32);
      let forD = v128.load(at, 48);
      let forE = v128.load(at, 64);
      for (const last = from + (count << 2); from < last; from += 16, at += 16) {
        const sample = v128.load32_splat(from);
        const forF = v128.load(at, 80);
        a = mulAdd(a, sample, forA);
        b = mulAdd(b, sample, forB);
        c = mulAdd(c, sample, forC);
        d = mulAdd(d, sample, forD);
        e = mulAdd(e, sample, forE);
        f = mulAdd(f, sample, forF);
        forA = forB;
        forB = forC;
        forC = forD;
        forD = forE;
        forE = forF;
      }
    }
    v128.store(products, a);
    v128.store(products, b, 16);
    v128.store(products, c, 32);
    v128.store(products, d, 48);
    v128.store(products, e, 64);
    v128.store(products, f, 80);
  }
}

function loadPair(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/**
 * Turns cross-correlations into normalised differences in place: Σ(x − y)² / Σ(x² + y²) = 1 − 2Σxy / Σ(x² + y²).
 * Unlike a normalised correlation it also counts a change of level. Silence gives 0 against silence.
 */
export function normaliseDifferences(
  template: usize,
  region: usize,
  stride: i32,
  channels: i32,
  count: i32,
  lags: i32,
  products: usize,
): void {
  const first =
    f64(dot(template, template, stride, channels, count)) + f64(dot(region, region, stride, channels, count));
  // Covers the rounding that the running sum is left with when a loud sound slides out of it.
  const floor = f64x2.splat(1e-6 * first + 1e-30);
  const none = f64x2.splat(0);
  const end = products + (lags << 2);
  let total = f64x2.splat(first);
  do {
    let change = none;
    for (let channel = 0, at = region; channel < channels; channel++, at += stride) {
      const leaving = loadPair(at);
      const entering = loadPair(at + (count << 2));
      change = f64x2.add(change, f64x2.sub(f64x2.mul(entering, entering), f64x2.mul(leaving, leaving)));
    }
    const totals = f64x2.add(total, v128.shuffle<f64>(none, change, 0, 2));
    const product = loadPair(products);
    const differences = f64x2.div(f64x2.sub(totals, f64x2.add(product, product)), f64x2.add(totals, floor));
    v128.store64_lane(products, f32x4.demote_f64x2_zero(differences), 0);
    total = f64x2.add(total, f64x2.add(change, v128.shuffle<f64>(change, change, 1, 0)));
    products += 8;
    region += 8;
  } while (products < end);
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
