// Conversion between PCM bytes and floats. Everything works in whole vectors, so it may read and write up to
// 64 bytes past the end of a run. Counts are in samples unless they are named frames.

/** Reverses the bytes of each sample, in place. */
export function swapBytes(samples: usize, count: i32, sampleBytes: i32): void {
  for (let at = samples, end = samples + count * sampleBytes; at < end; at += sampleBytes) {
    for (let low = at, high = at + sampleBytes - 1; low < high; low++, high--) {
      const byte = load<u8>(low);
      store<u8>(low, load<u8>(high));
      store<u8>(high, byte);
    }
  }
}

/** From integers that fill their 32-bit lanes from the top. */
function toFloats(integers: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(integers), f32x4.splat(1.0 / 2147483648));
}

/** 8-bit samples alone are unsigned, with silence at 128. */
export function unpackU8(bytes: usize, floats: usize, count: i32): void {
  for (let from = bytes, to = floats, end = floats + (count << 2); to < end; from += 4, to += 16) {
    const signed = v128.xor(v128.load32_zero(from), i8x16.splat(-128));
    v128.store(to, toFloats(i32x4.shl(i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(signed)), 24)));
  }
}

export function unpackS16(bytes: usize, floats: usize, count: i32): void {
  for (let from = bytes, to = floats, end = floats + (count << 2); to < end; from += 8, to += 16) {
    v128.store(to, toFloats(i32x4.shl(v128.load16x4_s(from), 16)));
  }
}

export function unpackS24(bytes: usize, floats: usize, count: i32): void {
  for (let from = bytes, to = floats, end = floats + (count << 2); to < end; from += 12, to += 16) {
    const packed = v128.load(from);
    const spread = i8x16.shuffle(packed, packed, 0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11);
    v128.store(to, toFloats(i32x4.shl(spread, 8)));
  }
}

export function unpackS32(bytes: usize, floats: usize, count: i32): void {
  for (let at: usize = 0, end: usize = count << 2; at < end; at += 16) {
    v128.store(floats + at, toFloats(v128.load(bytes + at)));
  }
}

export function unpackF64(bytes: usize, floats: usize, count: i32): void {
  for (let from = bytes, to = floats, end = floats + (count << 2); to < end; from += 16, to += 8) {
    v128.store64_lane(to, f32x4.demote_f64x2_zero(v128.load(from)), 0);
  }
}

/** The commonest file in one pass: each 32-bit lane is a frame, with the left sample in its low half. */
export function unpackStereoS16(bytes: usize, left: usize, right: usize, frames: i32): void {
  for (let at: usize = 0, end: usize = frames << 2; at < end; at += 16) {
    const pairs = v128.load(bytes + at);
    v128.store(left + at, toFloats(i32x4.shl(pairs, 16)));
    v128.store(right + at, toFloats(v128.and(pairs, i32x4.splat(-65536))));
  }
}

/** Copies one channel of 32-bit samples out of interleaved frames. `first` is its sample in the first frame. */
export function deinterleave(first: usize, plane: usize, frames: i32, channels: i32): void {
  const step: usize = channels << 2;
  for (let from = first, to = plane, end = plane + (frames << 2); to < end; from += step, to += 4) {
    store<u32>(to, load<u32>(from));
  }
}

/** The reverse of `deinterleave`. */
export function interleave(plane: usize, first: usize, frames: i32, channels: i32): void {
  const step: usize = channels << 2;
  for (let from = plane, to = first, end = plane + (frames << 2); from < end; from += 4, to += step) {
    store<u32>(to, load<u32>(from));
  }
}

/** Two channels at once, a vector at a time. */
export function deinterleaveStereo(frames: usize, left: usize, right: usize, count: i32): void {
  for (let at: usize = 0, end: usize = count << 2; at < end; at += 16) {
    const early = v128.load(frames + (at << 1));
    const late = v128.load(frames + (at << 1), 16);
    v128.store(left + at, v128.shuffle<f32>(early, late, 0, 2, 4, 6));
    v128.store(right + at, v128.shuffle<f32>(early, late, 1, 3, 5, 7));
  }
}

export function interleaveStereo(left: usize, right: usize, frames: usize, count: i32): void {
  for (let at: usize = 0, end: usize = count << 2; at < end; at += 16) {
    const lefts = v128.load(left + at);
    const rights = v128.load(right + at);
    v128.store(frames + (at << 1), v128.shuffle<f32>(lefts, rights, 0, 4, 1, 5));
    v128.store(frames + (at << 1), v128.shuffle<f32>(lefts, rights, 2, 6, 3, 7), 16);
  }
}

export function scale(samples: usize, count: i32, gain: f32): void {
  const gains = f32x4.splat(gain);
  for (let at = samples, end = samples + (count << 2); at < end; at += 16) {
    v128.store(at, f32x4.mul(v128.load(at), gains));
  }
}

