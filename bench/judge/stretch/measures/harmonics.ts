// Figures for one harmonic sound with a known, moving pitch. The audio is first resampled to a fixed count of samples
// per ideal pitch cycle, which holds every harmonic still.

import { clamp } from '../../../../src/core/samples.js';
import { best, deviation, mean, rms, sum, TAU, TINY, times, toDb } from '../../shared/numbers.js';
import { RATE, toFrames } from '../audio.js';
import { blackmanHarris, createAnalyser, hann, interpolate, inverseFft, powerOfTwo } from '../fourier.js';
import type { Change } from '../settings.js';
import type { Figures } from '../suite.js';
import { countCycles, type Line } from '../synth/singer.js';
import { earWeight, loudnessOf } from './bands.js';

/** One value for each harmonic. */
type Frame = Readonly<Record<'re' | 'im' | 'power' | 'db', number[]>>;

/** Left out at both ends, where the line fades. */
const MARGIN = toFrames(0.12);
/** How far the vowel may be ahead of the ideal, or behind. */
const SLACK_SECONDS = 0.02;
const [SHORT_CYCLES, HOP_CYCLES, LONG_CYCLES] = [4, 2, 16];
const PITCH_HARMONICS = 5;

/** The frames at which each of `perCycle` steps of each cycle falls. */
function placeSteps(cycles: Float64Array, perCycle: number): Float64Array {
  const [first, last] = [Math.ceil(cycles[MARGIN]), Math.floor(cycles[cycles.length - MARGIN])];
  const positions = new Float64Array((last - first) * perCycle);
  for (let step = 0, i = 0; step < positions.length; step++) {
    const target = first + step / perCycle;
    while (cycles[i + 1] < target) i++;
    positions[step] = i + (target - cycles[i]) / (cycles[i + 1] - cycles[i]);
  }
  return positions;
}

/** The complex amplitudes of the first `count` harmonics, frame by frame. */
function trackHarmonics(warped: Float32Array, centres: readonly number[], perCycle: number, count: number): Frame[] {
  const analyse = createAnalyser(hann(SHORT_CYCLES * perCycle));
  return centres.map((centre) => {
    const spectrum = analyse(warped, centre);
    const pick = (bins: Float64Array): number[] => times(count, (k) => bins[SHORT_CYCLES * (k + 1)]);
    const power = pick(spectrum.power);
    return { re: pick(spectrum.re), im: pick(spectrum.im), power, db: power.map((value) => toDb(value)) };
  });
}

/** The cents by which the pitch is off between each frame and the next. */
function pitchErrors(frames: readonly Frame[]): number[] {
  return frames.slice(1).map((now, n) => {
    const before = frames[n];
    const turns = times(Math.min(PITCH_HARMONICS, now.re.length), (k) => {
      const re = now.re[k] * before.re[k] + now.im[k] * before.im[k];
      return Math.atan2(now.im[k] * before.re[k] - now.re[k] * before.im[k], re) / TAU / (k + 1);
    });
    return (
      1200 *
      Math.log2(
        1 +
          mean(
            turns,
            turns.map((_, k) => Math.sqrt(now.power[k])),
          ) /
            HOP_CYCLES,
      )
    );
  });
}

/** The power between the harmonics over all the power, with each band counting by its loudness. */
function roughness(warped: Float32Array, perCycle: number, weights: readonly number[]): number {
  const length = LONG_CYCLES * perCycle;
  const analyse = createAnalyser(blackmanHarris(length));
  const [between, all] = times(2, () => new Float64Array(weights.length));
  for (let centre = length / 2; centre + length / 2 <= warped.length; centre += length / 2) {
    const { power } = analyse(warped, centre);
    const spacingAt = (step: number): number => LONG_CYCLES * (1 + step / 1000);
    const merit = (step: number): number => {
      let total = 0;
      for (let k = 1; k <= weights.length; k++) total += Math.sqrt(power[Math.round(k * spacingAt(step))]);
      return total;
    };
    const spacing = spacingAt(best(-30, 30, merit));
    for (let k = 0; k < weights.length; k++) {
      const [gap, peak] = [Math.round((k + 0.5) * spacing), Math.round((k + 1) * spacing)];
      between[k] += (sum(power, gap - 1, gap + 2) * LONG_CYCLES) / 3;
      all[k] += sum(power, gap, 2 * peak - gap);
    }
  }
  const shares = weights.map((_, k) => Math.min(1, (between[k] + TINY) / (all[k] + TINY)));
  return mean(shares.map(Math.sqrt), weights) ** 2;
}

