import { mulAdd, sumEach } from './lib/vector';

/**
 * For each of `blocks` blocks, the energy of the signal and of its first and second differences, summed over the
 * channels: three broad bands, for almost nothing. They go into the first three lanes of one vector for each block.
 * It reads two frames before `input`. `blockFrames` is a multiple of 4.
 */
export function blockEnergies(
  input: usize,
  stride: i32,
  channels: i32,
  blockFrames: i32,
  blocks: i32,
  energies: usize,
): void {
  const none = f32x4.splat(0);
  for (; blocks > 0; blocks--, input += blockFrames << 2, energies += 16) {
    let low = none;
    let middle = none;
    let high = none;
    for (let channel = 0; channel < channels; channel++) {
      let at = input + channel * stride - 4;
      const end = at + (blockFrames << 2);
      let slope = f32x4.splat(load<f32>(at) - load<f32>(at - 4));
      do {
        const lastSlope = slope;
        const now = v128.load(at, 4);
        slope = f32x4.sub(now, v128.load(at));
        const bend = f32x4.sub(slope, v128.shuffle<f32>(lastSlope, slope, 3, 4, 5, 6));
        low = mulAdd(low, now, now);
        middle = mulAdd(middle, slope, slope);
        high = mulAdd(high, bend, bend);
        at += 16;
      } while (at < end);
    }
    v128.store(energies, inline.always(sumEach(low, middle, high, none)));
  }
}

/** The largest lane, in every lane. */
function largest(vector: v128): v128 {
  const pairs = f32x4.pmax(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.pmax(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
}

/**
 * Replaces the first lane of each block's energies by its rise: how many times the energy of this block and the one
 * before exceeds the level before them, in the band where that is most. That level is a decaying peak of such pairs,
 * or `gapWeight` times a far quicker one if that is less, so that a roll's strokes are not hidden by each other.
 * `state` holds four vectors: the last block, the last pair and the two peaks. `floor` keeps the peaks above 0.
 * Returns the largest rise.
 */
export function blockRises(
  energies: usize,
  blocks: i32,
  state: usize,
  decay: f32,
  gapDecay: f32,
  gapWeight: f32,
  floor: f32,
  lowWeight: f32,
): f32 {
  const weights = f32x4.replace_lane(f32x4.splat(1), 0, lowWeight);
  let most = f32x4.splat(0);
  const least = f32x4.splat(floor);
  let lastBlock = v128.load(state);
  let lastPair = v128.load(state, 16);
  let peak = v128.load(state, 32);
  let gapPeak = v128.load(state, 48);
  const end = energies + (blocks << 4);
  do {
    const block = v128.load(energies);
    const pair = f32x4.add(block, lastBlock);
    const rise = f32x4.div(pair, f32x4.add(f32x4.pmin(peak, f32x4.mul(gapPeak, f32x4.splat(gapWeight))), least));
    const weighted = largest(f32x4.mul(rise, weights));
    v128.store(energies, weighted);
    most = f32x4.pmax(most, weighted);
    // The last pair overlaps this one, so it joins the peaks only now.
    const joining = f32x4.pmax(lastPair, least);
    peak = f32x4.pmax(f32x4.mul(peak, f32x4.splat(decay)), joining);
    gapPeak = f32x4.pmax(f32x4.mul(gapPeak, f32x4.splat(gapDecay)), joining);
    lastBlock = block;
    lastPair = pair;
    energies += 16;
  } while (energies < end);
  v128.store(state, lastBlock);
  v128.store(state, lastPair, 16);
  v128.store(state, peak, 32);
  v128.store(state, gapPeak, 48);
  return f32x4.extract_lane(most, 0);
}

/** Stores |x[n] − x[n − 1]|, summed over the channels, and returns the largest. `count` is a multiple of 4. */
export function measureSlopes(input: usize, stride: i32, channels: i32, count: i32, slopes: usize): f32 {
  let most = f32x4.splat(0);
  for (const end = slopes + (count << 2); slopes < end; slopes += 16, input += 16) {
    let sum = f32x4.splat(0);
    for (let channel = 0, at = input - 4; channel < channels; channel++, at += stride)
      sum = f32x4.add(sum, f32x4.abs(f32x4.sub(v128.load(at, 4), v128.load(at))));
    v128.store(slopes, sum);
    most = f32x4.pmax(most, sum);
  }
  return f32x4.extract_lane(largest(most), 0);
}
