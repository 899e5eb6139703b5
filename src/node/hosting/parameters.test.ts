import fc from 'fast-check';
import { expect, test } from 'vitest';
import { between, forAll } from '../../testing/properties.js';
import { withIds } from './parameters.js';
import { findValue } from './vst2/text-search.js';

const idsOf = (names) => withIds(names.map((name) => ({ name, min: 0, max: 1, default: 0 }))).map(({ id }) => id);

test('ids come from names, and none is an index or comes twice', () => {
  expect(idsOf(['Dry/Wet', 'g_in', 'Dry Wet', '31', ''])).toEqual([
    'dry-wet',
    'g_in',
    'dry-wet-2',
    'parameter-31',
    'parameter-4',
  ]);
  forAll(fc.array(fc.string({ unit: fc.constantFrom(...'aA2 -%'), maxLength: 3 })), 100, (names) => {
    const ids = idsOf(names);
    expect(new Set(ids).size).toBe(names.length);
    expect(ids.filter((id) => /^\d*$/.test(id))).toEqual([]);
  });
});

const level = (value) => `${value === 0 ? '-inf' : (20 * Math.log10(2 * value)).toFixed(2)} dB`;
const frequency = (value) => {
  const hz = 20 * 1000 ** value;
  return hz < 1000 ? `${hz.toFixed(0)} Hz` : `${(hz / 1000).toFixed(2)} kHz`;
};
const falling = (value) => `${Math.round(10 - 20 * value)}`;
const choice = (value) => ['Off', '2x', 'Soft', 'Hard'][Math.round(3 * value)];

test('the text that a plugin shows leads back to a value that shows it', () => {
  forAll(fc.tuple(between(0, 1), fc.constantFrom(level, frequency, falling, choice)), 200, ([value, show]) => {
    expect(show(findValue(show(value), show))).toBe(show(value));
  });
  expect(findValue('0dB', level)).toBeCloseTo(0.5, 5);
  expect(frequency(findValue('2000 hz', frequency))).toBe('2.00 kHz');
});

test('text out of range, in another unit or unknown has no value', () => {
  for (const text of ['7 dB', '3 Hz', 'loud', '']) expect(findValue(text, level)).toBeUndefined();
});
