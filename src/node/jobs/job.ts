// A job is plain data: a command's name, two paths and options.

import type { Phrase } from '../../core/errors.js';
import { checkPart, type PartOptions } from '../../core/part.js';
import { type AudioReader, newBlock, relayedReader } from '../../formats/audio.js';
import type { RawLayout } from '../../formats/pcm/raw.js';
import { Input } from '../input.js';
import type { Consent } from '../overwrite.js';
import type { OptionKinds } from './option-kinds.js';

export type JobCommand = 'stretch' | 'resample' | 'pitch' | 'beats' | 'tune' | 'info';
export type JobOptions = Readonly<Record<string, unknown>>;

export interface Job {
  readonly command: JobCommand;
  readonly input: string;
  readonly output: string;
  readonly options: JobOptions;
}

export type Warn = (message: Phrase) => void;

/** What a running job tells its caller, what it may replace, and how it is stopped. */
export interface JobHooks extends Consent {
  readonly signal?: AbortSignal;
  warn: Warn;
  /** `fraction` is undefined while the length is not known. */
  onProgress?(outputSeconds: number, fraction: number | undefined): void | Promise<void>;
}

export type JobInput = Pick<Input, 'name' | 'reader' | 'spool' | 'close'> &
  Partial<Pick<Input, 'stats' | 'widen' | 'lookAhead' | 'filePath'>> & {
    /** What this is a part of. */
    readonly whole?: JobInput;
  };

/** What every job that reads audio takes. */
export interface InputOptions extends PartOptions {
  /**
   * Says that the input is PCM without a header, and gives its format, rate and channels, such as `s16le:44100:2`. The
   * formats have FFmpeg's names: `u8`, `s8`, `s16le`, `s24le`, `s32le`, `f32le`, `f64le`, the same with `be`, `alaw`
   * and `mulaw`.
   */
  raw?: string;
}

export const INPUT_OPTIONS: OptionKinds = { raw: 'name', startSeconds: 'seconds', endSeconds: 'seconds' };

export interface JobResult {
  /** Of the audio that was written, or else of the audio that was read. */
  readonly durationSeconds: number;
}

/** A job whose options are checked, and whose maps, scales and melodies are read. */
export interface PreparedJob<Result extends JobResult = JobResult> {
  readonly raw: RawLayout | undefined;
  /** It may be called for any number of files, one at a time. */
  run(input: JobInput, outputPath: string, hooks: JobHooks): Promise<Result>;
}

/** What the module of each command exports. */
export interface JobModule<Result extends JobResult = JobResult> {
  readonly OPTIONS: OptionKinds;
  /** `outputPath` gives the format by its extension, and must be none of the files that the options name. */
  prepare(options: object, outputPath: string, warn: Warn): Promise<PreparedJob<Result>>;
}

export async function withInput<Result>(
  path: string,
  raw: RawLayout | undefined,
  use: (input: JobInput) => Promise<Result>,
): Promise<Result> {
  const input = await Input.open(path, raw);
  return use(input).finally(() => input.close());
}

/** Returns the layout of raw PCM, if one is given. */
export async function checkInputOptions(options: InputOptions): Promise<RawLayout | undefined> {
  checkPart(options);
  const { raw } = options;
  return raw === undefined ? undefined : (await import('../../formats/pcm/raw.js')).parseRawLayout(raw);
}

/** The part of `input` that the options ask for, as if that were all. */
export function partOfInput(input: JobInput, options: PartOptions): JobInput {
  if (!checkPart(options)) return input;
  const { name, stats } = input;
  const reader = async (): Promise<AudioReader> =>
    (await import('../../pipeline/part.js')).partReader(await input.reader(), options);
  return {
    name,
    stats,
    whole: input,
    reader,
    widen: input.widen?.bind(input),
    lookAhead: input.lookAhead?.bind(input),
    spool: () => input.spool(),
    close: () => input.close(),
  };
}

/** A new reader of `input`, which the signal stops. */
export async function readerOf(input: JobInput, hooks: JobHooks): Promise<AudioReader> {
  hooks.signal?.throwIfAborted();
  return watchedReader(await input.reader(true), hooks);
}

export function watchedReader(reader: AudioReader, { signal }: JobHooks): AudioReader {
  if (!signal) return reader;
  const watch = async (call: Promise<number>): Promise<number> => {
    const frames = await call;
    signal.throwIfAborted();
    return frames;
  };
  return relayedReader(reader, (info) => info, [], watch);
}

/** Gives all that `reader` holds to an analysis, and returns how many frames that was. */
export async function readThrough(
  reader: AudioReader,
  analyse: (block: readonly Float32Array[], frames: number) => void | Promise<void>,
  onProgress?: JobHooks['onProgress'],
): Promise<number> {
  const { sampleRate, channels, frames: expectedFrames } = reader.info;
  const block = newBlock(channels);
  let frames = 0;
  for (let count = await reader.read(block); count > 0; count = await reader.read(block)) {
    await analyse(block, count);
    frames += count;
    await onProgress?.(frames / sampleRate, expectedFrames && Math.min(1, frames / expectedFrames));
  }
  return frames;
}

/** Passes on the damage that a reader has worked around, under the input's name. */
export function warnOfDamage(input: JobInput, reader: AudioReader, { warn }: JobHooks): void {
  for (const warning of reader.warnings) warn(`${input.name}: ${warning}`);
}
