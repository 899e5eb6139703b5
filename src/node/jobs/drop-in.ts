// What the stand-ins for other programs share.

import { extname } from 'node:path';
import { type Phrase, phrase } from '../../core/errors.js';
import type { OptionRange } from '../../core/options.js';
import { clamp } from '../../core/samples.js';
import { OUTPUT_FORMATS } from '../../formats/writers.js';
import { REPLACE_ANY } from '../overwrite.js';
import { type AudioOutput, type Conversion, type ConversionResult, convert } from './conversion.js';
import { type JobHooks, type Warn, withInput } from './job.js';

/** Scripts written for wider limits must go on running. */
export function clampWithWarning(
  value: number,
  { min, max }: Pick<OptionRange, 'min' | 'max'>,
  what: Phrase,
  warn: Warn,
): number {
  const allowed = clamp(value, min, max);
  if (allowed !== value) {
    warn(phrase`${what} is ${Number(value.toPrecision(6))}, past the limits of ${min} to ${max}. Using ${allowed}.`);
  }
  return allowed;
}

/** Both originals take any name for their output, such as song.tmp, and replace any file. An unknown extension means WAV. */
export function convertAsDropIn(
  conversion: Conversion,
  inputPath: string,
  { path, clipping }: Pick<AudioOutput, 'path' | 'clipping'>,
  hooks: JobHooks,
): Promise<ConversionResult> {
  const extension = extname(path).slice(1).toLowerCase();
  const format = OUTPUT_FORMATS.find(({ extensions }) => extensions.includes(extension)) ?? OUTPUT_FORMATS[0];
  return withInput(inputPath, undefined, (input) =>
    convert(conversion, input, { path, format, clipping, gain: 1, dither: true }, { ...hooks, ...REPLACE_ANY }),
  );
}
