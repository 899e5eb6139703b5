import { expect, test } from 'vitest';
import { detectKey, findNotes, trackBeats, trackPitch } from '../src/index.js';
import { clicksFrom, countIn, gridOf } from '../studio/music/beats.js';
import { noteName, scaleName, scaleOf, transposed } from '../studio/music/scales.js';
import { builtInPiece } from '../studio/worker/piece.js';

test.each([
  ['G minor', [55, 58, 63, 66], 'G3 B♭3 E♭4 F♯4'],
  ['A minor', [68, 70], 'G♯4 B♭4'],
  ['F# major', [65, 70], 'E♯4 A♯4'],
  ['Eb minor', [59, 66], 'C♭4 G♭4'],
  ['C# minor', [60, 63], 'B♯3 D♯4'],
])('notes are spelt as in %s', (key, midis, names) => {
  expect(midis.map((midi) => noteName(midi, scaleOf(key))).join(' ')).toBe(names);
});

test('a transposed key has its usual name', () => {
  const namesOf = (key) =>
    Array.from({ length: 12 }, (_, step) => scaleName(transposed(scaleOf(key), -step)).split(' ')[0]);
  expect(namesOf('C major').join(' ')).toBe('C B B♭ A A♭ G F♯ F E E♭ D D♭');
  expect(namesOf('C minor').join(' ')).toBe('C B B♭ A G♯ G F♯ F E E♭ D C♯');
});

const WALTZ = gridOf({
  bpm: 60,
  beatSeconds: [5, 6, 7, 8, 9, 10],
  downbeatSeconds: [6, 9],
  beatsPerBar: 3,
  confidence: 1,
});
const textOf = (clicks) =>
  clicks.map(({ afterSeconds, isDownbeat }) => afterSeconds + (isDownbeat ? '!' : '')).join(' ');

test('clicks go round a loop, whether its edges are on beats or not', () => {
  expect(textOf(clicksFrom(WALTZ, 7.5, 4, { startSeconds: 6, endSeconds: 9 }))).toBe('0.5 1.5! 2.5 3.5');
  expect(textOf(clicksFrom(WALTZ, 7, 3, { startSeconds: 5.75, endSeconds: 7.5 }))).toBe('0 0.75! 1.75 2.5!');
});

test('a count-in is one bar, in step with the beats that follow', () => {
  expect(textOf(countIn(WALTZ, 6))).toBe('-3! -2 -1');
  expect(textOf(countIn(WALTZ, 7.25))).toBe('-2.25 -1.25! -0.25');
  expect(textOf(countIn(WALTZ, 0.5))).toBe('-2.5 -1.5 -0.5!');
});

test('the built-in piece is found to have the key, the bars and the notes that it was written with', () => {
  const piece = builtInPiece();
  expect(detectKey(piece).key).toBe('A minor');
  const bars = trackBeats(piece).downbeatSeconds.map((seconds) => Math.round((seconds * 104) / 60) / 4);
  expect(bars.slice(0, 8)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(
    findNotes(trackPitch(piece))
      .map(({ midi }) => Math.round(midi))
      .join(' '),
  ).toBe('57 60 62 64 67 64 62 64 65 64 62 60 62 64 60 59 57 60 64 69 67 65 64 65 64 62 60 59 57');
});
