import { cleaned } from './lib/vector';

/**
 * Silences, in place, what is NaN, beyond 2³² or smaller than `floor`. It works in whole vectors, so it may also
 * touch up to three samples past `count`.
 */
export function clean(samples: usize, count: i32, floor: f32): void {
  const least = f32x4.splat(floor);
  const end = samples + (count << 2);
  let at = samples;
  for (; at + 48 < end; at += 64) {
    v128.store(at, inline.always(cleaned(v128.load(at), least)));
    v128.store(at, inline.always(cleaned(v128.load(at, 16), least)), 16);
    v128.store(at, inline.always(cleaned(v128.load(at, 32), least)), 32);
    v128.store(at, inline.always(cleaned(v128.load(at, 48), least)), 48);
  }
  for (; at < end; at += 16) v128.store(at, inline.always(cleaned(v128.load(at), least)));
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
