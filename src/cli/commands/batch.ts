import { dirname, join, relative, resolve } from 'node:path';
import type { Command, Option } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { markTemporaryFiles } from '../../node/temporary.js';
import { clearLeftovers, lockFolder } from '../batch/folder.js';
import { findInputs, readList } from '../batch/inputs.js';
import { BATCH_COMMANDS, type BatchCommand, type Flags, TEMPORARY_OWNER } from '../batch/job.js';
import { Ledger } from '../batch/ledger.js';
import { realPathOf } from '../batch/paths.js';
import { checkPlan, outputName, type Plan } from '../batch/plan.js';
import { JOBS, Pool, type Runner } from '../batch/pool.js';
import { fileFlags, standIn, workFor } from '../batch/recipes.js';
import { connect, queueFlag } from '../batch/redis.js';
import { BatchRun, reportName, type Tally } from '../batch/run.js';
import { settingsStamp, variantsOf } from '../batch/variants.js';
import { checkExclusive, numberFlag } from '../flags.js';
import { ENDING_SIGNALS } from '../progress.js';
import { say } from '../report.js';

interface BatchFlags {
  readonly outDir: string;
  readonly from?: string;
  readonly base?: string;
  readonly jobs?: number;
  readonly queue?: URL;
}

const EXAMPLES = `
Examples:
  glissa batch resample corpus --out-dir corpus-16k --sample-rate 16000 --channels 1
  glissa batch stretch "corpus/**/*.flac" --out-dir perturbed --rate 0.9,1,1.1
  glissa batch pitch --from files.txt --out-dir tracks --format PitchTier`;

/** The command's own flags, as they were typed. */
function givenFlags(command: Command, options: readonly Option[]): Flags {
  const given = options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
  return Object.fromEntries(
    given.map((option) => [option.long, option.required ? command.getOptionValue(option.attributeName()) : true]),
  );
}

