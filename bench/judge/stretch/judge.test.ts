// Checks the judge: the ideal rendering scores 1, and each planted fault shows in its figure at about its true size.
import { assert, expect, test } from 'vitest';
import { assertNear } from '../../../src/testing/measures.js';
import { createRandom, sum, TAU } from '../shared/numbers.js';
import { cut, RATE, toFrames } from './audio.js';
import { createAnalyser, hann, interpolate } from './fourier.js';
import { linear, overallScores, summarise } from './score.js';
import { createSetting, drawSettings } from './settings.js';
import { SUITES } from './suites/index.js';
import { runSuite } from './trial.js';

const named = (tempo, semitones) => ({ index: 0, name: 'test', ...createSetting(tempo, semitones) });
const [BOTH, PITCH, NEITHER] = [named(0.8, 3), named(1, 3), named(1, 0)];

/** The band and the vowels stand in for recordings. */
const inputOf = (suite) => SUITES[suite].createItems(NEITHER, createRandom(1), [])[0].input[0];
const [BAND, VOWELS] = ['band', 'vowels'].map(inputOf);
const recordings = [
  { name: 'band', kind: 'music', audio: [BAND, BAND] },
  { name: 'vowels', kind: 'voice', audio: [Float32Array.from([...VOWELS, ...VOWELS, ...VOWELS])] },
];

const run = (name, setting, change) => runSuite(SUITES[name], [setting], { seed: 1, recordings, change });

/** The figures of the ideal output after `fault(samples, channel, audio)`. A recording is its own ideal. */
async function plant(name, fault) {
  const setting = SUITES[name].needs ? NEITHER : BOTH;
  const result = await run(name, setting, (input, _, renderIdeal) => (renderIdeal?.() ?? input).map(fault));
  assert.isUndefined(result.error);
  return { score: result.score, ...result.figures };
}

const delay = (samples, seconds) => cut([samples], -toFrames(seconds), samples.length)[0];
const reread = (positionAt) => (samples) =>
  interpolate(
    samples,
    new Float64Array(samples.length).map((_, i) => positionAt(i)),
  );
const wow = (hz, frames) => reread((i) => i + frames * Math.sin((TAU * hz * i) / RATE));
const tremolo = (hz, depth) => (samples) => samples.map((x, i) => x * (1 + depth * Math.sin((TAU * hz * i) / RATE)));
const echo = (seconds, gain) => (samples) => delay(samples, seconds).map((x, i) => samples[i] + gain * x);
const halve = (samples) => samples.map((x) => x / 2);

/** Scrambles phases and keeps magnitudes, with a chain of all-pass delays. */
function disperse(samples) {
  return [37, 59, 83, 113].reduce((input, frames) => {
    const output = new Float32Array(input.length);
    for (let i = frames; i < input.length; i++) output[i] = input[i - frames] + 0.6 * (output[i - frames] - input[i]);
    return output;
  }, samples);
}

test('the analyser agrees with the definition of the DFT', () => {
  const random = createRandom(1);
  for (const size of [64, 128]) {
    const samples = new Float32Array(size).map(() => random(-1, 1));
    const { re, im } = createAnalyser(hann(size))(samples, size / 2);
    const part = (wave) => sum(hann(size).map((w, i) => w * samples[i] * wave((-TAU * 5 * i) / size))) / size ** 0.5;
    assertNear(re[5], part(Math.cos), 1e-12, 'the real part');
    assertNear(im[5], part(Math.sin), 1e-12, 'the imaginary part');
  }
});

test.each(Object.keys(SUITES))('%s: the ideal scores 1', async (name) => {
  assertNear((await plant(name, (samples) => samples)).score, 1, 0.1, 'the score');
});

test.each([
  ['tones', 'cents', 8, 0.1, reread((i) => i * 2 ** (8 / 1200))],
  ['tones', 'spuriousDb', -23, 6, tremolo(5, 0.1)],
  ['tones', 'wobbleDb', 0.58, 0.1, tremolo(1.5, 0.1)],
  ['tones', 'levelDb', 6.02, 0.05, halve],
  ['glides', 'score', 1, 0.01, (samples) => delay(samples, 0.02)],
  ['glides', 'cents', 14, 1, wow(13, ((2 ** (20 / 1200) - 1) * RATE) / (TAU * 13))],
  ['attacks', 'preEchoDb', -20, 2, echo(-0.03, 0.1)],
  ['attacks', 'jitterMs', 5, 1.5, wow(0.7, toFrames(0.007))],
  ['noise', 'flutterPercent', 21, 4, tremolo(10, 0.15)],
  ['stereo', 'balanceDb', 5, 1, (samples, channel) => (channel ? halve(samples) : samples)],
  ['mixes', 'loudnessDb', 6.02, 0.05, halve],
])('%s: a planted fault gives a %s of %d', async (name, figure, expected, tolerance, fault) => {
  assertNear((await plant(name, fault))[figure], expected, tolerance, figure);
});

test.each([
  ['attacks', { faultyPercent: 70 }, echo(0.03, 1)],
  ['vowels', { shapePercent: 50, crestDb: 2 }, disperse],
  ['noise', { combPercent: 30, ringPercent: 20 }, echo(0.01, 0.7)],
  ['stereo', { widthDb: 10 }, (_samples, _channel, [left]) => left],
  ['band', { warbleDb: -32 }, tremolo(25, 0.5)],
  ['mixes', { score: 2, onsetDb: 1.5 }, echo(-0.03, 0.7)],
  ['speech', { crestDb: 1 }, disperse],
])('%s: a planted fault gives more than %o', async (name, least, fault) => {
  const figures = await plant(name, fault);
  for (const [figure, value] of Object.entries(least)) expect(figures[figure], figure).toBeGreaterThan(value);
});

test('doing nothing, silence and NaN all fail', async () => {
  const errorOf = async (name, setting, fault) => (await run(name, setting, (input) => input.map(fault))).error;
  expect(await errorOf('tones', BOTH, (samples) => samples)).toMatch(/length/);
  expect(await errorOf('tones', PITCH, (samples) => samples)).toMatch(/pitch/);
  expect(await errorOf('tones', PITCH, (samples) => samples.map(() => 0))).toMatch(/silent/);
  expect(await errorOf('tones', PITCH, (samples) => samples.with(9, Number.NaN))).toMatch(/NaN/);
});

test('an unheard gain buys nothing', () => {
  const figures = { a: linear(1), b: linear(1) };
  const scoreAt = (a) => summarise({ figures }, [{ setting: 's', item: 'i', figures: { a, b: 3 } }]).score;
  expect(scoreAt(1e-9)).toBe(scoreAt(1));
});

test('an overall score needs every suite that counts', () => {
  const suites = { glides: { score: 1 }, vowels: { score: 32 }, noise: { score: 1 } };
  expect(overallScores(suites, () => true)).toEqual({ music: null, voice: null });
  expect(overallScores(suites, (name) => !SUITES[name].needs)).toEqual({ music: null, voice: 8 });
});

test('the seed moves the settings', () => {
  expect(drawSettings(1)).toEqual(drawSettings(1));
  expect(drawSettings(1)).not.toEqual(drawSettings(2));
});
