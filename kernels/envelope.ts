// Spectral envelopes, as rows of log₂ of amplitude.
import { constant, exp2, FLOOR, log2, sine } from './lib/functions';
import { mulAdd, sumLanes } from './lib/vector';

/** It is at least `range` below the loudest bin, so that what the input lacks is not raised out of its noise. */
export function toLevels(power: usize, bins: i32, range: f32, levels: usize): void {
  let most = f32x4.splat(0);
  for (let at = 0; at < bins << 2; at += 16) most = f32x4.pmax(most, v128.load(power + at));
  const floor = f32x4.splat(sumLanes(most) * range + FLOOR);
  for (let at = 0; at < bins << 2; at += 16) {
    v128.store(levels + at, f32x4.mul(constant(0.5), inline.always(log2(f32x4.add(v128.load(power + at), floor)))));
  }
}

/** Whether no bin within `reach` is higher. */
function isTop(levels: usize, bin: i32, bins: i32, reach: i32): bool {
  const level = load<f32>(levels + (bin << 2));
  for (let step = 1; step <= reach; step++) {
    if (bin >= step && load<f32>(levels + ((bin - step) << 2)) > level) return false;
    if (bin + step < bins && load<f32>(levels + ((bin + step) << 2)) > level) return false;
  }
  return true;
}

/** Straight lines through the peaks that top all within `reach` bins, level before the first and after the last. */
export function joinPeaks(levels: usize, bins: i32, firstBin: i32, reach: i32, envelope: usize): void {
  let drawn = 0;
  let lastBin: f32 = -1;
  let lastLevel = load<f32>(levels);
  for (let bin = firstBin; bin < bins - 1; bin++) {
    if (!inline.always(isTop(levels, bin, bins, reach))) continue;
    const below = load<f32>(levels + (bin << 2) - 4);
    const above = load<f32>(levels + (bin << 2), 4);
    const middle = load<f32>(levels + (bin << 2));
    const shift = (below - above) / (2 * min<f32>(below + above - 2 * middle, -1e-3));
    const peakBin = f32(bin) + shift;
    const level = middle - (shift * (below - above)) / 4;
    const slope = lastBin < 0 ? f32(0) : (level - lastLevel) / max<f32>(peakBin - lastBin, 1);
    for (; drawn <= bin; drawn++) store<f32>(envelope + (drawn << 2), level + slope * (f32(drawn) - peakBin));
    lastBin = peakBin;
    lastLevel = level;
  }
  for (; drawn <= bins; drawn++) store<f32>(envelope + (drawn << 2), lastLevel);
}

/** The gains that move `envelope` up in frequency by `factor`, as levels within ±`limit`. */
export function gainsToMove(envelope: usize, bins: i32, factor: f32, limit: f32, gains: usize): void {
  for (let bin = 0; bin < bins; bin++) {
    const position = min<f32>(f32(bin) / factor, f32(bins - 1));
    const whole = i32(position);
    const low = load<f32>(envelope + (whole << 2));
    const level = low + (position - f32(whole)) * (load<f32>(envelope + (whole << 2), 4) - low);
    store<f32>(gains + (bin << 2), max<f32>(-limit, min<f32>(limit, level - load<f32>(envelope + (bin << 2)))));
  }
}

/** In place, 2 to the power of a complex row, scaled so that a spectrum of this `power` keeps its total. */
export function toFilter(row: usize, stride: i32, power: usize, bins: i32): void {
  let before = constant(FLOOR);
  let after = before;
  for (let at = 0; at < bins << 2; at += 16) {
    const size = inline.always(exp2(v128.load(row + at)));
    v128.store(row + at, size);
    before = f32x4.add(before, v128.load(power + at));
    after = mulAdd(after, v128.load(power + at), f32x4.mul(size, size));
  }
  const scale = f32x4.splat(sqrt<f32>(sumLanes(before) / sumLanes(after)));
  for (let at = 0; at < bins << 2; at += 16) {
    const size = f32x4.mul(scale, v128.load(row + at));
    // ln 2 radians for each unit, in turns.
    const turns = f32x4.mul(v128.load(row + stride + at), constant(0.1103178));
    v128.store(row + at, f32x4.mul(size, inline.always(sine(f32x4.add(turns, constant(0.25))))));
    v128.store(row + stride + at, f32x4.mul(size, inline.always(sine(turns))));
  }
}
