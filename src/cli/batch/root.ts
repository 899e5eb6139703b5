// A worker touches only what lies under its root, wherever a job's paths and their links lead.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { attempt } from '../../node/errors.js';
import type { Job, JobFile, JobResult } from './job.js';
import { isInside, realPathOf } from './paths.js';
import type { Pool } from './pool.js';
import { fileFlags, standIn } from './recipes.js';
import { settingsStamp } from './variants.js';

/** `root` is a real path. A pipe or a device could keep a worker waiting for ever. */
async function checkUnder(root: string, path: string): Promise<void> {
  const real = await attempt(`use ${path}`, () => realPathOf(path));
  // The system and `resolve` disagree on where ".." leads after a link.
  if (resolve(path) !== path || !isInside(root, real)) {
    throw new GlissaError(
      'IO',
      `${path} is outside the worker's root, ${root}. Start the worker with a --root that holds it.`,
    );
  }
  const stats = await attempt(`use ${path}`, () => statSync(real, { throwIfNoEntry: false }));
  if (stats && !stats.isFile()) throw new GlissaError('IO', `${path} is not a regular file.`);
}

async function refusalOf(root: string, { input, outputs }: JobFile): Promise<string | undefined> {
  try {
    for (const path of [input, ...outputs.map((output) => output.path)]) await checkUnder(root, path);
    return undefined;
  } catch (error) {
    if (!(error instanceof GlissaError)) throw error;
    return error.message;
  }
}

/** Runs the files of a checked job that keep to `root`. The others fail, each by itself. */
export async function runUnder(root: string, job: Job, pool: Pool): Promise<JobResult> {
  const { options } = await standIn(job.command);
  const stamps: string[] = [];
  for (const flags of job.variants) {
    for (const name of fileFlags(options, flags)) await checkUnder(root, `${flags[name]}`);
    stamps.push(await settingsStamp(job.command, flags, options));
  }
  const refusals = await Promise.all(job.files.map((file) => refusalOf(root, file)));
  const results = [
    ...(await pool.run({ ...job, files: job.files.filter((_, file) => !refusals[file]) }, stamps.join())),
  ];
  return job.files.map(({ outputs }, file) =>
    refusals[file] ? outputs.map(() => ({ error: refusals[file] })) : (results.shift() ?? []),
  );
}
