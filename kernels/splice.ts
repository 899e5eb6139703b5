// How alike two parts of a signal are, for finding a splice or a period.
import { correlateLags, sumProducts } from './lib/correlation';

/** Over all channels. `count` is a multiple of 4. */
export function dot(a: usize, b: usize, stride: i32, channels: i32, count: i32): f32 {
  return sumProducts(a, b, stride, channels, count);
}

/** The cross-correlation of `template` with `region` at `lags` lags, 24 at a time. `count` is a multiple of 4. */
// biome-ignore format: the arguments go in groups
export function correlate(
  template: usize, region: usize, stride: i32, channels: i32, count: i32, lags: i32, products: usize,
): void {
  inline.always(correlateLags(false, template, region, stride, channels, count, lags, products));
}

function loadPair(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/**
 * Turns cross-correlations into normalised differences in place: Σ(x − y)² / Σ(x² + y²) = 1 − 2Σxy / Σ(x² + y²).
 * Unlike a normalised correlation it also counts a change of level. Silence gives 0 against silence.
 */
export function normaliseDifferences(
  template: usize,
  region: usize,
  stride: i32,
  channels: i32,
  count: i32,
  lags: i32,
  products: usize,
): void {
  const first =
    f64(sumProducts(template, template, stride, channels, count)) +
    f64(sumProducts(region, region, stride, channels, count));
  // Covers the rounding that the running sum is left with when a loud sound slides out of it.
  const floor = f64x2.splat(1e-6 * first + 1e-30);
  const none = f64x2.splat(0);
  const end = products + (lags << 2);
  let total = f64x2.splat(first);
  do {
    let change = none;
    for (let channel = 0, at = region; channel < channels; channel++, at += stride) {
      const leaving = loadPair(at);
      const entering = loadPair(at + (count << 2));
      change = f64x2.add(change, f64x2.sub(f64x2.mul(entering, entering), f64x2.mul(leaving, leaving)));
    }
    const totals = f64x2.add(total, v128.shuffle<f64>(none, change, 0, 2));
    const product = loadPair(products);
    const differences = f64x2.div(f64x2.sub(totals, f64x2.add(product, product)), f64x2.add(totals, floor));
    v128.store64_lane(products, f32x4.demote_f64x2_zero(differences), 0);
    total = f64x2.add(total, f64x2.add(change, v128.shuffle<f64>(change, change, 1, 0)));
    products += 8;
    region += 8;
  } while (products < end);
}
