import { type BigIntStats, closeSync, fstatSync } from 'node:fs';
import { GlissaError } from '../core/errors.js';
import type { TextFile } from '../formats/text/text.js';
import { openWhenReady, pipeSource } from './descriptor.js';
import { attempt } from './errors.js';

export interface SmallFile extends TextFile {
  readonly stats: BigIntStats;
}

/** Its descriptor. */
export const STANDARD_INPUT = 0;

/** Reads all of a file or named pipe, but never much more than `maxBytes`. `kind` is such as "the time map". */
export function readSmallFile(
  given: string | typeof STANDARD_INPUT,
  maxBytes: number,
  kind: string,
): Promise<SmallFile> {
  const path = given === STANDARD_INPUT ? 'standard input' : given;
  const tooLarge = (): GlissaError =>
    new GlissaError('UNSUPPORTED', `${path} is larger than ${maxBytes / 1e6} MB, the limit for ${kind}.`);
  return attempt(`read ${path}`, async () => {
    const descriptor = given === STANDARD_INPUT ? given : await openWhenReady(path, 'r');
    try {
      const stats = fstatSync(descriptor, { bigint: true });
      if (stats.size > maxBytes) throw tooLarge();
      const source = pipeSource(descriptor);
      // Pages that are never touched cost nothing.
      const buffer = new Uint8Array(maxBytes + 1);
      for (let filled = 0; filled <= maxBytes; ) {
        const count = await source.read(buffer.subarray(filled), filled);
        if (count === 0) return { name: path, bytes: buffer.subarray(0, filled), stats };
        filled += count;
      }
      throw tooLarge();
    } finally {
      if (descriptor !== STANDARD_INPUT) closeSync(descriptor);
    }
  });
}
