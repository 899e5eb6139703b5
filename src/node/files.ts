// Audio files by their paths.

import { extname } from 'node:path';
import { GlissaError } from '../core/errors.js';
import { checkKeys } from '../core/options.js';
import { checkProcessor, type Processor } from '../core/processor.js';
import type { AudioInfo, AudioReader } from '../formats/audio.js';
import { formatFor } from '../formats/writers.js';
import { type ClipToWrite, clipReader, type DecodedAudio, readClip } from '../pipeline/clip.js';
import { ENCODE_OPTION_NAMES, type EncodeOptions, targetOf } from '../pipeline/encode-options.js';
import type { Target } from '../pipeline/target.js';
import { ENCODE_AUDIO_OPTION_NAMES, type EncodeAudioOptions, writeClip } from '../pipeline/whole-file.js';
import { CONTROL_NAMES, controlled, type JobControl, pathOf } from './jobs/control.js';
import { convert, warnOfLimiting, withFfmpeg } from './jobs/conversion.js';
import { withInput } from './jobs/job.js';
import { openOutput } from './output.js';
import { REPLACE_ANY } from './overwrite.js';

/** The levels of the audio that was written. */
export interface WriteResult {
  /** The highest sample before any limiting, lowering or clipping. 1 is full scale. */
  readonly peak: number;
  /** How many samples stop at full scale, as they do only with `clipping: 'clip'`. */
  readonly clippedSamples: number;
}

/** The options of `processFile`. */
export interface ProcessFileOptions extends EncodeOptions, JobControl {}

/** What was written from one audio file into another. */
export interface ProcessFileResult extends WriteResult {
  /** The length of the output. */
  readonly durationSeconds: number;
  /** What the caller should know, such as damage in the input that was worked around, or peaks that were limited. */
  readonly warnings: readonly string[];
}

/** Makes a processor for the input's format, once the file is open. It may be called again for a second pass. */
type CreateProcessor = (format: { sampleRate: number; channels: number }) => Processor;

function targetAt(path: string, options: EncodeOptions): Target {
  return targetOf(formatFor(path, extname(path), options.format), options);
}

/**
 * Reads a whole file into memory, with its tags and all else that it says. Its content decides the format, not its
 * name. What glissa has no codec for goes through FFmpeg. For a long file, use `openAudio`.
 */
export async function readAudio(path: string | URL): Promise<DecodedAudio> {
  return withInput(pathOf(path, 'readAudio'), undefined, async (input) => {
    const reader = await input.reader();
    const clip = await readClip(reader);
    return input.widen?.(reader.info) ? readClip(await input.reader()) : clip;
  });
}

/**
 * Writes a clip in the format that the extension names, at its exact length. A sample rate that the format lacks is
 * converted to the nearest that it has. The file appears whole or not at all, and replaces any file of that name.
 */
export async function writeAudio(
  path: string | URL,
  clip: ClipToWrite,
  options: EncodeAudioOptions = {},
): Promise<WriteResult> {
  const outputPath = pathOf(path, 'writeAudio');
  checkKeys(options, ENCODE_AUDIO_OPTION_NAMES, 'writeAudio');
  const target = targetAt(outputPath, options);
  const open = (): AudioReader => clipReader(clip, options);
  const sink = await openOutput(outputPath, undefined, 'audio', REPLACE_ANY);
  try {
    const { peak, clippedSamples } = await writeClip(open, target, sink, withFfmpeg);
    await sink.commit();
    return { peak, clippedSamples };
  } finally {
    sink.close();
  }
}

function processorFor({ sampleRate, channels }: AudioInfo, given: Processor | CreateProcessor): Processor {
  const processor = checkProcessor(
    typeof given === 'function' ? given({ sampleRate, channels }) : given,
    'processFile',
  );
  if (processor.inputSampleRate === sampleRate && processor.inputChannels === channels) return processor;
  throw new GlissaError(
    'BAD_OPTION',
    `The processor takes ${processor.inputChannels} channels at ${processor.inputSampleRate} Hz, but the input has ` +
      `${channels} at ${sampleRate} Hz. Give processFile a function that makes it from { sampleRate, channels }.`,
  );
}

/**
 * Runs a file through a processor into another, in fixed memory. `processor` is a new one, or a function that makes one
 * for the input's format.
 *
 * Tags and the cover are carried over. Chapters, cues and loops move with the sound, and the tempo, key and root note
 * follow a `Stretcher`. The output appears whole or not at all. It replaces any file of that name, but never the input.
 */
export async function processFile(
  inputPath: string | URL,
  outputPath: string | URL,
  processor: Processor | CreateProcessor,
  options: ProcessFileOptions = {},
): Promise<ProcessFileResult> {
  checkKeys(options, [...ENCODE_OPTION_NAMES, ...CONTROL_NAMES], 'processFile');
  const [from, path] = [inputPath, outputPath].map((each) => pathOf(each, 'processFile'));
  const output = { ...targetAt(path, options), path, gain: 1 };
  let passes = 0;
  const createProcessor = (info: AudioInfo): Processor => {
    // Turning all of it down takes a second pass.
    if (passes++ > 0 && typeof processor !== 'function') processor.reset();
    return processorFor(info, processor);
  };
  const { durationSeconds, peak, clippedSamples, warnings } = await controlled(options, (hooks) =>
    withInput(from, undefined, async (input) => {
      const result = await convert(
        { createProcessor, hasFixedChannels: typeof processor !== 'function' },
        input,
        output,
        { ...hooks, ...REPLACE_ANY },
      );
      warnOfLimiting(result, hooks.warn);
      return result;
    }),
  );
  return { durationSeconds, peak, clippedSamples, warnings };
}
