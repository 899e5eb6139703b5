// The loops of the FLAC encoder. A plane holds 32-bit samples. Kernels work in whole vectors, so they may touch up
// to 128 bytes past a run, and read as many before it. Bits go into a mirror image (see flac-bytes.ts) that ends at `top`.

/** From unsigned 8-bit samples, in place. */
export function makeSigned(bytes: usize, count: i32): void {
  for (let at = bytes, end = bytes + count; at < end; at += 16)
    v128.store(at, v128.xor(v128.load(at), i8x16.splat(-128)));
}

/** Copies one channel out of little-endian PCM. `first` is its sample in the first frame. */
export function readChannel(first: usize, frameBytes: i32, depth: i32, plane: usize, frames: i32): void {
  for (let from = first, to = plane, end = plane + (frames << 2); to < end; from += frameBytes << 2, to += 16) {
    let samples = v128.load32_lane(from + frameBytes, v128.load32_zero(from), 1);
    samples = v128.load32_lane(from + 3 * frameBytes, v128.load32_lane(from + 2 * frameBytes, samples, 2), 3);
    v128.store(to, i32x4.shr_s(i32x4.shl(samples, 32 - depth), 32 - depth));
  }
}

export function makeMidSide(left: usize, right: usize, mid: usize, side: usize, frames: i32): void {
  for (let at: usize = 0, end: usize = frames << 2; at < end; at += 16) {
    v128.store(mid + at, i32x4.shr_s(i32x4.add(v128.load(left + at), v128.load(right + at)), 1));
    v128.store(side + at, i32x4.sub(v128.load(left + at), v128.load(right + at)));
  }
}

/** The number of low bits that are zero in every sample, or -1 if all samples are the same. */
export function wastedBits(plane: usize, frames: i32): i32 {
  const end = plane + (frames << 2);
  const firsts = v128.load32_splat(plane);
  v128.store(end, firsts);
  let changes = i32x4.splat(0);
  // A change in the lowest bit settles both questions, and mostly comes at once.
  for (let at = plane; at < end && !v128.any_true(i32x4.shl(changes, 31)); at += 16) {
    changes = v128.or(changes, v128.xor(v128.load(at), firsts));
  }
  changes = v128.or(changes, v128.shuffle<i32>(changes, changes, 2, 3, 2, 3));
  const changed = i32x4.extract_lane(changes, 0) | i32x4.extract_lane(changes, 1);
  return changed === 0 ? -1 : ctz(changed | load<i32>(plane));
}

function addMagnitudes(sums: v128, integers: v128): v128 {
  return f32x4.add(sums, f32x4.convert_i32x4_s(i32x4.abs(integers)));
}

function sumOfLanes(four: v128): f32 {
  const two = f32x4.add(four, v128.shuffle<f32>(four, four, 2, 3, 2, 3));
  return f32x4.extract_lane(two, 0) + f32x4.extract_lane(two, 1);
}

/** Four samples of every 20 are enough for an estimate. */
const ESTIMATE_STEP_BYTES = 80;

/** Estimates the mean magnitude of the differences of orders 0 to 4, as five 32-bit floats. */
export function meanDifferences(plane: usize, frames: i32, means: usize): void {
  let sum0 = f32x4.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let sum4 = sum0;
  let count: f32 = 0;
  for (let at = plane, end = plane + (frames << 2); at + 32 <= end; at += ESTIMATE_STEP_BYTES) {
    const first = i32x4.sub(v128.load(at, 16), v128.load(at, 12));
    const firstBack1 = i32x4.sub(v128.load(at, 12), v128.load(at, 8));
    const firstBack2 = i32x4.sub(v128.load(at, 8), v128.load(at, 4));
    const firstBack3 = i32x4.sub(v128.load(at, 4), v128.load(at));
    const second = i32x4.sub(first, firstBack1);
    const secondBack1 = i32x4.sub(firstBack1, firstBack2);
    const third = i32x4.sub(second, secondBack1);
    const thirdBack1 = i32x4.sub(secondBack1, i32x4.sub(firstBack2, firstBack3));
    sum0 = addMagnitudes(sum0, v128.load(at, 16));
    sum1 = addMagnitudes(sum1, first);
    sum2 = addMagnitudes(sum2, second);
    sum3 = addMagnitudes(sum3, third);
    sum4 = addMagnitudes(sum4, i32x4.sub(third, thirdBack1));
    count += 4;
  }
  count = max(count, 1);
  store<f32>(means, inline.always(sumOfLanes(sum0)) / count);
  store<f32>(means, inline.always(sumOfLanes(sum1)) / count, 4);
  store<f32>(means, inline.always(sumOfLanes(sum2)) / count, 8);
  store<f32>(means, inline.always(sumOfLanes(sum3)) / count, 12);
  store<f32>(means, inline.always(sumOfLanes(sum4)) / count, 16);
}

