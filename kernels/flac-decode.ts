// FLAC subframes to samples (RFC 9639, section 9.2). Bits are read from a mirror image (see flac-bytes.ts) that ends
// at `top`, and are counted from there. Samples are 64-bit, so that one path serves every depth up to a side channel's 33.

const DAMAGED = -1;
/** A 64-bit load holds at least this many bits from any position on. */
const WINDOW_BITS = 57;
const MAX_ORDER = 32;

function windowAt(top: usize, bit: i32): u64 {
  return load<u64>(top - 8 - (bit >>> 3)) << u64(bit & 7);
}

function unsignedAt(top: usize, bit: i32, width: i32): i32 {
  return i32(windowAt(top, bit) >> u64(64 - width));
}

/** Reads signed numbers of one width, which may be 0. */
function readPlain(top: usize, start: i32, endBit: i32, to: usize, count: i32, width: i32): i32 {
  const end = start + count * width;
  if (end > endBit) return DAMAGED;
  if (width === 0) memory.fill(to, 0, count << 3);
  for (let bit = start, at = to; bit < end; bit += width, at += 8) {
    store<i64>(at, i64(windowAt(top, bit)) >> i64(64 - width));
  }
  return end;
}

/** The even numbers stand for 0, 1, 2 and the odd ones for -1, -2, -3. */
function unfold(folded: u64): i64 {
  return i64(folded >> 1) ^ -i64(folded & 1);
}

/** The code at the start of `window`. Its stop bit is read as part of the remainder, and so counts for one zero. */
function riceValue(window: u64, zeros: u64, length: u64, parameter: u64): i64 {
  return unfold((window >> (64 - length)) + ((zeros - 1) << parameter));
}

function readRice(top: usize, start: i32, endBit: i32, to: usize, count: i32, parameter: u64): i32 {
  const tailBits = parameter + 1;
  let bit = start;
  for (let at = to, end = to + (count << 3); at < end; ) {
    if (bit > endBit) return DAMAGED;
    const window = windowAt(top, bit);
    const zeros = clz(window);
    const length = zeros + tailBits;
    const rest = window << length;
    const nextZeros = clz(rest);
    const nextLength = nextZeros + tailBits;
    // Two codes to a load, since each load must wait for the lengths before it.
    if (length + nextLength <= u64(WINDOW_BITS) && at + 8 < end) {
      store<i64>(at, inline.always(riceValue(window, zeros, length, parameter)));
      store<i64>(at, inline.always(riceValue(rest, nextZeros, nextLength, parameter)), 8);
      bit += i32(length + nextLength);
      at += 16;
    } else {
      const stop = inline.always(nextOne(top, bit, endBit));
      store<i64>(at, inline.always(riceValue(windowAt(top, stop), u64(stop - bit), tailBits, parameter)));
      bit = stop + i32(tailBits);
      at += 8;
    }
  }
  return bit;
}

/** The position of the next set bit, or one past `endBit`. */
function nextOne(top: usize, start: i32, endBit: i32): i32 {
  let bit = start;
  while (bit <= endBit && windowAt(top, bit) === 0) bit += WINDOW_BITS;
  return bit + i32(clz(windowAt(top, bit)));
}

/** Section 9.2.7. The residual goes where its samples will be, after the `order` that warm the predictor up. */
function readResidual(top: usize, start: i32, endBit: i32, plane: usize, frames: i32, order: i32): i32 {
  const method = unsignedAt(top, start, 2);
  const partitionOrder = unsignedAt(top, start + 2, 4);
  const size = frames >> partitionOrder;
  if (method > 1 || size << partitionOrder !== frames || size < order) return DAMAGED;
  const parameterBits = 4 + method;
  let bit = start + 6;
  for (let first = order, end = size; end <= frames && bit !== DAMAGED; first = end, end += size) {
    const parameter = unsignedAt(top, bit, parameterBits);
    const isEscaped = parameter === (1 << parameterBits) - 1;
    const to = plane + (first << 3);
    bit += parameterBits;
    if (isEscaped) bit = readPlain(top, bit + 5, endBit, to, end - first, unsignedAt(top, bit, 5));
    else bit = readRice(top, bit, endBit, to, end - first, parameter);
    if (bit > endBit) return DAMAGED;
  }
  return bit;
}

/** What the samples `tap` + 1 and `tap` + 2 places back add to a prediction. */
function twoTaps(at: usize, weights: usize, tap: i32): i64 {
  const near = load<i64>(weights + (tap << 3)) * load<i64>(at - 8 - (tap << 3));
  return near + load<i64>(weights + (tap << 3), 8) * load<i64>(at - 16 - (tap << 3));
}

/** Adds each prediction to its residual. It is inlined with a constant, even number of `taps`. */
function predictWith(taps: i32, from: usize, end: usize, weights: usize, shift: i64): void {
  let last = load<i64>(from - 8);
  let beforeLast = load<i64>(from - 16);
  for (let at = from; at < end; at += 8) {
    let sum = load<i64>(weights, 8) * beforeLast;
    if (taps > 2) sum += inline.always(twoTaps(at, weights, 2));
    if (taps > 4) sum += inline.always(twoTaps(at, weights, 4));
    if (taps > 6) sum += inline.always(twoTaps(at, weights, 6));
    if (taps > 8) sum += inline.always(twoTaps(at, weights, 8)) + inline.always(twoTaps(at, weights, 10));
    if (taps > 12) for (let tap = 12; tap < taps; tap += 2) sum += inline.always(twoTaps(at, weights, tap));
    beforeLast = last;
    last = load<i64>(at) + ((sum + load<i64>(weights) * last) >> shift);
    store<i64>(at, last);
  }
}

