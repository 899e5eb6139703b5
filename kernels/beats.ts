// What beats are found in: power in bands, and the fine envelope that places an attack.
import { mulAdd, sumLanes } from './lib/vector';

/** A spectrum's power in each of `bands` bands. `edges` holds one more bin than that, as floats. */
export function bandPowers(real: usize, imaginary: usize, edges: usize, bands: i32, powers: usize): void {
  let at = i32(load<f32>(edges)) << 2;
  for (let band = 0; band < bands << 2; band += 4) {
    const end = i32(load<f32>(edges + band, 4)) << 2;
    let lanes = f32x4.splat(0);
    for (; at + 12 < end; at += 16) {
      const re = v128.load(real + at);
      const im = v128.load(imaginary + at);
      lanes = f32x4.add(lanes, mulAdd(f32x4.mul(re, re), im, im));
    }
    let sum = sumLanes(lanes);
    for (; at < end; at += 4) {
      const re = load<f32>(real + at);
      const im = load<f32>(imaginary + at);
      sum += re * re + im * im;
    }
    store<f32>(powers + band, sum);
  }
}

/** For each of `slots` runs of `count` samples, the sum of the squares of their first differences. It reads one sample more. */
export function differenceEnergies(samples: usize, count: i32, slots: i32, energies: usize): void {
  for (let slot = 0; slot < slots << 2; slot += 4) {
    const end = samples + (count << 2);
    let lanes = f32x4.splat(0);
    for (; samples + 12 < end; samples += 16) {
      const slope = f32x4.sub(v128.load(samples, 4), v128.load(samples));
      lanes = mulAdd(lanes, slope, slope);
    }
    let sum = sumLanes(lanes);
    for (; samples < end; samples += 4) {
      const slope = load<f32>(samples, 4) - load<f32>(samples);
      sum += slope * slope;
    }
    store<f32>(energies + slot, sum);
  }
}

/** The sum of the products of two rows. `count` is a multiple of 4. */
export function dotProduct(a: usize, b: usize, count: i32): f32 {
  let lanes = f32x4.splat(0);
  for (let at = 0; at < count << 2; at += 16) lanes = mulAdd(lanes, v128.load(a + at), v128.load(b + at));
  return sumLanes(lanes);
}

/**
 * For each of `hops` rows of band powers, takes the fourth roots as the newest row of `levels`, and replaces each power by
 * how far its level has risen over the rows that are `nearest` to `farthest` hops old. All rows are `stride` bytes long and
 * end in a zero. `totals` gets two sums: of the levels, and of how far they pass `margin` times those older ones of their
 * own and the neighbouring bands.
 */
// biome-ignore format: the arguments go in groups
export function rise(
  powers: usize, stride: i32, hops: i32, levels: usize, nearest: i32, farthest: i32, margin: f32, totals: usize,
): void {
  const zero = f32x4.splat(0);
  let levelSum = zero;
  let freshSum = zero;
  for (const end = powers + hops * stride; powers < end; powers += stride) {
    for (let at = farthest * stride - 16; at >= 0; at -= 16) v128.store(levels + stride + at, v128.load(levels + at));
    for (let at = 0; at < stride; at += 16) {
      const level = f32x4.sqrt(f32x4.sqrt(v128.load(powers + at)));
      v128.store(levels + at, level);
      let own = zero;
      let beside = zero;
      for (let age = nearest; age <= farthest; age++) {
        const old = levels + age * stride + at;
        own = f32x4.pmax(own, v128.load(old));
        beside = f32x4.pmax(beside, f32x4.pmax(v128.load(old - 4), v128.load(old, 4)));
      }
      v128.store(powers + at, f32x4.pmax(zero, f32x4.sub(level, own)));
      const fresh = f32x4.sub(level, f32x4.mul(f32x4.splat(margin), f32x4.pmax(own, beside)));
      levelSum = f32x4.add(levelSum, level);
      freshSum = f32x4.add(freshSum, f32x4.pmax(zero, fresh));
    }
  }
  store<f32>(totals, sumLanes(levelSum));
  store<f32>(totals, sumLanes(freshSum), 4);
}

/** For each of `count` rows, `stride` bytes apart, the sum of its values from `first` up to `end`. */
export function sumColumns(rows: usize, stride: i32, count: i32, first: i32, end: i32, sums: usize): void {
  for (let row = 0; row < count; row++, rows += stride) {
    let sum: f32 = 0;
    for (let column = first; column < end; column++) sum += load<f32>(rows + (column << 2));
    store<f32>(sums + (row << 2), sum);
  }
}

/** Folds `count` rows of semitones' powers into 24 magnitudes each: of the first `low` octaves, and of the rest. */
export function foldOctaves(rows: usize, stride: i32, count: i32, low: i32, octaves: i32, classes: usize): void {
  for (let row = 0; row < count; row++, rows += stride, classes += 96) {
    for (let at = 0; at < 48; at += 16) {
      let bass = f32x4.splat(0);
      let rest = bass;
      for (let octave = 0; octave < octaves; octave++) {
        const magnitudes = f32x4.sqrt(v128.load(rows + 48 * octave + at));
        if (octave < low) bass = f32x4.add(bass, magnitudes);
        else rest = f32x4.add(rest, magnitudes);
      }
      v128.store(classes + at, bass);
      v128.store(classes + at, rest, 48);
    }
  }
}
