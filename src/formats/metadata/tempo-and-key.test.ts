import fc from 'fast-check';
import { expect, test } from 'vitest';
import { forAll } from '../../testing/properties.js';
import { transposedKey } from './musical-key.js';
import { tagsFrom, tagText } from './tags.js';
import { withSoundChanged } from './tempo-and-key.js';

test.each([
  ['Am', 2, 'Bm'],
  ['A minor', -1, 'G# minor'],
  ['F#m', 3, 'Am'],
  ['Bb', 2, 'C'],
  ['bbm', 1, 'bm'],
  ['E♭ major', -2, 'Db major'],
  ['B flat minor', 14, 'C minor'],
  ['8A', 2, '10A'],
  ['08B', 1, '03B'],
  ['1m', -1, '6m'],
  ['12d', 7, '1d'],
  ['8A - Am', 2, '10A - Bm'],
  ['A#m', -12, 'A#m'],
  ['o', 3, 'o'],
  ['sad', 1, undefined],
])('%s moved by %i semitones is %s', (key, semitones, moved) => {
  expect(transposedKey(key, semitones)).toBe(moved);
});

test('two shifts give the key of their sum', () => {
  const steps = fc.integer({ min: -24, max: 24 });
  forAll(fc.tuple(fc.constantFrom('Am', 'Eb', 'C# minor', '12B', '5m'), steps, steps), 200, ([key, first, second]) => {
    expect(transposedKey(transposedKey(key, first), second)).toBe(transposedKey(key, first + second));
  });
});

test.each([
  [
    { TBPM: '120', TEMPO: '99,5 BPM', KEY: 'C' },
    { speed: 1.5, semitones: 1.9 },
    { TBPM: '180', TEMPO: '149.25 BPM', KEY: 'D' },
  ],
  [{ BPM: '120' }, { speed: 140 / 119.8, semitones: 0, targetBpm: 140 }, { BPM: '140' }],
  [{ BPM: '120' }, { speed: 1.5, semitones: 0, targetBpm: 90 }, { BPM: '180' }],
  [{ BPM: '120', TKEY: 'Am' }, { speed: 1, semitones: 0.5 }, { BPM: '120' }],
  [{ TEMPO: 'Largo', KEY: 'sad' }, { speed: 2, semitones: 0 }, { KEY: 'sad' }],
])('%j after %j is %j', (before, change, after) => {
  const { tags, untrue } = withSoundChanged({ tags: tagsFrom(Object.entries(before)) }, change);
  expect(Object.fromEntries([...tags].map(([name, value]) => [name, tagText(value)]))).toEqual(after);
  expect(untrue).toEqual(Object.keys(before).filter((name) => !(name in after)));
});
