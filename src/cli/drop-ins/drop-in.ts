// What the stand-ins for other programs share.
import { extname } from 'node:path';
import type { Command } from 'commander';
import type { OptionRange } from '../../core/options.js';
import { clamp } from '../../core/samples.js';
import { OUTPUT_FORMATS } from '../../formats/writers.js';
import { type FileJob, type FileResult, type OutputOptions, runFileJob } from '../../node/file-job.js';
import { withProgress } from '../progress.js';
import { warn } from '../report.js';

export interface ExitCodes {
  /** A command line that cannot be parsed. */
  readonly badFlags: number;
  readonly badValue: number;
  readonly badInput: number;
}

/** The module of a drop-in command. */
export interface DropIn {
  readonly EXIT: ExitCodes;
  define(command: Command): void;
  /** `command` is new, and has no parent whose flags could get in the way. */
  run(command: Command, words: readonly string[]): Promise<unknown>;
}

export interface DropInJob extends Omit<FileJob, 'output' | 'onProgress'> {
  readonly gain: OutputOptions['gain'];
  readonly isQuiet?: boolean;
}

/** Scripts written for wider limits must go on running. */
export function clampWithWarning(value: number, { min, max }: Pick<OptionRange, 'min' | 'max'>, what: string): number {
  const allowed = clamp(value, min, max);
  if (allowed !== value) {
    warn(`${what} is ${Number(value.toPrecision(6))}, past the limits of ${min} to ${max}. Using ${allowed}.`);
  }
  return allowed;
}

/** Both originals take any name for their output, such as song.tmp. An unknown extension means WAV. */
export async function runDropInJob({ gain, isQuiet, ...job }: DropInJob): Promise<FileResult> {
  const extension = extname(job.outputPath).slice(1).toLowerCase();
  const format = OUTPUT_FORMATS.find(({ extensions }) => extensions.includes(extension)) ?? OUTPUT_FORMATS[0];
  const result = await withProgress((onProgress) =>
    runFileJob({ ...job, output: { format, gain, dither: true }, onProgress: isQuiet ? undefined : onProgress }),
  );
  for (const warning of result.warnings) warn(warning);
  return result;
}
