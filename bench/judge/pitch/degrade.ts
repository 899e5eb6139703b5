// Seeded noise, and the band of a telephone.
import { dot } from '../shared/numbers.js';

export type Random = () => number;

const PINK_FROM_HZ = 40;
const TELEPHONE_HZ = { high: 300, low: 3400 } as const;
/** The two sections of a fourth-order Butterworth filter. */
const BUTTERWORTH_QUALITIES = [0.5412, 1.3066];

/** Numbers in (0, 1) by xorshift32, from the seed and the label. The published figures depend on its very sequence. */
export function createRandom(seed: number, label: string): Random {
  let state = 0x811c9dc5;
  for (const letter of `${seed}/${label}`) state = Math.imul(state ^ letter.charCodeAt(0), 0x01000193);
  state ||= 1;
  const next = (): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  for (let warmUp = 0; warmUp < 16; warmUp++) next();
  return next;
}

/** Scales the samples, in place, to an RMS of 1. */
export function normalize(samples: Float32Array): Float32Array {
  const gain = 1 / (Math.sqrt(dot(samples, samples) / samples.length) || 1);
  for (let i = 0; i < samples.length; i++) samples[i] *= gain;
  return samples;
}

/** Gaussian, with an RMS of 1. */
export function whiteNoise(frames: number, random: Random): Float32Array {
  const gaussian = (): number => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return normalize(new Float32Array(frames).map(gaussian));
}

/** A weighted sum of one-pole low-passes, with an RMS of 1. */
export function pinkNoise(frames: number, random: Random, sampleRate: number): Float32Array {
  const white = whiteNoise(frames, random);
  const pink = new Float32Array(frames);
  for (let cornerHz = PINK_FROM_HZ; cornerHz < sampleRate; cornerHz *= 4) {
    const smoothing = 1 - Math.exp((-2 * Math.PI * cornerHz) / sampleRate);
    const weight = 1 / Math.sqrt(cornerHz);
    let state = 0;
    for (let i = 0; i < frames; i++) {
      state += smoothing * (white[i] - state);
      pink[i] += weight * state;
    }
  }
  return normalize(pink);
}

/** Both have an RMS of 1. */
export function withNoise(samples: Float32Array, noise: Float32Array, snrDb: number): Float32Array {
  const gain = 10 ** (-snrDb / 20);
  return samples.map((sample, i) => sample + gain * noise[i]);
}

function filterInPlace(samples: Float32Array, pass: 'low' | 'high', cutoffTurns: number, quality: number): void {
  const angle = 2 * Math.PI * cutoffTurns;
  const cosine = Math.cos(angle);
  const alpha = Math.sin(angle) / (2 * quality);
  const sign = pass === 'low' ? 1 : -1;
  const b0 = (1 - sign * cosine) / 2 / (1 + alpha);
  const b1 = 2 * sign * b0;
  const a1 = (-2 * cosine) / (1 + alpha);
  const a2 = (1 - alpha) / (1 + alpha);
  let state1 = 0;
  let state2 = 0;
  for (let i = 0; i < samples.length; i++) {
    const input = samples[i];
    const output = b0 * input + state1;
    state1 = b1 * input - a1 * output + state2;
    state2 = b0 * input - a2 * output;
    samples[i] = output;
  }
}

/** The filters run forwards and backwards, so that nothing is delayed. */
export function telephoneBand(samples: Float32Array, sampleRate: number): Float32Array {
  const filtered = samples.slice();
  for (let direction = 0; direction < 2; direction++) {
    for (const quality of BUTTERWORTH_QUALITIES) {
      filterInPlace(filtered, 'high', TELEPHONE_HZ.high / sampleRate, quality);
      filterInPlace(filtered, 'low', TELEPHONE_HZ.low / sampleRate, quality);
    }
    filtered.reverse();
  }
  return filtered;
}