/** The weights past `order` must be zero. */
function predict(plane: usize, frames: i32, weights: usize, order: i32, shift: i64): void {
  const from = plane + (order << 3);
  const end = plane + (frames << 3);
  if (order <= 2) inline.always(predictWith(2, from, end, weights, shift));
  else if (order <= 4) inline.always(predictWith(4, from, end, weights, shift));
  else if (order <= 6) inline.always(predictWith(6, from, end, weights, shift));
  else if (order <= 8) inline.always(predictWith(8, from, end, weights, shift));
  else if (order <= 12) inline.always(predictWith(12, from, end, weights, shift));
  else inline.always(predictWith(order, from, end, weights, shift));
}

/** Section 9.2.5: binomial coefficients of alternating sign. */
function setFixedWeights(weights: usize, order: i32): void {
  for (let tap = 0, weight = order; tap < order; tap++) {
    store<i64>(weights + (tap << 3), weight);
    weight = (-weight * (order - tap - 1)) / (tap + 2);
  }
}

/** Sections 9.2.5 and 9.2.6. */
// biome-ignore format: the arguments go in groups
function readPredicted(
  top: usize, start: i32, endBit: i32,
  plane: usize, frames: i32, depth: i32,
  weights: usize, order: i32, isFixed: bool,
): i32 {
  let bit = readPlain(top, start, endBit, plane, order, depth);
  if (bit === DAMAGED) return DAMAGED;
  let shift = 0;
  memory.fill(weights, 0, MAX_ORDER << 3);
  if (isFixed) {
    setFixedWeights(weights, order);
  } else {
    const precision = unsignedAt(top, bit, 4) + 1;
    shift = unsignedAt(top, bit + 4, 5);
    // The shift is signed, and must not be negative.
    if (precision > 15 || shift > 15) return DAMAGED;
    bit = readPlain(top, bit + 9, endBit, weights, order, precision);
    if (bit === DAMAGED) return DAMAGED;
  }
  bit = readResidual(top, bit, endBit, plane, frames, order);
  if (bit !== DAMAGED) predict(plane, frames, weights, order, shift);
  return bit;
}

/**
 * Returns the bit after the subframe, or -1 if it is damaged or passes `endBit`. It may read 64 bytes past that bit
 * and 32 before `plane`. `weights` is room for 32 samples.
 */
export function readSubframe(
  top: usize,
  start: i32,
  endBit: i32,
  plane: usize,
  frames: i32,
  depth: i32,
  weights: usize,
): i32 {
  const kind = unsignedAt(top, start, 7);
  const wastedBits = unsignedAt(top, start + 7, 1) ? nextOne(top, start + 8, endBit) - start - 7 : 0;
  if (wastedBits >= depth) return DAMAGED;
  const width = depth - wastedBits;
  const end = plane + (frames << 3);
  let bit = start + 8 + wastedBits;
  if (kind === 0) {
    bit = readPlain(top, bit, endBit, plane, 1, width);
    const constant = v128.load64_splat(plane);
    for (let at = plane; at < end; at += 16) v128.store(at, constant);
  } else if (kind === 1) {
    bit = readPlain(top, bit, endBit, plane, frames, width);
  } else if (kind >= 8 && kind <= 12) {
    bit = readPredicted(top, bit, endBit, plane, frames, width, weights, kind - 8, true);
  } else if (kind >= 32 && kind < 64) {
    bit = readPredicted(top, bit, endBit, plane, frames, width, weights, kind - 31, false);
  } else {
    return DAMAGED;
  }
  if (wastedBits > 0) for (let at = plane; at < end; at += 16) v128.store(at, i64x2.shl(v128.load(at), wastedBits));
  return bit;
}

/** Section 4.2: turns a pair with a side channel into left and right. `sideChannel` says which of the two it is. */
export function undoSide(first: usize, second: usize, frames: i32, sideChannel: i32): void {
  for (let at: usize = 0, end: usize = frames << 3; at < end; at += 16) {
    if (sideChannel === 0) v128.store(first + at, i64x2.add(v128.load(first + at), v128.load(second + at)));
    else v128.store(second + at, i64x2.sub(v128.load(first + at), v128.load(second + at)));
  }
}

/** The same for mid and side. The mid channel was rounded down, so half of the side is rounded up. */
export function undoMidSide(first: usize, second: usize, frames: i32): void {
  for (let at: usize = 0, end: usize = frames << 3; at < end; at += 16) {
    const side = v128.load(second + at);
    // A logical shift is faster, and differs only in bits that `toFloats` drops.
    const right = i64x2.sub(v128.load(first + at), i64x2.shr_u(side, 1));
    v128.store(first + at, i64x2.add(right, side));
    v128.store(second + at, right);
  }
}

/** In place: the floats fill the first half of the plane. */
export function toFloats(plane: usize, frames: i32, depth: i32): void {
  const scales = f32x4.splat(1.0 / 2147483648);
  for (let from = plane, to = plane, end = plane + (frames << 2); to < end; from += 32, to += 16) {
    const samples = v128.shuffle<i32>(v128.load(from), v128.load(from, 16), 0, 2, 4, 6);
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(i32x4.shl(samples, 32 - depth)), scales));
  }
}
