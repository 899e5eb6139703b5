// Does the jobs that batches give out through a queue.
import { realpathSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import { badOption } from '../../core/errors.js';
import { checkRange } from '../../core/options.js';
import { attempt } from '../errors.js';
import { type BatchJob, type BatchJobResult, checkJob } from './batch-job.js';
import { HandBack } from './hand-back.js';
import type { Say } from './options.js';
import { JOBS, Pool } from './pool.js';
import { connect, QUEUE_NAME } from './redis.js';
import { runUnder, shortfallOf } from './root.js';

export interface WorkerOptions {
  readonly queue: string;
  /** The only folder whose files it reads and writes. */
  readonly root: string;
  readonly jobs?: number;
}

export interface Worker {
  /** The server without its password, and the root's real path. */
  readonly queueName: string;
  readonly root: string;
  readonly threads: number;
  /** Finishes the jobs in hand. The result is false if Redis is down, for which BullMQ goes on waiting. */
  close(): Promise<boolean>;
}

/** The work is done in threads, so the locks on jobs are always renewed in time, and can be short. */
const TIMING = { lockDuration: 5000, stalledInterval: 2000, runRetryDelay: 500 };
/** A job that has taken this many workers down with it fails. */
const MAX_LOSSES = 5;
/** How long a worker that is ending waits for Redis to take its last results. */
const GRACE_MS = 2000;

/** Resolves some time after the last job is done. */
async function gracePeriod(inHand: ReadonlySet<Promise<unknown>>): Promise<void> {
  do {
    await Promise.allSettled(inHand);
    await sleep(GRACE_MS, undefined, { ref: false });
  } while (inHand.size > 0);
}

export async function startWorker({ queue, root: given, jobs }: WorkerOptions, say: Say): Promise<Worker> {
  if (jobs !== undefined) checkRange(jobs, JOBS);
  const root = await attempt(`use ${given} as the root`, () => realpathSync.native(given));
  if (!statSync(root).isDirectory()) throw badOption('root', given, `be a folder, got ${given}.`);
  const connection = await connect(queue, say);
  const { bullmq, options, name, onError } = connection;
  const pool = await Pool.open(jobs);
  const inHand = new Set<Promise<BatchJobResult>>();
  const handBack = new HandBack(connection, say);
  const run = async (job: Job<BatchJob>, token?: string): Promise<BatchJobResult> => {
    const shortfall = await shortfallOf(root, checkJob(job.data));
    if (shortfall) await handBack.offer(job, token, shortfall);
    const result = runUnder(root, job.data, pool);
    inHand.add(result);
    return result.finally(() => inHand.delete(result));
  };
  const worker = new bullmq.Worker(QUEUE_NAME, run, {
    connection: options,
    concurrency: pool.threads,
    maxStalledCount: MAX_LOSSES,
    autorun: false,
    ...TIMING,
  });
  // A failure to start is reported below.
  worker.on('error', () => {});
  try {
    await connection.start(Promise.all([worker.waitUntilReady(), handBack.join()]));
  } catch (error) {
    handBack.close();
    await Promise.allSettled([worker.close(true), pool.close()]);
    throw error;
  }
  worker.on('error', onError).on('failed', (_, error) => say('warning', error.message));
  worker.run().catch(onError);
  return {
    queueName: name,
    root,
    threads: pool.threads,
    async close() {
      const closed = Promise.all([handBack.leave(), worker.close()]);
      const isClosed = await Promise.race([closed.then(() => true), gracePeriod(inHand).then(() => false)]);
      handBack.close();
      await pool.close();
      return isClosed;
    },
  };
}
