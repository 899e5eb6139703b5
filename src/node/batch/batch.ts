// Runs one command over many files, in threads or through a queue.
import { dirname, join, resolve } from 'node:path';
import { worded } from '../../core/errors.js';
import { JOB_MODULES } from '../jobs/commands.js';
import { pathOption } from '../jobs/control.js';
import { clearLeftovers, lockFolder } from './folder.js';
import { type BatchCounts, type BatchOptions, checkBatchOptions, type Say } from './options.js';
import { outputName, type Plan } from './plan.js';
import { planBatch } from './planning.js';
import { Pool, type Runner } from './pool.js';
import { ReportFile } from './report-file.js';
import { BatchRun, type Wording } from './run.js';
import { SettingsStamps } from './stamps.js';

/** How a batch ended. */
export interface BatchResult extends BatchCounts {
  /** The file that has a line for each output. */
  readonly reportPath: string;
  /** Each warning that `onMessage` got, once. */
  readonly warnings: readonly string[];
  /** Why outputs failed. Each names its input. */
  readonly errors: readonly string[];
}

async function runnerFor({ queue, jobs }: BatchOptions, say: Say): Promise<Runner> {
  if (queue === undefined) return Pool.open(jobs);
  const [{ QueueRunner }, { connect }] = await Promise.all([import('./queue.js'), import('./redis.js')]);
  return new QueueRunner(await connect(queue, say), say);
}

function foldersOf(plan: Plan): Set<string> {
  const folders = new Set([plan.folder]);
  const oneOfEach = new Map(plan.items.map((item) => [item.output ?? dirname(item.input), item]));
  for (const item of oneOfEach.values()) {
    for (const variant of plan.variants) folders.add(dirname(join(plan.folder, outputName(plan, item, variant))));
  }
  return folders;
}

function runUntilStopped(run: BatchRun, runner: Runner, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolveEnd, reject) => {
    const stop = (): void => {
      run.abandon();
      reject(signal?.reason);
    };
    signal?.throwIfAborted();
    signal?.addEventListener('abort', stop);
    run
      .run(runner)
      .then(resolveEnd, reject)
      .finally(() => signal?.removeEventListener('abort', stop));
  });
}

export async function runBatchWorded(batch: BatchOptions, wording: Wording): Promise<BatchResult> {
  checkBatchOptions(batch);
  const { command, signal } = batch;
  const { OPTIONS } = await JOB_MODULES[command]();
  const said = { note: new Set<string>(), warning: new Set<string>(), error: new Set<string>() };
  const say: Say = (kind, message) => {
    const text = worded(message, wording.nameOf);
    if (kind !== 'note' && said[kind].has(text)) return;
    said[kind].add(text);
    batch.onMessage?.({ kind, text });
  };
  const runner = await runnerFor(batch, say);
  let tidy = (): void => {};
  try {
    const reportFile = await ReportFile.open(resolve(pathOption(batch.outDir, 'outDir')));
    const stamps = new SettingsStamps(command, OPTIONS);
    const plan = await planBatch(batch, OPTIONS, reportFile, stamps, say);
    const unlock = await lockFolder(plan.folder);
    tidy = unlock;
    await runner.takeOver?.(plan.folder, signal);
    clearLeftovers(foldersOf(plan));
    const run = new BatchRun(plan, reportFile, stamps, { ...wording, say, onProgress: batch.onProgress });
    await run.checkOutputs();
    await reportFile.keepAsPrivateAs(plan.items.map(({ input }) => input));
    // Other machines may still be at work on this batch's jobs until it is done.
    tidy = () => {
      if (batch.queue === undefined || run.counts.left === 0) clearLeftovers(foldersOf(plan));
      unlock();
    };
    await runUntilStopped(run, runner, signal).finally(() => reportFile.close());
    return { ...run.counts, reportPath: reportFile.path, warnings: [...said.warning], errors: [...said.error] };
  } finally {
    await runner.close();
    tidy();
  }
}
