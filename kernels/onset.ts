import { mulAdd, sumLanes } from './lib/vector';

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
  for (let block = 0; block < blocks; block++, input += blockFrames << 2, energies += 16) {
    let low = f32x4.splat(0);
    let middle = low;
    let high = low;
    for (let channel = 0; channel < channels; channel++) {
      let at = input + channel * stride - 8;
      for (const end = at + (blockFrames << 2); at < end; at += 16) {
        const before = v128.load(at, 4);
        const now = v128.load(at, 8);
        const slope = f32x4.sub(now, before);
        const bend = f32x4.sub(slope, f32x4.sub(before, v128.load(at)));
        low = mulAdd(low, now, now);
        middle = mulAdd(middle, slope, slope);
        high = mulAdd(high, bend, bend);
      }
    }
    store<f32>(energies, sumLanes(low));
    store<f32>(energies, sumLanes(middle), 4);
    store<f32>(energies, sumLanes(high), 8);
    store<f32>(energies, 0, 12);
  }
}

/**
 * Replaces the first lane of each block's energies by its rise: how many times the energy of this block and the one
 * before exceeds the level before them, in the band where that is most. That level is a decaying peak of such pairs,
 * or `gapWeight` times a far quicker one if that is less, so that a roll's strokes are not hidden by each other.
 * `state` holds four vectors: the last block, the last pair and the two peaks. `floor` keeps the peaks above 0.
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
): void {
  const least = f32x4.splat(floor);
  let lastBlock = v128.load(state);
  let lastPair = v128.load(state, 16);
  let peak = v128.load(state, 32);
  let gapPeak = v128.load(state, 48);
  for (const end = energies + (blocks << 4); energies < end; energies += 16) {
    const block = v128.load(energies);
    const pair = f32x4.add(block, lastBlock);
    const rise = f32x4.div(pair, f32x4.add(f32x4.pmin(peak, f32x4.mul(gapPeak, f32x4.splat(gapWeight))), least));
    const upper = max(f32x4.extract_lane(rise, 1), f32x4.extract_lane(rise, 2));
    store<f32>(energies, max(upper, lowWeight * f32x4.extract_lane(rise, 0)));
    // The last pair overlaps this one, so it joins the peaks only now.
    const joining = f32x4.pmax(lastPair, least);
    peak = f32x4.pmax(f32x4.mul(peak, f32x4.splat(decay)), joining);
    gapPeak = f32x4.pmax(f32x4.mul(gapPeak, f32x4.splat(gapDecay)), joining);
    lastBlock = block;
    lastPair = pair;
  }
  v128.store(state, lastBlock);
  v128.store(state, lastPair, 16);
  v128.store(state, peak, 32);
  v128.store(state, gapPeak, 48);
}
