// Small DFTs, for 32-bit or 64-bit lanes.
// Each reads points `leg` bytes apart, and writes them `toLeg` bytes apart, which may be in place.
// They are always inlined with a constant `form`, which says whether they use `twiddles`.
import { add, im, mul, re, splat, storePoint, sub } from './points';

export const PLAIN = 0;
/** Output j is multiplied by complex scalar j − 1 at `twiddles`. */
export const TWIDDLED = 1;
/** The same, and each input is first multiplied by the values `toWindow` bytes further on. Only for a DFT of 4. */
export const WINDOWED = 2;

// COS_j_n is the cosine of j/n of a turn.
const SIN_1_3 = 0.8660254037844386;
const SIN_1_8 = Math.SQRT1_2;
const COS_1_5 = 0.30901699437494745;
const SIN_1_5 = 0.9510565162951535;
const COS_2_5 = -0.8090169943749473;
const SIN_2_5 = 0.5877852522924732;
const COS_1_7 = 0.6234898018587336;
const SIN_1_7 = 0.7818314824680298;
const COS_2_7 = -0.22252093395631434;
const SIN_2_7 = 0.9749279121818236;
const COS_3_7 = -0.900968867902419;
const SIN_3_7 = 0.43388373911755823;

function put<T>(j: i32, real: v128, imaginary: v128, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  if (form !== PLAIN && j > 0) {
    const twiddle = twiddles + (2 * j - 2) * sizeof<T>();
    const cos = v128.load_splat<T>(twiddle);
    const sin = v128.load_splat<T>(twiddle, sizeof<T>());
    const twiddledReal = sub<T>(mul<T>(real, cos), mul<T>(imaginary, sin));
    storePoint(to + j * toLeg, twiddledReal, add<T>(mul<T>(real, sin), mul<T>(imaginary, cos)));
  } else storePoint(to + j * toLeg, real, imaginary);
}

/** Output j is a − ib, and output k is a + ib. */
// biome-ignore format: the arguments go in groups
function putPair<T>(
  j: i32, k: i32, aRe: v128, aIm: v128, bRe: v128, bIm: v128,
  to: usize, toLeg: i32, form: i32, twiddles: usize,
): void {
  inline.always(put<T>(j, add<T>(aRe, bIm), sub<T>(aIm, bRe), to, toLeg, form, twiddles));
  inline.always(put<T>(k, sub<T>(aRe, bIm), add<T>(aIm, bRe), to, toLeg, form, twiddles));
}

export function weigh<T>(vector: v128, weight: f64): v128 {
  return mul<T>(vector, inline.always(splat<T>(weight)));
}

function weigh2<T>(a: v128, b: v128, aWeight: f64, bWeight: f64): v128 {
  return add<T>(inline.always(weigh<T>(a, aWeight)), inline.always(weigh<T>(b, bWeight)));
}

function weigh3<T>(a: v128, b: v128, c: v128, aWeight: f64, bWeight: f64, cWeight: f64): v128 {
  return add<T>(inline.always(weigh2<T>(a, b, aWeight, bWeight)), inline.always(weigh<T>(c, cWeight)));
}

function dft2<T>(from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  const sumRe = add<T>(re(from), re(from + leg));
  const diffRe = sub<T>(re(from), re(from + leg));
  const sumIm = add<T>(im(from), im(from + leg));
  const diffIm = sub<T>(im(from), im(from + leg));
  storePoint(to, sumRe, sumIm);
  inline.always(put<T>(1, diffRe, diffIm, to, toLeg, form, twiddles));
}

function dft3<T>(from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  const sumRe = add<T>(re(from + leg), re(from + 2 * leg));
  const diffRe = sub<T>(re(from + leg), re(from + 2 * leg));
  const sumIm = add<T>(im(from + leg), im(from + 2 * leg));
  const diffIm = sub<T>(im(from + leg), im(from + 2 * leg));
  const aRe = sub<T>(re(from), weigh<T>(sumRe, 0.5));
  const aIm = sub<T>(im(from), weigh<T>(sumIm, 0.5));
  storePoint(to, add<T>(re(from), sumRe), add<T>(im(from), sumIm));
  inline.always(
    putPair<T>(1, 2, aRe, aIm, weigh<T>(diffRe, SIN_1_3), weigh<T>(diffIm, SIN_1_3), to, toLeg, form, twiddles),
  );
}

