// How steady the phase difference of two channels is. Complex rows are laid out as in spectrum.ts.
import { constant, cross, dot, FLOOR } from './lib/functions';
import { mulAdd, sumLanes } from './lib/vector';

/**
 * Adds the cross-spectrum of `a` and `b`, compressed to y = a·conj b / √|a·b|, to four rows of fading `sums`: the
 * complex C = Σy, D = Σ|y| and Q = Σ|y|². Returns Σ(|C|² − chanceShare·Q) / ΣD² over the bins. That is 1 for a steady
 * phase difference. Unrelated sounds have |C|² = Q on average.
 */
// biome-ignore format: the arguments go in groups
export function followCoherence(
  a: usize, b: usize, stride: i32, bins: i32, kept: f32, chanceShare: f32, sums: usize, sumStride: i32,
): f32 {
  const fade = f32x4.splat(kept);
  let coherent = f32x4.splat(0);
  let total = coherent;
  const end = a + (bins << 2);
  do {
    const aRe = v128.load(a);
    const aIm = v128.load(a + stride);
    const bRe = v128.load(b);
    const bIm = v128.load(b + stride);
    // The floors keep the sums of silence from fading to denormals.
    const aSize = f32x4.sqrt(f32x4.add(dot(aRe, aRe, aIm, aIm), constant(FLOOR)));
    const size = f32x4.sqrt(f32x4.mul(aSize, f32x4.sqrt(f32x4.add(dot(bRe, bRe, bIm, bIm), constant(FLOOR)))));
    const scale = f32x4.div(constant(1), size);
    const re = mulAdd(mulAdd(constant(1e-18), scale, dot(aRe, bRe, aIm, bIm)), fade, v128.load(sums));
    const im = mulAdd(mulAdd(constant(1e-18), scale, cross(aIm, bRe, aRe, bIm)), fade, v128.load(sums + sumStride));
    const sizes = mulAdd(size, fade, v128.load(sums + 2 * sumStride));
    const squares = dot(size, size, f32x4.splat(kept * kept), v128.load(sums + 3 * sumStride));
    v128.store(sums, re);
    v128.store(sums + sumStride, im);
    v128.store(sums + 2 * sumStride, sizes);
    v128.store(sums + 3 * sumStride, squares);
    coherent = f32x4.add(coherent, mulAdd(dot(re, re, im, im), squares, f32x4.splat(-chanceShare)));
    total = mulAdd(total, sizes, sizes);
    a += 16;
    b += 16;
    sums += 16;
  } while (a < end);
  return sumLanes(coherent) / sumLanes(total);
}

/**
 * Whether one window's phase difference runs straight across the bins, as that of one delayed source does:
 * |Σ u[k]·conj u[k + lag]| / bins, with u = a·conj b / |a·b|. It is 1 for one source, and near 0 for unrelated ones.
 */
export function straightness(a: usize, b: usize, stride: i32, bins: i32): f32 {
  let sumRe = f32x4.splat(0);
  let sumIm = sumRe;
  let lastRe = sumRe;
  let lastIm = sumRe;
  // The lag is one vector, which is just past the window's main lobe.
  const end = a + (bins << 2);
  do {
    const aRe = v128.load(a);
    const aIm = v128.load(a + stride);
    const bRe = v128.load(b);
    const bIm = v128.load(b + stride);
    const yRe = dot(aRe, bRe, aIm, bIm);
    const yIm = cross(aIm, bRe, aRe, bIm);
    const size = f32x4.sqrt(f32x4.add(dot(yRe, yRe, yIm, yIm), constant(FLOOR)));
    const re = f32x4.div(yRe, size);
    const im = f32x4.div(yIm, size);
    sumRe = f32x4.add(sumRe, dot(re, lastRe, im, lastIm));
    sumIm = f32x4.add(sumIm, cross(im, lastRe, re, lastIm));
    lastRe = re;
    lastIm = im;
    a += 16;
    b += 16;
  } while (a < end);
  const re = sumLanes(sumRe);
  const im = sumLanes(sumIm);
  return sqrt<f32>(re * re + im * im) / <f32>bins;
}
