// The inner loops of TD-PSOLA, time-domain pitch-synchronous overlap-add.
import { clampUnit, constant, sine } from './lib/functions';
import { mulAdd, sumLanes } from './lib/vector';

/**
 * w × (1 + lift × w × (1 − w)), where w = 3t² − 2t³ rises from t = 0 to 1, and falls in the same way from 1 to 2.
 * w(t) + w(1 − t) = 1. `lift` makes up for the level that two unlike signals lose where they cross.
 */
function windowAt(t: v128, lift: f32): v128 {
  const x = clampUnit(f32x4.pmin(t, f32x4.sub(constant(2), t)));
  const w = f32x4.mul(f32x4.mul(x, x), f32x4.sub(constant(3), f32x4.add(x, x)));
  return f32x4.mul(w, mulAdd(constant(1), constant(lift), f32x4.mul(w, f32x4.sub(constant(1), w))));
}

/**
 * A sinc under the window (1 − x²)³, for reading `fraction` of a frame after tap `count / 2 − 1`. `count` is a multiple
 * of 4, and `fraction` lies strictly between 0 and 1.
 */
export function designFractionalDelay(fraction: f32, count: i32, taps: usize): void {
  const scale = constant(2 / f32(count));
  let whole = f32x4.add(f32x4(0, 1, 2, 3), constant(1 - f32(count) / 2));
  let sum = constant(0);
  for (let at = 0; at < count << 2; at += 16, whole = f32x4.add(whole, constant(4))) {
    const time = f32x4.sub(whole, constant(fraction));
    const x = f32x4.mul(time, scale);
    const arch = f32x4.sub(constant(1), f32x4.mul(x, x));
    // The sine of a sinc only changes its sign from tap to tap, and its size goes out with the sum.
    const tap = f32x4.div(f32x4.mul(f32x4.mul(arch, arch), f32x4.mul(arch, f32x4(1, -1, 1, -1))), time);
    v128.store(taps + at, tap);
    sum = f32x4.add(sum, tap);
  }
  const total = constant(sumLanes(sum));
  for (let at = 0; at < count << 2; at += 16) v128.store(taps + at, f32x4.div(v128.load(taps + at), total));
}

/** One channel through `tapCount` taps, 16 frames at a time, so it may write 15 more than `count`. */
export function filter(input: usize, taps: usize, tapCount: i32, output: usize, count: i32): void {
  for (const end = output + (count << 2); output < end; output += 64, input += 64) {
    let a = constant(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = 0; at < tapCount << 2; at += 4) {
      const tap = v128.load32_splat(taps + at);
      a = mulAdd(a, tap, v128.load(input + at));
      b = mulAdd(b, tap, v128.load(input + at, 16));
      c = mulAdd(c, tap, v128.load(input + at, 32));
      d = mulAdd(d, tap, v128.load(input + at, 48));
    }
    v128.store(output, a);
    v128.store(output, b, 16);
    v128.store(output, c, 32);
    v128.store(output, d, 48);
  }
}

/** Overlap-adds one channel: sum[i] += gain × windowAt(start + i × step) × (input[i] − mean). */
export function addWindow(
  input: usize,
  sum: usize,
  count: i32,
  start: f32,
  step: f32,
  gain: f32,
  lift: f32,
  mean: f32,
): void {
  let index = f32x4(0, 1, 2, 3);
  for (let at = 0; at < count << 2; at += 16, index = f32x4.add(index, constant(4))) {
    const share = inline.always(windowAt(mulAdd(constant(start), index, constant(step)), lift));
    const samples = f32x4.sub(v128.load(input + at), constant(mean));
    const added = f32x4.mul(f32x4.mul(share, constant(gain)), samples);
    v128.store(sum + at, f32x4.add(v128.load(sum + at), v128.and(added, f32x4.lt(index, constant(f32(count))))));
  }
}

/** The same for a sinusoid: sum[i] += gain × windowAt(start + i × step) × sin 2π(turns + i × turnsStep). */
// biome-ignore format: the arguments go in groups
export function addSine(
  sum: usize, count: i32, start: f32, step: f32, gain: f32, lift: f32, turns: f32, turnsStep: f32,
): void {
  let index = f32x4(0, 1, 2, 3);
  for (let at = 0; at < count << 2; at += 16, index = f32x4.add(index, constant(4))) {
    const share = inline.always(windowAt(mulAdd(constant(start), index, constant(step)), lift));
    const samples = inline.always(sine(mulAdd(constant(turns), index, constant(turnsStep))));
    const added = f32x4.mul(f32x4.mul(share, constant(gain)), samples);
    v128.store(sum + at, f32x4.add(v128.load(sum + at), v128.and(added, f32x4.lt(index, constant(f32(count))))));
  }
}

/**
 * Stores the real and imaginary parts of Σ e[n] × exp(2πjn / period) over one period, and then Σ e[n]. The energy e[n]
 * is (x[n] − emphasis × x[n − 1])², summed over the channels. The angle says where in the period the energy is centred.
 */
export function energyPhase(input: usize, stride: i32, channels: i32, period: f32, emphasis: f32, result: usize): void {
  let re = constant(0);
  let im = re;
  let total = re;
  let index = f32x4(0, 1, 2, 3);
  for (let at = 0; f32(at >> 2) < period; at += 16, index = f32x4.add(index, constant(4))) {
    let energy = constant(0);
    for (let channel = 0; channel < channels; channel++) {
      const from = input + channel * stride + at;
      const samples = mulAdd(v128.load(from), constant(-emphasis), v128.load(from - 4));
      energy = mulAdd(energy, samples, samples);
    }
    const left = f32x4.sub(constant(period), index);
    energy = v128.and(f32x4.mul(energy, clampUnit(left)), f32x4.gt(left, constant(0)));
    const turns = f32x4.div(index, constant(period));
    re = mulAdd(re, energy, sine(f32x4.add(turns, constant(0.25))));
    im = mulAdd(im, energy, sine(turns));
    total = f32x4.add(total, energy);
  }
  store<f32>(result, sumLanes(re));
  store<f32>(result, sumLanes(im), 4);
  store<f32>(result, sumLanes(total), 8);
}
