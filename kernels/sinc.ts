import { interpolateChannels } from './lib/interpolate';

// biome-ignore format: the arguments go in groups
export function interpolate(
  input: usize, inputStride: i32, channels: i32, table: usize, taps: i32, phases: i32,
  fraction: f64, first: i32, step: f64, output: usize, outputStride: i32, count: i32,
): void {
  interpolateChannels<f32>(
    input, inputStride, channels, table, taps, phases, fraction, first, step, output, outputStride, count,
  );
}
