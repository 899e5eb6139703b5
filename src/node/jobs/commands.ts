// Finds the module of a job's command, and runs the job. The command line, a batch's threads, a queue's workers and a
// program all come through here.
import { checkKeys } from '../../core/options.js';
import {
  type Job,
  type JobCommand,
  type JobHooks,
  type JobModule,
  type PreparedJob,
  type Warn,
  withInput,
} from './job.js';

/** Each is loaded when it is first needed. */
export const JOB_MODULES = {
  stretch: () => import('./stretch.js'),
  resample: () => import('./resample.js'),
  pitch: () => import('./pitch.js'),
  beats: () => import('./beats.js'),
  tune: () => import('./tune.js'),
  info: () => import('./info.js'),
} satisfies Record<JobCommand, () => Promise<JobModule>>;

export const JOB_COMMANDS = /* @__PURE__ */ Object.keys(JOB_MODULES) as readonly JobCommand[];

export type ResultOf<Command extends JobCommand> =
  Awaited<ReturnType<(typeof JOB_MODULES)[Command]>> extends JobModule<infer Result> ? Result : never;

export async function prepareJob<Command extends JobCommand>(
  { command, output, options }: Omit<Job, 'input'> & { readonly command: Command },
  warn: Warn,
): Promise<PreparedJob<ResultOf<Command>>> {
  const module: JobModule = await JOB_MODULES[command]();
  checkKeys(options, Object.keys(module.OPTIONS), command);
  return (await module.prepare(options, output, warn)) as PreparedJob<ResultOf<Command>>;
}

export async function runJob<Command extends JobCommand>(
  job: Job & { readonly command: Command },
  hooks: JobHooks,
): Promise<ResultOf<Command>> {
  const prepared = await prepareJob(job, hooks.warn);
  return withInput(job.input, prepared.raw, (input) => prepared.run(input, job.output, hooks));
}
