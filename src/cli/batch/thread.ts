// One worker thread of a batch. It stays warm from file to file.
import { mkdirSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { DecodedInput } from '../../node/decoded-input.js';
import { attempt } from '../../node/errors.js';
import type { JobInput } from '../../node/file-job.js';
import { Input } from '../../node/input.js';
import { markTemporaryFiles } from '../../node/temporary.js';
import { withWarnings } from '../report.js';
import type { Work } from '../work.js';
import { isDiskFull, type Job, type JobFile, type JobResult, type Outcome, TEMPORARY_OWNER } from './job.js';
import { workFor } from './recipes.js';

/** Enough for every variant of a usual batch. */
const MAX_WORKS = 64;

const works = new Map<string, Work>();
let lastFolder = '';

markTemporaryFiles(TEMPORARY_OWNER);

/** `stamp` tells apart versions of the files that the flags name. */
async function cachedWork(
  { command, variants }: Job,
  { path, variant }: JobFile['outputs'][number],
  stamp: string,
): Promise<Work> {
  const key = JSON.stringify([command, variants[variant], extname(path), stamp]);
  // What it says of those files was said once, when the batch began.
  const work = works.get(key) ?? (await withWarnings([], () => workFor(command, variants[variant], path)));
  if (!works.has(key) && works.size === MAX_WORKS) works.clear();
  works.set(key, work);
  return work;
}

function outcomeOf(error: unknown): Outcome {
  if (!(error instanceof GlissaError))
    return { error: `An error in glissa itself: ${(error as Error)?.stack ?? error}` };
  return isDiskFull(error.cause) ? { error: error.message, isDiskFull: true } : { error: error.message };
}

async function write(work: Work, input: JobInput, path: string): Promise<Outcome> {
  const warnings: string[] = [];
  const folder = dirname(path);
  if (folder !== lastFolder) await attempt(`make the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  lastFolder = folder;
  await withWarnings(warnings, () => work.run(input, path));
  return warnings.length > 0 ? { warnings } : {};
}

async function runFile(job: Job, { input: inputPath, outputs }: JobFile, stamp: string): Promise<Outcome[]> {
  let input: Input | undefined;
  let decoded: DecodedInput | undefined;
  const outcomes: Outcome[] = [];
  for (const output of outputs) {
    try {
      const work = await cachedWork(job, output, stamp);
      input ??= await Input.openFile(inputPath, work.raw);
      if (outputs.length > 1) decoded ??= new DecodedInput(input);
      outcomes.push(await write(work, decoded ?? input, output.path));
    } catch (error) {
      outcomes.push(outcomeOf(error));
    }
  }
  decoded?.free();
  input?.close();
  return outcomes;
}

export default async function runJob({ job, stamp }: { job: Job; stamp: string }): Promise<JobResult> {
  const results: Outcome[][] = [];
  lastFolder = '';
  for (const file of job.files) results.push(await runFile(job, file, stamp));
  return results;
}
