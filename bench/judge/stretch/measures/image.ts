// Figures for the stereo image, against the input's.

import { clamp } from '../../../../src/core/samples.js';
import { mean, TINY, times, toDb } from '../../shared/numbers.js';
import { type Audio, RATE } from '../audio.js';
import { createAnalyser, hann, powerOfTwo } from '../fourier.js';
import type { Change } from '../settings.js';
import { type Band, centresOver, createPooler, layBands, loudnessOf, topHzAt } from './bands.js';

type ImageErrors = Readonly<Record<'balanceDb' | 'widthDb' | 'coherencePercent', number>>;

interface Cell {
  readonly power: number;
  readonly balanceDb: number;
  readonly widthDb: number;
  readonly coherence: readonly [re: number, im: number];
  readonly diffuseness: number;
}

const WINDOW = 2048;
/** Further apart than this, a sound is simply on one side. */
const LIMIT_DB = 20;

/** Its result tells, for each band, how the two channels relate over the frames at `centres`. */
function createImager(
  [left, right]: Audio,
  bands: readonly Band[],
  ratio: number,
): (centres: readonly number[]) => Cell[] {
  const window = hann(Math.round(WINDOW * ratio));
  const size = powerOfTwo(window.length);
  const [analyseLeft, analyseRight] = times(2, () => createAnalyser(window));
  const pool = createPooler(bands, size, ratio);
  return (centres) => {
    const bins = times(4, () => new Float64Array(size / 2));
    const [leftPower, rightPower, crossRe, crossIm] = bins;
    for (const centre of centres) {
      const [l, r] = [analyseLeft(left, centre), analyseRight(right, centre)];
      for (let k = 0; k < size / 2; k++) {
        leftPower[k] += l.power[k];
        rightPower[k] += r.power[k];
        crossRe[k] += l.re[k] * r.re[k] + l.im[k] * r.im[k];
        crossIm[k] += l.im[k] * r.re[k] - l.re[k] * r.im[k];
      }
    }
    const pooled = bins.map(() => new Float64Array(bands.length));
    for (const [n, each] of bins.entries()) pool(each, pooled[n]);
    return bands.map((_, band) => {
      const [l, r, re, im] = pooled.map((row) => row[band]);
      const power = l + r + TINY;
      return {
        power,
        balanceDb: clamp(toDb(l) - toDb(r), -LIMIT_DB, LIMIT_DB),
        widthDb: clamp(toDb(power - 2 * re) - toDb(power + 2 * re), -LIMIT_DB, LIMIT_DB),
        coherence: [(2 * re) / power, (2 * im) / power],
        diffuseness: Math.sqrt(Math.max(0, 4 * (l * r - re * re - im * im))) / power,
      };
    });
  };
}

/** Judges stereo `output` against `input` in blocks of about `blockSeconds`, allowing for what chance would move. */
export function measureImage(output: Audio, input: Audio, { tempo, ratio }: Change, blockSeconds: number): ImageErrors {
  const bands = layBands({ lowHz: 80, highHz: 0.6 * topHzAt(ratio), erbs: 2, minHz: 100 });
  const [imageOfOutput, imageOfInput] = [createImager(output, bands, 1), createImager(input, bands, ratio)];
  const centres = centresOver(output[0].length, WINDOW / 2);
  const blocks = Math.max(1, Math.round(output[0].length / RATE / blockSeconds));
  const seconds = output[0].length / RATE / blocks;
  const cells = times(blocks, (n) => {
    const block = centres.slice((n * centres.length) / blocks, ((n + 1) * centres.length) / blocks);
    const [found, wanted] = [imageOfOutput(block), imageOfInput(block.map((centre) => centre * tempo))];
    return wanted.map((model, band) => {
      const chance = model.diffuseness / Math.sqrt((seconds * (bands[band].high - bands[band].low)) / 2);
      const errorDb = (name: 'balanceDb' | 'widthDb'): number =>
        Math.max(0, Math.abs(found[band][name] - model[name]) - 6 * chance);
      const distance = Math.hypot(...model.coherence.map((part, axis) => part - found[band].coherence[axis]));
      return {
        weight: loudnessOf(model.power) ** 2,
        balanceDb: errorDb('balanceDb'),
        widthDb: errorDb('widthDb'),
        coherencePercent: 100 * Math.max(0, distance - chance),
      };
    });
  }).flat();
  const average = (name: keyof ImageErrors): number =>
    mean(
      cells.map((cell) => cell[name]),
      cells.map((cell) => cell.weight),
    );
  return {
    balanceDb: average('balanceDb'),
    widthDb: average('widthDb'),
    coherencePercent: average('coherencePercent'),
  };
}
