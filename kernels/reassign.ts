// The harmonics of a gliding pitch under a window and under its slope, from which reassignment finds their frequencies.
import { constant, cross, dot, sine, storeRotated } from './lib/functions';
import { mulAdd, sumEach, sumLanes } from './lib/vector';

/** As many sums as stay in the registers. */
const HARMONICS = 8;

/** Stores Σ row × cosᵏ for k from 0 to 7, a vector apart. */
function sumPowers(row: usize, cosines: usize, bytes: i32, sums: usize): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  for (const end = row + bytes; row < end; row += 16, cosines += 16) {
    const cos = v128.load(cosines);
    let term = v128.load(row);
    s0 = f32x4.add(s0, term);
    term = f32x4.mul(term, cos);
    s1 = f32x4.add(s1, term);
    term = f32x4.mul(term, cos);
    s2 = f32x4.add(s2, term);
    term = f32x4.mul(term, cos);
    s3 = f32x4.add(s3, term);
    term = f32x4.mul(term, cos);
    s4 = f32x4.add(s4, term);
    term = f32x4.mul(term, cos);
    s5 = f32x4.add(s5, term);
    term = f32x4.mul(term, cos);
    s6 = f32x4.add(s6, term);
    s7 = mulAdd(s7, term, cos);
  }
  const lower = inline.always(sumEach(s0, s1, s2, s3));
  const upper = inline.always(sumEach(s4, s5, s6, s7));
  v128.store32_lane(sums, lower, 0);
  v128.store32_lane(sums, lower, 1, 16);
  v128.store32_lane(sums, lower, 2, 32);
  v128.store32_lane(sums, lower, 3, 48);
  v128.store32_lane(sums, upper, 0, 64);
  v128.store32_lane(sums, upper, 1, 80);
  v128.store32_lane(sums, upper, 2, 96);
  v128.store32_lane(sums, upper, 3, 112);
}

/**
 * The first eight harmonics of a pitch of `turns` per frame, which grows by `glide` of itself per frame, around
 * `centre`. Each gives one vector: its complex amplitude under a Hann window of ±`reach`, and under that window's
 * slope. `scratch` has six rows, `stride` bytes apart, and `sums` has room for 16 vectors.
 *
 * With z = exp(−jφ), harmonic h is Σ x·zʰ. Only Σ x·z·cosᵏφ is summed over the frames, at one product for each k. The
 * harmonics follow from those by Chebyshev's recurrence, zʰ⁺¹ = 2·cos φ·zʰ − zʰ⁻¹.
 */
// biome-ignore format: the arguments go in groups
export function harmonicSums(
  centre: usize, reach: f32, turns: f32, glide: f32, scratch: usize, stride: i32, sums: usize,
): void {
  const side = i32(reach);
  const bytes = (2 * side + 1) << 2;
  const firstFrames = f32x4.add(f32x4.splat(f32(-side)), f32x4(0, 1, 2, 3));
  const cosines = scratch + 4 * stride;
  let frames = firstFrames;
  for (let row = cosines; row < cosines + bytes; row += 16, frames = f32x4.add(frames, constant(4))) {
    const warped = f32x4.mul(frames, mulAdd(constant(1), frames, f32x4.splat(glide / 2)));
    inline.always(storeRotated(row, stride, constant(1), constant(0), f32x4.mul(warped, f32x4.splat(-turns))));
  }

  // The window's phase turns by a fixed step.
  const windowTurns: f32 = 0.5 / reach;
  const step = sine(f32x4(4 * windowTurns, 2 * windowTurns, 0, 0));
  const stepSin = v128.shuffle<f32>(step, step, 0, 0, 0, 0);
  const halfSin = f32x4.extract_lane(step, 1);
  const stepCos = f32x4.splat(1 - 2 * halfSin * halfSin);
  let sin = sine(f32x4.mul(firstFrames, f32x4.splat(windowTurns)));
  let cos = sine(mulAdd(constant(0.25), firstFrames, f32x4.splat(windowTurns)));
  let underHann = f32x4.splat(0);
  let underSlope = underHann;
  frames = firstFrames;
  for (let row = scratch, at = centre - (side << 2); row < scratch + bytes; row += 16, at += 16) {
    const samples = v128.and(v128.load(at), f32x4.le(frames, f32x4.splat(reach)));
    const hann = mulAdd(samples, samples, cos);
    const slope = f32x4.mul(samples, sin);
    const re = v128.load(row + 4 * stride);
    const im = v128.load(row + 5 * stride);
    v128.store(row, f32x4.mul(hann, re));
    v128.store(row + stride, f32x4.mul(hann, im));
    v128.store(row + 2 * stride, f32x4.mul(slope, re));
    v128.store(row + 3 * stride, f32x4.mul(slope, im));
    underHann = f32x4.add(underHann, hann);
    underSlope = f32x4.add(underSlope, slope);
    const nextCos = cross(cos, stepCos, sin, stepSin);
    sin = dot(sin, stepCos, cos, stepSin);
    cos = nextCos;
    frames = f32x4.add(frames, constant(4));
  }
  for (let lane = 0; lane < 4; lane++) sumPowers(scratch + lane * stride, cosines, bytes, sums + (lane << 2));
  inline.always(powersToHarmonics(sums, f32x4(sumLanes(underHann), 0, sumLanes(underSlope), 0)));
}

/** In place. `plain` is Σ x. */
function powersToHarmonics(sums: usize, plain: v128): void {
  // Before each round, `sums` has Σ x·zʰ·cosᵏφ from harmonic h's place on, and `older` has the same for h − 1.
  const older = sums + 16 * HARMONICS;
  v128.store(older, plain);
  // The real part of z is cos φ.
  const isReal = i32x4(-1, 0, -1, 0);
  for (let at = 16; at < 16 * HARMONICS; at += 16) v128.store(older + at, v128.and(v128.load(sums + at - 16), isReal));
  for (let harmonic = 1; harmonic < HARMONICS; harmonic++, sums += 16) {
    for (let at = 0, power = v128.load(sums); at < 16 * (HARMONICS - harmonic); at += 16) {
      const next = v128.load(sums + at, 16);
      v128.store(sums + at, f32x4.sub(f32x4.add(next, next), v128.load(older + at)), 16);
      v128.store(older + at, power);
      power = next;
    }
  }
}
