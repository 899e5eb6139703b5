// What the pitch tracker does to the wave itself. No result depends on where a call starts, so none depends on how a
// stream is cut. The filters write whole vectors.
import { constant } from './lib/functions';
import { mulAdd, sumEach, sumLanes } from './lib/vector';

/** Keeps a filter's output from decaying into the denormal floats. */
const TINY: f32 = 1e-30;

/**
 * y[n] = x[n] − x[n − 1] + pole × y[n − 1], put into itself three times, so that each lane follows from y[n − 4]. It
 * reads four frames before `input` and before `output`.
 */
export function highPass(input: usize, pole: f32, output: usize, count: i32): void {
  const first = f32x4.splat(pole);
  const second = f32x4.mul(first, first);
  const fourth = f32x4.mul(second, second);
  let last = v128.load(output - 16);
  for (let at = input - 16, end = output + (count << 2); output < end; at += 16, output += 16) {
    const newer = mulAdd(riseAt(at, 12), first, riseAt(at, 8));
    const older = mulAdd(riseAt(at, 4), first, riseAt(at, 0));
    last = mulAdd(f32x4.add(mulAdd(newer, second, older), constant(TINY)), fourth, last);
    v128.store(output, last);
  }
}

function riseAt(samples: usize, bytes: usize): v128 {
  return f32x4.sub(v128.load(samples + bytes, 4), v128.load(samples + bytes));
}

/** y[n] = x[n] + 2x[n − 1] + x[n − 2] */
export function smooth(input: usize, output: usize, count: i32): void {
  for (let at = input - 8, end = output + (count << 2); output < end; at += 16, output += 16) {
    v128.store(output, mulAdd(f32x4.add(v128.load(at), v128.load(at, 8)), v128.load(at, 4), constant(2)));
  }
}

/** The sum of the squares of exactly `count` frames, over all channels. */
export function sumSquares(samples: usize, stride: i32, channels: i32, count: i32): f32 {
  const isInLastVector = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count & 3));
  let sum = f32x4.splat(0);
  for (; channels > 0; channels--, samples += stride) {
    let at = samples;
    for (const end = samples + ((count & ~3) << 2); at < end; at += 16) sum = mulAdd(sum, v128.load(at), v128.load(at));
    const rest = v128.and(v128.load(at), isInLastVector);
    sum = mulAdd(sum, rest, rest);
  }
  return sumLanes(sum);
}

/**
 * Stores the normalised square difference function 2Σxy / Σ(x² + y²), for a y that starts at `region` and at each of
 * the two frames after it. Silence gives 1 against silence. `count` is a multiple of 4.
 */
export function nsdfAtThreeLags(template: usize, region: usize, count: i32, results: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let squares = a;
  const bytes = count << 2;
  for (let at = 0; at < bytes; at += 16) {
    const x = v128.load(template + at);
    const y = v128.load(region + at);
    a = mulAdd(a, x, y);
    b = mulAdd(b, x, v128.load(region + at, 4));
    c = mulAdd(c, x, v128.load(region + at, 8));
    squares = f32x4.add(squares, mulAdd(f32x4.mul(x, x), y, y));
  }
  const first = sumLanes(squares);
  const second = first + inline.always(slide(region, bytes));
  const totals = f32x4(first, second, second + inline.always(slide(region + 4, bytes)), first);
  const differences = mulAdd(totals, inline.always(sumEach(a, b, c, c)), constant(-2));
  // Covers the rounding that a total is left with when a loud sound slides out of it.
  const floor = f32x4.splat(1e-6 * first + TINY);
  v128.store(results, f32x4.sub(constant(1), f32x4.div(differences, f32x4.add(totals, floor))));
}

/** What a sum of squares over `bytes` gains by starting one frame later. */
function slide(start: usize, bytes: i32): f32 {
  const leaving = load<f32>(start);
  const entering = load<f32>(start + bytes);
  return entering * entering - leaving * leaving;
}
