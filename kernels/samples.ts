import { cleaned } from './lib/vector';

/** From here on, the wider vectors of `memory.copy` make up for the cost of calling it. */
const LONG_RUN_FRAMES = 256;

/**
 * Silences, in place, what is NaN, beyond 2³² or smaller than `floor`. It works in whole vectors, so it may also
 * touch up to three samples past `count`.
 */
export function clean(samples: usize, count: i32, floor: f32): void {
  const least = f32x4.splat(floor);
  const end = samples + (count << 2);
  // Single vectors, until those left are a multiple of four.
  for (; samples < end && (end - samples + 15) & 48; samples += 16)
    v128.store(samples, inline.always(cleaned(v128.load(samples), least)));
  if (samples >= end) return;
  do {
    v128.store(samples, inline.always(cleaned(v128.load(samples), least)));
    v128.store(samples, inline.always(cleaned(v128.load(samples, 16), least)), 16);
    v128.store(samples, inline.always(cleaned(v128.load(samples, 32), least)), 32);
    v128.store(samples, inline.always(cleaned(v128.load(samples, 48), least)), 48);
    samples += 64;
  } while (samples < end);
}

/** Copies `count` frames of each channel, and may round that up to whole pairs of vectors. */
export function copy(from: usize, fromStride: i32, to: usize, toStride: i32, channels: i32, count: i32): void {
  for (; channels > 0; channels--, from += fromStride, to += toStride) {
    if (count >= LONG_RUN_FRAMES) {
      memory.copy(to, from, count << 2);
      continue;
    }
    for (let at = 0; at < count << 2; at += 32) {
      v128.store(to + at, v128.load(from + at));
      v128.store(to + at, v128.load(from + at, 16), 16);
    }
  }
}
