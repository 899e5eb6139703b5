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
  /** Made in this run. */
  readonly done: number;
  /** Left as an earlier run made them. */
  readonly skipped: number;
  /** Tried without success. The report says why. */
  readonly failed: number;
  /** Not tried yet, or not at all once the disk is full. */
  readonly left: number;
}

/** What a batch has to say while it runs. */
export interface BatchMessage {
  /** An `error` tells of an output that failed. A `note` needs no action on a file, such as that no worker is there. */
  readonly kind: 'note' | 'warning' | 'error';
  /** The message, for a person to read. */
  readonly text: string;
}

/** The options of a batch of one command. */
interface BatchOf<Command, Options> {
  /** What is done to each input. `info` writes what `describeFile` gives, as JSON. */
  command: Command;
  /**
   * Files, folders and globs. An object is one file with options of its own, and perhaps a path for its `output` within
   * `outDir`.
   *
   * A folder is searched for the usual extensions of audio and films, or for `.raw` and `.pcm` with `raw`. Hidden files
   * are left out, links are followed, and names must be UTF-8. What another batch has made of the same inputs, in a
   * folder within it, is left out with a warning unless you name that folder too.
   */
  inputs?: readonly (string | URL | { input: string | URL; output?: string; options?: Partial<Options> })[];
  /**
   * A file of up to 256 MB that lists more inputs, one a line, or a table with a column `input` and one for each
   * option. Its paths count from the working folder, and `-` is the standard input.
   *
   * A list may have blank lines and quotes, be in UTF-16, or come from `find -print0`. A line that starts with `#` is a
   * comment, unless it names a file.
   */
  from?: string | URL;
  /**
   * Where the outputs and the report go. It may lie among the inputs: the report tells outputs from them, so keep it.
   * Other files in it are left out with a warning, unless all inputs lie there.
   */
  outDir: string | URL;
  /**
   * Outputs lie in `outDir` as their inputs lie in this folder. By default it is the deepest that holds all that was
   * named.
   */
  base?: string | URL;
  /**
   * Those of the command's function, such as `stretchFile`, for every input.
   *
   * Without a `format`, an output has its input's format and codec, and a film stays a film. From a container that
   * glissa does not write, the codec goes into its usual one, such as Opus into `.opus` and AAC into `.m4a`, or into
   * WAV if a `bitDepth` is given. Any other codec becomes WAV, with a warning. `pitch` and `beats` write CSV.
   */
  options?: Partial<Options>;
  /**
   * Up to 1,000 outputs for each input, from one decode. Each key names a folder within `outDir`, and its value holds
   * the options in which that output differs.
   */
  variants?: Readonly<Record<string, Partial<Options>>>;
  /**
   * Replaces files in `outDir` even if glissa did not write them, or they have changed since. By default such a file in
   * the way refuses the batch before any work.
   */
  overwrite?: boolean;
  /** How many threads work at a time, from 1 to 1024. Not with `queue`. The default is one for each core. */
  jobs?: number;
  /**
   * The address of a Redis server, through which `glissa worker` on any machine gets the jobs:
   * `redis://[user:password@]host[:port][/database]`, or `rediss://` for TLS. The variable `GLISSA_QUEUE_PASSWORD` may
   * hold the password. It needs the packages `bullmq` and `ioredis`, and a server that is not in cluster mode.
   */
  queue?: string | URL;
  /** Stops the batch. The promise is then rejected with its reason, and the same call carries on later. */
  signal?: AbortSignal;
  /** Gets the counts so far, and `fraction`, the share of this run's work that is over. */
  onProgress?(progress: BatchCounts & { fraction: number }): void;
  /** Gets each warning and each failure as it happens, and notes such as that no worker is there. */
  onMessage?(message: BatchMessage): void;
}

/** The options of `runBatch`. The `command` decides which `options` go with it. */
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
