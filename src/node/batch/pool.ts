import { availableParallelism, tmpdir } from 'node:os';
import { pathToFileURL } from 'node:url';
import type { Tinypool } from 'tinypool';
import type { OptionRange } from '../../core/options.js';
import { dependencyPath, ownPath } from '../own-package.js';
import { needsNamedScratch } from '../temporary.js';
import { type BatchJob, type BatchJobResult, failedJob } from './batch-job.js';
import { clearLeftovers } from './folder.js';

export const JOBS: OptionRange = { name: 'jobs', min: 1, max: 1024, hint: 'how many files at a time', whole: true };

/** A thread stays warm this long without work. */
const IDLE_MS = 60_000;
/** A file's buffers are freed when the young heap fills. At its default size, each thread would hold 50 MB more. */
const YOUNG_HEAP_MB = 3;

/** Where jobs are done: here, or on other machines. */
export interface Runner {
  /** How many jobs it should have at a time. */
  readonly capacity: number;
  /** Ends what earlier batches left under way for this output folder. */
  takeOver?(folder: string, signal?: AbortSignal): Promise<void>;
  /** A job that could not be done fails in all its files. It has a stamp of settings for each variant. */
  run(job: BatchJob, stamps: readonly string[]): Promise<BatchJobResult>;
  /** Abandons what is running. */
  close(): Promise<void>;
}

/** Warm threads, by default one for each core. They start as they are needed. */
export class Pool implements Runner {
  readonly threads: number;
  readonly capacity: number;
  private readonly pool: Tinypool;

  static async open(threads: number = availableParallelism()): Promise<Pool> {
    // It is an ES module, which Node 20 cannot `require`. It starts threads from its own files, so no bundler may move it.
    const url = pathToFileURL(dependencyPath('tinypool')).href;
    const { Tinypool }: typeof import('tinypool') = await import(/* webpackIgnore: true */ url);
    const pool = new Tinypool({
      filename: pathToFileURL(ownPath('dist/batch-thread.js')).href,
      minThreads: 1,
      maxThreads: threads,
      idleTimeout: IDLE_MS,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
      // Some of the program's own options of Node, such as --input-type, would keep a thread from starting.
      execArgv: [],
    });
    // A thread that dies while idle must not end the program. One that dies at work fails its job.
    pool.on('error', () => {});
    return new Pool(threads, pool);
  }

  private constructor(threads: number, pool: Tinypool) {
    this.threads = threads;
    this.capacity = 2 * threads;
    this.pool = pool;
  }

  run(job: BatchJob, stamps: readonly string[]): Promise<BatchJobResult> {
    return this.pool
      .run({ job, stamps })
      .catch((error: Error) => failedJob(job, `Its worker stopped: ${error.message}`));
  }

  async close(): Promise<void> {
    await this.pool.destroy();
    // A thread that is cut off cannot remove its own.
    if (needsNamedScratch()) clearLeftovers([tmpdir()], `${process.pid}`);
  }
}
