// Short-time power in bands, and periodicity, for finding pauses.
import { FLOOR } from './lib/functions';
import { mulAdd, sumLanes } from './lib/vector';

/** The first difference of `count` samples, times a window. It reads one sample more. `count` is a multiple of 8. */
export function windowDifference(samples: usize, window: usize, result: usize, count: i32): void {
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

/**
 * The highest normalised correlation of `count` samples, less their mean, with those fewer than `lags` later. Lags
 * count only once it has been negative, since rumble is like itself at all short ones. `count` is a multiple of 4.
 */
export function periodicity(samples: usize, count: i32, lags: i32): f32 {
  const end = samples + (count << 2);
  let sum = f32x4.splat(0);
  for (let at = samples; at < end; at += 16) sum = f32x4.add(sum, v128.load(at));
  const mean = f32x4.splat(sumLanes(sum) / f32(count));
  let size: f32 = 0;
  let best: f32 = 0;
  let hasDipped = false;
  for (let lag = 0; lag < lags; lag++) {
    let products = f32x4.splat(0);
    let squares = products;
    for (let at = samples; at < end; at += 16) {
      const later = f32x4.sub(v128.load(at + (lag << 2)), mean);
      products = mulAdd(products, later, f32x4.sub(v128.load(at), mean));
      squares = mulAdd(squares, later, later);
    }
    const laterSize = sqrt<f32>(sumLanes(squares));
    if (lag === 0) size = laterSize;
    const correlation = sumLanes(products) / (size * laterSize + FLOOR);
    if (correlation < 0) hasDipped = true;
    if (hasDipped) best = max(best, correlation);
  }
  return best;
}
