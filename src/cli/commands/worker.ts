import type { Command } from 'commander';
import { JOBS } from '../../node/batch/pool.js';
import { startWorker } from '../../node/batch/worker.js';
import { optionsOf } from '../flags.js';
import { addNotes, span } from '../help.js';
import { say, sayAs } from '../report.js';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const NOTES = [
  'It needs the packages bullmq and ioredis, the same glissa as the batch, and the same paths to the files. ' +
    'GLISSA_QUEUE_PASSWORD keeps the password out of the process list. Whoever can write to the queue can replace ' +
    'files under the root. An interrupt lets it finish the jobs in hand, and a second one stops it at once.',
];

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

async function work({ queue, root }: { queue: string; root: string }, command: Command): Promise<void> {
  const options = { queue, root, ...optionsOf(command, { jobs: 'number' }) };
  const worker = await startWorker(options, sayAs);
  const signalled = nextSignal();
  say(`working for ${worker.queueName} under ${worker.root}, ${worker.threads} at a time.`);
  await signalled;
  say('finishing the jobs in hand. Interrupt again to stop at once.');
  // Jobs whose results Redis has missed are given out again.
  if (!(await worker.close())) process.exit();
}

export function define(command: Command): void {
  addNotes(command, NOTES);
  command
    .description('Do the jobs that "glissa batch --queue" gives out, until interrupted.')
    .requiredOption(
      '--queue <url>',
      'the Redis server: redis://[user:password@]host[:port][/database], or rediss:// for TLS',
    )
    .option('--root <folder>', 'the only folder whose files it reads and writes', '.')
    .option('--jobs <count>', `${JOBS.hint}, from ${span(JOBS)} (default: one for each core)`)
    .action(work);
}
