// A worker touches only what lies under its root, wherever a job's paths and their links lead.

import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { GlissaError, named, type Phrase, phrase } from '../../core/errors.js';
import { checkKeys } from '../../core/options.js';
import { attempt } from '../errors.js';
import { JOB_MODULES } from '../jobs/commands.js';
import { pathsIn } from '../jobs/option-kinds.js';
import type { BatchJob, BatchJobResult, JobFile } from './batch-job.js';
import { holdsLock } from './folder.js';
import { isInside, realPathOf } from './paths.js';
import type { Pool } from './pool.js';
import { SettingsStamps } from './stamps.js';

/** How many files of a job a worker cannot reach, and why not the first of them. */
export interface Shortfall {
  readonly files: number;
  readonly reason: Phrase;
  /** Whether its root is at fault, and not only that files are missing. */
  readonly isOutside: boolean;
}

/** `root` is a real path. A pipe or a device could keep a worker waiting for ever. Resolves to whether the file is there. */
async function checkUnder(root: string, path: string): Promise<boolean> {
  const real = await attempt(`use ${path}`, () => realPathOf(path));
  // The system and `resolve` disagree on where ".." leads after a link.
  if (resolve(path) !== path || !isInside(root, real)) {
    throw new GlissaError(
      'IO',
      phrase`${path} is outside the worker's root, ${root}. Start the worker with a ${named('root')} that holds it.`,
    );
  }
  const stats = await attempt(`use ${path}`, () => statSync(real, { throwIfNoEntry: false }));
  if (stats && !stats.isFile()) throw new GlissaError('IO', `${path} is not a regular file.`);
  return stats !== undefined;
}

function pathsOf({ input, outputs }: JobFile): string[] {
  return [input, ...outputs.map((output) => output.path)];
}

/** Of `paths`, the `needed` ones must also be there. */
async function refusalOf(
  root: string,
  paths: readonly string[],
  needed: readonly string[] = [],
): Promise<Phrase | undefined> {
  try {
    for (const path of paths) {
      if (!(await checkUnder(root, path)) && needed.includes(path))
        return `${path} is not on this machine. All machines must see the same storage.`;
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof GlissaError)) throw error;
    return error.phrase;
  }
}

/** Undefined if all that a checked job names is within reach. */
export async function shortfallOf(root: string, job: BatchJob): Promise<Shortfall | undefined> {
  const { OPTIONS } = await JOB_MODULES[job.command]();
  const shared = [...new Set(job.variants.flatMap((options) => pathsIn(options, OPTIONS)))];
  const reason = await refusalOf(root, shared, shared);
  const isOutside = async (): Promise<boolean> =>
    (await refusalOf(root, [...shared, ...job.files.flatMap(pathsOf)])) !== undefined;
  if (reason) return { files: job.files.length, reason, isOutside: await isOutside() };
  const refusals = await Promise.all(job.files.map((file) => refusalOf(root, pathsOf(file), [file.input])));
  const reasons = refusals.filter((refusal) => refusal !== undefined);
  if (reasons.length < job.files.length && job.folder !== undefined && !holdsLock(job.folder)) {
    const reason = `The batch's output folder, ${job.folder}, is not on this machine. All machines must see the same storage.`;
    return { files: job.files.length, reason, isOutside: await isOutside() };
  }
  return reasons.length > 0 ? { files: reasons.length, reason: reasons[0], isOutside: await isOutside() } : undefined;
}

/** Runs the files of a checked job that keep to `root`. The others fail, each by itself. */
export async function runUnder(root: string, job: BatchJob, pool: Pool): Promise<BatchJobResult> {
  const { OPTIONS } = await JOB_MODULES[job.command]();
  const stamps = new SettingsStamps(job.command, OPTIONS);
  for (const options of job.variants) {
    checkKeys(options, Object.keys(OPTIONS), job.command);
    for (const path of pathsIn(options, OPTIONS)) await checkUnder(root, path);
    await stamps.read(options);
  }
  const refusals = await Promise.all(job.files.map((file) => refusalOf(root, pathsOf(file))));
  const results = [
    ...(await pool.run(
      { ...job, mayBeRepeat: true, files: job.files.filter((_, file) => !refusals[file]) },
      job.variants.map((options) => stamps.of(options)),
    )),
  ];
  return job.files.map(({ outputs }, file) =>
    refusals[file] ? outputs.map(() => ({ error: refusals[file] })) : (results.shift() ?? []),
  );
}
