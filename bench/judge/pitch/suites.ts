// Each suite is a list of signals. Nothing is made until a suite is asked for it.
import { createRandom, normalize, pinkNoise, type Random, telephoneBand, whiteNoise, withNoise } from './degrade.js';
import type { Recordings } from './recordings.js';
import { joinClips, type Setting, type Signal } from './signal.js';
import { noteClips, sweepClips } from './synthetic.js';

const SWEEPS: Setting = { name: 'all', sampleRate: 8000, minHz: 50, maxHz: 450 };
const NOTES: Setting = { name: 'all', sampleRate: 48_000, minHz: 27.5, maxHz: 4200 };
/** This noise keeps a tracker from recovering the fundamental out of the filter's stop band. */
const TELEPHONE_SNR_DB = 30;

export interface Suite {
  readonly name: string;
  readonly needsRecordings: boolean;
  signals(seed: number, recordings: readonly Recordings[]): Signal[];
}

type Degrade = (samples: Float32Array, sampleRate: number, random: Random, index: number) => Float32Array;

/** Pink and white noise on alternate clips. */
function noisy(snrDb: number): Degrade {
  return (samples, sampleRate, random, index) => {
    const noise = index % 2 === 0 ? pinkNoise(samples.length, random, sampleRate) : whiteNoise(samples.length, random);
    return withNoise(samples, noise, snrDb);
  };
}

const telephone: Degrade = (samples, sampleRate, random) =>
  withNoise(normalize(telephoneBand(samples, sampleRate)), whiteNoise(samples.length, random), TELEPHONE_SNR_DB);

function recorded(name: string, degrade: Degrade): Suite {
  const signalOf = ({ group, clips }: Recordings, seed: number): Signal => {
    const random = createRandom(seed, `${name}/${group.name}`);
    const degraded = clips.map((clip, i) => ({ ...clip, samples: degrade(clip.samples, group.sampleRate, random, i) }));
    return joinClips(group, degraded);
  };
  return { name, needsRecordings: true, signals: (seed, recordings) => recordings.map((each) => signalOf(each, seed)) };
}

function synthetic(name: string, signalOf: (random: Random) => Signal): Suite {
  return { name, needsRecordings: false, signals: (seed) => [signalOf(createRandom(seed, name))] };
}

export const SUITES: readonly Suite[] = [
  recorded('clean', (samples) => samples),
  recorded('noise10', noisy(10)),
  recorded('noise0', noisy(0)),
  recorded('telephone', telephone),
  synthetic('sweep25', (random) => joinClips(SWEEPS, sweepClips(SWEEPS.sampleRate, 25, random))),
  synthetic('sweep5', (random) => joinClips(SWEEPS, sweepClips(SWEEPS.sampleRate, 5, random))),
  synthetic('notes', (random) => joinClips(NOTES, noteClips(NOTES.sampleRate, random))),
];
