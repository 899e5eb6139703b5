// What only the resampler needs: the steps around its FFTs, and the filter for ratios of small whole numbers.
import { interpolateChannels } from './lib/interpolate';
import { mul } from './lib/points';
import { filterChannels } from './lib/polyphase';
import { cleaned } from './lib/vector';

/** Cleans samples and takes them from 32 to 64 bits, in fours. `from` may be the upper half of `to`. */
export function widen(from: usize, to: usize, count: i32, floor: f32): void {
  const least = f32x4.splat(floor);
  for (const end = from + (count << 2); from < end; from += 16, to += 32) {
    const vector = inline.always(cleaned(v128.load(from), least));
    v128.store(to, f64x2.promote_low_f32x4(vector));
    v128.store(to, f64x2.promote_low_f32x4(v128.shuffle<f64>(vector, vector, 1, 1)), 16);
  }
}

/** From 64 to 32 bits, in fours, which may be in place. */
export function narrow(from: usize, to: usize, count: i32): void {
  for (const end = to + (count << 2); to < end; from += 32, to += 16) {
    const lower = f32x4.demote_f64x2_zero(v128.load(from));
    v128.store(to, v128.shuffle<f64>(lower, f32x4.demote_f64x2_zero(v128.load(from, 16)), 0, 2));
  }
}

/** Multiplies values by their gains, in place. */
export function scale(values: usize, gains: usize, bytes: i32, sampleBytes: i32): void {
  for (const end = values + bytes; values < end; values += 16, gains += 16) {
    const value = v128.load(values);
    v128.store(values, sampleBytes === 4 ? mul<f32>(value, v128.load(gains)) : mul<f64>(value, v128.load(gains)));
  }
}

/** As in sinc.ts, from 64-bit input. */
// biome-ignore format: the arguments go in groups
export function interpolate(
  input: usize, inputStride: i32, channels: i32, table: usize, taps: i32, phases: i32,
  fraction: f64, first: i32, step: f64, output: usize, outputStride: i32, count: i32,
): void {
  interpolateChannels<f64>(
    input, inputStride, channels, table, taps, phases, fraction, first, step, output, outputStride, count,
  );
}

// biome-ignore format: the arguments go in groups
export function filter(
  input: usize, inputStride: i32, channels: i32, table: usize, tableEnd: usize, group: usize, taps: i32,
  output: usize, outputStride: i32, groups: i32,
): void {
  filterChannels(input, inputStride, channels, table, tableEnd, group, taps, output, outputStride, groups);
}
