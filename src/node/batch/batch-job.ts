// What a worker is asked and what it answers: plain data, the same for a thread and for another machine.
import { isAbsolute } from 'node:path';
import { GlissaError, type Phrase, show } from '../../core/errors.js';
import { systemCode } from '../errors.js';
import { JOB_COMMANDS } from '../jobs/commands.js';
import type { JobCommand, JobOptions } from '../jobs/job.js';

export const JOB_VERSION = 2;
/** Marks the temporary files of batches, so that a later run knows its leftovers. */
export const TEMPORARY_OWNER = 'batch';
/** The most outputs of one input, and the most inputs in one job. */
export const MAX_VARIANTS = 1000;
export const MAX_JOB_FILES = 32;

export interface JobFile {
  readonly input: string;
  /** `variant` is an index into the job's. `replaces` is the stamp of the batch's own file that lies there. */
  readonly outputs: readonly { readonly path: string; readonly variant: number; readonly replaces?: string }[];
}

/** Jobs of one command that go to a worker together. All its paths are absolute. */
export interface BatchJob {
  readonly version: typeof JOB_VERSION;
  readonly command: JobCommand;
  readonly variants: readonly JobOptions[];
  readonly files: readonly JobFile[];
  /** The batch's output folder, which holds its lock. */
  readonly folder?: string;
  readonly overwrite?: boolean;
  /** Whether a worker that died may have made some of its outputs. */
  readonly mayBeRepeat?: boolean;
}

export interface Outcome {
  readonly durationSeconds?: number;
  readonly error?: Phrase;
  /** No later file would fare better. */
  readonly isDiskFull?: boolean;
  /** A file that is not the batch's own lies there. */
  readonly isInTheWay?: boolean;
  readonly warnings?: readonly Phrase[];
}

/** For each file, for each of its outputs. */
export type BatchJobResult = readonly (readonly Outcome[])[];

export function isDiskFull(error: unknown): boolean {
  return systemCode(error) === 'ENOSPC' || systemCode(error) === 'EDQUOT';
}

export function failedJob({ files }: BatchJob, error: Phrase): BatchJobResult {
  return files.map(({ outputs }) => outputs.map(() => ({ error })));
}

function need(isSound: boolean, what: string): void {
  if (!isSound) throw new GlissaError('BAD_OPTION', `The job is refused: ${what}.`);
}

function isList(value: unknown, maxLength: number): boolean {
  return Array.isArray(value) && value.length > 0 && value.length <= maxLength;
}

function checkPath(path: unknown): void {
  need(
    typeof path === 'string' && isAbsolute(path) && !path.includes('\0'),
    `a path must be absolute, got ${show(path)}`,
  );
}

/** Checks the shape of what came from a queue. */
export function checkJob(job: BatchJob): BatchJob {
  need(
    job?.version === JOB_VERSION,
    `this worker takes version ${JOB_VERSION}, got ${show(job?.version)}. Use the same glissa on all machines`,
  );
  need(
    JOB_COMMANDS.includes(job.command),
    `its command must be one of ${JOB_COMMANDS.join(', ')}, got ${show(job.command)}`,
  );
  need(
    isList(job.variants, MAX_VARIANTS * MAX_JOB_FILES) && isList(job.files, MAX_JOB_FILES),
    'its variants or files are missing, or too many',
  );
  for (const options of job.variants)
    need(typeof options === 'object' && options !== null && !Array.isArray(options), 'its options must be objects');
  if (job.folder !== undefined) checkPath(job.folder);
  for (const file of job.files) {
    checkPath(file?.input);
    need(isList(file.outputs, MAX_VARIANTS), 'a file has no outputs, or too many');
    for (const output of file.outputs) {
      checkPath(output?.path);
      need(
        Number.isInteger(output.variant) && output.variant in job.variants,
        `it has no variant ${show(output.variant)}`,
      );
    }
  }
  return job;
}
