// Short-time power in bands, for finding pauses.
import { mulAdd, sumLanes } from './lib/vector';

/** The first difference of `count` samples, times a window. It reads one sample more. `count` is a multiple of 8. */
export function windowSlope(samples: usize, window: usize, result: usize, count: i32): void {
  for (const end = samples + (count << 2); samples < end; samples += 32, window += 32, result += 32) {
    v128.store(result, f32x4.mul(f32x4.sub(v128.load(samples, 4), v128.load(samples)), v128.load(window)));
    v128.store(result, f32x4.mul(f32x4.sub(v128.load(samples, 20), v128.load(samples, 16)), v128.load(window, 16)), 16);
  }
}

/** Adds a spectrum's power to each of `bands` sums. `edges` holds one more bin than that, as floats, all even. */
export function addBandPowers(real: usize, imaginary: usize, edges: usize, bands: i32, powers: usize): void {
  let at = i32(load<f32>(edges)) << 2;
  for (let band = 0; band < bands << 2; band += 4) {
    const end = i32(load<f32>(edges + band, 4)) << 2;
    let sum = f32x4.splat(0);
    for (; at + 8 < end; at += 16) {
      const re = v128.load(real + at);
      const im = v128.load(imaginary + at);
      sum = f32x4.add(sum, mulAdd(f32x4.mul(re, re), im, im));
    }
    if (at < end) {
      const pairs = v128.load64_lane(imaginary + at, v128.load64_zero(real + at), 1);
      sum = mulAdd(sum, pairs, pairs);
      at = end;
    }
    store<f32>(powers + band, load<f32>(powers + band) + sumLanes(sum));
  }
}