/** The largest magnitude. The samples must be followed by zeros up to a multiple of eight. */
export function peak(samples: usize, count: i32): f32 {
  let even = f32x4.splat(0);
  let odd = even;
  for (let at = samples, end = samples + (count << 2); at < end; at += 32) {
    even = f32x4.pmax(even, f32x4.abs(v128.load(at)));
    odd = f32x4.pmax(odd, f32x4.abs(v128.load(at, 16)));
  }
  const four = f32x4.pmax(even, odd);
  const two = f32x4.pmax(four, v128.shuffle<f32>(four, four, 2, 3, 2, 3));
  return max(f32x4.extract_lane(two, 0), f32x4.extract_lane(two, 1));
}

/** How many samples lie beyond ±1. They must be followed by zeros up to a multiple of four. */
export function countOvers(samples: usize, count: i32): i32 {
  let overs = 0;
  for (let at = samples, end = samples + (count << 2); at < end; at += 16) {
    overs += popcnt(i32x4.bitmask(f32x4.gt(f32x4.abs(v128.load(at)), f32x4.splat(1))));
  }
  return overs;
}

/** Limits whole steps to `[-fullScale, fullScale - 1]`. At 32 bits the conversion itself saturates. */
function toIntegers(steps: v128, lowest: v128, highest: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.pmin(f32x4.pmax(steps, lowest), highest));
}

/** Turns floats into 32-bit integers of which `fullScale` stands for 1, in place. */
export function quantize(samples: usize, count: i32, fullScale: f32): void {
  const scales = f32x4.splat(fullScale);
  const lowest = f32x4.splat(-fullScale);
  const highest = f32x4.splat(fullScale - 1);
  for (let at = samples, end = samples + (count << 2); at < end; at += 16) {
    v128.store(at, toIntegers(f32x4.nearest(f32x4.mul(v128.load(at), scales)), lowest, highest));
  }
}

/**
 * Triangular noise over ±1 step (Lipshitz, Wannamaker and Vanderkooy 1992): the sum of the two halves of a hash.
 * The hash is MurmurHash3's finaliser, in which every bit of a counter reaches every bit of the result.
 */
function triangularNoise(counters: v128): v128 {
  let hash = i32x4.mul(v128.xor(counters, i32x4.shr_u(counters, 16)), i32x4.splat(0x85ebca6b));
  hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 13)), i32x4.splat(0xc2b2ae35));
  hash = v128.xor(hash, i32x4.shr_u(hash, 16));
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.extadd_pairwise_i16x8_s(hash)), f32x4.splat(1.0 / 65536));
}

/**
 * `quantize` with dither. The noise of a sample depends only on its number, `counter` for the first, so it does not
 * matter how a stream is cut. A sample that lies exactly on a step has no rounding error to hide and gets no noise:
 * silence stays silent, and untouched audio stays untouched.
 */
export function quantizeDithered(samples: usize, count: i32, fullScale: f32, counter: i32): void {
  const scales = f32x4.splat(fullScale);
  const lowest = f32x4.splat(-fullScale);
  const highest = f32x4.splat(fullScale - 1);
  let counters = i32x4.add(i32x4.splat(counter), i32x4(0, 1, 2, 3));
  for (let at = samples, end = samples + (count << 2); at < end; at += 16) {
    const steps = f32x4.mul(v128.load(at), scales);
    let whole = f32x4.nearest(steps);
    const between = f32x4.ne(steps, whole);
    if (v128.any_true(between)) {
      // Added to the fraction alone, because a loud 24-bit sample has no bits left to hold the noise.
      const noisy = f32x4.add(f32x4.sub(steps, whole), inline.always(triangularNoise(counters)));
      whole = f32x4.add(whole, v128.and(f32x4.nearest(noisy), between));
    }
    v128.store(at, toIntegers(whole, lowest, highest));
    counters = i32x4.add(counters, i32x4.splat(4));
  }
}

export function packU8(integers: usize, bytes: usize, count: i32): void {
  for (let from = integers, to = bytes, end = bytes + count; to < end; from += 32, to += 8) {
    const halves = i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16));
    v128.store64_lane(to, v128.xor(i8x16.narrow_i16x8_s(halves, halves), i8x16.splat(-128)), 0);
  }
}

export function packS16(integers: usize, bytes: usize, count: i32): void {
  for (let from = integers, to = bytes, end = bytes + (count << 1); to < end; from += 32, to += 16) {
    v128.store(to, i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16)));
  }
}

export function packS24(integers: usize, bytes: usize, count: i32): void {
  for (let from = integers, to = bytes, end = bytes + count * 3; to < end; from += 16, to += 12) {
    const wide = v128.load(from);
    v128.store(to, i8x16.shuffle(wide, wide, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0));
  }
}

export function packF64(floats: usize, bytes: usize, count: i32): void {
  for (let from = floats, to = bytes, end = floats + (count << 2); from < end; from += 8, to += 16) {
    v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from)));
  }
}

/** The reverse of `unpackStereoS16`, from integers. */
export function packStereoS16(left: usize, right: usize, bytes: usize, frames: i32): void {
  const lowHalves = i32x4.splat(65535);
  for (let at: usize = 0, end: usize = frames << 2; at < end; at += 16) {
    v128.store(bytes + at, v128.or(v128.and(v128.load(left + at), lowHalves), i32x4.shl(v128.load(right + at), 16)));
  }
}
