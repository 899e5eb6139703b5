// What only the resampler needs: the interpolator of `best`, and the filters of `live`.
import { interpolateChannels } from './lib/interpolate';
import { filterChannels } from './lib/polyphase';
import { cleaned, mulAdd, sumEach } from './lib/vector';

/** The positions of pairs are fixed-point numbers. */
const ONE = f64(u64(1) << 32);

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

/** Two frames share each load of the input, and two channels each row of taps. With more, V8 runs out of registers. */
// biome-ignore format: the arguments go in groups
function filterPairsOf(
  isStereo: bool, input: usize, inputStride: i32, table: usize, rowBytes: i32, phases: i32, position: u64, step: u64,
  output: usize, outputStride: i32, pairs: i32,
): void {
  // The place within the phase. As a signed number, it counts from the middle.
  let lowBits = i32x4.splat((i32(position) * phases) ^ i32.MIN_VALUE);
  const lowStep = i32x4.splat(i32(step) * phases);
  const outputEnd = output + (pairs << 3);
  do {
    const within = f32x4.convert_i32x4_s(lowBits);
    let at = input + (i32(position >> 32) << 2);
    let row = table + i32((u64(u32(position)) * u64(phases)) >> 32) * rowBytes;
    let left0 = f32x4.splat(0);
    let left1 = left0;
    let right0 = left0;
    let right1 = left0;
    const end = row + rowBytes;
    do {
      const taps0 = mulAdd(v128.load(row), within, mulAdd(v128.load(row, 32), within, v128.load(row, 64)));
      const taps1 = mulAdd(v128.load(row, 16), within, mulAdd(v128.load(row, 48), within, v128.load(row, 80)));
      const left = v128.load(at);
      left0 = mulAdd(left0, taps0, left);
      left1 = mulAdd(left1, taps1, left);
      if (isStereo) {
        const right = v128.load(at + inputStride);
        right0 = mulAdd(right0, taps0, right);
        right1 = mulAdd(right1, taps1, right);
      }
      at += 16;
      row += 96;
    } while (row < end);
    const sums = inline.always(sumEach(left0, left1, right0, right1));
    v128.store64_lane(output, sums, 0);
    if (isStereo) v128.store64_lane(output + outputStride, sums, 1);
    lowBits = i32x4.add(lowBits, lowStep);
    position += step;
    output += 8;
  } while (output < outputEnd);
}

/**
 * Makes `pairs` pairs of frames. Pair i starts `fraction + (first + i) × step` frames past a whole frame, whose first tap
 * is at `input`. The taps of both frames are quadratics in that start, in units of 2⁻³² from the middle of its phase.
 * For each phase and each vector of taps, the table has the two frames' vectors of c0, then those of c1 and of c2.
 */
// biome-ignore format: the arguments go in groups
export function filterPairs(
  input: usize, inputStride: i32, channels: i32, table: usize, taps: i32, phases: i32,
  fraction: f64, first: i32, step: f64, output: usize, outputStride: i32, pairs: i32,
): void {
  const fixedStep = u64(step * ONE + 0.5);
  const start = u64(fraction * ONE) + u64(first) * fixedStep;
  const rowBytes = 24 * taps;
  for (; channels > 1; channels -= 2, input += 2 * inputStride, output += 2 * outputStride) {
    inline.always(
      filterPairsOf(true, input, inputStride, table, rowBytes, phases, start, fixedStep, output, outputStride, pairs),
    );
  }
  if (channels > 0) {
    inline.always(filterPairsOf(false, input, 0, table, rowBytes, phases, start, fixedStep, output, 0, pairs));
  }
}

/** Cleans `count` pairs of samples, and moves the first of each to the front, in place, and the second to `odd`. */
export function unzip(samples: usize, odd: usize, count: i32, floor: f32): void {
  const least = f32x4.splat(floor);
  for (let at = 0; at < count << 2; at += 16) {
    const early = inline.always(cleaned(v128.load(samples + 2 * at), least));
    const late = inline.always(cleaned(v128.load(samples + 2 * at, 16), least));
    v128.store(samples + at, v128.shuffle<f32>(early, late, 0, 2, 4, 6));
    v128.store(odd + at, v128.shuffle<f32>(early, late, 1, 3, 5, 7));
  }
}

/**
 * Makes `count` frames by a half-band filter of 31 taps, in whole vectors. It is ½ at the centre, which lies on an odd
 * sample. `taps` has vectors of those that meet the even samples, from the outermost in.
 */
export function halve(even: usize, odd: usize, taps: usize, output: usize, count: i32): void {
  const tap0 = v128.load(taps);
  const tap1 = v128.load(taps, 16);
  const tap2 = v128.load(taps, 32);
  const tap3 = v128.load(taps, 48);
  const tap4 = v128.load(taps, 64);
  const tap5 = v128.load(taps, 80);
  const tap6 = v128.load(taps, 96);
  const tap7 = v128.load(taps, 112);
  for (const end = output + (count << 2); output < end; even += 16, odd += 16, output += 16) {
    let sum = f32x4.mul(tap0, f32x4.add(v128.load(even), v128.load(even, 60)));
    sum = mulAdd(sum, tap1, f32x4.add(v128.load(even, 4), v128.load(even, 56)));
    sum = mulAdd(sum, tap2, f32x4.add(v128.load(even, 8), v128.load(even, 52)));
    // V8 would load all 16 vectors before it adds any, and run out of registers. A store makes it add.
    v128.store(output, sum);
    sum = mulAdd(sum, tap3, f32x4.add(v128.load(even, 12), v128.load(even, 48)));
    sum = mulAdd(sum, tap4, f32x4.add(v128.load(even, 16), v128.load(even, 44)));
    sum = mulAdd(sum, tap5, f32x4.add(v128.load(even, 20), v128.load(even, 40)));
    v128.store(output, sum);
    sum = mulAdd(sum, tap6, f32x4.add(v128.load(even, 24), v128.load(even, 36)));
    sum = mulAdd(sum, tap7, f32x4.add(v128.load(even, 28), v128.load(even, 32)));
    v128.store(output, mulAdd(sum, f32x4.splat(0.5), v128.load(odd, 28)));
  }
}
