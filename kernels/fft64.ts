// The passes of the real FFT in 64 bits. Each radix has a function of its own: as branches of one, the
// optimiser merges their loops, and tests the radix for every point.
import { joinPass, lastPass, partPass, splitPass } from './lib/real-fft';

export function split2(from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(splitPass<f64>(2, from, to, bytes, leg, twiddles));
}

export function split3(from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(splitPass<f64>(3, from, to, bytes, leg, twiddles));
}

export function split4(from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(splitPass<f64>(4, from, to, bytes, leg, twiddles));
}

export function split5(from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(splitPass<f64>(5, from, to, bytes, leg, twiddles));
}

export function split7(from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(splitPass<f64>(7, from, to, bytes, leg, twiddles));
}

export function finish4(from: usize, to: usize, bytes: i32, toLeg: i32, places: usize): void {
  inline.always(lastPass<f64>(4, from, to, bytes, toLeg, places));
}

export function finish7(from: usize, to: usize, bytes: i32, toLeg: i32, places: usize): void {
  inline.always(lastPass<f64>(7, from, to, bytes, toLeg, places));
}

export function finish8(from: usize, to: usize, bytes: i32, toLeg: i32, places: usize): void {
  inline.always(lastPass<f64>(8, from, to, bytes, toLeg, places));
}

export function join(
  points: usize,
  count: i32,
  places: usize,
  twiddles: usize,
  stash: usize,
  real: usize,
  imaginary: usize,
): void {
  joinPass<f64>(points, count, places, twiddles, stash, real, imaginary);
}

export function part(real: usize, imaginary: usize, count: i32, twiddles: usize, stash: usize, points: usize): void {
  partPass<f64>(real, imaginary, count, twiddles, stash, points);
}
