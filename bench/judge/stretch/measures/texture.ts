// Figures for steady noise, against another take of the same noise.

import { clamp } from '../../../../src/core/samples.js';
import { best, deviation, dot, mean, smooth, sum, TINY, times, toDb } from '../../shared/numbers.js';
import { RATE, toFrames } from '../audio.js';
import { createAnalyser, hann, inverseFft } from '../fourier.js';
import type { Figures } from '../suite.js';
import { type BandLayout, bandPowers, centresOver, layBands, loudnessOf } from './bands.js';

type Range = Pick<BandLayout, 'lowHz' | 'highHz'>;

interface Texture {
  readonly powers: readonly number[];
  readonly persistences: readonly number[];
  readonly repetition: number;
  readonly levelVariance: number;
}

const RING_SIZES = [512, 2048];
const COMB_SIZE = 8192;

const centresWithin = (samples: Float32Array, size: number): number[] =>
  centresOver(samples.length - size, size / 2).map((at) => at + size / 2);

/** Half-overlapping power spectra from `lowHz` to `highHz`, levelled by their smoothed average. */
function levelSpectra(samples: Float32Array, size: number, { lowHz, highHz }: Range): Float64Array[] {
  const analyse = createAnalyser(hann(size));
  const [from, to] = [lowHz, highHz].map((hz) => Math.ceil((hz * size) / RATE));
  const spectra = centresWithin(samples, size).map((at) => analyse(samples, at).power.slice(from, to));
  const total = new Float64Array(to - from);
  for (const spectrum of spectra) for (let k = 0; k < total.length; k++) total[k] += spectrum[k] / spectra.length;
  const [average, coverage] = [total, total.map(() => 1)].map((values) => smooth(values, size >> 8));
  for (const spectrum of spectra) {
    for (let k = 0; k < total.length; k++) spectrum[k] *= coverage[k] / (average[k] + TINY);
  }
  return spectra;
}

/** How alike the fine detail of spectra is one window apart: near 0 for noise, and 1 for steady tones. */
function persistence(spectra: readonly Float64Array[]): number {
  const details = spectra.map((spectrum) => {
    const detail = new Float64Array(spectrum.length);
    for (let k = 0; k < detail.length; k++) detail[k] = Math.sqrt(spectrum[k]);
    for (let k = 0, centre = mean(detail); k < detail.length; k++) detail[k] -= centre;
    return detail;
  });
  const product = (gap: number): number => mean(details.slice(gap).map((row, n) => dot(row, details[n])));
  return product(2) / (product(0) + TINY);
}

/** The height of the tallest autocorrelation peak from 1 to 90 ms, as left by repeating a piece. */
function repetition(spectrum: Float64Array): number {
  const [re, im] = times(2, () => new Float64Array(COMB_SIZE));
  for (let k = 0, centre = mean(spectrum); k < spectrum.length; k++) re[k] = spectrum[k] - centre;
  inverseFft(re, im);
  const powerAt = (lag: number): number => re[lag] ** 2 + im[lag] ** 2;
  return Math.sqrt(powerAt(best(toFrames(0.001), toFrames(0.09), powerAt))) / (sum(spectrum) + TINY);
}

/** What is compared of mono `samples`, between the `lowHz` and `highHz` of `range`. */
export function describeTexture(samples: Float32Array, range: Range): Texture {
  const bands = layBands({ ...range, erbs: 2, minHz: 200 });
  const frames = bandPowers([samples], centresWithin(samples, 2048), 2048, bands);
  const spectra = RING_SIZES.map((size) => levelSpectra(samples, size, range));
  const levels = spectra[0].map((spectrum) => mean(spectrum));
  return {
    powers: bands.map((_, band) => sum(frames.map((row) => row[band]))),
    persistences: spectra.map(persistence),
    repetition: mean(levelSpectra(samples, COMB_SIZE, range).map(repetition)),
    levelVariance: (deviation(levels) / (mean(levels) + TINY)) ** 2,
  };
}

export function compareTextures(found: Texture, wanted: Texture): Figures {
  const gainsDb = found.powers.map((power, band) => clamp(toDb(power / wanted.powers[band]), -30, 30));
  const weights = wanted.powers.map(loudnessOf);
  return {
    levelDb: Math.abs(mean(gainsDb, weights)),
    colourDb: deviation(gainsDb, weights),
    ringPercent: 100 * Math.max(0, ...found.persistences.map((value, n) => value - wanted.persistences[n])),
    combPercent: 100 * Math.max(0, found.repetition - wanted.repetition),
    flutterPercent: 100 * Math.sqrt(Math.max(0, found.levelVariance - wanted.levelVariance)),
  };
}
