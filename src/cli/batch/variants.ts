// Several values for a flag give an output for each.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Option } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { VERSION } from '../../core/version.js';
import { attempt } from '../../node/errors.js';
import { type BatchCommand, type Flags, MAX_VARIANTS } from './job.js';
import { fileFlags } from './recipes.js';

export interface Variant {
  readonly flags: Flags;
  /** Its folder within the output's, such as `rate-0.9`. Empty if it is the only one. */
  readonly folder: string;
}

/** Only what is safe in a folder's name. Any other text with a comma is one value. */
const LIST = /^[\w.+-]+(, ?[\w.+-]+)+$/;

/** Every combination. The paths in the flags become absolute. */
export function variantsOf(given: Flags, options: readonly Option[]): Variant[] {
  const files = fileFlags(options, given);
  let variants: Variant[] = [{ flags: {}, folder: '' }];
  for (const [name, value] of Object.entries(given)) {
    const isFile = files.includes(name);
    if (value === true || isFile || !LIST.test(value)) {
      variants = variants.map(({ flags, folder }) => ({
        flags: { ...flags, [name]: isFile ? resolve(`${value}`) : value },
        folder,
      }));
      continue;
    }
    const values = value.split(/, ?/);
    if (new Set(values).size < values.length)
      throw new GlissaError('BAD_OPTION', `${name} has a value twice: ${value}.`);
    if (variants.length * values.length > MAX_VARIANTS) {
      throw new GlissaError(
        'BAD_OPTION',
        `The lists of values give more than ${MAX_VARIANTS} outputs for each input, which is the limit.`,
      );
    }
    variants = variants.flatMap(({ flags, folder }) =>
      values.map((each) => ({
        flags: { ...flags, [name]: each },
        folder: `${folder && `${folder}_`}${name.slice(2)}-${each}`,
      })),
    );
  }
  return variants;
}

/** Differs if anything does that an output depends on, apart from its input. */
export async function settingsStamp(command: BatchCommand, flags: Flags, options: readonly Option[]): Promise<string> {
  const hash = createHash('sha256').update(VERSION).update(command);
  const files = fileFlags(options, flags);
  for (const name of Object.keys(flags).sort()) {
    const value = `${flags[name]}`;
    hash
      .update(`\0${name}\0`)
      .update(files.includes(name) ? await attempt(`read ${value}`, () => readFileSync(value)) : value);
  }
  return hash.digest('hex').slice(0, 16);
}
