import { join } from 'node:path';
import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { runBatchWorded } from '../../node/batch/batch.js';
import { MAX_VARIANTS } from '../../node/batch/batch-job.js';
import type { BatchCounts, BatchOptions } from '../../node/batch/options.js';
import { JOBS } from '../../node/batch/pool.js';
import { REPORT_NAME } from '../../node/batch/report-file.js';
import { JOB_COMMANDS, JOB_MODULES } from '../../node/jobs/commands.js';
import type { JobCommand, JobOptions } from '../../node/jobs/job.js';
import { isPath, type OptionKinds } from '../../node/jobs/option-kinds.js';
import { BatchProgress } from '../batch-progress.js';
import { flagOf, type GivenFlag, givenFlags, optionsFrom, optionsOf } from '../flags.js';
import { addNotes, span } from '../help.js';
import { addOverwriteFlag } from '../overwrite.js';
import { ENDING_SIGNALS } from '../progress.js';
import { say, sayAs } from '../report.js';

const OPTIONS: OptionKinds = {
  outDir: 'path',
  from: 'path',
  base: 'path',
  jobs: 'number',
  queue: 'name',
  overwrite: 'switch',
};
const COMMANDS: Record<JobCommand, () => Promise<{ addFlags(command: Command, hasHeadings: boolean): Command }>> = {
  stretch: () => import('./stretch.js'),
  resample: () => import('./resample.js'),
  pitch: () => import('./pitch.js'),
  beats: () => import('./beats.js'),
  tune: () => import('./tune.js'),
  info: () => import('./info.js'),
};
/** Only what is safe in a folder's name. Any other text with a comma is one value. */
const LIST = /^[\w.+-]+(, ?[\w.+-]+)+$/;
const NOTES = [
  "Each output is the file that the command gives alone. Without --format it keeps its input's format, while " +
    'pitch and beats write CSV, and info always JSON. Values with commas between them give an output each, up to ' +
    `${MAX_VARIANTS} for an input, in folders such as rate-0.9.`,
  'A folder is searched for audio and films, or for .raw and .pcm with --raw. Hidden files are left out, and ' +
    'links are followed. Paths in --from count from the working folder. A cell of its table wins over the flag, ' +
    'and an empty cell leaves the flag in force.',
  'A wrong flag, two inputs with one output, or a file in the way is refused before any work. A bad input is ' +
    'named, and the rest go on. After an interruption, run the same command to carry on.',
];
const EXAMPLES = [
  'glissa batch resample corpus --out-dir corpus-16k --sample-rate 16000 --channels 1',
  'glissa batch stretch "corpus/**/*.flac" --out-dir perturbed --rate 0.9,1,1.1',
  'glissa batch stretch --from jobs.csv --out-dir perturbed',
  'glissa batch pitch --from files.txt --out-dir tracks --format PitchTier',
];

/** Every combination of the values in the lists, by the name of its folder. */
function variantsOf(lists: readonly GivenFlag[], kinds: OptionKinds): Record<string, JobOptions> {
  let variants: [folder: string, options: JobOptions][] = [['', {}]];
  for (const { long, option, value } of lists) {
    const texts = `${value}`.split(/, ?/);
    if (new Set(texts).size < texts.length) throw new GlissaError('BAD_OPTION', `${long} has a value twice: ${value}.`);
    if (variants.length * texts.length > MAX_VARIANTS) {
      throw new GlissaError(
        'BAD_OPTION',
        `The lists of values give more than ${MAX_VARIANTS} outputs for each input, which is the limit.`,
      );
    }
    variants = variants.flatMap(([folder, options]) =>
      texts.map((text): [string, JobOptions] => [
        `${folder && `${folder}_`}${long.slice(2)}-${text}`,
        { ...options, ...optionsFrom([{ option, value: text }], kinds) },
      ]),
    );
  }
  return Object.fromEntries(variants);
}

