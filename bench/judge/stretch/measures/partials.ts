// Figures for steady sounds whose partials are known.

import { clamp } from '../../../../src/core/samples.js';
import { best, deviation, mean, rms, sum, TINY, times, toDb } from '../../shared/numbers.js';
import { RATE, toFrames } from '../audio.js';
import { blackmanHarris, createAnalyser, hann } from '../fourier.js';
import type { Sine } from '../synth/instruments.js';
import { earWeight } from './bands.js';

interface Peak {
  readonly bin: number;
  readonly hz: number;
  readonly power: number;
}

export const STEADY_SECONDS = 1.1;
const SIZE = 65536;
const BIN_HZ = RATE / SIZE;
const LOBE_BINS = Math.ceil(4 / STEADY_SECONDS / BIN_HZ);
const WOBBLE_FRAMES = 16384;

/** The strongest peak near each partial: within a semitone, and nearer to it than to any other. */
function findPeaks(power: Float64Array, partials: readonly Sine[]): Peak[] {
  return partials.map(([hz]) => {
    const reach = Math.min(0.06 * hz, ...partials.map(([other]) => Math.abs(other - hz) / 2 || Infinity));
    const bin = best(Math.ceil((hz - reach) / BIN_HZ), Math.floor((hz + reach) / BIN_HZ), (k) => power[k]);
    const [left, top, right] = [-1, 0, 1].map((step) => Math.log(power[bin + step] + TINY));
    const shift = clamp((left - right) / (2 * (left - 2 * top + right) || 1), -0.5, 0.5);
    return { bin, hz: (bin + shift) * BIN_HZ, power: sum(power, bin - LOBE_BINS, bin + LOBE_BINS + 1) };
  });
}

/** The partials found around frame `centre`, and the ear-weighted power below `topHz` outside them, over theirs. */
export function findPartials(
  samples: Float32Array,
  centre: number,
  partials: readonly Sine[],
  topHz = 16_000,
): { peaks: Peak[]; spurious: number } {
  const { power } = createAnalyser(blackmanHarris(toFrames(STEADY_SECONDS)), SIZE)(samples, centre);
  const peaks = findPeaks(power, partials);
  for (const { bin } of peaks) power.fill(0, bin - LOBE_BINS, bin + LOBE_BINS + 1);
  let rest = TINY;
  for (let k = 1; k < topHz / BIN_HZ; k++) rest += power[k] * earWeight(k * BIN_HZ);
  return { peaks, spurious: Math.min(10, rest / (sum(peaks.map((peak) => peak.power * earWeight(peak.hz))) + TINY)) };
}

/** How much each peak's level moves, in dB. */
function wobbles(samples: Float32Array, centre: number, peaks: readonly Peak[]): number[] {
  const analyse = createAnalyser(hann(WOBBLE_FRAMES));
  const reach = (toFrames(STEADY_SECONDS) - WOBBLE_FRAMES) / 2;
  const frames = times(9, (n) => {
    const { power } = analyse(samples, centre + reach * (n / 4 - 1));
    return peaks.map(({ hz }) => toDb(power[Math.round((hz * WOBBLE_FRAMES) / RATE)]));
  });
  return peaks.map((_, n) => deviation(frames.map((levels) => levels[n])));
}

/** Judges the middle of `samples`, which should hold `partials` and nothing else. */
export function measurePartials(
  samples: Float32Array,
  partials: readonly Sine[],
): Record<'spuriousDb' | 'cents' | 'wobbleDb' | 'levelDb', number> {
  const centre = samples.length / 2;
  const { peaks, spurious } = findPartials(samples, centre, partials);
  const weights = partials.map(([hz, gain]) => Math.sqrt(gain ** 2 * earWeight(hz)));
  const gainsDb = peaks.map((peak, n) => clamp(toDb(peak.power / (partials[n][1] ** 2 / 4)), -30, 30));
  return {
    spuriousDb: toDb(spurious, -80),
    cents: mean(
      peaks.map((peak, n) => Math.abs(1200 * Math.log2(peak.hz / partials[n][0]))),
      weights,
    ),
    wobbleDb: rms(wobbles(samples, centre, peaks), weights),
    levelDb: rms(gainsDb, weights),
  };
}
