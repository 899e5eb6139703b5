import assert from 'node:assert/strict';
import { GlissaError } from '../core/errors.js';

/** `run` must throw a `GlissaError` of this `code` whose message holds each of `words`, in any case. */
export function assertRefused(run: () => unknown, code: string, ...words: readonly unknown[]): void {
  const check = (error: unknown): boolean => {
    assert.ok(error instanceof GlissaError, `not a GlissaError: ${error}`);
    assert.equal(error.code, code, error.message);
    for (const word of words) {
      assert.ok(error.message.toLowerCase().includes(`${word}`.toLowerCase()), `"${error.message}" lacks ${word}`);
    }
    return true;
  };
  assert.throws(run, check, `nothing was refused: expected ${code} about ${words.join(', ')}`);
}
