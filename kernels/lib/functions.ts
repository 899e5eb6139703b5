// Elementary functions on vectors, as polynomials. Angles are in turns, which wrap by plain rounding.
import { mulAdd } from './vector';

/** Keeps logarithms and quotients of silence finite. It is far below the square of any sample that counts. */
export const FLOOR: f32 = 1e-36;

export function constant(value: f32): v128 {
  return f32x4.splat(value);
}

export function clampUnit(x: v128): v128 {
  return f32x4.pmin(f32x4.pmax(x, constant(0)), constant(1));
}

/** 0 at `from` and 1 at `to`, which may be the lower of the two. It is linear between them, and level outside. */
export function ramp(x: v128, from: f32, to: f32): v128 {
  return clampUnit(f32x4.mul(f32x4.sub(x, f32x4.splat(from)), f32x4.splat(1 / (to - from))));
}

/** `a` at a `share` of 0, and `b` at 1. */
export function mix(a: v128, b: v128, share: v128): v128 {
  return mulAdd(a, share, f32x4.sub(b, a));
}

/** Into −½ to ½. */
export function wrap(turns: v128): v128 {
  return f32x4.sub(turns, f32x4.nearest(turns));
}

/** Of positive numbers, within 10⁻⁴: the exponent, plus a quartic in the mantissa. */
export function log2(x: v128): v128 {
  const exponent = f32x4.convert_i32x4_s(i32x4.sub(i32x4.shr_u(x, 23), i32x4.splat(127)));
  const m = f32x4.sub(v128.or(v128.and(x, i32x4.splat(0x007fffff)), constant(1)), constant(1));
  const upper = mulAdd(constant(0.3218797), m, constant(-0.0821307));
  return mulAdd(exponent, m, mulAdd(constant(1.438638), m, mulAdd(constant(-0.6777433), m, upper)));
}

/** For −126 to 127, within 10⁻⁴ of the result. */
export function exp2(x: v128): v128 {
  const whole = f32x4.nearest(x);
  const f = f32x4.mul(f32x4.sub(x, whole), constant(f32(Math.LN2)));
  const upper = mulAdd(constant(0.5), f, mulAdd(constant(1.0 / 6), f, constant(1.0 / 24)));
  const series = mulAdd(constant(1), f, mulAdd(constant(1), f, upper));
  return i32x4.add(series, i32x4.shl(i32x4.trunc_sat_f32x4_s(whole), 23));
}

/** Within 4 × 10⁻⁶: Taylor's series, after folding into a quarter turn each way. */
export function sine(turns: v128): v128 {
  const t = wrap(turns);
  const folded = f32x4.pmin(f32x4.pmax(t, f32x4.sub(constant(-0.5), t)), f32x4.sub(constant(0.5), t));
  const x = f32x4.mul(folded, constant(6.2831853));
  const xx = f32x4.mul(x, x);
  const upper = mulAdd(constant(1.0 / 120), xx, mulAdd(constant(-1.0 / 5040), xx, constant(1.0 / 362880)));
  return f32x4.mul(x, mulAdd(constant(1), xx, mulAdd(constant(-1.0 / 6), xx, upper)));
}

/** Stores (re, im) times exp(2πj·turns), within 10⁻⁵: least-squares polynomials of half the angle, then doubled. */
export function storeRotated(row: usize, stride: i32, re: v128, im: v128, turns: v128): void {
  const t = wrap(turns);
  const tt = f32x4.mul(t, t);
  const fourth = f32x4.mul(tt, tt);
  const halfSin = f32x4.mul(
    t,
    mulAdd(
      mulAdd(constant(3.141582), tt, constant(-5.1671413)),
      fourth,
      mulAdd(constant(2.541887), tt, constant(-0.55460885)),
    ),
  );
  const halfCos = mulAdd(
    constant(1),
    tt,
    mulAdd(
      mulAdd(constant(-4.9347953), tt, constant(4.0584473)),
      fourth,
      mulAdd(constant(-1.3320681), tt, constant(0.22003005)),
    ),
  );
  const cos = cross(halfCos, halfCos, halfSin, halfSin);
  const sin = f32x4.mul(f32x4.add(halfSin, halfSin), halfCos);
  v128.store(row, cross(re, cos, im, sin));
  v128.store(row + stride, dot(re, sin, im, cos));
}

