// The loudness-weighted distance between spectrograms.
// There are always two references, and whatever lies between them counts as right.

import { clamp } from '../../../../src/core/samples.js';
import { best, mean, smooth, sum, TINY, times, toDb } from '../../shared/numbers.js';
import { type Audio, RATE, toFrames } from '../audio.js';
import type { Change } from '../settings.js';
import { type Band, type BandLayout, bandPowers, centresOver, erbHz, layBands, loudnessOf, topHzAt } from './bands.js';

/**
 * Output frame n is its frame n * tempo, its frequencies are multiplied by `ratio`, and its windows are `scale` times
 * as long.
 */
interface Reference {
  readonly audio: Audio;
  readonly tempo: number;
  readonly ratio: number;
  readonly scale: number;
}

export interface Resolution extends BandLayout {
  /** Of the window, in frames. */
  readonly length: number;
}

export interface Distance {
  readonly percent: number;
  readonly gainDb: number;
  findWarbleDb(): number;
}

/** The frames by which the output is late at one of its frames. */
export type LagAt = (frame: number) => number;
type Spectrogram = readonly Float64Array[];

/** A difference of 1 dB in a band is not heard. */
const TOLERANCE = loudnessOf(10 ** (1 / 10));
/** A sound hides what lies 20 dB under it, and 55 dB under the whole nothing is heard. */
const [MASK, QUIET] = [-20, -55].map((db) => 10 ** (db / 10));
/** How fast masking falls off. */
const [UPWARD_DB_PER_ERB, DOWNWARD_DB_PER_ERB, FORWARD_DB_PER_SECOND] = [10, 25, 300];
const [LAG_WINDOW, LAG_HOP, LAG_STEP] = [768, 512, 128];

export const SHORT = { length: 512, lowHz: 600, highHz: 16000, erbs: 2 };
export const MEDIUM = { length: 2048, lowHz: 50, highHz: 16000, erbs: 0.7 };
export const LONG = { length: 8192, lowHz: 30, highHz: 4000, erbs: 0.1 };

/** Two exact renderings as references. */
export const idealReferences = (bounds: readonly Audio[]): Reference[] =>
  bounds.map((audio) => ({ audio, tempo: 1, ratio: 1, scale: 1 }));

/** The input as references: once with the output's frequency resolution, and once with its time resolution. */
export const warpedReferences = (audio: Audio, { tempo, ratio }: Change): Reference[] =>
  [ratio, tempo].map((scale) => ({ audio, tempo, ratio, scale }));

function referencePowers(
  { audio, tempo, ratio, scale }: Reference,
  centres: readonly number[],
  length: number,
  bands: readonly Band[],
): Spectrogram {
  return bandPowers(
    audio,
    centres.map((centre) => centre * tempo),
    length * scale,
    bands,
    ratio,
  );
}

function loudnessOfAll(frames: Spectrogram): number {
  let total = TINY;
  for (const row of frames) for (let band = 0; band < row.length; band++) total += loudnessOf(row[band]) ** 2;
  return total;
}

/** Follows a steady offset of up to 30 ms, and drifts of `slackSeconds`. */
export function trackLag(output: Audio, [reference]: readonly Reference[], ratio: number, slackSeconds: number): LagAt {
  const bands = layBands({ lowHz: 150, highHz: topHzAt(ratio) / 2, erbs: 3, minHz: 200 });
  const centres = centresOver(output[0].length, LAG_HOP);
  const wanted = referencePowers({ ...reference, scale: reference.tempo }, centres, LAG_WINDOW, bands);
  const fine = times(Math.ceil(output[0].length / LAG_STEP), (n) => n * LAG_STEP);
  const found = bandPowers(output, fine, LAG_WINDOW, bands);
  const gain = ((loudnessOfAll(wanted) / wanted.length / loudnessOfAll(found)) * found.length) ** 2;
  for (const row of wanted) row.set(row.map(loudnessOf));
  for (const row of found) row.set(row.map((power) => loudnessOf(power * gain)));

  const [reach, slack] = [0.03, slackSeconds].map((seconds) => Math.round(toFrames(seconds) / LAG_STEP));
  const costs = times(2 * (reach + slack) + 1, (index) => {
    const perFrame = wanted.map((model, n) => {
      const row = found[centres[n] / LAG_STEP + index - reach - slack];
      let cost = 0;
      for (let band = 0; band < model.length; band++) cost += ((row ? row[band] : 0) - model[band]) ** 2;
      return cost;
    });
    return smooth(smooth(perFrame, 6), 6);
  });
  const steady = best(slack, slack + 2 * reach, (index) => -sum(costs[index]));
  const lags = centres.map((_, n) => best(steady - slack, steady + slack, (index) => -costs[index][n]));
  return (frame) => (lags[Math.min(lags.length - 1, Math.floor(frame / LAG_HOP))] - reach - slack) * LAG_STEP;
}

