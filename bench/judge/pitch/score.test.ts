// The truth scores perfectly, each planted fault shows at its true size, and the tracker keeps its published figures.
import assert from 'node:assert/strict';
import { test } from 'vitest';
import { assertBelow, assertNear, rms } from '../../../src/testing/measures.js';
import { sine } from '../../../src/testing/signals.js';
import { telephoneBand } from './degrade.js';
import { meanScore, score } from './score.js';
import { SUITES } from './suites.js';
import { glissaTracker } from './tools.js';

const truth = Array.from({ length: 1000 }, (_, i) => ({ seconds: i / 100, hz: i < 600 ? 200 : 0 }));
const withFault = (fault) => truth.map(({ seconds, hz }, i) => ({ seconds, hz: fault(hz, i) }));
const perfect = { rpa: 100, overall: 100, voicingF1: 100, gpe: 0, octave: 0, mfpe: 0, medianCents: 0 };

test.each([
  ['nothing', (hz) => hz, {}],
  ['49 cents', (hz) => hz * 2 ** (49 / 1200), { mfpe: 2.8708, medianCents: 49 }],
  ['51 cents', (hz) => hz * 2 ** (-51 / 1200), { rpa: 0, overall: 40, mfpe: 2.9029, medianCents: 51 }],
  ['some octaves', (hz, i) => (i < 60 ? hz / 2 : hz), { rpa: 90, overall: 94, gpe: 10, octave: 10 }],
  ['some fifths', (hz, i) => (i < 60 ? hz * 1.5 : hz), { rpa: 90, overall: 94, gpe: 10 }],
  ['voicing throughout', () => 200, { overall: 60, voicingF1: 75 }],
])('a track that is wrong by %s', (_, fault, changes) => {
  assert.deepEqual(score(truth, withFault(fault)), { ...perfect, ...changes });
});

test('a track is unvoiced where it has no points', () => {
  assertNear(score(truth, truth.slice(0, 300)).rpa, 50, 0.5, 'raw pitch accuracy');
  assert.equal(score(truth, []).overall, 40);
  assert.equal(meanScore([perfect, score(truth, [])]).gpe, null);
});

test.each([
  [100, 0],
  [300, 0.5],
  [1000, 1],
  [3400, 0.5],
])('the telephone passes %i Hz at a gain of %f', (hz, gain) => {
  const tone = sine({ hz, seconds: 1, sampleRate: 16_000 });
  assertNear(rms(telephoneBand(tone, 16_000)) / rms(tone), gain, 0.02, 'gain');
});

test.each([
  ['sweep25', 99.9, 0.05],
  ['sweep5', 99.5, 0.15],
])('on %s the default tracker is right in %f percent, with a fine error under %f', async (name, overall, mfpe) => {
  const [signal] = SUITES.find((suite) => suite.name === name).signals(1, []);
  const estimate = await glissaTracker('default').track(signal);
  const mean = meanScore([...signal.cases.values()].map((labels) => score(labels, estimate)));
  assertBelow(overall, mean.overall, 'overall');
  assertBelow(mean.mfpe, mfpe, 'fine error');
});
