// Plays one continuous harmonic sound at any tempo and pitch.

import { clamp } from '../../../../src/core/samples.js';
import { type Random, TAU, times } from '../../shared/numbers.js';
import { type Audio, RATE, toFrames } from '../audio.js';
import type { Change } from '../settings.js';
import { fade } from './instruments.js';

export type Curve = (seconds: number) => number;
/** The complex gain of one harmonic. */
type Filter = (hz: number, harmonic: number) => [re: number, im: number];

export interface Line {
  readonly seconds: number;
  readonly topHz: number;
  readonly hzAt: Curve;
  readonly filterAt: (seconds: number) => Filter;
}

interface Speaker extends Pick<Line, 'seconds' | 'hzAt'> {
  readonly size: number;
  readonly step: number;
}

/** Pitch and filter move in straight lines over so many frames. */
const BLOCK = 128;

/** The cycles that have passed by each frame of the line, played at `setting`. */
export function countCycles(line: Line, { tempo, ratio }: Change): Float64Array {
  const cycles = new Float64Array(toFrames(line.seconds / tempo));
  const stepAt = (frame: number): number => (ratio * line.hzAt((frame * tempo) / RATE)) / RATE;
  for (let start = 0; start < cycles.length; start += BLOCK) {
    const step = stepAt(start),
      change = (stepAt(start + BLOCK) - step) / BLOCK;
    for (let i = start; i < Math.min(start + BLOCK, cycles.length - 1); i++) {
      cycles[i + 1] = cycles[i] + step + change * (i - start);
    }
  }
  return cycles;
}

/** Renders a line in mono. `formantRatio` moves the filter: by the pitch ratio, or by 1 to preserve formants. */
export function sing(line: Line, setting: Change, formantRatio = setting.ratio): Audio {
  const cycles = countCycles(line, setting);
  const samples = new Float32Array(cycles.length);
  const gainsAt = (frame: number): Float64Array => {
    const seconds = (frame * setting.tempo) / RATE;
    const [hz, filter] = [(line.hzAt(seconds) * setting.ratio) / formantRatio, line.filterAt(seconds)];
    const gains = new Float64Array(2 * Math.floor(line.topHz / hz));
    for (let k = 1; 2 * k <= gains.length; k++) {
      const [re, im] = filter(k * hz, k);
      const taper = Math.min(1, 5 * (1 - (k * hz) / line.topHz));
      gains[2 * k - 2] = re * taper;
      gains[2 * k - 1] = im * taper;
    }
    return gains;
  };
  const [baseRe, baseIm, re, im] = times(4, () => new Float64Array(BLOCK));
  let from = gainsAt(0);
  for (let start = 0; start + BLOCK <= samples.length; start += BLOCK) {
    const to = gainsAt(start + BLOCK);
    for (let i = 0; i < BLOCK; i++) {
      re[i] = baseRe[i] = Math.cos(TAU * cycles[start + i]);
      im[i] = baseIm[i] = Math.sin(TAU * cycles[start + i]);
    }
    for (let k = 0; k < Math.min(from.length, to.length); k += 2) {
      const gainRe = from[k],
        stepRe = (to[k] - gainRe) / BLOCK;
      const gainIm = from[k + 1],
        stepIm = (to[k + 1] - gainIm) / BLOCK;
      for (let i = 0; i < BLOCK; i++) {
        const r = re[i],
          m = im[i];
        samples[start + i] += r * (gainRe + stepRe * i) - m * (gainIm + stepIm * i);
        re[i] = r * baseRe[i] - m * baseIm[i];
        im[i] = r * baseIm[i] + m * baseRe[i];
      }
    }
    from = to;
  }
  return [fade(samples, toFrames(0.03))];
}

// Rough first three formants of five vowels, for a long vocal tract.
const VOWELS = [
  [720, 1150, 2500],
  [480, 1850, 2550],
  [300, 2200, 2950],
  [470, 850, 2450],
  [320, 780, 2300],
];
const UPPER_FORMANTS = [3450, 4400];
const BANDWIDTHS = [80, 100, 140, 200, 260];
const PEAK_GAINS = [8, 10, 8, 6, 4];

/** A smooth path that reaches the next of `values` every `step` seconds. */
export function wander(values: readonly number[], step: number): Curve {
  return (seconds) => {
    const position = clamp(seconds / step, 0, values.length - 1.000001);
    const index = Math.floor(position);
    return values[index] + (values[index + 1] - values[index]) * Math.sin((Math.PI / 2) * (position - index)) ** 2;
  };
}

/** The minimum-phase response of a falling source spectrum with a peak at each formant. */
function vocalTract(formants: readonly number[], gain: number): Filter {
  return (hz) => {
    const tiltRe = 1 - (hz / 250) * (hz / 4000),
      tiltIm = hz / 250 + hz / 4000;
    let re = (gain * tiltRe) / (tiltRe ** 2 + tiltIm ** 2),
      im = (-gain * tiltIm) / (tiltRe ** 2 + tiltIm ** 2);
    for (let n = 0; n < formants.length; n++) {
      const offset = formants[n] ** 2 - hz * hz,
        pole = hz * BANDWIDTHS[n],
        zero = pole * PEAK_GAINS[n];
      const norm = offset * offset + pole * pole;
      const peakRe = (offset * offset + zero * pole) / norm,
        peakIm = (offset * (zero - pole)) / norm;
      const r = re * peakRe - im * peakIm;
      im = re * peakIm + im * peakRe;
      re = r;
    }
    return [re, im];
  };
}

/** A line that moves from vowel to vowel every `step` seconds. `size` scales the formants. */
export function vowelLine({ seconds, hzAt, size, step }: Speaker, random: Random): Line {
  const count = Math.ceil(seconds / step) + 2;
  const first = Math.floor(random(0, VOWELS.length));
  const vowels = times(count, (n) => [...VOWELS[(first + n) % VOWELS.length], ...UPPER_FORMANTS]);
  const paths = BANDWIDTHS.map((_, n) =>
    wander(
      vowels.map((vowel) => size * vowel[n] * random(0.95, 1.05)),
      step,
    ),
  );
  const gainAt = wander(
    times(count, () => random(0.008, 0.016)),
    step,
  );
  return {
    seconds,
    topHz: 9500,
    hzAt,
    filterAt: (at) =>
      vocalTract(
        paths.map((path) => path(at)),
        gainAt(at),
      ),
  };
}
