import type { Command } from 'commander';
import { JOB_MODULES, type ResultOf, runJob } from '../node/jobs/commands.js';
import type { JobCommand, JobHooks } from '../node/jobs/job.js';
import { inFlags, optionsOf } from './flags.js';
import { userConsent } from './overwrite.js';
import { withProgress } from './progress.js';
import { warn } from './report.js';

/** Runs a job that writes a file, with its warnings and its progress on stderr. */
export function withHooks<Result>(run: (hooks: JobHooks) => Promise<Result>, showsProgress = true): Promise<Result> {
  // Each pass over an input would say the same again.
  const said = new Set<string>();
  const warnOnce: JobHooks['warn'] = (message) => {
    const text = inFlags(message);
    if (!said.has(text)) warn(text);
    said.add(text);
  };
  return withProgress((onProgress) =>
    run({ ...userConsent(), warn: warnOnce, onProgress: showsProgress ? onProgress : undefined }),
  );
}

/** Runs the job that a command's arguments and flags stand for. */
export async function runCommandJob<Name extends JobCommand>(
  name: Name,
  command: Command,
  showsProgress = true,
): Promise<ResultOf<Name>> {
  const [input, output] = command.processedArgs;
  const options = optionsOf(command, (await JOB_MODULES[name]()).OPTIONS);
  return withHooks((hooks) => runJob({ command: name, input, output, options }, hooks), showsProgress);
}