/** Drops the wasted bits, and gives the samples as 64-bit floats, both plain and under `window`. */
export function widen(plane: usize, frames: i32, wasted: i32, window: usize, signal: usize, windowed: usize): void {
  for (let at: usize = 0, end: usize = frames << 3; at < end; at += 16) {
    const samples = f64x2.convert_low_i32x4_s(i32x4.shr_s(v128.load64_zero(plane + (at >> 1)), wasted));
    v128.store(signal + at, samples);
    v128.store(windowed + at, f64x2.mul(samples, v128.load(window + at)));
  }
  memory.fill(windowed + (frames << 3), 0, 128);
}

function addProduct(sums: v128, a: v128, b: v128): v128 {
  return f64x2.add(sums, f64x2.mul(a, b));
}

function storeSum(to: usize, two: v128): void {
  store<f64>(to, f64x2.extract_lane(two, 0) + f64x2.extract_lane(two, 1));
}

/** Lags 0 to 8. 32-bit floats would not do: audio with an empty top octave needs more than their 140 dB. */
export function autocorrelate(windowed: usize, frames: i32, lags: usize): void {
  let lag0 = f64x2.splat(0);
  let lag1 = lag0;
  let lag2 = lag0;
  let lag3 = lag0;
  let lag4 = lag0;
  let lag5 = lag0;
  let lag6 = lag0;
  let lag7 = lag0;
  let lag8 = lag0;
  for (let at = windowed, end = windowed + (frames << 3); at < end; at += 16) {
    const samples = v128.load(at);
    lag0 = addProduct(lag0, samples, samples);
    lag1 = addProduct(lag1, samples, v128.load(at, 8));
    lag2 = addProduct(lag2, samples, v128.load(at, 16));
    lag3 = addProduct(lag3, samples, v128.load(at, 24));
    lag4 = addProduct(lag4, samples, v128.load(at, 32));
    lag5 = addProduct(lag5, samples, v128.load(at, 40));
    lag6 = addProduct(lag6, samples, v128.load(at, 48));
    lag7 = addProduct(lag7, samples, v128.load(at, 56));
    lag8 = addProduct(lag8, samples, v128.load(at, 64));
  }
  storeSum(lags, lag0);
  storeSum(lags + 8, lag1);
  storeSum(lags + 16, lag2);
  storeSum(lags + 24, lag3);
  storeSum(lags + 32, lag4);
  storeSum(lags + 40, lag5);
  storeSum(lags + 48, lag6);
  storeSum(lags + 56, lag7);
  storeSum(lags + 64, lag8);
}

/** Adding 1.5 × 2⁵² to a whole number leaves it as an integer in the low bits. */
const INTEGER_BIAS = 6755399441055744.0;

/**
 * Writes the residual, folded to unsigned numbers, and returns its largest magnitude. `weights` are 8 floats, already
 * shifted. The sums are exact, since they need at most 25 + 15 + 3 bits. The first `order` results are set to zero.
 */