/** The angle of a complex number, within 10⁻⁶ turn: an odd polynomial in the first octant, then unfolded. */
export function angle(re: v128, im: v128): v128 {
  const across = f32x4.abs(re);
  const up = f32x4.abs(im);
  const x = f32x4.div(f32x4.pmin(across, up), f32x4.add(f32x4.pmax(across, up), constant(FLOOR)));
  const xx = f32x4.mul(x, x);
  // By Estrin's scheme, and with the unfolding worked out on the side, since one long chain would keep the rest waiting.
  const fourth = f32x4.mul(xx, xx);
  const upper = mulAdd(
    mulAdd(constant(0.19354346), xx, constant(-0.11643287)),
    fourth,
    mulAdd(constant(0.05265332), xx, constant(-0.0117212)),
  );
  const series = mulAdd(mulAdd(constant(0.99997726), xx, constant(-0.33262347)), fourth, upper);
  const isSteep = f32x4.gt(up, across);
  const isLeft = f32x4.lt(re, constant(0));
  const signBit = i32x4.splat(0x80000000);
  const axis = v128.bitselect(constant(0.25), v128.and(isLeft, constant(0.5)), isSteep);
  const perRadian = v128.xor(constant(0.15915494), v128.and(v128.xor(v128.xor(isSteep, isLeft), im), signBit));
  return mulAdd(v128.xor(axis, v128.and(im, signBit)), f32x4.mul(x, perRadian), series);
}

/** What turns a complex number of any size into one of size 1, without squaring anything out of range. */
export function inverseSize(re: v128, im: v128): v128 {
  const exponents = i32x4.splat(0x7f800000);
  const larger = f32x4.pmax(v128.and(re, exponents), v128.and(im, exponents));
  // The power of 2 that brings the larger part to between 2 and 4.
  const scale = i32x4.sub(exponents, f32x4.pmax(larger, constant(FLOOR)));
  const x = f32x4.mul(re, scale);
  const y = f32x4.mul(im, scale);
  return f32x4.div(scale, f32x4.sqrt(f32x4.pmax(mulAdd(f32x4.mul(x, x), y, y), constant(0.25))));
}

/** Stores a sum of rotations as a rotation again. One that has cancelled becomes 1. */
export function storeUnit(row: usize, stride: i32, re: v128, im: v128): void {
  const nudged = f32x4.add(re, constant(1e-12));
  const scale = f32x4.div(constant(1), f32x4.sqrt(f32x4.add(dot(nudged, nudged, im, im), constant(FLOOR))));
  v128.store(row, f32x4.mul(scale, nudged));
  v128.store(row + stride, f32x4.mul(scale, im));
}

/** `a × b − c × d`. */
export function cross(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** `a × b + c × d`. */
export function dot(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** The values of a row at four byte offsets, which lie at `offsets`. */
export function gather(row: usize, offsets: usize): v128 {
  const first = v128.load32_zero(row + load<u32>(offsets));
  const second = v128.load32_lane(row + load<u32>(offsets, 4), first, 1);
  const third = v128.load32_lane(row + load<u32>(offsets, 8), second, 2);
  return v128.load32_lane(row + load<u32>(offsets, 12), third, 3);
}

/** Lane `lane` of each vector. Inlined for several lanes, the calls share their first shuffles. */
export function column(lane: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = lane < 2 ? v128.shuffle<f32>(a, b, 0, 4, 1, 5) : v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cd = lane < 2 ? v128.shuffle<f32>(c, d, 0, 4, 1, 5) : v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  return lane & 1 ? v128.shuffle<f64>(ab, cd, 1, 3) : v128.shuffle<f64>(ab, cd, 0, 2);
}

/** The values of a row `step` bins from four byte offsets, for a step from −1 to 2. Inlined, calls share their loads. */
export function gatherBeside(step: i32, row: usize, offsets: usize): v128 {
  const a = v128.load(row - 4 + load<u32>(offsets));
  const b = v128.load(row - 4 + load<u32>(offsets, 4));
  const c = v128.load(row - 4 + load<u32>(offsets, 8));
  return inline.always(column(step + 1, a, b, c, v128.load(row - 4 + load<u32>(offsets, 12))));
}