/** 0 if the phases of neighbouring harmonics relate as in `ideal`, up to a delay, and near 1 if they are random. */
function shapeLoss(frame: Frame, ideal: Frame, weights: readonly number[]): number {
  const angles = frame.re.map((re, k) => Math.atan2(frame.im[k], re) - Math.atan2(ideal.im[k], ideal.re[k]));
  const steps = angles.slice(1).map((angle, k) => angle - angles[k]);
  const pairWeights = steps.map((_, k) => Math.min(weights[k], weights[k + 1]));
  return 1 - Math.hypot(mean(steps.map(Math.cos), pairWeights), mean(steps.map(Math.sin), pairWeights));
}

/** How peaked the envelope of one cycle is, in dB, given the frame's phases and amplitudes of `weights`. */
function crest(frame: Frame, weights: readonly number[]): number {
  const [re, im] = times(2, () => new Float64Array(powerOfTwo(2 * weights.length)));
  weights.forEach((weight, k) => {
    const scale = weight / Math.sqrt(frame.power[k] + TINY);
    [re[k], im[k]] = [frame.re[k] * scale, frame.im[k] * scale];
  });
  inverseFft(re, im);
  const power = re.map((value, i) => value ** 2 + im[i] ** 2);
  return toDb((rms(power) / (mean(power) + TINY)) ** 2, 0);
}

/** Judges mono `samples` against `ideal`, the rendering of `line` at `setting`, up to `topHz`. */
export function measureHarmonics(
  samples: Float32Array,
  ideal: Float32Array,
  line: Line,
  setting: Change,
  topHz: number,
): Figures {
  const hzAt = (frame: number): number => setting.ratio * line.hzAt((frame * setting.tempo) / RATE);
  const pitches = times(100, (n) => hzAt((n * ideal.length) / 100));
  const perCycle = powerOfTwo((topHz + line.topHz * Math.max(1, setting.ratio)) / Math.min(...pitches));
  const count = Math.min(Math.floor(topHz / Math.max(...pitches)), Math.floor(0.47 * perCycle));
  const positions = placeSteps(countCycles(line, setting), perCycle);
  const frameCount = Math.floor((positions.length / perCycle - SHORT_CYCLES) / HOP_CYCLES);
  const centres = times(frameCount, (n) => (SHORT_CYCLES / 2 + n * HOP_CYCLES) * perCycle);
  const warpedIdeal = interpolate(ideal, positions);
  const wanted = trackHarmonics(warpedIdeal, centres, perCycle, count);
  const wantedErrors = pitchErrors(wanted);

  // A steady delay shows as a pitch error in step with the pitch's slope: find it, take it out and look again.
  const slopes = centres.slice(1).map((centre) => {
    const at = positions[centre - perCycle];
    return 1200 * Math.log2(hzAt(at + 0.5) / hzAt(at - 0.5));
  });
  const look = (delay: number, passesLeft: number): { warped: Float32Array; found: Frame[]; errors: number[] } => {
    const warped = interpolate(samples, positions, delay);
    const found = trackHarmonics(warped, centres, perCycle, count);
    const errors = pitchErrors(found).map((error, n) => error - wantedErrors[n]);
    const step = -mean(errors.map((error, n) => error * slopes[n])) / (rms(slopes) ** 2 + TINY);
    if (passesLeft === 0 || Math.abs(step) < toFrames(0.0005)) return { warped, found, errors };
    return look(clamp(delay + step, -MARGIN / 2, MARGIN / 2), passesLeft - 1);
  };
  const { warped, found, errors } = look(0, 2);

  // Each frame is held against the ideal frame nearby that it is most like.
  const weights = wanted.map(({ power }, n) => {
    const hz = hzAt(positions[centres[n]]);
    return power.map((value, k) => loudnessOf(value * earWeight((k + 1) * hz)));
  });
  const slack = Math.round((SLACK_SECONDS * mean(pitches)) / HOP_CYCLES);
  const gainsDb = (n: number, m: number): number[] => found[n].db.map((db, k) => clamp(db - wanted[m].db[k], -30, 30));
  const matches = found.map((_, n) =>
    best(Math.max(0, n - slack), Math.min(frameCount - 1, n + slack), (m) => -deviation(gainsDb(n, m), weights[m])),
  );
  const overFrames = (figure: (frame: Frame, model: Frame, weights: number[]) => number): number =>
    mean(matches.map((m, n) => figure(found[n], wanted[m], weights[m])));
  const meanWeights = times(count, (k) => mean(weights.map((row) => row[k])));
  const [rough, roughIdeal] = [warped, warpedIdeal].map((each) => roughness(each, perCycle, meanWeights));
  return {
    cents: rms(errors),
    roughDb: toDb(rough - 1.5 * roughIdeal, -60),
    envelopeDb: deviation(
      matches.flatMap((m, n) => gainsDb(n, m)),
      matches.flatMap((m) => weights[m]),
    ),
    shapePercent: 100 * overFrames(shapeLoss),
    crestDb: Math.abs(overFrames((frame, model, row) => crest(model, row) - crest(frame, row))),
  };
}
