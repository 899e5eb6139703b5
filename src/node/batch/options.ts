import { resolve } from 'node:path';
import { badOption, GlissaError, named, type Phrase, phrase, show } from '../../core/errors.js';
import { checkChoice, checkExclusive, checkKeys, checkRange } from '../../core/options.js';
import type { BeatsJobOptions } from '../jobs/beats.js';
import { JOB_COMMANDS } from '../jobs/commands.js';
import { checkControl, pathOf, plainOptions } from '../jobs/control.js';
import type { InfoJobOptions } from '../jobs/info.js';
import type { JobOptions } from '../jobs/job.js';
import { isPath, type OptionKinds } from '../jobs/option-kinds.js';
import type { PitchJobOptions } from '../jobs/pitch.js';
import type { ResampleJobOptions } from '../jobs/resample.js';
import type { StretchJobOptions } from '../jobs/stretch.js';
import type { TuneJobOptions } from '../jobs/tune.js';
import { MAX_VARIANTS } from './batch-job.js';
import type { Item, Variant } from './plan.js';
import { JOBS } from './pool.js';

/** How many of a batch's outputs have come to each end. */
export interface BatchCounts {
  readonly done: number;
  /** Left as an earlier run made them. */
  readonly skipped: number;
  readonly failed: number;
  /** Not tried yet, or not at all once the disk is full. */
  readonly left: number;
}

export interface BatchMessage {
  readonly kind: 'note' | 'warning' | 'error';
  readonly text: string;
}

interface BatchOf<Command, Options> {
  /** What is done to each input. `info` writes what `describeFile` gives, as JSON. */
  command: Command;
  /** Files, folders and globs. A file may come with options of its own, and with a name for its output within `outDir`. */
  inputs?: readonly (string | URL | { input: string | URL; output?: string; options?: Partial<Options> })[];
  /** A file that lists more inputs, one a line, or a table with a column `input` and one for each option. */
  from?: string | URL;
  /** Where the outputs and the report go. */
  outDir: string | URL;
  /** The folder whose layout is kept. By default it is the deepest that holds all inputs. */
  base?: string | URL;
  /** Those of the command's function, such as `stretchFile`, for every input. */
  options?: Partial<Options>;
  /** Several outputs for each input, from one decode: by the name of its folder, the options in which each differs. */
  variants?: Readonly<Record<string, Partial<Options>>>;
  /** Replaces files in `outDir` even if glissa did not write them, or they have changed since. The default is false. */
  overwrite?: boolean;
  /** How many threads work at a time. The default is one for each core. */
  jobs?: number;
  /** The address of a Redis server, through which workers on any machine get the jobs. */
  queue?: string | URL;
  /** Stops the batch. The promise is then rejected with its reason, and the same call carries on later. */
  signal?: AbortSignal;
  /** `fraction` is the share of this run's work that is over. */
  onProgress?(progress: BatchCounts & { fraction: number }): void;
  /** Gets each warning and each failure as it happens, and notes such as that no worker is there. */
  onMessage?(message: BatchMessage): void;
}

export type BatchOptions =
  | BatchOf<'stretch', StretchJobOptions>
  | BatchOf<'resample', ResampleJobOptions>
  | BatchOf<'pitch', PitchJobOptions>
  | BatchOf<'beats', BeatsJobOptions>
  | BatchOf<'tune', TuneJobOptions>
  | BatchOf<'info', InfoJobOptions>;

export type Say = (kind: BatchMessage['kind'], message: Phrase) => void;

const NAMES = [
  'command',
  'inputs',
  'from',
  'outDir',
  'base',
  'options',
  'variants',
  'overwrite',
  'jobs',
  'queue',
  'signal',
  'onProgress',
  'onMessage',
];
/** One folder, and none of the two that lead elsewhere. */
const FOLDER_NAME = /^(?!\.\.?$)[^/\\\0]+$/;

export function checkBatchOptions(batch: BatchOptions): void {
  checkKeys(batch, NAMES, 'runBatch');
  const { command, inputs = [], from, outDir, overwrite = false, jobs, queue, onMessage } = batch;
  checkChoice(command, 'command', JOB_COMMANDS);
  checkChoice(overwrite, 'overwrite', [true, false]);
  checkExclusive({ jobs, queue });
  if (jobs !== undefined) checkRange(jobs, JOBS);
  if (!outDir) throw badOption('outDir', outDir, 'name the folder for the outputs.');
  if (!Array.isArray(inputs)) throw badOption('inputs', inputs, `be an array of paths, got ${show(inputs)}.`);
  if (inputs.length === 0 && from === undefined) {
    throw new GlissaError('BAD_OPTION', phrase`Name files, folders or globs, or give a list in ${named('from')}.`, {
      option: 'inputs',
      value: inputs,
    });
  }
  // As a file's name, its password would go into the report.
  if (inputs.some((input) => /^rediss?:\/\//i.test(`${input}`)))
    throw new GlissaError('BAD_OPTION', phrase`A queue's address is among the inputs. Give it as ${named('queue')}.`);
  if (onMessage !== undefined && typeof onMessage !== 'function')
    throw badOption('onMessage', onMessage, `be a function, got ${show(onMessage)}.`);
  checkControl(batch);
}

/** As they reach a worker: JSON, with absolute paths. */
export function portableOptions(given: object, kinds: OptionKinds, owner: string): JobOptions {
  checkKeys(given, Object.keys(kinds), owner);
  const entries = Object.entries(plainOptions(given)).map(([option, value]) => {
    if (kinds[option] === 'sideOutput' && value !== undefined) {
      throw badOption(option, value, 'be left out in a batch, which writes one output for each input.');
    }
    if (isPath(value, kinds[option])) return [option, resolve(value)];
    if (typeof value !== 'object') return [option, value];
    const json = JSON.stringify(value, (_, part) =>
      ArrayBuffer.isView(part) ? Array.from(part as Float64Array) : part,
    );
    return [option, JSON.parse(json)];
  });
  return Object.fromEntries(entries);
}

export function variantsOf({ command, options = {}, variants }: BatchOptions, kinds: OptionKinds): Variant[] {
  const shared = portableOptions(options, kinds, command);
  if (variants === undefined) return [{ folder: '', options: shared, ownNames: [] }];
  if (typeof variants !== 'object' || variants === null || Array.isArray(variants))
    throw badOption('variants', variants, `be an object with options under each folder's name, got ${show(variants)}.`);
  const entries = Object.entries(variants);
  if (entries.length === 0 || entries.length > MAX_VARIANTS) {
    throw badOption('variants', variants, `be from 1 to ${MAX_VARIANTS}, got ${entries.length}.`, {
      min: 1,
      max: MAX_VARIANTS,
    });
  }
  return entries.map(([folder, given]) => {
    if (!FOLDER_NAME.test(folder))
      throw badOption('variants', variants, `each be named as one folder is, got ${show(folder)}.`);
    const own = portableOptions(given, kinds, command);
    return { folder, options: { ...shared, ...own }, ownNames: Object.keys(own) };
  });
}

/** The inputs that a program gave, each as a path or with what is its own. */
export function rowsIn({ inputs = [] }: BatchOptions): (string | Item)[] {
  return inputs.map((given, index) => {
    if (typeof given !== 'object' || given === null || given instanceof URL) return pathOf(given, 'runBatch');
    const place = `inputs[${index}]`;
    checkKeys(given, ['input', 'output', 'options'], place);
    const { input, output, options = {} } = given;
    return {
      input: pathOf(input, place),
      output: output === undefined ? undefined : pathOf(output, place),
      options,
      place,
    };
  });
}
