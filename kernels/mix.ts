import { cleaned, mulAdd } from './lib/vector';

/** Adds `gain` times the cleaned input to `sum`, in whole vectors. */
export function addScaled(input: usize, gain: f32, sum: usize, count: i32): void {
  for (let at = 0; at < count << 2; at += 16) {
    const samples = cleaned(v128.load(input + at), f32x4.splat(0));
    v128.store(sum + at, mulAdd(v128.load(sum + at), f32x4.splat(gain), samples));
  }
}
