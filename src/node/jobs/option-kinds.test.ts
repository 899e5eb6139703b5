import { expect, test } from 'vitest';
import { assertRefused } from '../../testing/errors.js';
import { valueFromText } from './option-kinds.js';

test.each(
  [
    ['3.5', '3,5', '0:03.5', '00:00:03,500', '3.5s', '3500ms', '3s500ms'].map((text) => [text, 3.5]),
    ['1:02:03', '62:03', '1h2m3s', '1h2min3', '3723'].map((text) => [text, 3723]),
  ].flat(),
)('%s is %d seconds', (text, seconds) => {
  expect(valueFromText(text, 'startSeconds', 'seconds')).toBe(seconds);
});

test.each(['', '1,500', '1:60', '1.5.2', 'h', '3 s', '1:2:3:4'])('%j is no time', (text) => {
  assertRefused(() => valueFromText(text, 'startSeconds', 'seconds'), 'BAD_OPTION', 'startSeconds', '1:35.5');
});

test.each([
  ...['1.5', '1,5', '1.5x', '1.5×', '150%', '+50%', '3/2', '15e-1'].map((text) => [text, 1.5]),
  ['-20%', 0.8],
  ['25/23.976', 25 / 23.976],
  ['fast', 'fast'],
])('the factor %s is %s', (text, factor) => {
  expect(valueFromText(text, 'tempo', 'factor')).toBe(factor);
});
