// The phase vocoder with identity phase locking, which src/stretch/music/partials.ts explains. Peaks are
// listed as byte offsets into rows. Frequencies are in turns for each frame. Rows of one call share `stride`.
// Long chains of arithmetic are cut into several loops, so that the processor can overlap their rounds.
import {
  angle,
  constant,
  FLOOR,
  gather,
  gatherBeside,
  inverseSize,
  mix,
  storeRotated,
  storeUnit,
  wrap,
} from './lib/functions';
import { owned, RECORD_BYTES } from './lib/owners';
import { mulAdd } from './lib/vector';

/**
 * Lists the peaks of `power`, and records which owns each bin, from trough to trough. Returns their number. It has no
 * branches, since peaks in noise cannot be predicted. `bins` is 1 more than a multiple of 4.
 */
export function findPeaks(power: usize, bins: i32, peaks: usize, owners: usize): i32 {
  const none = i32x4.splat(0);
  const last = (bins - 1) << 2;
  const firstLane = i32x4.splat(0x03020100);
  let found = 0;
  let rises = i32x4.splat(-1);
  let at = 0;
  do {
    const before = rises;
    rises = f32x4.ge(v128.load(power + at, 4), v128.load(power + at));
    const rose = v128.shuffle<i32>(before, rises, 3, 4, 5, 6);
    const isTop = v128.andnot(rose, rises);
    // A bin belongs to the last peak before it, or to the next if the power rose into it.
    const earlier = v128.shuffle<i32>(none, isTop, 3, 4, 5, 6);
    // Peaks are never neighbours.
    const pairs = v128.or(earlier, v128.shuffle<i32>(none, earlier, 3, 4, 5, 6));
    const steps = i8x16.add(i8x16.add(rose, pairs), v128.shuffle<i64>(none, earlier, 0, 2));
    v128.store(owners, i32x4.add(firstLane, i32x4.shl(i8x16.sub(none, steps), 2)));
    store<i32>(owners, found, 16);
    // Four bins hold two peaks at most. Each has a bit for each of its bytes.
    const tops = i8x16.bitmask(isTop);
    store<i32>(peaks + found, at + ctz(tops));
    store<i32>(peaks + found, at + 28 - clz(tops), 4);
    found += popcnt(tops);
    owners += RECORD_BYTES;
    at += 16;
  } while (at < last);
  // A slope that still rises at the end peaks at its last bin. The list is padded to whole vectors.
  v128.store(peaks + found, i32x4.splat(last));
  const count = (found >> 2) - i32x4.extract_lane(rises, 3);
  v128.store(owners, firstLane);
  store<i32>(owners, count << 2, 16);
  return count;
}

/** Gives each bin the value of its owner. */
export function spread(values: usize, owners: usize, bins: i32, row: usize): void {
  const end = row + (bins << 2);
  do {
    v128.store(row, inline.always(owned(values, owners)));
    row += 16;
    owners += RECORD_BYTES;
  } while (row < end);
}

/** Gives each bin the rotation of its owner, and fills `weighted` with that times the bin's power. */
// biome-ignore format: the arguments go in groups
export function lock(
  peakRotations: usize, owners: usize, power: usize, bins: i32, stride: i32, rotations: usize, weighted: usize,
): void {
  let at = 0;
  do {
    const re = inline.always(owned(peakRotations, owners));
    const im = inline.always(owned(peakRotations + stride, owners));
    const weight = v128.load(power + at);
    v128.store(rotations + at, re);
    v128.store(rotations + stride + at, im);
    v128.store(weighted + at, f32x4.mul(re, weight));
    v128.store(weighted + stride + at, f32x4.mul(im, weight));
    at += 16;
    owners += RECORD_BYTES;
  } while (at < bins << 2);
}

/** Each peak's value in `row`, with those of its two neighbours. */
function sumAround(row: usize, peaks: usize): v128 {
  const sides = f32x4.add(inline.always(gatherBeside(-1, row, peaks)), inline.always(gatherBeside(1, row, peaks)));
  return f32x4.add(sides, inline.always(gatherBeside(0, row, peaks)));
}

function fourthRoot(x: v128): v128 {
  return f32x4.sqrt(f32x4.sqrt(x));
}

/**
 * The top of a parabola through each peak and its neighbours. Under a Hann window it is within 0.06 bins of a
 * sinusoid, which is enough to unwrap a phase. The `isExact` one, through the fourth roots, is within 0.002 bins.
 */
function interpolatePeaks(peaks: usize, count: i32, power: usize, size: i32, isExact: bool, frequencies: usize): void {
  const perBin = f32x4.splat(1 / f32(size));
  const end = peaks + (count << 2);
  do {
    let below = f32x4.sqrt(inline.always(gatherBeside(-1, power, peaks)));
    let top = f32x4.sqrt(inline.always(gatherBeside(0, power, peaks)));
    let above = f32x4.sqrt(inline.always(gatherBeside(1, power, peaks)));
    if (isExact) {
      below = fourthRoot(below);
      top = fourthRoot(top);
      above = fourthRoot(above);
    }
    // The least bend keeps a flat top in its place.
    const bend = f32x4.pmax(f32x4.add(f32x4.sub(top, below), f32x4.sub(top, above)), f32x4.mul(top, constant(1e-4)));
    const offset = f32x4.div(f32x4.sub(above, below), f32x4.add(bend, bend));
    const bins = f32x4.convert_i32x4_s(i32x4.shr_u(v128.load(peaks), 2));
    // What peaks at bin 0 is an offset, which does not turn.
    const place = v128.and(f32x4.add(bins, offset), f32x4.gt(bins, constant(0)));
    v128.store(frequencies, f32x4.mul(place, perBin));
    peaks += 16;
    frequencies += 16;
  } while (peaks < end);
}

