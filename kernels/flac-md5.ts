// MD5 (RFC 1321), with which a FLAC file signs its samples. A page has no other that takes a stream.

/** Step `index` of 64. The parts that do not wait for `b` are added first. */
function step(round: i32, a: u32, b: u32, c: u32, d: u32, block: usize, sines: usize, index: i32, rotation: u32): u32 {
  const word = round === 0 ? index : round === 1 ? 5 * index + 1 : round === 2 ? 3 * index + 5 : 7 * index;
  let sum = a + load<u32>(block + ((word & 15) << 2)) + load<u32>(sines + (index << 2));
  if (round === 0) sum += d ^ (b & (c ^ d));
  else if (round === 1) sum = sum + (c & ~d) + (b & d);
  else if (round === 2) sum += b ^ (c ^ d);
  else sum += c ^ (b | ~d);
  return b + rotl(sum, rotation);
}

/** Takes whole blocks of 64 bytes into the four words of `state`. `sines` is the RFC's table T. */
export function digestBlocks(state: usize, bytes: usize, count: i32, sines: usize): void {
  for (let block = bytes, end = bytes + count; block < end; block += 64) {
    let a = load<u32>(state);
    let b = load<u32>(state, 4);
    let c = load<u32>(state, 8);
    let d = load<u32>(state, 12);
    for (let index = 0; index < 16; index += 4) {
      a = inline.always(step(0, a, b, c, d, block, sines, index, 7));
      d = inline.always(step(0, d, a, b, c, block, sines, index + 1, 12));
      c = inline.always(step(0, c, d, a, b, block, sines, index + 2, 17));
      b = inline.always(step(0, b, c, d, a, block, sines, index + 3, 22));
    }
    for (let index = 16; index < 32; index += 4) {
      a = inline.always(step(1, a, b, c, d, block, sines, index, 5));
      d = inline.always(step(1, d, a, b, c, block, sines, index + 1, 9));
      c = inline.always(step(1, c, d, a, b, block, sines, index + 2, 14));
      b = inline.always(step(1, b, c, d, a, block, sines, index + 3, 20));
    }
    for (let index = 32; index < 48; index += 4) {
      a = inline.always(step(2, a, b, c, d, block, sines, index, 4));
      d = inline.always(step(2, d, a, b, c, block, sines, index + 1, 11));
      c = inline.always(step(2, c, d, a, b, block, sines, index + 2, 16));
      b = inline.always(step(2, b, c, d, a, block, sines, index + 3, 23));
    }
    for (let index = 48; index < 64; index += 4) {
      a = inline.always(step(3, a, b, c, d, block, sines, index, 6));
      d = inline.always(step(3, d, a, b, c, block, sines, index + 1, 10));
      c = inline.always(step(3, c, d, a, b, block, sines, index + 2, 15));
      b = inline.always(step(3, b, c, d, a, block, sines, index + 3, 21));
    }
    store<u32>(state, load<u32>(state) + a);
    store<u32>(state, load<u32>(state, 4) + b, 4);
    store<u32>(state, load<u32>(state, 8) + c, 8);
    store<u32>(state, load<u32>(state, 12) + d, 12);
  }
}

/** Lays one channel's decoded samples, of 64 bits each, into the interleaved little-endian PCM that is signed. */
export function interleave(plane: usize, frames: i32, pcm: usize, sampleBytes: i32, frameBytes: i32): void {
  const end = plane + (frames << 3);
  if (sampleBytes === 2) {
    for (let from = plane, to = pcm; from < end; from += 8, to += frameBytes) store<u16>(to, load<u16>(from));
    return;
  }
  for (let from = plane, to = pcm; from < end; from += 8, to += frameBytes) {
    store<u8>(to, load<u8>(from));
    if (sampleBytes > 2) store<u16>(to, load<u16>(from, 1), 1);
    if (sampleBytes > 3) store<u8>(to, load<u8>(from, 3), 3);
  }
}

/** As `interleave`, for both channels of 16-bit stereo at once. It may write three frames too many. */
export function interleaveStereo16(left: usize, right: usize, frames: i32, pcm: usize): void {
  for (let at: usize = 0, to = pcm, end = pcm + (frames << 2); to < end; at += 32, to += 16) {
    const early = v128.shuffle<i16>(v128.load(left + at), v128.load(right + at), 0, 8, 4, 12, 0, 0, 0, 0);
    const late = v128.shuffle<i16>(v128.load(left + at, 16), v128.load(right + at, 16), 0, 8, 4, 12, 0, 0, 0, 0);
    v128.store(to, v128.shuffle<i64>(early, late, 0, 2));
  }
}
