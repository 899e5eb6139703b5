// The passes of the resampler's FFT in 32 bits. Each radix has a function of its own, as in fft.ts.
import { dftPass, foldPass, joinLanes, partLanes, scaleBins } from './lib/block-fft';

export function fold(points: usize, samples: usize, half: i32, twists: usize, floor: f32): void {
  inline.always(foldPass<f32, f32>(false, points, samples, half, twists, floor));
}

export function unfold(points: usize, samples: usize, half: i32, twists: usize): void {
  inline.always(foldPass<f32, f32>(true, points, samples, half, twists, 0));
}

export function twiddled3(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(dftPass<f32>(3, true, points, bytes, leg, twiddles));
}

export function twiddled4(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(dftPass<f32>(4, true, points, bytes, leg, twiddles));
}

export function twiddled5(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(dftPass<f32>(5, true, points, bytes, leg, twiddles));
}

export function twiddled7(points: usize, bytes: i32, leg: i32, twiddles: usize): void {
  inline.always(dftPass<f32>(7, true, points, bytes, leg, twiddles));
}

export function plain2(points: usize, bytes: i32, leg: i32): void {
  inline.always(dftPass<f32>(2, false, points, bytes, leg, 0));
}

export function plain3(points: usize, bytes: i32, leg: i32): void {
  inline.always(dftPass<f32>(3, false, points, bytes, leg, 0));
}

export function plain4(points: usize, bytes: i32, leg: i32): void {
  inline.always(dftPass<f32>(4, false, points, bytes, leg, 0));
}

export function plain5(points: usize, bytes: i32, leg: i32): void {
  inline.always(dftPass<f32>(5, false, points, bytes, leg, 0));
}

export function plain7(points: usize, bytes: i32, leg: i32): void {
  inline.always(dftPass<f32>(7, false, points, bytes, leg, 0));
}

export function plain8(points: usize, bytes: i32, leg: i32): void {
  inline.always(dftPass<f32>(8, false, points, bytes, leg, 0));
}

export function join(points: usize, bins: usize, toImaginary: i32, leg: i32, groups: usize, end: usize): void {
  joinLanes<f32>(points, bins, toImaginary, leg, groups, end);
}

export function part(points: usize, bins: usize, toImaginary: i32, leg: i32, groups: usize, end: usize): void {
  partLanes<f32>(points, bins, toImaginary, leg, groups, end);
}

export function scale(bins: usize, toImaginary: i32, gains: usize, bytes: i32): void {
  scaleBins<f32>(bins, toImaginary, gains, bytes);
}
