import { expect, test } from 'vitest';
import { assertRefused } from '../../testing/errors.js';
import { TEXT_SAVINGS } from '../../testing/text-files.js';
import { readScala } from './scala.js';

/** The degrees and then the repeat, to a thousandth of a cent. */
function centsIn(content) {
  const { cents, periodCents } = readScala({ name: 'my.scl', bytes: Buffer.from(content) });
  return [...cents, periodCents].map((each) => Number(each.toFixed(3)));
}

const SCALE = '! my.scl\n!\n3 notes, très simple\n 3\n!\n 408.5\n 3/2\n 2/1\n';
const CENTS = [0, 408.5, 701.955, 1200];

test.each(
  Object.entries({
    ...TEXT_SAVINGS,
    'in Latin-1': (text) => Buffer.from(text, 'latin1'),
    'with a decimal comma': (text) => text.replace('408.5', '408,5'),
    'with quoted lines': (text) => text.replace(/.+/g, '"$&"'),
    'with empty cells': (text) => text.replace(/.+/g, '$&;;'),
    'with blank lines': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
  }),
)('a scale reads the same %s', (_name, save) => {
  expect(centsIn(save(SCALE))).toEqual(CENTS);
});

test.each([
  ['!\n\n3\n408.5\n3/2\n2', CENTS],
  ['\n3 notes\n408.5\n3/2\n2', CENTS],
  ['12\n3 ! notes\n\t408.5 cents\n3 / 2 G 4/3\n! 5/3\n1200.!octave\nAfter Ellis, 1885', CENTS],
  ['odd\n4\n-5.0\n10/20\n2147483647/1073741824\n3', [0, -5, -1200, 1200, 1901.955]],
  ['\n3 notes\n3\n408.5\n3/2\n2', CENTS],
  ['nothing\n0', [0, 1200]],
])('%j is read', (text, cents) => {
  expect(centsIn(text)).toEqual(cents);
});

test.each([
  ['', 'holds no scale'],
  ['2\n700.0\n2/1', 'line 2', 'number of pitches', 'description'],
  ['a\n3\n700.0\n2/1', 'line 2', 'announces 3', 'holds 2'],
  ['a\n1\n700.0\n2/1', 'line 2', 'line 4 holds one more'],
  ['a\n2\n-3/2\n2/1', 'line 3', '-3/2', 'positive ratio'],
  ['a\n2\n3/0\n2/1', 'line 3', '3/0'],
  ['a\n2\n3//2\n2/1', 'line 3', '3//2'],
  ['a\n2\n3:2\n2/1', 'line 3', '3:2'],
  ['a\n2\n3/2\n1.200,0', 'line 4', '1.200,0'],
  ['a\n2\n700\n1200', 'line 4', 'ten octaves', 'with a point'],
  ['a\n10001\n2/1', 'line 2', 'up to 10000'],
  ['a\n2\n3/2\n1/1', 'line 4', 'repeats'],
])('%j is refused with its name, its line and the cause', (text, ...words) => {
  assertRefused(() => centsIn(text), 'BAD_FILE', 'my.scl', ...words);
});
