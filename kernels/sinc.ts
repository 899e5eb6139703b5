// Band-limited interpolation (Smith and Gossett 1984), with each tap a quadratic in the fractional position.
// A table has one row for each phase; a row has, for every four taps, the vectors c0, c1 and c2.
// Positions are fixed-point numbers: integer steps are exact, and keep the floating-point units free for the taps.
import { mulAdd, sumEach } from './lib/vector';

const FRACTION_BITS: u64 = 40;
const ONE: u64 = 1 << FRACTION_BITS;

function tapsAt(row: usize, t: v128): v128 {
  return mulAdd(v128.load(row), t, mulAdd(v128.load(row, 16), t, v128.load(row, 32)));
}

/** The position in phases, in the same fixed point. */
function phaseOf(position: u64, phases: i32): u64 {
  return (position & (ONE - 1)) * u64(phases);
}

function withinPhase(phase: u64): v128 {
  const upperBits = i32((phase & (ONE - 1)) >> (FRACTION_BITS - 24));
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.splat(upperBits)), f32x4.splat(1.0 / 16777216));
}

/** Two frames at once, which hides the wait for each sum, of one channel or of two that share the taps. */
function interpolateRun(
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
    const tA = inline.always(withinPhase(phaseA));
    const tB = inline.always(withinPhase(phaseB));
    let rowA = table + i32(phaseA >> FRACTION_BITS) * rowBytes;
    let rowB = table + i32(phaseB >> FRACTION_BITS) * rowBytes;
    let atA = input + (i32(position >> FRACTION_BITS) << 2);
    let atB = input + (i32(next >> FRACTION_BITS) << 2);
    let leftA = f32x4.splat(0);
    let leftB = leftA;
    let rightA = leftA;
    let rightB = leftA;
    const end = rowA + rowBytes;
    do {
      const tapsA = inline.always(tapsAt(rowA, tA));
      const tapsB = inline.always(tapsAt(rowB, tB));
      leftA = mulAdd(leftA, tapsA, v128.load(atA));
      leftB = mulAdd(leftB, tapsB, v128.load(atB));
      if (isPair) {
        rightA = mulAdd(rightA, tapsA, v128.load(atA + inputStride));
        rightB = mulAdd(rightB, tapsB, v128.load(atB + inputStride));
      }
      rowA += 48;
      rowB += 48;
      atA += 16;
      atB += 16;
    } while (rowA < end);
    const sums = inline.always(sumEach(leftA, leftB, rightA, rightB));
    v128.store64_lane(output, sums, 0);
    if (isPair) v128.store64_lane(output + outputStride, sums, 1);
  }
}

/**
 * Output frame i lies `fraction + (first + i) × step` frames past a whole frame, and `input` is the first tap of
 * that whole frame. It may write one frame more than `count`.
 */
export function interpolate(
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
  const rowBytes = taps * 12;
  for (; channels > 1; channels -= 2, input += 2 * inputStride, output += 2 * outputStride) {
    inline.always(
      interpolateRun(true, input, inputStride, table, rowBytes, phases, start, fixedStep, output, outputStride, count),
    );
  }
  if (channels > 0) {
    inline.always(interpolateRun(false, input, 0, table, rowBytes, phases, start, fixedStep, output, 0, count));
  }
}
