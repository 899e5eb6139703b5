import { mulAdd, sumEach } from './lib/vector';

/**
 * Output i is the sum of `taps` × the samples from `input + i × factor` on. `tapCount` is a multiple of 4. It works on
 * four outputs at once, so it may write three more than `count`.
 */
export function decimate(input: usize, factor: i32, taps: usize, tapCount: i32, output: usize, count: i32): void {
  const step = factor << 2;
  for (const end = output + (count << 2); output < end; output += 16, input += 4 * step) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = 0; at < tapCount << 2; at += 16) {
      const tap = v128.load(taps + at);
      a = mulAdd(a, tap, v128.load(input + at));
      b = mulAdd(b, tap, v128.load(input + at + step));
      c = mulAdd(c, tap, v128.load(input + at + 2 * step));
      d = mulAdd(d, tap, v128.load(input + at + 3 * step));
    }
    v128.store(output, inline.always(sumEach(a, b, c, d)));
  }
}
