import { expect, test } from 'vitest';
import { withoutPasswords } from './report.js';

test.each(['secret', 'two words', 'a@b/c'])('the password "%s" is not shown', (password) => {
  expect(withoutPasswords(`Cannot reach redis://me:${password}@queue:6379.`)).toBe(
    'Cannot reach redis://***@queue:6379.',
  );
});
