// Clips whose pitch is known exactly at every moment.
import { times } from '../shared/numbers.js';
import { normalize, type Random, whiteNoise, withNoise } from './degrade.js';
import type { Clip } from './signal.js';
import type { Point, Track } from './track.js';

const LABEL_SECONDS = 0.005;
const FADE_SECONDS = 0.01;

/** The sweeps of the IRAPT paper. */
const SWEEP = { lowHz: 100, highHz: 350, seconds: 3, marginSeconds: 0.1 };
const SWEEP_HZ_PER_MS = [0, 0.5, 1, 1.5, 2];
const SWEEP_AMPLITUDES = [10, 9, 8, 7, 6, 5, 4, 3, 2, 1];
/** Not scored on each side of a turn: a track with a 10 ms hop cannot draw the corner. */
const TURN_SECONDS = 0.01;

const NOTE = { perRegister: 12, seconds: 0.7, marginSeconds: 0.15, snrDb: 40, maxHarmonics: 20 };
/** The amplitude of harmonic k in a sine, a sawtooth, a tone like a clarinet's, and one with a weak fundamental. */
const TIMBRES: readonly ((k: number) => number)[] = [
  (k) => (k === 1 ? 1 : 0),
  (k) => 1 / k,
  (k) => (k % 2) / k,
  (k) => (k === 1 ? 0.05 : 1 / k),
];
const REGISTERS = [
  { lowHz: 30, highHz: 100 },
  { lowHz: 100, highHz: 1000 },
  { lowHz: 1000, highHz: 4000 },
];

interface Tone {
  readonly hzAt: (seconds: number) => number;
  readonly amplitudes: readonly number[];
  readonly seconds: number;
  /** Not scored at each end. */
  readonly marginSeconds: number;
  readonly snrDb: number;
}

/** Harmonics with random phases, locked to the contour, in white noise. */
function render({ hzAt, amplitudes, seconds, snrDb }: Tone, sampleRate: number, random: Random): Float32Array {
  const phases = amplitudes.map(() => 2 * Math.PI * random());
  const samples = new Float32Array(Math.round(seconds * sampleRate));
  let phase = 0;
  for (let i = 0; i < samples.length; i++) {
    const time = i / sampleRate;
    let value = 0;
    for (let k = 0; k < amplitudes.length; k++) value += amplitudes[k] * Math.cos((k + 1) * phase + phases[k]);
    samples[i] = value * Math.min(1, time / FADE_SECONDS, (seconds - time) / FADE_SECONDS);
    phase += (2 * Math.PI * hzAt(time + 0.5 / sampleRate)) / sampleRate;
  }
  return withNoise(normalize(samples), whiteNoise(samples.length, random), snrDb);
}

function truthOf({ hzAt, seconds, marginSeconds }: Tone): Track {
  const count = Math.round((seconds - 2 * marginSeconds) / LABEL_SECONDS);
  return times(count, (i) => marginSeconds + i * LABEL_SECONDS).map((time) => ({ seconds: time, hz: hzAt(time) }));
}

/** Ten harmonics that glide to and fro, a clip for each speed. */
export function sweepClips(sampleRate: number, snrDb: number, random: Random): Clip[] {
  const { lowHz, highHz } = SWEEP;
  const spanHz = highHz - lowHz;
  return SWEEP_HZ_PER_MS.map((hzPerMs) => {
    const hzPerSecond = 1000 * hzPerMs;
    const startHz = spanHz * (0.25 + 0.5 * random());
    const hzAt = (time: number): number => highHz - Math.abs(((startHz + hzPerSecond * time) % (2 * spanHz)) - spanHz);
    const tone = { ...SWEEP, hzAt, amplitudes: SWEEP_AMPLITUDES, snrDb };
    const isAwayFromTurn = ({ hz }: Point): boolean => Math.min(hz - lowHz, highHz - hz) >= hzPerSecond * TURN_SECONDS;
    const truth = truthOf(tone).filter(isAwayFromTurn);
    return { name: `${hzPerMs} Hz/ms`, samples: render(tone, sampleRate, random), truth };
  });
}

/** Steady notes, tuned at random. */
export function noteClips(sampleRate: number, random: Random): Clip[] {
  return REGISTERS.flatMap(({ lowHz, highHz }) =>
    times(NOTE.perRegister, (index) => {
      const hz = lowHz * (highHz / lowHz) ** ((index + random()) / NOTE.perRegister);
      const harmonics = Math.min(NOTE.maxHarmonics, Math.floor((0.4 * sampleRate) / hz));
      const amplitudes = times(harmonics, (k) => TIMBRES[index % TIMBRES.length](k + 1));
      const tone = { ...NOTE, hzAt: () => hz, amplitudes };
      return { name: `${lowHz}-${highHz} Hz`, samples: render(tone, sampleRate, random), truth: truthOf(tone) };
    }),
  );
}
