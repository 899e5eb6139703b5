// Helpers that several kernel modules share. Addresses are in bytes, and a vector is four 32-bit floats.
// Hot loops are `do … while`, and so run at least once: only from those does V8 hoist constants and splats.

export function sumLanes(vector: v128): f32 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 2, 3));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** `sum + a × b`, rounded twice: a fused multiply-add would differ between processors. */
export function mulAdd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Lane i of the result is the sum of the lanes of argument i. */
export function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

/** `sum`, plus the values of a row that lie `apart` bytes to each side. */
export function addSides(sum: v128, row: usize, apart: i32): v128 {
  return f32x4.add(sum, f32x4.add(v128.load(row - apart), v128.load(row + apart)));
}

/** With 0 for what is NaN, beyond 2³² or smaller than `least`. */
export function cleaned(vector: v128, least: v128): v128 {
  // Without their signs, floats are in the order of their bits, and NaN comes last. With the top of the range shifted
  // to the largest integer, all beyond it wraps around, and one comparison tests both ends.
  const shift = i32x4.splat(0x7fffffff - 0x4f800000);
  const size = i32x4.add(v128.and(vector, i32x4.splat(0x7fffffff)), shift);
  return v128.andnot(vector, i32x4.gt_s(i32x4.add(least, shift), size));
}
