// What the commands do, for programs.

import type { Beats } from '../analysis/beats/find-beats.js';
import type { DetectedKey } from '../analysis/key/key-detector.js';
import { checkChoice, checkKeys } from '../core/options.js';
import type { BatchResult } from './batch/batch.js';
import type { BatchOptions } from './batch/options.js';
import type { ProcessFileResult } from './files.js';
import type { BeatsJobOptions } from './jobs/beats.js';
import { JOB_MODULES, type ResultOf, runJob } from './jobs/commands.js';
import { CONTROL_NAMES, checkControl, controlled, type JobControl, pathOf, plainOptions } from './jobs/control.js';
import type { ConversionResult } from './jobs/conversion.js';
import type { FxJobOptions } from './jobs/fx.js';
import type { FileDescription, InfoJobOptions } from './jobs/info.js';
import type { JobCommand, JobOptions } from './jobs/job.js';
import type { PitchJobOptions } from './jobs/pitch.js';
import type { ResampleJobOptions } from './jobs/resample.js';
import type { RetimeJobOptions } from './jobs/retime.js';
import type { StretchJobOptions } from './jobs/stretch.js';
import type { TuneJobOptions } from './jobs/tune.js';
import { type Consent, REPLACE_ANY } from './overwrite.js';
import { choiceOf, choicesOf, type FxPlugin, type PluginStart, START_NAMES } from './plugins/choice.js';
import type { PluginDescription } from './plugins/description.js';

/**
 * What every function takes that does a command's job and writes a file. The output's folder must exist. The output
 * appears whole or not at all, and never in place of the input or of a file that an option names.
 */
interface OutputControl extends JobControl {
  /**
   * Replaces any file of the output's name. By default only an earlier output of glissa is replaced, and any other file
   * in the way is a `BAD_OPTION` before the work.
   */
  overwrite?: boolean;
}

/** The options of `stretchFile`. */
export interface StretchFileOptions extends StretchJobOptions, OutputControl {}
/** The options of `resampleFile`. */
export interface ResampleFileOptions extends ResampleJobOptions, OutputControl {}
/** The options of `tuneFile`. */
export interface TuneFileOptions extends TuneJobOptions, OutputControl {}
/** The options of `pitchFile`. */
export interface PitchFileOptions extends PitchJobOptions, OutputControl {}
/** The options of `beatsFile`. */
export interface BeatsFileOptions extends BeatsJobOptions, OutputControl {}
/** The options of `retimeFile`. Give `tempo`, `timeMap` or both. */
export interface RetimeFileOptions extends RetimeJobOptions, OutputControl {}
/** The options of `describeFile`. */
export interface DescribeFileOptions extends InfoJobOptions, JobControl {}

/** The options of `fxFile`. */
export interface FxFileOptions extends FxJobOptions, OutputControl {
  /** From 1 to 32 plugins, in the order in which they run. A name or a path alone keeps the plugin's defaults. */
  plugins: readonly (string | URL | FxPlugin)[];
}

/** The options of `describePlugin`. */
export interface DescribePluginOptions extends PluginStart, Pick<FxJobOptions, 'timeoutSeconds'> {
  /** Adds the plugin's `state` to the description. The default is false. */
  withState?: boolean;
  /** Ends the plugin's process. The promise is then rejected with its reason. */
  signal?: AbortSignal;
}

/** What `stretchFile` has written and found. */
export interface StretchFileResult extends ProcessFileResult {
  /** The input's beats a minute, if `bpm` was one number or `warp` was given. */
  readonly detectedBpm?: number;
}

/** What `tuneFile` has written and found. */
export interface TuneFileResult extends ProcessFileResult {
  /** The input's key and A4, if they were to be detected and it has them. */
  readonly detectedKey?: DetectedKey;
}

/** What an analysis of a file has read. */
export interface PitchFileResult {
  /** The length of the input, or of its part. */
  readonly durationSeconds: number;
  /** Damage in the input that was worked around. */
  readonly warnings: readonly string[];
}

/** What `beatsFile` has read and found. */
export interface BeatsFileResult extends PitchFileResult {
  /** What was written, unless the input has no beat. */
  readonly beats?: Beats;
}

type Warned<Result> = Result & { readonly warnings: readonly string[] };

async function optionsOf(
  owner: string,
  command: JobCommand,
  given: JobControl,
  controlNames: readonly string[],
): Promise<JobOptions> {
  checkKeys(given, [...Object.keys((await JOB_MODULES[command]()).OPTIONS), ...controlNames], owner);
  return plainOptions({ ...given, signal: undefined, onProgress: undefined, overwrite: undefined });
}

function consentOf({ overwrite = false }: OutputControl): Consent {
  return checkChoice(overwrite, 'overwrite', [true, false]) ? REPLACE_ANY : {};
}

async function runOnFiles<Command extends JobCommand>(
  command: Command,
  inputPath: string | URL,
  outputPath: string | URL,
  given: OutputControl,
): Promise<Warned<ResultOf<Command>>> {
  const owner = `${command}File`;
  const paths = { input: pathOf(inputPath, owner), output: pathOf(outputPath, owner) };
  const options = await optionsOf(owner, command, given, [...CONTROL_NAMES, 'overwrite']);
  const consent = consentOf(given);
  return controlled(given, (hooks) => runJob({ command, ...paths, options }, { ...hooks, ...consent }));
}

function audioResult({ durationSeconds, peak, clippedSamples, warnings }: Warned<ConversionResult>): ProcessFileResult {
  return { durationSeconds, peak, clippedSamples, warnings };
}

/**
 * Changes a file's tempo, pitch or both, in fixed memory. It writes the same bytes as `glissa stretch`. Name a film as
 * the output, and the picture follows the sound.
 */
