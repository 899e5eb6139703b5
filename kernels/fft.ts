// The passes of the real FFT in 32 bits.
import { joinPass, lastPass, partPass, splitPass } from './lib/real-fft';

export function split(radix: i32, from: usize, to: usize, bytes: i32, leg: i32, twiddles: usize): void {
  splitPass<f32>(radix, from, to, bytes, leg, twiddles);
}

export function finish(radix: i32, from: usize, to: usize, bytes: i32, toLeg: i32, places: usize): void {
  lastPass<f32>(radix, from, to, bytes, toLeg, places);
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
  joinPass<f32>(points, count, places, twiddles, stash, real, imaginary);
}

export function part(real: usize, imaginary: usize, count: i32, twiddles: usize, stash: usize, points: usize): void {
  partPass<f32>(real, imaginary, count, twiddles, stash, points);
}
