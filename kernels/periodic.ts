// Interpolation at a step that is a ratio of whole numbers, so that the positions and their taps repeat.
import { filterChannels } from './lib/polyphase';

/**
 * Draws the table of lib/polyphase.ts, with `groupTaps` taps a row, from that of lib/interpolate.ts at `polynomials`.
 * Frame i lies `fraction + i × step` frames past a whole frame.
 */
// biome-ignore format: the arguments go in groups
export function draw(
  polynomials: usize, taps: i32, phases: i32, fraction: f64, step: f64, table: usize, groupTaps: i32, groups: i32,
): void {
  for (let frame = 0; frame < 4 * groups; frame += 4, table += (groupTaps << 4) + 16) {
    memory.fill(table, 0, groupTaps << 4);
    const groupFrame = i32(fraction + frame * step);
    for (let row = 0; row < 4; row++) {
      const position = fraction + (frame + row) * step;
      const phase = (position - floor(position)) * phases;
      const within = f32(phase - floor(phase));
      drawRow(polynomials + i32(phase) * taps * 12, taps, within, table + (row << 4), i32(position) - groupFrame);
    }
    store<i32>(table + (groupTaps << 4), (i32(fraction + (frame + 4) * step) - groupFrame) << 2);
  }
}

/** A frame that lies `skip` whole frames past the first of its group has its taps that much later in the row. */
function drawRow(polynomials: usize, taps: i32, within: f32, row: usize, skip: i32): void {
  for (let tap = 0; tap < taps; tap++) {
    const from = polynomials + (tap >> 2) * 48 + ((tap & 3) << 2);
    const value = load<f32>(from) + within * (load<f32>(from, 16) + within * load<f32>(from, 32));
    store<f32>(row + (((tap + skip) >> 2) << 6) + (((tap + skip) & 3) << 2), value);
  }
}

/** Makes `groups` groups of four frames, from `group` of the table on. They must not pass its end. */
// biome-ignore format: the arguments go in groups
export function filter(
  input: usize, inputStride: i32, channels: i32, group: usize, taps: i32, output: usize, outputStride: i32, groups: i32,
): void {
  filterChannels(input, inputStride, channels, 0, 0, group, taps, output, outputStride, groups);
}
