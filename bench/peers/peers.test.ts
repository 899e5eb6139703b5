// Checks that each package is used rightly, so that no figure rests on a mistake in its adapter.
import { describe, expect, test } from 'vitest';
import { assertBelow, assertNear, assertSameSamples, gainDb, middle } from '../../src/testing/measures.js';
import { sampled, sine } from '../../src/testing/signals.js';
import { bandDb, centsBetween, spectrumOf, strongestHz } from '../../src/testing/spectrum.js';
import { NPM_PEERS } from './index.js';

const sampleRate = 44_100;
const SECONDS = 1.2;
const AMPLITUDE = 0.3;
/** One for each channel. The last runs to the clip's end, which a stretcher that is not flushed would lose. */
const NOTES = [
  { hz: 440, fromSeconds: 0.2, toSeconds: 0.7 },
  { hz: 660, fromSeconds: 0.7, toSeconds: SECONDS },
];
const CLIP = NOTES.map(({ hz, fromSeconds, toSeconds }) =>
  sine({ hz, amplitude: AMPLITUDE, seconds: SECONDS, sampleRate })
    .fill(0, 0, fromSeconds * sampleRate)
    .fill(0, toSeconds * sampleRate),
);
const JOBS = [
  { tempo: 0.8, semitones: 0, channels: 2 },
  { tempo: 1, semitones: 3, channels: 2 },
  { tempo: 1.5, semitones: -5, channels: 1 },
];

/** A tenth of a semitone. signalsmith-stretch is up to 4 cents off by itself. */
const MAX_CENTS = 10;
/** About the least change of level that is heard. */
const MAX_GAIN_DB = 1;
/** Far under any of their latencies. soundtouchjs moves pieces of about 100 ms whole, and cannot be aligned. */
const maxShiftSeconds = (name: string): number => (name === 'soundtouchjs' ? 0.05 : 0.005);

const isLoud = (sample: number): boolean => Math.abs(sample) > AMPLITUDE / 2;

describe.each(NPM_PEERS)('$name', ({ name, load, canPreserveFormants }) => {
  test.each(JOBS)('gives the pitch, length and timing of tempo $tempo, $semitones semitones', async (job) => {
    const { tempo, semitones, channels } = job;
    const stretchClip = await load({ sampleRate, channels });

    const output = stretchClip(CLIP.slice(0, channels), job);

    expect(output.map(({ length }) => length)).toEqual(Array(channels).fill(Math.round(CLIP[0].length / tempo)));
    for (const [channel, samples] of output.entries()) {
      const { hz, fromSeconds, toSeconds } = NOTES[channel];
      const [from, to] = [samples.findIndex(isLoud), samples.findLastIndex(isLoud)];
      assertNear(from / sampleRate, fromSeconds / tempo, maxShiftSeconds(name), 'the start in seconds');
      assertNear(to / sampleRate, toSeconds / tempo, maxShiftSeconds(name), 'the end in seconds');
      const note = middle(samples.subarray(from, to));
      assertNear(centsBetween(hz, strongestHz(spectrumOf(note, sampleRate))), 100 * semitones, MAX_CENTS, 'cents');
      const original = CLIP[channel].subarray(fromSeconds * sampleRate, toSeconds * sampleRate);
      assertNear(gainDb(note, original), 0, MAX_GAIN_DB, 'the gain in dB');
    }
  });

  test('starts afresh for each clip, as the rounds of the benchmark need', async () => {
    const stretchClip = await load({ sampleRate, channels: 2 });
    const first = stretchClip(CLIP, JOBS[0]);
    stretchClip(CLIP, JOBS[1]);
    assertSameSamples(stretchClip(CLIP, JOBS[0]), first);
  });

  test.runIf(canPreserveFormants)('keeps a formant from rising with the pitch when asked to', async () => {
    const [pitchHz, formantHz, widthHz] = [150, 1500, 400];
    const harmonicsHz = Array.from({ length: 30 }, (_, index) => pitchHz * (index + 1));
    const gainAt = (hz: number): number => 0.05 / (1 + ((hz - formantHz) / widthHz) ** 2);
    const vowel = sampled({ seconds: 0.6, sampleRate }, (seconds) =>
      harmonicsHz.reduce((sum, hz) => sum + gainAt(hz) * Math.sin(2 * Math.PI * hz * seconds), 0),
    );
    const stretchClip = await load({ sampleRate, channels: 1 });
    /** The level a fifth above the formant, against that at the formant. */
    const risenDb = (preserveFormants: boolean): number => {
      const [shifted] = stretchClip([vowel], { tempo: 1, semitones: 7, preserveFormants });
      const spectrum = spectrumOf(middle(shifted), sampleRate);
      const aroundDb = (hz: number): number => bandDb(spectrum, hz - widthHz, hz + widthHz);
      return aroundDb(1.5 * formantHz) - aroundDb(formantHz);
    };

    assertBelow(risenDb(true), 0, 'the risen formant in dB, when preserved');
    expect(risenDb(false)).toBeGreaterThan(0);
  });
});
