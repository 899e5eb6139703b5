import { expect, test } from 'vitest';
import { meanScore, score } from './score.js';

const every = (seconds, from = 0) => Array.from({ length: 20 / seconds }, (_, beat) => from + beat * seconds);
const LABEL = { bpm: 120, beatSeconds: every(0.5), downbeatSeconds: every(2), key: 'F# minor' };

test('the labels themselves score 1, and no answer 0', () => {
  expect(Object.values(score(LABEL, LABEL))).toEqual([1, 1, 1, 1, 1]);
  expect(Object.values(score(LABEL, { bpm: null }))).toEqual([0, 0, 0, 0, 0]);
});

test('double tempo has the octave and two thirds of the beats, and offbeats have nothing', () => {
  expect(score(LABEL, { bpm: 240, beatSeconds: every(0.25) })).toMatchObject({
    tempo: 0,
    tempoAnyOctave: 1,
    beats: 2 / 3,
  });
  expect(score(LABEL, { bpm: 126, beatSeconds: every(0.5, 0.08) })).toMatchObject({ tempoAnyOctave: 0, beats: 0 });
  expect(score(LABEL, { bpm: 124, beatSeconds: every(0.5, 0.06) })).toMatchObject({ tempo: 1, beats: 1 });
});

test.each([
  ['G♭ minor', 1],
  ['C# minor', 0.5],
  ['A major', 0.3],
  ['F# major', 0.2],
  ['B minor', 0],
])('%s for F# minor scores %d', (key, credit) => {
  expect(score(LABEL, { key }).key).toBe(credit);
});

test('a song counts only for what it has a label of', () => {
  expect(meanScore([score(LABEL, LABEL), score({ bpm: 90 }, LABEL)])).toMatchObject({
    tempo: 50,
    beats: 100,
    key: 100,
  });
});