export async function stretchFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: StretchFileOptions = {},
): Promise<StretchFileResult> {
  const { detectedBpm, ...result } = await runOnFiles('stretch', inputPath, outputPath, options);
  return { ...audioResult(result), ...(detectedBpm !== undefined && { detectedBpm }) };
}

/** Changes a file's sample rate, in fixed memory, as `glissa resample` does. */
export async function resampleFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: ResampleFileOptions,
): Promise<ProcessFileResult> {
  return audioResult(await runOnFiles('resample', inputPath, outputPath, options));
}

/**
 * Corrects the pitch of one voice in a file, as `glissa tune` does. It reads the input twice, once to find the notes
 * and once to correct them, and keeps only the pitch track in memory.
 */
export async function tuneFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: TuneFileOptions = {},
): Promise<TuneFileResult> {
  const { detectedKey, ...result } = await runOnFiles('tune', inputPath, outputPath, options);
  return { ...audioResult(result), ...(detectedKey && { detectedKey }) };
}

/**
 * Tracks a file's pitch, into a table, notes, MIDI or a plot, as `glissa pitch` does. Times are those of the whole
 * input, with `startSeconds` too. The audio is never held in memory.
 */
export function pitchFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: PitchFileOptions = {},
): Promise<PitchFileResult> {
  return runOnFiles('pitch', inputPath, outputPath, options);
}

/**
 * Finds a file's beats and bars, into a table, labels or a plot, as `glissa beats` does. Times are those of the whole
 * input, with `startSeconds` too. Without a beat, the output holds none, and a warning says so.
 */
export function beatsFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: BeatsFileOptions = {},
): Promise<BeatsFileResult> {
  return runOnFiles('beats', inputPath, outputPath, options);
}

/**
 * Does to a file what `retimeText` does to bytes, as `glissa retime` does. An existing output is replaced if it differs
 * from the input only in its times. Other text needs `overwrite`, and a recording is never replaced.
 */
export async function retimeFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: RetimeFileOptions,
): Promise<{ readonly warnings: readonly string[] }> {
  const [input, output] = [inputPath, outputPath].map((path) => pathOf(path, 'retimeFile'));
  const { OPTIONS, retime } = await import('./jobs/retime.js');
  checkKeys(options, [...Object.keys(OPTIONS), ...CONTROL_NAMES, 'overwrite'], 'retimeFile');
  return controlled(options, async (hooks) => {
    await retime(input, output, plainOptions(options), { ...hooks, ...consentOf(options) });
    return {};
  });
}

/**
 * A file's format, true length and tags, and on request its tempo and key. It gives what `glissa info --json` prints.
 */
export async function describeFile(
  inputPath: string | URL,
  options: DescribeFileOptions = {},
): Promise<FileDescription> {
  const path = pathOf(inputPath, 'describeFile');
  const plain = await optionsOf('describeFile', 'info', options, CONTROL_NAMES);
  const { describePath } = await JOB_MODULES.info();
  return controlled(options, (hooks) => describePath(path, plain, hooks));
}

/**
 * Runs a file through plugins, as `glissa fx` does. Each has a process of its own, so one that crashes or hangs only
 * rejects the promise, with `PLUGIN`. An abort ends them at once.
 *
 * The output is as long as the input plus the tail, and the plugins' latency is made up for. Channels reach them as in
 * a `PluginChain`. `channels`, `channel` and `sampleRate` act on what the last one gives, though for 1 or 2 `channels`,
 * surround sound is also mixed to stereo before the first. `normalize` runs the plugins twice, so one that makes random
 * sound may miss the peak.
 *
 * The input `none` is silence, for an instrument: 48 kHz, stereo and 24 bits, unless the options say otherwise. A file
 * of that name is `./none`.
 */
export async function fxFile(
  inputPath: string | URL,
  outputPath: string | URL,
  options: FxFileOptions,
): Promise<ProcessFileResult> {
  const [input, output] = [inputPath, outputPath].map((path) => pathOf(path, 'fxFile'));
  const { OPTIONS, runFx } = await import('./jobs/fx.js');
  checkKeys(options, ['plugins', ...Object.keys(OPTIONS), ...CONTROL_NAMES, 'overwrite'], 'fxFile');
  const plain = { ...plainOptions(options), plugins: choicesOf(options.plugins) };
  const consent = consentOf(options);
  return audioResult(await controlled(options, (hooks) => runFx(input, output, plain, { ...hooks, ...consent })));
}

/** A plugin's channels, latency, parameters and presets. It is loaded in a process of its own, as for `fxFile`. */
export async function describePlugin(
  plugin: string | URL,
  options: DescribePluginOptions = {},
): Promise<PluginDescription> {
  checkKeys(options, [...START_NAMES, 'withState', 'timeoutSeconds', 'signal'], 'describePlugin');
  checkControl(options);
  const { withState = false } = options;
  const statePath = checkChoice(withState, 'withState', [true, false]) ? '-' : undefined;
  const { preparePluginInfo } = await import('./jobs/plugin-info.js');
  const describe = await preparePluginInfo(choiceOf({ ...options, plugin }), statePath, options);
  const { description, stateJson } = await describe();
  return stateJson === undefined ? description : { ...description, state: JSON.parse(stateJson) };
}

/**
 * Runs a command over many files, on every core or through a queue, as `glissa batch` does. A wrong option rejects the
 * promise before any work. A file that fails does not, so look at `failed` and `left`. The same call carries on after
 * an interruption.
 */
export async function runBatch(options: BatchOptions): Promise<BatchResult> {
  return (await import('./batch/batch.js')).runBatchWorded(options, {});
}