/** As the report has them. A switch that only restates its default has no flag. */
function flagsOf(options: JobOptions): Record<string, string | true> {
  const flags: Record<string, string | true> = {};
  for (const [option, value] of Object.entries(options)) {
    const flag = flagOf(option);
    if (typeof value !== 'boolean') flags[flag] = [value].flat().join(':');
    else if (value !== flag.startsWith('--no-')) flags[flag] = true;
  }
  return flags;
}

function summary({ done, skipped, failed, left }: BatchCounts, outDir: unknown): string {
  const counts = [
    `${done} done`,
    skipped && `${skipped} already there`,
    failed && `${failed} failed`,
    left && `${left} left`,
  ];
  const advice = left > 0 ? ' Run the same command to carry on.' : '';
  return `${counts.filter(Boolean).join(', ')}. The report is ${join(`${outDir}`, REPORT_NAME)}.${advice}`;
}

async function runAndReport(batch: JobOptions): Promise<void> {
  const stopper = new AbortController();
  const stop = (signal: NodeJS.Signals): void => stopper.abort(signal);
  const listen = (method: 'once' | 'off'): void => {
    for (const signal of ENDING_SIGNALS) process[method](signal, stop);
  };
  const progress = new BatchProgress();
  const control: Pick<BatchOptions, 'signal' | 'onProgress' | 'onMessage'> = {
    signal: stopper.signal,
    onProgress(counts) {
      // Until the work begins, a signal may as well end the process.
      if (!progress.counts) listen('once');
      progress.update(counts);
    },
    onMessage({ kind, text }) {
      progress.wipe();
      sayAs(kind, text);
    },
  };
  try {
    await runBatchWorded({ ...batch, ...control } as BatchOptions, { nameOf: flagOf, flagsOf });
  } catch (error) {
    if (!stopper.signal.aborted) throw error;
  } finally {
    listen('off');
    progress.stop();
  }
  const { counts } = progress;
  if (counts) say(summary(counts, batch.outDir));
  if (counts && counts.failed + counts.left > 0) process.exitCode = 1;
  // Dying of the signal itself tells a shell to stop its loop too.
  if (stopper.signal.aborted) process.kill(process.pid, stopper.signal.reason);
}

async function batch(name: JobCommand, inputs: readonly string[], command: Command): Promise<void> {
  const { OPTIONS: kinds } = await JOB_MODULES[name]();
  const flags = givenFlags(command, kinds);
  const lists = flags.filter(({ option, value }) => LIST.test(`${value}`) && !isPath(value, kinds[option]));
  const singles = flags.filter((flag) => !lists.includes(flag));
  const variants = lists.length > 0 ? variantsOf(lists, kinds) : undefined;
  await runAndReport({
    command: name,
    inputs,
    ...optionsOf(command, OPTIONS),
    options: optionsFrom(singles, kinds),
    variants,
  });
}

export async function define(command: Command, words: readonly string[]): Promise<void> {
  addNotes(command, NOTES, EXAMPLES).description(
    'Run stretch, resample, pitch, beats, tune or info over many files, on every core or on many machines.',
  );
  for (const name of JOB_COMMANDS) {
    const sub = command.command(name).description(`As "glissa ${name}", for each input.`);
    // Only the one that is named is loaded.
    if (!words.includes(name)) continue;
    addOverwriteFlag(sub)
      .showHelpAfterError(`Run "glissa batch ${name} --help" for its usage.`)
      .argument('[inputs...]', 'any files, folders or globs')
      .requiredOption('--out-dir <folder>', 'where the outputs and the report go')
      .option(
        '--from <file>',
        'more inputs, one a line, or CSV with a column "input" and one for each flag; - is standard input',
      )
      .option('--base <folder>', 'the folder whose layout is kept (default: the deepest that holds all inputs)')
      .option('--jobs <count>', `${JOBS.hint}, from ${span(JOBS)}; not with --queue (default: one for each core)`)
      .option('--queue <url>', 'give the jobs to "glissa worker" through Redis, such as redis://host:6379')
      .optionsGroup(`As in "glissa ${name}". Values with commas between them give an output each:`);
    (await COMMANDS[name]()).addFlags(sub, false).action((inputs: string[]) => batch(name, inputs, sub));
  }
}
