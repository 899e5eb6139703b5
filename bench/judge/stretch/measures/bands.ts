// Power in auditory bands.

import { times } from '../../shared/numbers.js';
import { type Audio, RATE } from '../audio.js';
import { createAnalyser, hann, powerOfTwo } from '../fourier.js';

/** A triangle's edges and peak, in Hz. */
export interface Band {
  readonly low: number;
  readonly hz: number;
  readonly high: number;
}

export interface BandLayout {
  readonly lowHz: number;
  readonly highHz: number;
  readonly erbs: number;
  readonly minHz?: number;
}

/** The width of the ear's filter at `hz`: its equivalent rectangular bandwidth. */
export const erbHz = (hz: number): number => 24.7 + 0.108 * hz;

/** Roughly how the ear weighs power at a comfortable level: less in the deep bass, and little at the very top. */
export const earWeight = (hz: number): number => 1 / (1 + (250 / hz) ** 2) / (1 + (hz / 12000) ** 6);

/** Loudness grows about as the fourth root of power. */
export const loudnessOf = (power: number): number => Math.sqrt(Math.sqrt(power));

/** Overlapping triangles, `erbs` apart but never closer than `minHz`. */
export function layBands({ lowHz, highHz, erbs, minHz = 0 }: BandLayout): Band[] {
  const edges = [lowHz];
  for (let edge = lowHz; edge < highHz; edges.push(edge)) edge += Math.max(minHz, erbs * erbHz(edge));
  return times(edges.length - 2, (n) => ({ low: edges[n], hz: edges[n + 1], high: edges[n + 2] }));
}

/** The highest frequency of the output that is judged: what the input could hold and the ear can hear. */
export const topHzAt = (ratio: number): number => Math.min(16000, 18000 * ratio);

/** Returns `(bins, into)`, which adds ear-weighted bins to bands. A bin at f counts as lying at f * ratio. */
export function createPooler(
  bands: readonly Band[],
  size: number,
  ratio = 1,
): (bins: Float64Array, into: Float64Array) => void {
  const binHz = (ratio * RATE) / size;
  const rows = bands.map(({ low, hz, high }) => {
    const first = Math.ceil(low / binHz);
    const weights = new Float64Array(Math.max(0, Math.min(size / 2, Math.ceil(high / binHz)) - first)).map((_, n) => {
      const at = (first + n) * binHz;
      return earWeight(hz) * (at < hz ? (at - low) / (hz - low) : (high - at) / (high - hz));
    });
    return { first, weights };
  });
  return (bins, into) => {
    for (let band = 0; band < rows.length; band++) {
      const { first, weights } = rows[band];
      let total = 0;
      for (let n = 0; n < weights.length; n++) total += weights[n] * bins[first + n];
      into[band] += total;
    }
  };
}

/** For each of `centres`, the band powers of a window of `length` frames, summed over the channels. */
export function bandPowers(
  audio: Audio,
  centres: readonly number[],
  length: number,
  bands: readonly Band[],
  ratio = 1,
): Float64Array[] {
  const window = hann(Math.round(length));
  const size = powerOfTwo(window.length);
  const [analyse, pool] = [createAnalyser(window, size), createPooler(bands, size, ratio)];
  const cells = new Float64Array(centres.length * bands.length);
  return centres.map((centre, frame) => {
    const row = cells.subarray(frame * bands.length, (frame + 1) * bands.length);
    for (const samples of audio) pool(analyse(samples, centre).power, row);
    return row;
  });
}

/** Frame centres `hop` apart that cover `length` frames. */
export const centresOver = (length: number, hop: number): number[] =>
  times(Math.floor(length / hop), (n) => (n + 0.5) * hop);
