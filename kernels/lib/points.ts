// Arithmetic for either precision: T is f32, four to a vector, or f64, two to a vector.
// A point is a vector of real parts followed by a vector of imaginary parts.

export const POINT_BYTES = 32;

export function add<T>(a: v128, b: v128): v128 {
  return v128.add<T>(a, b);
}

export function sub<T>(a: v128, b: v128): v128 {
  return v128.sub<T>(a, b);
}

export function mul<T>(a: v128, b: v128): v128 {
  return v128.mul<T>(a, b);
}

export function splat<T>(value: f64): v128 {
  return sizeof<T>() === 4 ? f32x4.splat(f32(value)) : f64x2.splat(value);
}

export function re(point: usize): v128 {
  return v128.load(point);
}

export function im(point: usize): v128 {
  return v128.load(point, 16);
}

export function storePoint(point: usize, real: v128, imaginary: v128): void {
  v128.store(point, real);
  v128.store(point, imaginary, 16);
}

/** Lane `lane` of each of the L vectors. Inlined for every lane, the calls share their first shuffles. */
export function column<T>(lane: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  if (sizeof<T>() === 4) {
    const upper = lane < 2 ? v128.shuffle<f32>(a, b, 0, 4, 1, 5) : v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    b = lane < 2 ? v128.shuffle<f32>(c, d, 0, 4, 1, 5) : v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    a = upper;
  }
  return lane & 1 ? v128.shuffle<f64>(a, b, 1, 3) : v128.shuffle<f64>(a, b, 0, 2);
}