/**
 * Each peak's frequency ω, and its rotation r·exp(j(ω·Hs − Δφ)), where r has the angle of the bin's `last` rotation.
 * `measures` are the rows of `measure`, which give Δφ over the analysis hop.
 */
// biome-ignore format: the arguments go in groups
export function advance(
  peaks: usize, count: i32, measures: usize, last: usize, stride: i32, size: i32, analysisHop: f32, synthesisHop: f32,
  frequencies: usize, rotations: usize,
): void {
  // Input that stands still has no phase advance to go by.
  interpolatePeaks(peaks, count, measures, size, analysisHop <= 0, frequencies);
  let at = 0;
  do {
    const re = inline.always(sumAround(measures + stride, peaks + at));
    const im = inline.always(sumAround(measures + 2 * stride, peaks + at));
    v128.store(rotations + at, re);
    v128.store(rotations + stride + at, im);
    at += 16;
  } while (at < count << 2);
  at = 0;
  do {
    v128.store(rotations + at, inline.always(angle(v128.load(rotations + at), v128.load(rotations + stride + at))));
    at += 16;
  } while (at < count << 2);
  const perHop = f32x4.splat(analysisHop > 0 ? 1 / analysisHop : 0);
  at = 0;
  do {
    const rough = v128.load(frequencies + at);
    const inputTurns = v128.load(rotations + at);
    // Phase hides whole turns, so only the departure from the rough frequency can be measured.
    const frequency = mulAdd(rough, wrap(mulAdd(inputTurns, rough, f32x4.splat(-analysisHop))), perHop);
    v128.store(frequencies + at, frequency);
    v128.store(rotations + at, f32x4.sub(wrap(f32x4.mul(frequency, f32x4.splat(synthesisHop))), inputTurns));
    at += 16;
  } while (at < count << 2);
  at = 0;
  do {
    const turns = v128.load(rotations + at);
    const re = f32x4.add(inline.always(gather(last, peaks + at)), constant(FLOOR));
    const im = inline.always(gather(last + stride, peaks + at));
    const scale = inline.always(inverseSize(re, im));
    inline.always(storeRotated(rotations + at, stride, f32x4.mul(re, scale), f32x4.mul(im, scale), turns));
    at += 16;
  } while (at < count << 2);
}

/** Moves each rotation by its share towards (re, im)·exp(2πj·turns). */
function blend(rotations: usize, stride: i32, re: v128, im: v128, turns: v128, share: v128): void {
  const oldRe = v128.load(rotations);
  const oldIm = v128.load(rotations + stride);
  inline.always(storeRotated(rotations, stride, re, im, turns));
  const sumRe = mix(oldRe, v128.load(rotations), share);
  inline.always(storeUnit(rotations, stride, sumRe, mix(oldIm, v128.load(rotations + stride), share)));
}

/** Draws each rotation by `share` times its own of `shares` towards exp(jω·shift), which keeps the shape of a wave. */
// biome-ignore format: the arguments go in groups
export function pull(
  frequencies: usize, count: i32, shiftFrames: f32, share: f32, shares: usize, rotations: usize, stride: i32,
): void {
  let at = 0;
  do {
    const turns = f32x4.mul(v128.load(frequencies + at), f32x4.splat(shiftFrames));
    const own = f32x4.mul(f32x4.splat(share), v128.load(shares + at));
    inline.always(blend(rotations + at, stride, constant(1), constant(0), turns, own));
    at += 16;
  } while (at < count << 2);
}

/**
 * As far as `mask` left a peak to a spectrum of a quarter of the size, takes over the rotation that it had there, in
 * `coarse`. Since then the output has gained `slipFrames` on the input.
 */
// biome-ignore format: the arguments go in groups
export function inherit(
  peaks: usize, frequencies: usize, count: i32, mask: usize, coarse: usize, coarseStride: i32, slipFrames: f32,
  rotations: usize, stride: i32, scratch: usize,
): void {
  let at = 0;
  do {
    v128.store(scratch + at, i32x4.shl(i32x4.shr_u(i32x4.add(v128.load(peaks + at), i32x4.splat(8)), 4), 2));
    at += 16;
  } while (at < count << 2);
  at = 0;
  do {
    const re = inline.always(gather(coarse, scratch + at));
    const im = inline.always(gather(coarse + coarseStride, scratch + at));
    const share = f32x4.sub(constant(1), inline.always(gather(mask, peaks + at)));
    const turns = f32x4.mul(v128.load(frequencies + at), f32x4.splat(slipFrames));
    inline.always(blend(rotations + at, stride, re, im, turns, share));
    at += 16;
  } while (at < count << 2);
}

/** Sets to 1 the rotations of the peaks that have `rise` times the power that `before` had near them. */
export function resetRisen(
  peaks: usize,
  count: i32,
  power: usize,
  before: usize,
  rise: f32,
  rotations: usize,
  stride: i32,
): void {
  for (const end = peaks + (count << 2); peaks < end; peaks += 16, rotations += 16) {
    const sides = f32x4.pmax(inline.always(gather(before - 4, peaks)), inline.always(gather(before + 4, peaks)));
    const most = f32x4.pmax(sides, inline.always(gather(before, peaks)));
    const hasRisen = f32x4.gt(inline.always(gather(power, peaks)), f32x4.mul(most, f32x4.splat(rise)));
    v128.store(rotations, v128.bitselect(constant(1), v128.load(rotations), hasRisen));
    v128.store(rotations + stride, v128.andnot(v128.load(rotations + stride), hasRisen));
  }
}