/** The real or imaginary parts of one input. */
function input<T>(isImaginary: bool, from: usize, form: i32, toWindow: i32): v128 {
  const value = isImaginary ? im(from) : re(from);
  return form === WINDOWED ? mul<T>(value, isImaginary ? im(from + toWindow) : re(from + toWindow)) : value;
}

// biome-ignore format: the arguments go in groups
export function dft4<T>(
  from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize, toWindow: i32 = 0,
): void {
  let first = inline.always(input<T>(false, from, form, toWindow));
  let second = inline.always(input<T>(false, from + 2 * leg, form, toWindow));
  const sum0Re = add<T>(first, second);
  const diff0Re = sub<T>(first, second);
  first = inline.always(input<T>(true, from, form, toWindow));
  second = inline.always(input<T>(true, from + 2 * leg, form, toWindow));
  const sum0Im = add<T>(first, second);
  const diff0Im = sub<T>(first, second);
  first = inline.always(input<T>(false, from + leg, form, toWindow));
  second = inline.always(input<T>(false, from + 3 * leg, form, toWindow));
  const sum1Re = add<T>(first, second);
  const diff1Re = sub<T>(first, second);
  first = inline.always(input<T>(true, from + leg, form, toWindow));
  second = inline.always(input<T>(true, from + 3 * leg, form, toWindow));
  const sum1Im = add<T>(first, second);
  const diff1Im = sub<T>(first, second);
  inline.always(put<T>(0, add<T>(sum0Re, sum1Re), add<T>(sum0Im, sum1Im), to, toLeg, form, twiddles));
  inline.always(put<T>(2, sub<T>(sum0Re, sum1Re), sub<T>(sum0Im, sum1Im), to, toLeg, form, twiddles));
  inline.always(putPair<T>(1, 3, diff0Re, diff0Im, diff1Re, diff1Im, to, toLeg, form, twiddles));
}

function dft5<T>(from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  const firstRe = re(from);
  const firstIm = im(from);
  const sum1Re = add<T>(re(from + leg), re(from + 4 * leg));
  const diff1Re = sub<T>(re(from + leg), re(from + 4 * leg));
  const sum1Im = add<T>(im(from + leg), im(from + 4 * leg));
  const diff1Im = sub<T>(im(from + leg), im(from + 4 * leg));
  const sum2Re = add<T>(re(from + 2 * leg), re(from + 3 * leg));
  const diff2Re = sub<T>(re(from + 2 * leg), re(from + 3 * leg));
  const sum2Im = add<T>(im(from + 2 * leg), im(from + 3 * leg));
  const diff2Im = sub<T>(im(from + 2 * leg), im(from + 3 * leg));
  storePoint(to, add<T>(firstRe, add<T>(sum1Re, sum2Re)), add<T>(firstIm, add<T>(sum1Im, sum2Im)));
  let aRe = add<T>(firstRe, inline.always(weigh2<T>(sum1Re, sum2Re, COS_1_5, COS_2_5)));
  let aIm = add<T>(firstIm, inline.always(weigh2<T>(sum1Im, sum2Im, COS_1_5, COS_2_5)));
  let bRe = inline.always(weigh2<T>(diff1Re, diff2Re, SIN_1_5, SIN_2_5));
  let bIm = inline.always(weigh2<T>(diff1Im, diff2Im, SIN_1_5, SIN_2_5));
  inline.always(putPair<T>(1, 4, aRe, aIm, bRe, bIm, to, toLeg, form, twiddles));
  aRe = add<T>(firstRe, inline.always(weigh2<T>(sum1Re, sum2Re, COS_2_5, COS_1_5)));
  aIm = add<T>(firstIm, inline.always(weigh2<T>(sum1Im, sum2Im, COS_2_5, COS_1_5)));
  bRe = inline.always(weigh2<T>(diff1Re, diff2Re, SIN_2_5, -SIN_1_5));
  bIm = inline.always(weigh2<T>(diff1Im, diff2Im, SIN_2_5, -SIN_1_5));
  inline.always(putPair<T>(2, 3, aRe, aIm, bRe, bIm, to, toLeg, form, twiddles));
}

