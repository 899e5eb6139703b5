// What only the resampler needs: the steps around its FFTs, and the filter for ratios of small whole numbers.
import { interpolateChannels } from './lib/interpolate';
import { mul } from './lib/points';
import { cleaned, mulAdd, sumEach } from './lib/vector';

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

/** Four frames read the same input vectors, each with its own row of taps, so that loads do not limit the speed. */
// biome-ignore format: the arguments go in groups
function filterGroups(
  isPair: bool, input: usize, inputStride: i32, table: usize, tableEnd: usize, group: usize, taps: i32,
  output: usize, outputStride: i32, groups: i32,
): void {
  for (const outputEnd = output + (groups << 4); output < outputEnd; output += 16) {
    let left0 = f32x4.splat(0);
    let left1 = left0;
    let left2 = left0;
    let left3 = left0;
    let right0 = left0;
    let right1 = left0;
    let right2 = left0;
    let right3 = left0;
    let at = input;
    const end = group + (taps << 4);
    do {
      const left = v128.load(at);
      const right = isPair ? v128.load(at + inputStride) : left;
      const taps0 = v128.load(group);
      const taps1 = v128.load(group, 16);
      const taps2 = v128.load(group, 32);
      const taps3 = v128.load(group, 48);
      left0 = mulAdd(left0, taps0, left);
      left1 = mulAdd(left1, taps1, left);
      left2 = mulAdd(left2, taps2, left);
      left3 = mulAdd(left3, taps3, left);
      if (isPair) {
        right0 = mulAdd(right0, taps0, right);
        right1 = mulAdd(right1, taps1, right);
        right2 = mulAdd(right2, taps2, right);
        right3 = mulAdd(right3, taps3, right);
      }
      at += 16;
      group += 64;
    } while (group < end);
    v128.store(output, inline.always(sumEach(left0, left1, left2, left3)));
    if (isPair) v128.store(output + outputStride, inline.always(sumEach(right0, right1, right2, right3)));
    input += load<i32>(group);
    group = select<usize>(table, group + 16, group + 16 === tableEnd);
  }
}

/**
 * Makes `groups` groups of four frames. For each group of one period, the table has four rows of taps, interleaved by
 * vectors, and then a vector that begins with the distance in bytes to the next group's input.
 */
// biome-ignore format: the arguments go in groups
export function filter(
  input: usize, inputStride: i32, channels: i32, table: usize, tableEnd: usize, group: usize, taps: i32,
  output: usize, outputStride: i32, groups: i32,
): void {
  for (; channels > 1; channels -= 2, input += 2 * inputStride, output += 2 * outputStride) {
    inline.always(filterGroups(true, input, inputStride, table, tableEnd, group, taps, output, outputStride, groups));
  }
  if (channels > 0) inline.always(filterGroups(false, input, 0, table, tableEnd, group, taps, output, 0, groups));
}
