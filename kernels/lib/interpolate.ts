// Band-limited interpolation (Smith and Gossett 1984), with each tap a quadratic in the fractional position.
// A table has one row for each phase; a row has, for every vector of taps, the vectors c0, c1 and c2.
// Positions are fixed-point numbers: integer steps are exact, and keep the floating-point units free for the taps.
// The input and the table are of either precision, and the output has 32 bits.
import { add, mul } from './points';
import { sumEach } from './vector';

const FRACTION_BITS: u64 = 40;
const ONE: u64 = 1 << FRACTION_BITS;

function mulAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return add<T>(sum, mul<T>(a, b));
}

function tapsAt<T>(row: usize, t: v128): v128 {
  return mulAdd<T>(v128.load(row), t, mulAdd<T>(v128.load(row, 16), t, v128.load(row, 32)));
}

/** The position in phases, in the same fixed point. */
function phaseOf(position: u64, phases: i32): u64 {
  return (position & (ONE - 1)) * u64(phases);
}

function withinPhase<T>(phase: u64): v128 {
  const upperBits = i32((phase & (ONE - 1)) >> (FRACTION_BITS - 24));
  if (sizeof<T>() === 8)
    return f64x2.mul(f64x2.convert_low_i32x4_s(i32x4.splat(upperBits)), f64x2.splat(1.0 / 16777216));
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.splat(upperBits)), f32x4.splat(1.0 / 16777216));
}

function sumDoubles(a: v128, b: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3)));
}

/** Two frames at once, which hides the wait for each sum, of one channel or of two that share the taps. */
function interpolateRun<T>(
  isPair: bool,
  input: usize,
  inputStride: i32,
  table: usize,
  rowBytes: i32,
  phases: i32,
  position: u64,
  step: u64,
  output: usize,
  outputStride: i32,
  count: i32,
): void {
  for (; count > 0; count -= 2, output += 8, position += 2 * step) {
    const next = select<u64>(position + step, position, count > 1);
    const phaseA = phaseOf(position, phases);
    const phaseB = phaseOf(next, phases);
    const tA = inline.always(withinPhase<T>(phaseA));
    const tB = inline.always(withinPhase<T>(phaseB));
    let rowA = table + i32(phaseA >> FRACTION_BITS) * rowBytes;
    let rowB = table + i32(phaseB >> FRACTION_BITS) * rowBytes;
    let atA = input + i32(position >> FRACTION_BITS) * sizeof<T>();
    let atB = input + i32(next >> FRACTION_BITS) * sizeof<T>();
    let leftA = f32x4.splat(0);
    let leftB = leftA;
    let rightA = leftA;
    let rightB = leftA;
    const end = rowA + rowBytes;
    do {
      const tapsA = inline.always(tapsAt<T>(rowA, tA));
      const tapsB = inline.always(tapsAt<T>(rowB, tB));
      leftA = mulAdd<T>(leftA, tapsA, v128.load(atA));
      leftB = mulAdd<T>(leftB, tapsB, v128.load(atB));
      if (isPair) {
        rightA = mulAdd<T>(rightA, tapsA, v128.load(atA + inputStride));
        rightB = mulAdd<T>(rightB, tapsB, v128.load(atB + inputStride));
      }
      rowA += 48;
      rowB += 48;
      atA += 16;
      atB += 16;
    } while (rowA < end);
    if (sizeof<T>() === 4) {
      const sums = inline.always(sumEach(leftA, leftB, rightA, rightB));
      v128.store64_lane(output, sums, 0);
      if (isPair) v128.store64_lane(output + outputStride, sums, 1);
    } else {
      v128.store64_lane(output, inline.always(sumDoubles(leftA, leftB)), 0);
      if (isPair) v128.store64_lane(output + outputStride, inline.always(sumDoubles(rightA, rightB)), 0);
    }
  }
}

/**
 * Output frame i lies `fraction + (first + i) × step` frames past a whole frame, and `input` is the first tap of
 * that whole frame. It may write one frame more than `count`.
 */
export function interpolateChannels<T>(
  input: usize,
  inputStride: i32,
  channels: i32,
  table: usize,
  taps: i32,
  phases: i32,
  fraction: f64,
  first: i32,
  step: f64,
  output: usize,
  outputStride: i32,
  count: i32,
): void {
  const fixedStep = u64(step * f64(ONE) + 0.5);
  const start = u64(fraction * f64(ONE)) + u64(first) * fixedStep;
  const rowBytes = 3 * taps * i32(sizeof<T>());
  for (; channels > 1; channels -= 2, input += 2 * inputStride, output += 2 * outputStride) {
    inline.always(
      interpolateRun<T>(
        true,
        input,
        inputStride,
        table,
        rowBytes,
        phases,
        start,
        fixedStep,
        output,
        outputStride,
        count,
      ),
    );
  }
  if (channels > 0) {
    inline.always(interpolateRun<T>(false, input, 0, table, rowBytes, phases, start, fixedStep, output, 0, count));
  }
}
