import { interpolateChannels } from './lib/interpolate';
import { mulAdd, sumEach } from './lib/vector';

/**
 * The signal at `count` positions, in frames from the one whose first tap is `input`. They may be negative. It writes
 * one value more than `count`.
 */
// biome-ignore format: the arguments go in groups
export function sampleAt(
  input: usize, table: usize, taps: i32, phases: i32,
  positions: usize, output: usize, count: i32,
): void {
  for (let at = 0; at < count << 2; at += 4) {
    const position = f64(load<f32>(positions + at));
    const whole = floor(position);
    const from = input + (i32(whole) << 2);
    inline.always(interpolateChannels<f32>(from, 0, 1, table, taps, phases, position - whole, 0, 0, output + at, 0, 1));
  }
}

/**
 * Applies a complex filter, whose imaginary row lies `stride` bytes after its real one, at `samples` and one sample
 * later. `sums` gets the real and imaginary part of the first result, then of the second.
 */
export function filterTwice(samples: usize, filter: usize, stride: i32, taps: i32, sums: usize): void {
  let earlyRe = f32x4.splat(0);
  let earlyIm = earlyRe;
  let lateRe = earlyRe;
  let lateIm = earlyRe;
  for (const end = filter + (taps << 2); filter < end; filter += 16, samples += 16) {
    const re = v128.load(filter);
    const im = v128.load(filter + stride);
    const early = v128.load(samples);
    const late = v128.load(samples, 4);
    earlyRe = mulAdd(earlyRe, early, re);
    earlyIm = mulAdd(earlyIm, early, im);
    lateRe = mulAdd(lateRe, late, re);
    lateIm = mulAdd(lateIm, late, im);
  }
  v128.store(sums, inline.always(sumEach(earlyRe, earlyIm, lateRe, lateIm)));
}
