// One worker thread of a batch. It stays warm from file to file.

import { mkdirSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { GlissaError, type Phrase, worded } from '../../core/errors.js';
import { attempt } from '../errors.js';
import { Input } from '../input.js';
import { prepareJob } from '../jobs/commands.js';
import type { JobInput, PreparedJob } from '../jobs/job.js';
import type { Consent } from '../overwrite.js';
import { markTemporaryFiles } from '../temporary.js';
import {
  type BatchJob,
  type BatchJobResult,
  isDiskFull,
  type JobFile,
  type Outcome,
  TEMPORARY_OWNER,
} from './batch-job.js';
import { DecodedInput } from './decoded-input.js';
import { isUnmarkable } from './ownership.js';
import { stampOf } from './report-file.js';

/** Enough for every variant of a usual batch. */
const MAX_PREPARED = 64;

const preparedJobs = new Map<string, PreparedJob>();
let lastFolder = '';

markTemporaryFiles(TEMPORARY_OWNER);

/** `stamp` tells apart versions of the files that the options name. */
async function preparedFor(
  { command, variants }: BatchJob,
  { path, variant }: JobFile['outputs'][number],
  stamp: string,
): Promise<PreparedJob> {
  const key = JSON.stringify([variants[variant], extname(path), stamp]);
  // What it says of those files was said once, when the batch began.
  const prepared =
    preparedJobs.get(key) ?? (await prepareJob({ command, output: path, options: variants[variant] }, () => {}));
  if (!preparedJobs.has(key) && preparedJobs.size === MAX_PREPARED) preparedJobs.clear();
  preparedJobs.set(key, prepared);
  return prepared;
}

function outcomeOf(error: unknown): Outcome {
  if (!(error instanceof GlissaError))
    return { error: `An error in glissa itself: ${(error as Error)?.stack ?? error}` };
  if (error.option === 'overwrite') return { error: error.phrase, isInTheWay: true };
  return isDiskFull(error.cause) ? { error: error.phrase, isDiskFull: true } : { error: error.phrase };
}

/** The batch has looked at what was there at its start. */
function consentFor(
  { overwrite, mayBeRepeat, variants }: BatchJob,
  { variant, replaces }: JobFile['outputs'][number],
): Consent {
  return {
    mayReplace({ path, isOwn }) {
      if (overwrite === true || (replaces !== undefined && replaces === stampOf(path)?.text)) return true;
      return mayBeRepeat === true && (isUnmarkable(path, variants[variant]) || isOwn());
    },
  };
}

async function write(job: PreparedJob, input: JobInput, path: string, consent: Consent): Promise<Outcome> {
  const folder = dirname(path);
  if (folder !== lastFolder) await attempt(`make the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  lastFolder = folder;
  // Each pass over an input would say the same again.
  const warnings = new Map<string, Phrase>();
  const { durationSeconds } = await job.run(input, path, {
    ...consent,
    warn: (message) => warnings.set(worded(message), message),
  });
  return warnings.size > 0 ? { durationSeconds, warnings: [...warnings.values()] } : { durationSeconds };
}

async function runFile(
  job: BatchJob,
  { input: inputPath, outputs }: JobFile,
  stamps: readonly string[],
): Promise<Outcome[]> {
  let opened: { readonly layout: string | undefined; readonly file: Input; readonly input: JobInput } | undefined;
  const close = (): void => {
    opened?.input.close();
    opened?.file.close();
    opened = undefined;
  };
  const outcomes: Outcome[] = [];
  for (const output of outputs) {
    try {
      const prepared = await preparedFor(job, output, stamps[output.variant]);
      const layout = JSON.stringify(prepared.raw);
      if (opened && opened.layout !== layout) close();
      if (!opened) {
        const file = await Input.openFile(inputPath, prepared.raw);
        opened = { layout, file, input: outputs.length > 1 ? new DecodedInput(file) : file };
      }
      outcomes.push(await write(prepared, opened.input, output.path, consentFor(job, output)));
    } catch (error) {
      outcomes.push(outcomeOf(error));
    }
  }
  close();
  return outcomes;
}

export default async function runBatchJob({
  job,
  stamps,
}: {
  job: BatchJob;
  stamps: readonly string[];
}): Promise<BatchJobResult> {
  const results: Outcome[][] = [];
  lastFolder = '';
  for (const file of job.files) results.push(await runFile(job, file, stamps));
  return results;
}