async function planFor(
  name: BatchCommand,
  named: readonly string[],
  flags: BatchFlags,
  given: Flags,
  ledger: Ledger,
): Promise<Plan> {
  const { options } = await standIn(name);
  const folder = resolve(flags.outDir);
  const variants = variantsOf(given, options);
  if (named.length === 0 && flags.from === undefined)
    throw new GlissaError('BAD_OPTION', 'Name files, folders or globs, or give --from LIST.');
  // As a file's name, its password would go into the report.
  if (named.some((word) => /^rediss?:\/\//i.test(word)))
    throw new GlissaError('BAD_OPTION', "A queue's address is among the inputs. Put --queue before it.");
  const outputFolder = realPathOf(folder);
  const isOutput = (path: string): boolean => Boolean(ledger.stampsOf(reportName(relative(outputFolder, path))));
  const listed = flags.from === undefined ? [] : await readList(flags.from);
  const {
    paths: inputs,
    base,
    isShared,
    strays,
    outputCount,
  } = await findInputs(named, listed, { outputFolder, isRaw: '--raw' in given, isOutput });
  const plan = {
    command: name,
    inputs,
    base: flags.base === undefined ? base : resolve(flags.base),
    folder,
    isShared,
    variants,
  };
  // A wrong value is refused now, and not for each file.
  for (const variant of variants)
    await workFor(name, variant.flags, join(folder, outputName(plan, inputs[0] ?? 'none', variant)));
  if (inputs.length === 0 && outputCount > 0) {
    throw new GlissaError(
      'BAD_OPTION',
      `All the inputs are outputs of an earlier batch in ${flags.outDir}. To work on them, name another --out-dir.`,
    );
  }
  if (inputs.length === 0)
    throw new GlissaError('IO', `No audio files were found in ${[...named, flags.from ?? []].flat().join(', ')}.`);
  const sideFiles = fileFlags(options, given).map((flag) => `${given[flag]}`);
  checkPlan(
    plan,
    [...strays, ...sideFiles, flags.from ?? []].flat().map((path) => resolve(path)),
  );
  return plan;
}

async function runnerFor({ queue, jobs }: BatchFlags): Promise<Runner> {
  if (!queue) return Pool.open(jobs);
  const { QueueRunner } = await import('../batch/queue.js');
  return new QueueRunner(await connect(queue));
}

function foldersOf(plan: Plan): Set<string> {
  const folders = new Set([plan.folder]);
  const oneOfEach = new Map(plan.inputs.map((input) => [dirname(input), input]));
  for (const input of oneOfEach.values()) {
    for (const variant of plan.variants) folders.add(dirname(join(plan.folder, outputName(plan, input, variant))));
  }
  return folders;
}

function summary({ done, skipped, failed, left }: Tally, reportPath: string): string {
  const counts = [
    `${done} done`,
    skipped && `${skipped} already there`,
    failed && `${failed} failed`,
    left && `${left} left`,
  ];
  const advice = left > 0 ? ' Run the same command to carry on.' : '';
  return `${counts.filter(Boolean).join(', ')}. The report is ${reportPath}.${advice}`;
}

/** Resolves to the signal, if one ends it early. */
function runToEnd(run: BatchRun, runner: Runner): Promise<NodeJS.Signals | undefined> {
  return new Promise((resolveEnd, reject) => {
    const stop = (signal?: NodeJS.Signals): void => {
      for (const each of ENDING_SIGNALS) process.off(each, stop);
      run.abandon();
      resolveEnd(signal);
    };
    for (const signal of ENDING_SIGNALS) process.on(signal, stop);
    run.run(runner).then(() => stop(), reject);
  });
}

async function batch(name: BatchCommand, named: readonly string[], flags: BatchFlags, given: Flags): Promise<void> {
  checkExclusive({ '--jobs': flags.jobs, '--queue': flags.queue });
  markTemporaryFiles(TEMPORARY_OWNER);
  const runner = await runnerFor(flags);
  let signal: NodeJS.Signals | undefined;
  let tidy = (): void => {};
  try {
    const ledger = await Ledger.open(resolve(flags.outDir));
    const plan = await planFor(name, named, flags, given, ledger);
    const { options } = await standIn(name);
    const stamps = await Promise.all(plan.variants.map((variant) => settingsStamp(name, variant.flags, options)));
    const unlock = await lockFolder(plan.folder);
    tidy = unlock;
    await runner.takeOver?.(plan.folder);
    clearLeftovers(foldersOf(plan));
    const run = new BatchRun(plan, ledger, stamps);
    // Other machines may still be at work on this batch's jobs until it is done.
    tidy = () => {
      if (!flags.queue || run.tally.left === 0) clearLeftovers(foldersOf(plan));
      unlock();
    };
    signal = await runToEnd(run, runner).finally(() => ledger.close());
    say(summary(run.tally, join(flags.outDir, relative(plan.folder, ledger.path))));
    if (run.tally.failed + run.tally.left > 0) process.exitCode = 1;
  } finally {
    await runner.close();
    tidy();
  }
  // Dying of the signal itself tells a shell to stop its loop too.
  if (signal) process.kill(process.pid, signal);
}

export async function define(command: Command, words: readonly string[]): Promise<void> {
  command
    .description('Run stretch, resample, pitch or tune over many files, on every core or on many machines.')
    .addHelpText('after', EXAMPLES);
  for (const name of BATCH_COMMANDS) {
    const sub = command.command(name).description(`As "glissa ${name}", for each input.`);
    // Only the one that is named is loaded.
    if (!words.includes(name)) continue;
    const { options } = await standIn(name);
    sub
      .showHelpAfterError(`Run "glissa batch ${name} --help" for its usage.`)
      .argument('[inputs...]', 'files, folders or globs')
      .requiredOption('--out-dir <folder>', 'where the outputs and the report go')
      .option('--from <file>', 'a list of inputs, one a line; - is standard input')
      .option('--base <folder>', 'the folder whose layout is kept (default: the deepest that holds all inputs)')
      .option('--jobs <count>', `${JOBS.hint} (default: one for each core)`, numberFlag('--jobs', JOBS))
      .option('--queue <url>', 'give the jobs to "glissa worker" through Redis, such as redis://host:6379', queueFlag)
      .optionsGroup(`As in "glissa ${name}". Values with commas between them give an output each:`);
    for (const { flags, description } of options) sub.option(flags, description);
    sub.action((inputs: string[], flags: BatchFlags) => batch(name, inputs, flags, givenFlags(sub, options)));
  }
}