function dft7<T>(from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  const firstRe = re(from);
  const firstIm = im(from);
  const sum1Re = add<T>(re(from + leg), re(from + 6 * leg));
  const diff1Re = sub<T>(re(from + leg), re(from + 6 * leg));
  const sum1Im = add<T>(im(from + leg), im(from + 6 * leg));
  const diff1Im = sub<T>(im(from + leg), im(from + 6 * leg));
  const sum2Re = add<T>(re(from + 2 * leg), re(from + 5 * leg));
  const diff2Re = sub<T>(re(from + 2 * leg), re(from + 5 * leg));
  const sum2Im = add<T>(im(from + 2 * leg), im(from + 5 * leg));
  const diff2Im = sub<T>(im(from + 2 * leg), im(from + 5 * leg));
  const sum3Re = add<T>(re(from + 3 * leg), re(from + 4 * leg));
  const diff3Re = sub<T>(re(from + 3 * leg), re(from + 4 * leg));
  const sum3Im = add<T>(im(from + 3 * leg), im(from + 4 * leg));
  const diff3Im = sub<T>(im(from + 3 * leg), im(from + 4 * leg));
  storePoint(
    to,
    add<T>(add<T>(firstRe, sum1Re), add<T>(sum2Re, sum3Re)),
    add<T>(add<T>(firstIm, sum1Im), add<T>(sum2Im, sum3Im)),
  );
  let aRe = add<T>(firstRe, inline.always(weigh3<T>(sum1Re, sum2Re, sum3Re, COS_1_7, COS_2_7, COS_3_7)));
  let aIm = add<T>(firstIm, inline.always(weigh3<T>(sum1Im, sum2Im, sum3Im, COS_1_7, COS_2_7, COS_3_7)));
  let bRe = inline.always(weigh3<T>(diff1Re, diff2Re, diff3Re, SIN_1_7, SIN_2_7, SIN_3_7));
  let bIm = inline.always(weigh3<T>(diff1Im, diff2Im, diff3Im, SIN_1_7, SIN_2_7, SIN_3_7));
  inline.always(putPair<T>(1, 6, aRe, aIm, bRe, bIm, to, toLeg, form, twiddles));
  aRe = add<T>(firstRe, inline.always(weigh3<T>(sum1Re, sum2Re, sum3Re, COS_2_7, COS_3_7, COS_1_7)));
  aIm = add<T>(firstIm, inline.always(weigh3<T>(sum1Im, sum2Im, sum3Im, COS_2_7, COS_3_7, COS_1_7)));
  bRe = inline.always(weigh3<T>(diff1Re, diff2Re, diff3Re, SIN_2_7, -SIN_3_7, -SIN_1_7));
  bIm = inline.always(weigh3<T>(diff1Im, diff2Im, diff3Im, SIN_2_7, -SIN_3_7, -SIN_1_7));
  inline.always(putPair<T>(2, 5, aRe, aIm, bRe, bIm, to, toLeg, form, twiddles));
  aRe = add<T>(firstRe, inline.always(weigh3<T>(sum1Re, sum2Re, sum3Re, COS_3_7, COS_1_7, COS_2_7)));
  aIm = add<T>(firstIm, inline.always(weigh3<T>(sum1Im, sum2Im, sum3Im, COS_3_7, COS_1_7, COS_2_7)));
  bRe = inline.always(weigh3<T>(diff1Re, diff2Re, diff3Re, SIN_3_7, -SIN_1_7, SIN_2_7));
  bIm = inline.always(weigh3<T>(diff1Im, diff2Im, diff3Im, SIN_3_7, -SIN_1_7, SIN_2_7));
  inline.always(putPair<T>(3, 4, aRe, aIm, bRe, bIm, to, toLeg, form, twiddles));
}

