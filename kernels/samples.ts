/**
 * Silences, in place, what is NaN, beyond 2³² or smaller than `floor`. It works in whole vectors, so it may also
 * touch up to three samples past `count`.
 */
export function clean(samples: usize, count: i32, floor: f32): void {
  const least = f32x4.splat(floor);
  const most = f32x4.splat(4294967296);
  for (let at = samples, end = samples + (count << 2); at < end; at += 16) {
    const vector = v128.load(at);
    const size = f32x4.abs(vector);
    v128.store(at, v128.and(vector, v128.and(f32x4.ge(size, least), f32x4.le(size, most))));
  }
}

/** Copies `count` frames of each channel, in whole pairs of vectors. It beats `memory.copy` on short runs. */
export function copy(from: usize, fromStride: i32, to: usize, toStride: i32, channels: i32, count: i32): void {
  for (; channels > 0; channels--, from += fromStride, to += toStride) {
    for (let at = 0; at < count << 2; at += 32) {
      v128.store(to + at, v128.load(from + at));
      v128.store(to + at, v128.load(from + at, 16), 16);
    }
  }
}
