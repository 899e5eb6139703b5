// The peaks of a spectrum, as pitch classes.

/** Magnitudes, and from `sums + 4` on their running sums. */
function measure(real: usize, imaginary: usize, bins: i32, sums: usize): void {
  for (let at = 0; at < bins << 2; at += 16) {
    const re = v128.load(real + at);
    const im = v128.load(imaginary + at);
    v128.store(real + at, f32x4.sqrt(f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im))));
  }
  let sum: f32 = 0;
  store<f32>(sums, 0);
  for (let at = 0; at < bins << 2; at += 4) {
    sum += load<f32>(real + at);
    store<f32>(sums + at, sum, 4);
  }
}

/**
 * Finds the peaks that stand above the mean of the `reach` bins to each side. `table` holds a row of each bin's pitch in
 * cents and, `stride` bytes on, one of its weight. Each peak adds its cents and its weight to `peaks`: the root of its
 * prominence, which is near to loudness. Returns their number. The spectrum is used up.
 */
// biome-ignore format: the arguments go in groups
export function findPeaks(
  real: usize, imaginary: usize, bins: i32, reach: i32, table: usize, stride: i32, peaks: usize,
): i32 {
  measure(real, imaginary, bins, imaginary);
  let count = 0;
  for (let bin = 1; bin < bins - 1; bin++) {
    const at = bin << 2;
    const middle = load<f32>(real + at);
    const before = load<f32>(real + at - 4);
    const after = load<f32>(real + at, 4);
    if (middle <= before || middle < after) continue;
    const from = max(0, bin - reach);
    const to = min(bins, bin + reach + 1);
    const prominence = middle - (load<f32>(imaginary + (to << 2)) - load<f32>(imaginary + (from << 2))) / f32(to - from);
    const weight = load<f32>(table + stride + at);
    if (prominence <= 0 || weight === 0) continue;
    // Exact for a steady partial under Hann's window.
    const shift = ((after - before) * 2) / (before + middle * 2 + after);
    const centsPerBin = (load<f32>(table + at, 4) - load<f32>(table + at - 4)) / 2;
    store<f32>(peaks + (count << 3), load<f32>(table + at) + shift * centsPerBin);
    store<f32>(peaks + (count << 3), weight * sqrt(prominence), 4);
    count++;
  }
  return count;
}

export function totalWeight(peaks: usize, count: i32): f32 {
  let sum: f32 = 0;
  for (let at = 0; at < count << 3; at += 8) sum += load<f32>(peaks + at, 4);
  return sum;
}

/** Adds the weights, times `gain`, to the 1200 doubles of `classes`. Returns the sum of the squares of what it added. */
export function addClasses(peaks: usize, count: i32, gain: f32, classes: usize): f32 {
  let squares: f32 = 0;
  for (let at = 0; at < count << 3; at += 8) {
    const place = classes + ((i32(nearest(load<f32>(peaks + at))) % 1200) << 3);
    const weight = gain * load<f32>(peaks + at, 4);
    store<f64>(place, load<f64>(place) + weight);
    squares += weight * weight;
  }
  return squares;
}
