// Channels are compared one by one and the sums added, so that nothing cancels as it would in a mix.
import { mulAdd, sumLanes } from './vector';

/** Over all channels. `count` is a multiple of 4. */
export function sumProducts(a: usize, b: usize, stride: i32, channels: i32, count: i32): f32 {
  let sum = f32x4.splat(0);
  for (let channel = 0; channel < channels; channel++, a += stride, b += stride) {
    for (let at = 0; at < count << 2; at += 16) sum = mulAdd(sum, v128.load(a + at), v128.load(b + at));
  }
  return sumLanes(sum);
}

function addProducts(isPaired: bool, sum: v128, a: v128, b: v128): v128 {
  return isPaired ? i32x4.add(sum, i32x4.dot_i16x8_s(a, b)) : mulAdd(sum, a, b);
}

/**
 * The cross-correlation of `template` with `region` at `lags` lags, 24 at a time with the lags in the lanes.
 * It takes every fourth sample of the template in one pass: the vectors of the region then move up by one whole vector
 * each time, so only one has to be loaded. `count` is a multiple of 4.
 * If it `isPaired`, each value is a sample and the next as 16-bit integers, and the products are integers too.
 */
// biome-ignore format: the arguments go in groups
export function correlateLags(
  isPaired: bool, template: usize, region: usize, stride: i32, channels: i32, count: i32, lags: i32, products: usize,
): void {
  for (const end = products + (lags << 2); products < end; products += 96, region += 96) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    for (let pass = 0; pass < 4 * channels; pass += isPaired ? 2 : 1) {
      const offset = (pass >> 2) * stride + ((pass & 3) << 2);
      let from = template + offset;
      let at = region + offset;
      let forA = v128.load(at);
      let forB = v128.load(at, 16);
      let forC = v128.load(at, 32);
      let forD = v128.load(at, 48);
      let forE = v128.load(at, 64);
      for (const last = from + (count << 2); from < last; from += 16, at += 16) {
        const sample = v128.load32_splat(from);
        const forF = v128.load(at, 80);
        a = addProducts(isPaired, a, sample, forA);
        b = addProducts(isPaired, b, sample, forB);
        c = addProducts(isPaired, c, sample, forC);
        d = addProducts(isPaired, d, sample, forD);
        e = addProducts(isPaired, e, sample, forE);
        f = addProducts(isPaired, f, sample, forF);
        forA = forB;
        forB = forC;
        forC = forD;
        forD = forE;
        forE = forF;
      }
    }
    v128.store(products, a);
    v128.store(products, b, 16);
    v128.store(products, c, 32);
    v128.store(products, d, 48);
    v128.store(products, e, 64);
    v128.store(products, f, 80);
  }
}
