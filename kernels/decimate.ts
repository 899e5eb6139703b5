import { mulAdd, sumEach } from './lib/vector';

/**
 * Output i is the sum of `taps` × the samples from `input + i × factor` on. `tapCount` is a multiple of 4. It works on
 * eight outputs at once, so it may write seven more than `count`.
 */
export function decimate(input: usize, factor: i32, taps: usize, tapCount: i32, output: usize, count: i32): void {
  const step = factor << 2;
  const lastTaps = taps + (tapCount << 2);
  for (const end = output + (count << 2); output < end; output += 32, input += 8 * step) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    let from = input;
    let at = taps;
    do {
      const tap = v128.load(at);
      const half = from + 4 * step;
      a = mulAdd(a, tap, v128.load(from));
      b = mulAdd(b, tap, v128.load(from + step));
      c = mulAdd(c, tap, v128.load(from + 2 * step));
      d = mulAdd(d, tap, v128.load(from + 3 * step));
      e = mulAdd(e, tap, v128.load(half));
      f = mulAdd(f, tap, v128.load(half + step));
      g = mulAdd(g, tap, v128.load(half + 2 * step));
      h = mulAdd(h, tap, v128.load(half + 3 * step));
      from += 16;
      at += 16;
    } while (at < lastTaps);
    v128.store(output, inline.always(sumEach(a, b, c, d)));
    v128.store(output, inline.always(sumEach(e, f, g, h)), 16);
  }
}