export function foldedResidual(signal: usize, frames: i32, weights: usize, order: i32, folded: usize): f64 {
  const back1 = v128.load64_splat(weights);
  const back2 = v128.load64_splat(weights, 8);
  const back3 = v128.load64_splat(weights, 16);
  const back4 = v128.load64_splat(weights, 24);
  const back5 = v128.load64_splat(weights, 32);
  const back6 = v128.load64_splat(weights, 40);
  const back7 = v128.load64_splat(weights, 48);
  const back8 = v128.load64_splat(weights, 56);
  const biases = f64x2.splat(INTEGER_BIAS);
  let peaks = f64x2.splat(0);
  memory.fill(folded, 0, order << 2);
  let to = folded + (order << 2);
  for (let at = signal + (order << 3) - 64, end = signal + (frames << 3) - 64; at < end; at += 16, to += 8) {
    let near = addProduct(f64x2.mul(back1, v128.load(at, 56)), back2, v128.load(at, 48));
    near = addProduct(addProduct(near, back3, v128.load(at, 40)), back4, v128.load(at, 32));
    let far = addProduct(f64x2.mul(back5, v128.load(at, 24)), back6, v128.load(at, 16));
    far = addProduct(addProduct(far, back7, v128.load(at, 8)), back8, v128.load(at));
    const residual = f64x2.sub(v128.load(at, 64), f64x2.floor(f64x2.add(near, far)));
    peaks = f64x2.pmax(peaks, f64x2.abs(residual));
    const biased = f64x2.add(residual, biases);
    const integers = v128.shuffle<i32>(biased, biased, 0, 2, 0, 2);
    v128.store64_lane(to, v128.xor(i32x4.shl(integers, 1), i32x4.shr_s(integers, 31)), 0);
  }
  v128.store(folded + (frames << 2), i32x4.splat(0));
  return max(f64x2.extract_lane(peaks, 0), f64x2.extract_lane(peaks, 1));
}

/** The sum of each partition, as a 32-bit float. Where there are several, `size` is a multiple of 4. */
export function partitionSums(folded: usize, partitions: i32, size: i32, sums: usize): void {
  for (let partition = 0, at = folded; partition < partitions; partition++) {
    let sum = f32x4.splat(0);
    for (const end = at + (size << 2); at < end; at += 16) sum = f32x4.add(sum, f32x4.convert_i32x4_s(v128.load(at)));
    store<f32>(sums + (partition << 2), inline.always(sumOfLanes(sum)));
  }
}

/** The bits before `bit` in its byte. */
function startedBits(top: usize, bit: i32): u64 {
  return u64(load<u8>(top - 1 - (bit >>> 3))) >> u64(8 - (bit & 7));
}

/** Stores the last of `bits`, which end `width` after `bit`, and zeros after them. `width` is from 1 to 56. */
function storeBits(top: usize, bit: i32, bits: u64, width: i32): void {
  store<u64>(top - 8 - (bit >>> 3), bits << u64(64 - (bit & 7) - width));
}

/** Writes the low `width` bits of `value`, from 1 to 32, and returns the next position, as the kernels below do. */
export function writeBits(top: usize, bit: i32, value: i32, width: i32): i32 {
  const low = u64(value) & ((u64(1) << u64(width)) - 1);
  storeBits(top, bit, (startedBits(top, bit) << u64(width)) | low, width);
  return bit + width;
}

export function writeSamples(top: usize, start: i32, plane: usize, count: i32, wasted: i32, width: i32): i32 {
  let bit = start;
  for (let index = 0; index < count; index++)
    bit = writeBits(top, bit, load<i32>(plane + (index << 2)) >> wasted, width);
  return bit;
}

const MAX_STORE_BITS = 56;

export function writeRice(top: usize, start: i32, folded: usize, count: i32, parameter: i32): i32 {
  const stopBit: u32 = 1 << parameter;
  const remainderMask = stopBit - 1;
  const tailBits = parameter + 1;
  let bit = start;
  let bits = startedBits(top, bit);
  for (let at = folded, end = folded + (count << 2); at < end; at += 4) {
    const value = load<u32>(at);
    let width = i32(value >> parameter) + tailBits;
    while (width > MAX_STORE_BITS) {
      bits <<= 16;
      inline.always(storeBits(top, bit, bits, 16));
      bit += 16;
      width -= 16;
    }
    bits = (bits << u64(width)) | u64((value & remainderMask) | stopBit);
    inline.always(storeBits(top, bit, bits, width));
    bit += width;
  }
  return bit;
}
