import { realpathSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { attempt } from '../../node/errors.js';
import { checkJob, type Job, type JobResult } from '../batch/job.js';
import { JOBS, Pool } from '../batch/pool.js';
import { connect, QUEUE_NAME, queueFlag } from '../batch/redis.js';
import { runUnder } from '../batch/root.js';
import { numberFlag } from '../flags.js';
import { say, warn } from '../report.js';

interface WorkerFlags {
  readonly queue: URL;
  readonly root: string;
  readonly jobs?: number;
}

/** The work is done in threads, so the locks on jobs are always renewed in time, and can be short. */
const TIMING = { lockDuration: 5000, stalledInterval: 2000, runRetryDelay: 500 };
/** A job that has taken this many workers down with it fails. */
const MAX_LOSSES = 5;
/** How long a worker that is ending waits for Redis to take its last results. */
const FAREWELL_MS = 2000;
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The second signal finds no handler, and ends the process at once. */
function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of ENDING_SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of ENDING_SIGNALS) process.on(signal, stop);
  });
}

/** Resolves some time after the last job is done. */
async function farewell(inHand: ReadonlySet<Promise<unknown>>): Promise<void> {
  do {
    await Promise.allSettled(inHand);
    await sleep(FAREWELL_MS, undefined, { ref: false });
  } while (inHand.size > 0);
}

async function work(flags: WorkerFlags): Promise<void> {
  const root = await attempt(`use ${flags.root} as the root`, () => realpathSync.native(flags.root));
  if (!statSync(root).isDirectory()) throw new GlissaError('BAD_OPTION', `--root must be a folder, got ${flags.root}.`);
  const { bullmq, options, name, onError } = await connect(flags.queue);
  const pool = await Pool.open(flags.jobs);
  const inHand = new Set<Promise<JobResult>>();
  const run = async ({ data }: { data: Job }): Promise<JobResult> => {
    const result = runUnder(root, checkJob(data), pool);
    inHand.add(result);
    return result.finally(() => inHand.delete(result));
  };
  const worker = new bullmq.Worker(QUEUE_NAME, run, {
    connection: options,
    concurrency: pool.threads,
    maxStalledCount: MAX_LOSSES,
    ...TIMING,
  });
  worker.on('error', onError).on('failed', (_, error) => warn(error.message));
  const signalled = nextSignal();
  say(`working for ${name} under ${root}, ${pool.threads} at a time.`);
  await signalled;
  say('finishing the jobs in hand. Interrupt again to stop at once.');
  const isClosed = await Promise.race([worker.close().then(() => true), farewell(inHand).then(() => false)]);
  await pool.close();
  // BullMQ would wait for ever for a Redis that is down. Jobs whose results it missed are given out again.
  if (!isClosed) process.exit();
}

export function define(command: Command): void {
  command
    .description('Do the jobs that "glissa batch --queue" gives out, until interrupted.')
    .requiredOption('--queue <url>', 'such as redis://host:6379', queueFlag)
    .option('--root <folder>', 'the only folder whose files it reads and writes', '.')
    .option('--jobs <count>', `${JOBS.hint} (default: one for each core)`, numberFlag('--jobs', JOBS))
    .action(work);
}