function dft8<T>(from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  const sum0Re = add<T>(re(from), re(from + 4 * leg));
  const diff0Re = sub<T>(re(from), re(from + 4 * leg));
  const sum0Im = add<T>(im(from), im(from + 4 * leg));
  const diff0Im = sub<T>(im(from), im(from + 4 * leg));
  const sum2Re = add<T>(re(from + 2 * leg), re(from + 6 * leg));
  const diff2Re = sub<T>(re(from + 2 * leg), re(from + 6 * leg));
  const sum2Im = add<T>(im(from + 2 * leg), im(from + 6 * leg));
  const diff2Im = sub<T>(im(from + 2 * leg), im(from + 6 * leg));
  const sum1Re = add<T>(re(from + leg), re(from + 5 * leg));
  const diff1Re = sub<T>(re(from + leg), re(from + 5 * leg));
  const sum1Im = add<T>(im(from + leg), im(from + 5 * leg));
  const diff1Im = sub<T>(im(from + leg), im(from + 5 * leg));
  const sum3Re = add<T>(re(from + 3 * leg), re(from + 7 * leg));
  const diff3Re = sub<T>(re(from + 3 * leg), re(from + 7 * leg));
  const sum3Im = add<T>(im(from + 3 * leg), im(from + 7 * leg));
  const diff3Im = sub<T>(im(from + 3 * leg), im(from + 7 * leg));
  // The even outputs are a DFT of the four sums.
  const evenRe = add<T>(sum0Re, sum2Re);
  const evenIm = add<T>(sum0Im, sum2Im);
  const oddRe = add<T>(sum1Re, sum3Re);
  const oddIm = add<T>(sum1Im, sum3Im);
  inline.always(put<T>(0, add<T>(evenRe, oddRe), add<T>(evenIm, oddIm), to, toLeg, form, twiddles));
  inline.always(put<T>(4, sub<T>(evenRe, oddRe), sub<T>(evenIm, oddIm), to, toLeg, form, twiddles));
  let aRe = sub<T>(sum0Re, sum2Re);
  let aIm = sub<T>(sum0Im, sum2Im);
  inline.always(putPair<T>(2, 6, aRe, aIm, sub<T>(sum1Re, sum3Re), sub<T>(sum1Im, sum3Im), to, toLeg, form, twiddles));
  const cosRe = weigh<T>(sub<T>(diff1Re, diff3Re), SIN_1_8);
  const cosIm = weigh<T>(sub<T>(diff1Im, diff3Im), SIN_1_8);
  const sinRe = weigh<T>(add<T>(diff1Re, diff3Re), SIN_1_8);
  const sinIm = weigh<T>(add<T>(diff1Im, diff3Im), SIN_1_8);
  aRe = add<T>(diff0Re, cosRe);
  aIm = add<T>(diff0Im, cosIm);
  inline.always(putPair<T>(1, 7, aRe, aIm, add<T>(sinRe, diff2Re), add<T>(sinIm, diff2Im), to, toLeg, form, twiddles));
  aRe = sub<T>(diff0Re, cosRe);
  aIm = sub<T>(diff0Im, cosIm);
  inline.always(putPair<T>(3, 5, aRe, aIm, sub<T>(sinRe, diff2Re), sub<T>(sinIm, diff2Im), to, toLeg, form, twiddles));
}

/** Inlined with a constant `radix`, only that branch remains. */
export function dft<T>(radix: i32, from: usize, leg: i32, to: usize, toLeg: i32, form: i32, twiddles: usize): void {
  if (radix === 2) inline.always(dft2<T>(from, leg, to, toLeg, form, twiddles));
  else if (radix === 3) inline.always(dft3<T>(from, leg, to, toLeg, form, twiddles));
  else if (radix === 4) inline.always(dft4<T>(from, leg, to, toLeg, form, twiddles));
  else if (radix === 5) inline.always(dft5<T>(from, leg, to, toLeg, form, twiddles));
  else if (radix === 7) inline.always(dft7<T>(from, leg, to, toLeg, form, twiddles));
  else inline.always(dft8<T>(from, leg, to, toLeg, form, twiddles));
}
