// A filter whose rows of taps are drawn beforehand, for positions that repeat.
import { mulAdd, sumEach } from './vector';

/** Four frames read the same input vectors, each with its own row of taps, so that loads do not limit the speed. */
// biome-ignore format: the arguments go in groups
function filterGroups(
  isPair: bool, input: usize, inputStride: i32, table: usize, tableEnd: usize, group: usize, taps: i32,
  output: usize, outputStride: i32, groups: i32,
): void {
  for (const outputEnd = output + (groups << 4); output < outputEnd; output += 16) {
    let left0 = f32x4.splat(0);
    let left1 = left0;
    let left2 = left0;
    let left3 = left0;
    let right0 = left0;
    let right1 = left0;
    let right2 = left0;
    let right3 = left0;
    let at = input;
    const end = group + (taps << 4);
    do {
      const left = v128.load(at);
      const right = isPair ? v128.load(at + inputStride) : left;
      const taps0 = v128.load(group);
      const taps1 = v128.load(group, 16);
      const taps2 = v128.load(group, 32);
      const taps3 = v128.load(group, 48);
      left0 = mulAdd(left0, taps0, left);
      left1 = mulAdd(left1, taps1, left);
      left2 = mulAdd(left2, taps2, left);
      left3 = mulAdd(left3, taps3, left);
      if (isPair) {
        right0 = mulAdd(right0, taps0, right);
        right1 = mulAdd(right1, taps1, right);
        right2 = mulAdd(right2, taps2, right);
        right3 = mulAdd(right3, taps3, right);
      }
      at += 16;
      group += 64;
    } while (group < end);
    v128.store(output, inline.always(sumEach(left0, left1, left2, left3)));
    if (isPair) v128.store(output + outputStride, inline.always(sumEach(right0, right1, right2, right3)));
    input += load<i32>(group);
    group = select<usize>(table, group + 16, group + 16 === tableEnd);
  }
}

/**
 * Makes `groups` groups of four frames. For each group of one period, the table has four rows of taps, interleaved by
 * vectors, and then a vector that begins with the distance in bytes to the next group's input.
 */
// biome-ignore format: the arguments go in groups
export function filterChannels(
  input: usize, inputStride: i32, channels: i32, table: usize, tableEnd: usize, group: usize, taps: i32,
  output: usize, outputStride: i32, groups: i32,
): void {
  for (; channels > 1; channels -= 2, input += 2 * inputStride, output += 2 * outputStride) {
    inline.always(filterGroups(true, input, inputStride, table, tableEnd, group, taps, output, outputStride, groups));
  }
  if (channels > 0) inline.always(filterGroups(false, input, 0, table, tableEnd, group, taps, output, 0, groups));
}
