import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nearestNote } from '../../index.js';
import { assertRefused } from '../../testing/errors.js';
import { between, forAll, ratioBetween } from '../../testing/properties.js';

test.each([
  [440, 'A4', 69, 0],
  [261.626, 'C4', 60, 0],
  [246.942, 'B3', 59, 0],
  [277.183, 'C#4', 61, 0],
  [445, 'A4', 69, 19.56],
  [80, 'D#2', 39, 48.68],
  [8, 'C-1', 0, -37.63],
  [6.875, 'A-2', -3, 0],
])('%d Hz is %s', (hz, name, midi, cents) => {
  expect(nearestNote(hz)).toEqual({ name, midi, cents: expect.closeTo(cents, 1) });
});

test('the note and its cents give the frequency back, at any reference', () => {
  forAll(fc.tuple(ratioBetween(1, 20_000), between(400, 480)), 200, ([hz, referenceHz]) => {
    const { midi, cents } = nearestNote(hz, { referenceHz });
    expect(Math.abs(cents)).toBeLessThanOrEqual(50);
    expect((referenceHz * 2 ** ((midi - 69 + cents / 100) / 12)) / hz).toBeCloseTo(1, 10);
  });
});

test('what has no note is refused, and so is a misspelt option', () => {
  for (const hz of [0, -1, Number.NaN, Infinity, '440']) assertRefused(() => nearestNote(hz), 'BAD_OPTION', 'unvoiced');
  assertRefused(() => nearestNote(440, { referenceHz: 44 }), 'BAD_OPTION', 'referenceHz', 44);
  assertRefused(() => nearestNote(440, { reference: 442 }), 'BAD_OPTION', 'no option reference');
});
