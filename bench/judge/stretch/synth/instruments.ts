// Plays a score at any tempo and pitch.

import { createRandom, type Random, TAU, times } from '../../shared/numbers.js';
import { type Audio, RATE, toFrames } from '../audio.js';
import { inverseFft, powerOfTwo } from '../fourier.js';
import type { Change } from '../settings.js';

export type Sine = readonly [hz: number, amplitude: number];
export type Drum = 'click' | 'hat' | 'clap' | 'block' | 'snare' | 'kick' | 'pluck';

interface Noise {
  readonly lowHz: number;
  readonly highHz: number;
  readonly gain: number;
  readonly pink: boolean;
}

/** Either `partials` or `noise`. */
export interface Sound {
  readonly partials?: readonly Sine[];
  readonly noise?: Noise;
  /** Without it, the sound rings until it has decayed. */
  readonly seconds?: number;
  /** The time constant of a struck sound, in seconds. */
  readonly decay?: number;
  /** Multiplies every frequency. */
  readonly bend?: (seconds: number) => number;
  /** A gain for each channel. */
  readonly pan?: readonly number[];
  /** The frames by which the second channel lags. */
  readonly delay?: number;
}

export interface Note extends Sound {
  /** In seconds. */
  readonly start: number;
}

export interface Score {
  readonly seed: number;
  readonly seconds: number;
  readonly channels?: number;
  readonly notes: Note[];
}

/** Nothing is played above this, so nothing aliases. */
export const TOP_HZ = 20_500;
/** A bent pitch is held for so many frames. */
const BLOCK = 32;
/** A struck note has fallen by 60 dB after so many time constants. */
const RING_DECAYS = 7;

/** `count` harmonics of `hz` whose amplitudes fall as 1 / k ** slope. */
export const harmonics = (hz: number, count: number, gain: number, slope = 1): Sine[] =>
  times(count, (k) => [hz * (k + 1), gain / (k + 1) ** slope]);

/** A noise recipe: `gain` is its RMS, and it is white or pink between the two edges. */
export const noiseBand = (lowHz: number, highHz: number, gain: number, colour: 'white' | 'pink' = 'white'): Noise => ({
  lowHz,
  highHz,
  gain,
  pink: colour === 'pink',
});

function playNoise(length: number, { lowHz, highHz, gain, pink }: Noise, ratio: number, random: Random): Float64Array {
  const size = powerOfTwo(Math.max(length, 1024));
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  let power = 0;
  for (let k = 1; k < size / 2; k++) {
    const hz = (k * RATE) / size / ratio;
    const below = (lowHz / hz) ** 2,
      above = ((hz / highHz) ** 2) ** 2;
    const amplitude = (pink ? 1 / Math.sqrt(hz) : 1) / (1 + below * below + above * above * above);
    power += amplitude ** 2 / 2;
    if (hz * ratio > TOP_HZ) continue;
    const radius = amplitude * Math.sqrt(-Math.log(1 - random())),
      angle = random(0, TAU);
    re[k] = radius * Math.cos(angle);
    im[k] = radius * Math.sin(angle);
  }
  inverseFft(re, im);
  const scale = gain / Math.sqrt(power);
  for (let i = 0; i < length; i++) re[i] *= scale;
  return re.subarray(0, length);
}

/** Struck notes start in sine phase, held ones in any. */
function playPartials(
  length: number,
  { partials = [], decay, bend }: Sound,
  ratio: number,
  timeScale: number,
  random: Random,
): Float64Array {
  const samples = new Float64Array(length);
  const block = bend ? BLOCK : length;
  for (const [hz, gain] of partials) {
    if (hz * ratio > TOP_HZ) continue;
    let phase = decay ? 0 : random(0, TAU);
    for (let start = 0; start < length; start += block) {
      const step = (TAU * hz * ratio * (bend ? bend(start / RATE / timeScale) : 1)) / RATE;
      const twice = 2 * Math.cos(step);
      let now = gain * Math.sin(phase),
        before = gain * Math.sin(phase - step);
      for (let i = start, end = Math.min(length, start + block); i < end; i++) {
        samples[i] += now;
        const next = twice * now - before;
        before = now;
        now = next;
      }
      phase += step * block;
    }
  }
  return samples;
}