/** For each cell, the power that the cells around and before it would hide. */
function masksOf(frames: Spectrogram, bands: readonly Band[], hop: number): Spectrogram {
  const erbs = bands.map(({ low, hz }) => (hz - low) / erbHz(hz));
  const fall = (dbPerErb: number): number[] => erbs.map((width) => 10 ** ((-dbPerErb * width) / 10));
  const [upward, downward] = [fall(UPWARD_DB_PER_ERB), fall(DOWNWARD_DB_PER_ERB)];
  const forward = 10 ** ((-FORWARD_DB_PER_SECOND * hop) / RATE / 10);
  let before = new Float64Array(bands.length);
  return frames.map((row) => {
    const mask = row.map((power, band) => Math.max(power * MASK, before[band] * forward));
    for (let k = 1; k < mask.length; k++) mask[k] = Math.max(mask[k], mask[k - 1] * upward[k]);
    for (let k = mask.length - 1; k > 0; k--) mask[k - 1] = Math.max(mask[k - 1], mask[k] * downward[k]);
    before = mask;
    return mask;
  });
}

/**
 * The level of what neither reference holds, even a frame sooner or later, against the sound in its auditory band.
 * It counts where the references are steady, since that is where warble is heard and chance adds little. A band that
 * is merely too loud adds nothing.
 */
function warbleLevel(
  found: Spectrogram,
  gain: number,
  references: readonly Spectrogram[],
  bands: readonly Band[],
  quiet: number,
): number {
  const reaches = bands.map(({ low, hz }) => Math.ceil(erbHz(hz) / (hz - low)));
  const [most, least] = times(2, () => new Float64Array(bands.length));
  let [error, total] = [0, TINY];
  found.forEach((row, n) => {
    most.fill(0);
    least.fill(Infinity);
    for (const near of references.flatMap((frames) => frames.slice(Math.max(0, n - 1), n + 2))) {
      for (let band = 0; band < bands.length; band++) {
        most[band] = Math.max(most[band], near[band]);
        least[band] = Math.min(least[band], near[band]);
      }
    }
    for (let band = 0; band < bands.length; band += reaches[band]) {
      const from = Math.max(0, band - reaches[band]),
        to = Math.min(bands.length, band + reaches[band]);
      const localGain = Math.min(gain, sum(references[0][n], from, to) / (sum(row, from, to) + TINY));
      let added = 0;
      for (let k = from; k < to; k++) added += Math.max(0, row[k] * localGain - 1.5 * most[k]);
      const power = sum(most, from, to) + quiet;
      const steadiness = clamp((sum(least, from, to) / power - 0.25) / 0.3, 0, 1);
      error += steadiness * loudnessOf(power) * Math.sqrt(added / power);
      total += (steadiness + 0.03) * loudnessOf(power);
    }
  });
  return toDb((error / total) ** 2, -70);
}

/** The loudness that is missing or added at one resolution, in `percent`, once the overall `gainDb` is taken out. */
export function measureDistance(
  output: Audio,
  references: readonly Reference[],
  ratio: number,
  lagAt: LagAt,
  { length, lowHz, highHz, erbs }: Resolution,
): Distance {
  const bands = layBands({ lowHz, highHz: Math.min(highHz, topHzAt(ratio)), erbs, minHz: (1.5 * RATE) / length });
  const centres = centresOver(output[0].length, length / 2);
  const found = bandPowers(
    output,
    centres.map((centre) => centre + lagAt(centre)),
    length,
    bands,
  );
  const [first, second] = references.map((reference) => referencePowers(reference, centres, length, bands));
  const totals = [first, second].map(loudnessOfAll);
  const gain = (mean(totals) / loudnessOfAll(found)) ** 2;
  const masks = masksOf(first, bands, length / 2);
  const quiet = QUIET * mean(first.map((row) => sum(row)));

  let [error, total] = [0, TINY];
  for (let n = 0; n < centres.length; n++) {
    for (let band = 0; band < bands.length; band++) {
      const floor = masks[n][band] + quiet;
      const a = loudnessOf(first[n][band] + floor),
        b = loudnessOf(second[n][band] + floor);
      const heard = loudnessOf(found[n][band] * gain + floor);
      error += Math.max(0, heard - Math.max(a, b) * TOLERANCE, Math.min(a, b) / TOLERANCE - heard);
      total += (a + b) / 2 - loudnessOf(quiet);
    }
  }
  return {
    percent: (100 * error) / total,
    gainDb: -toDb(gain),
    findWarbleDb: () => warbleLevel(found, gain, [first, second], bands, quiet),
  };
}