/** Fades `samples` in and out over so many frames. */
export function fade<Samples extends Float32Array | Float64Array>(
  samples: Samples,
  inFrames: number,
  outFrames = inFrames,
): Samples {
  const ramp = (i: number, frames: number): number => Math.sin(((Math.PI / 2) * (i + 0.5)) / frames) ** 2;
  for (let i = 0; i < Math.min(inFrames, samples.length); i++) samples[i] *= ramp(i, inFrames);
  for (let i = 0; i < Math.min(outFrames, samples.length); i++) samples[samples.length - 1 - i] *= ramp(i, outFrames);
  return samples;
}

function playNote(note: Note, { tempo, ratio }: Change, decayScale: number, random: Random): Float64Array {
  const timeScale = note.seconds ? 1 / tempo : decayScale;
  const length = toFrames((note.seconds ?? RING_DECAYS * (note.decay ?? 0)) * timeScale);
  const samples = note.noise
    ? playNoise(length, note.noise, ratio, random)
    : playPartials(length, note, ratio, timeScale, random);
  if (!note.decay) return fade(samples, toFrames(0.03 * decayScale));
  const fall = Math.exp(-1 / (note.decay * decayScale * RATE));
  for (let i = 0, level = 1; i < length; i++, level *= fall) samples[i] *= level;
  return fade(samples, 8, Math.min(length >> 2, toFrames(0.02)));
}

/**
 * Renders a score. `decayScale` lengthens the decays and fades, and `take` picks the noise and the phases.
 */
export function play(score: Score, setting: Change, { decayScale = 1, take = 0 } = {}): Audio {
  const random = createRandom(score.seed, take);
  const audio = times(score.channels ?? 1, () => new Float32Array(toFrames(score.seconds / setting.tempo)));
  for (const note of score.notes) {
    const samples = playNote(note, setting, decayScale, random);
    audio.forEach((target, channel) => {
      const start = toFrames(note.start / setting.tempo) + channel * Math.round((note.delay ?? 0) / setting.ratio);
      const gain = note.pan?.[channel] ?? 1;
      for (let i = 0, end = Math.min(samples.length, target.length - start); i < end; i++) {
        target[start + i] += gain * samples[i];
      }
    });
  }
  return audio;
}

/**
 * The two ends of what counts as right. A drum may ring as long as it did, follow the tempo, or follow the pitch as
 * on tape: these are the renderings with the shortest and the longest of those decays.
 */
export function playBounds(score: Score, setting: Change): Audio[] {
  const scales = [1, 1 / setting.tempo, 1 / setting.ratio];
  return [Math.min(...scales), Math.max(...scales)].map((decayScale, index) =>
    play(score, setting, { decayScale, take: index + 1 }),
  );
}

/** Each returns the notes of one stroke. */
export const DRUMS: Record<Drum, (tune: number) => Sound[]> = {
  click: (tune) => [{ decay: 0.0006, partials: times(9, (k) => [tune * (900 + 1100 * k), k % 2 ? 0.07 : 0.09]) }],
  hat: (tune) => [{ decay: 0.015, noise: noiseBand(4500 * tune, 13000, 0.07) }],
  clap: (tune) => [{ decay: 0.025, noise: noiseBand(2200 * tune, 9000, 0.1) }],
  block: (tune) => [
    {
      decay: 0.012,
      partials: [
        [3300 * tune, 0.2],
        [4870 * tune, 0.12],
        [7150 * tune, 0.06],
      ],
    },
  ],
  snare: (tune) => [
    { decay: 0.03, noise: noiseBand(900, 8000 * tune, 0.1) },
    {
      decay: 0.025,
      partials: [
        [190 * tune, 0.15],
        [335 * tune, 0.08],
      ],
    },
  ],
  kick: (tune) => [
    { decay: 0.035, partials: [[62 * tune, 0.4]], bend: (seconds) => 1 + 1.5 * Math.exp(-seconds / 0.015) },
    {
      decay: 0.002,
      partials: [
        [1300 * tune, 0.1],
        [2500 * tune, 0.1],
        [3900 * tune, 0.06],
      ],
    },
  ],
  pluck: (tune) => [{ decay: 0.035, partials: harmonics(520 * tune, 10, 0.2) }],
};
