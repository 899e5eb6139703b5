// Runs a processor from an input to an audio file or pipe.

import { named, phrase } from '../../core/errors.js';
import type { Processor } from '../../core/processor.js';
import type { TimeMap } from '../../core/time-map.js';
import { type AudioInfo, type AudioReader, type Levels, lengthOf, relayedReader } from '../../formats/audio.js';
import { type ChannelMix, mixedReader } from '../../formats/channel-mix.js';
import { lossWarnings } from '../../formats/metadata/losses.js';
import { withOwnMark } from '../../formats/metadata/own-mark.js';
import { type SoundChange, withSoundChanged } from '../../formats/metadata/tempo-and-key.js';
import { type Clipping, loweredGain } from '../../pipeline/clipping.js';
import { CEILING, scaledPeak } from '../../pipeline/limiter.js';
import { type Pipeline, peakOf, processedInfo, processedReader, runPipeline } from '../../pipeline/pipeline.js';
import { copyTo, type Fallback, pipelineTo, type Target, targetKeeping } from '../../pipeline/target.js';
import type { Treatment } from '../../playback/seams/treatment.js';
import { type Output, openOutput } from '../output.js';
import { isWorthThreads } from '../threads/worth.js';
import {
  type JobHooks,
  type JobInput,
  type JobResult,
  readerOf,
  type Warn,
  warnOfDamage,
  watchedReader,
} from './job.js';

export interface AudioOutput extends Target {
  readonly path: string;
  /** Takes the audio in place of the file at `path`. */
  readonly sink?: Output;
  /** It comes before the processor, which then has fewer channels to work on. */
  readonly mix?: (input: AudioInfo) => ChannelMix;
  /** A factor, or `normalize` for the one that brings the peak just under full scale. */
  readonly gain: number | 'normalize';
}

/** Work that has to be awaited, as a processor's cannot be. `convert` closes it. */
export interface Effects {
  /** Called for each pass over the input. */
  open(reader: AudioReader): Promise<AudioReader>;
  readonly warnings: readonly string[];
  /** Once opened: whether stereo would be refused, so that an input that turns stereo must stay mono. */
  readonly takesOnlyMono: boolean;
  close(): void;
}

/** What a look at the whole input has decided. */
export interface Arrangement {
  /** The input's true length. */
  readonly frames?: number;
  /** Whether the processor gets it turned round. */
  readonly isBackwards?: boolean;
  /** Silence fills the processor's output up to this. */
  readonly leastFrames?: number;
  /** Where each moment of the whole input goes. */
  timeMap?(): TimeMap;
}

/** For a processor that needs only the input's true length. */
export async function measureLength(input: JobInput, hooks: JobHooks): Promise<Arrangement> {
  return { frames: await lengthOf(await readerOf(input, hooks)) };
}

/** What is done to the audio on its way. */
export interface Conversion {
  /** They come first, before the mix too, since they decide how many channels there are. */
  readonly effects?: Effects;
  /** The tempo that was asked for, if it was given in beats a minute. */
  readonly targetBpm?: number;
  /** Whether every beat was put on a grid of that tempo. */
  readonly isWarped?: boolean;
  /** Passes over the input before `createProcessor`, for which a pipe is first copied to disk. */
  inspect?(input: JobInput, hooks: JobHooks): Promise<Arrangement>;
  /** Whether each sound track of a film is inspected for itself. Otherwise all follow the first. */
  readonly inspectsEachTrack?: boolean;
  createProcessor(input: AudioInfo): Processor;
  /** What that processor does, for keeping loops seamless, if that is more than it shows by itself. */
  treatmentOf?(input: AudioInfo, outputSampleRate: number): Promise<Treatment>;
  /** Whether the whole input is a loop. `inspect` must then find its length. */
  readonly isCycle?: boolean;
  /** The length that was asked for. It holds to the frame at the output's own sample rate. */
  readonly durationSeconds?: number;
  /** Whether `createProcessor` has only one to give, so that an input that turns stereo must stay mono. */
  readonly hasFixedChannels?: boolean;
}

export interface ConversionResult extends Levels, JobResult {
  /** The factor that was applied. */
  readonly gain: number;
  /** What was done about a `peak` over `maxPeak`. */
  readonly clipping: Clipping;
  readonly maxPeak: number;
}

/** Below this, −300 dB, there is no sound to bring up. */
const SILENT_PEAK = 1e-15;
/** These take longer to encode than their samples take to pass between threads. */
const COSTLY_FORMATS = ['flac', 'mp3', 'ogg', 'opus'];

export const withFfmpeg: Fallback = async (format, refusal) =>
  (await import('../ffmpeg/writer.js')).ffmpegEncoding(format, refusal);

/** A `Stretcher` says how it changes tempo and pitch. */
type ChangingProcessor = Processor & { readonly soundChange?: SoundChange };

/** A reader whose metadata is that of the output, but for its places, which the pipeline moves. */
function withOutputMetadata(
  reader: AudioReader,
  { soundChange }: ChangingProcessor,
  { targetBpm, isWarped }: Conversion,
): AudioReader {
  return relayedReader(reader, (info) =>
    withOwnMark(soundChange ? withSoundChanged(info, { ...soundChange, targetBpm, isWarped }) : info),
  );
}

function mixedFor({ mix }: AudioOutput, reader: AudioReader): AudioReader {
  return mix ? mixedReader(reader, mix(reader.info)) : reader;
}

async function openPipeline(
  conversion: Conversion,
  whole: AudioReader,
  output: AudioOutput,
  { frames, leastFrames }: Arrangement,
  newReader: () => Promise<AudioReader>,
): Promise<Pipeline> {
  const described = relayedReader(whole, (info) =>
    frames === undefined ? info : { ...info, frames, hasRoughLength: false },
  );
  const known = conversion.effects ? await conversion.effects.open(described) : described;
  const reader = mixedFor(output, known);
  const processor = conversion.createProcessor(reader.info);
  const marked = withOutputMetadata(reader, processor, conversion);
  const { treatmentOf, isCycle = false } = conversion;
  if (frames !== undefined && (isCycle || reader.info.loops?.length)) {
    const { sampleRate } = (await pipelineTo(output, marked, processor, withFfmpeg)).spec;
    const [{ seamlessReader }, { paddedReader }] = await Promise.all([
      import('../../pipeline/loops.js'),
      import('../../pipeline/part.js'),
    ]);
    const seamless = await seamlessReader(marked, processor, {
      treatment:
        (await treatmentOf?.(reader.info, sampleRate)) ??
        (await import('./loop-treatment.js')).treatmentOf(processor, sampleRate),
      // Silence at the end leaves no seam.
      isCycle: isCycle && (leastFrames ?? 0) <= processor.outputFrames(frames),
      open: async () => mixedFor(output, await newReader()),
    });
    const paddedFrames = Math.round(((leastFrames ?? 0) * sampleRate) / processor.outputSampleRate);
    // A limiter's gain would differ on the two sides of a seam.
    const clipping = output.clipping === 'limit' ? 'lower' : output.clipping;
    return copyTo({ ...output, clipping }, paddedReader(seamless, paddedFrames), withFfmpeg);
  }
  if (!leastFrames) return pipelineTo(output, marked, processor, withFfmpeg);
  const { paddedReader } = await import('../../pipeline/part.js');
  return copyTo(output, paddedReader(processedReader(marked, processor), leastFrames), withFfmpeg);
}

/** A length in whole frames of the input may be a few frames off at another sample rate. A cycle keeps its own. */
async function inSlot(
  pipeline: Pipeline,
  { durationSeconds, isCycle }: Conversion,
  output: AudioOutput,
): Promise<Pipeline> {
  const { reader, processor, spec, clipping } = pipeline;
  if (durationSeconds === undefined || isCycle) return pipeline;
  const frames = Math.round(durationSeconds * spec.sampleRate);
  if (frames === spec.frames) return pipeline;
  const { paddedReader } = await import('../../pipeline/part.js');
  return copyTo({ ...output, clipping }, paddedReader(processedReader(reader, processor), frames, frames), withFfmpeg);
}

/** With its encoder on other threads, if that gains time. FFmpeg's is in a process of its own already. */
async function encodedAside(pipeline: Pipeline, input: JobInput, output: AudioOutput, sink: Output): Promise<Pipeline> {
  const { format, encoding, spec } = pipeline;
  if (!COSTLY_FORMATS.includes(format) || !isWorthThreads(spec, input.stats?.size)) return pipeline;
  if (encoding !== (await output.format.load())) return pipeline;
  const { onThreads } = await import('../threads/writer.js');
  return { ...pipeline, encoding: onThreads(encoding, format, !output.sink && sink.restart !== undefined) };
}

function gainFor(wanted: AudioOutput['gain'], peak: number, maxPeak: number): number {
  if (wanted !== 'normalize') return loweredGain(wanted, scaledPeak(wanted, peak), maxPeak);
  return peak > SILENT_PEAK ? (CEILING * maxPeak) / peak : 1;
}

/** By how much the highest peak was turned down, such as `2.5 dB`. Undefined if it was not. */
export function reductionText({ peak, clipping, maxPeak }: ConversionResult): string | undefined {
  if (peak <= maxPeak || clipping === 'clip') return undefined;
  return `${(20 * Math.log10(peak / (CEILING * maxPeak))).toFixed(1)} dB`;
}

export function warnOfLimiting(result: ConversionResult, warn: Warn): void {
  const amount = reductionText(result);
  if (amount === undefined) return;
  if (result.clipping === 'lower') warn(`The level was lowered by ${amount}, so that nothing clips.`);
  else
    warn(
      phrase`Peaks were limited by up to ${amount}, so that nothing clips. ${named('clipping')} lower turns it all down instead.`,
    );
}

async function run(
  conversion: Conversion,
  input: JobInput,
  asked: AudioOutput,
  sink: Output,
  hooks: JobHooks,
  opened: AudioReader[],
): Promise<ConversionResult> {
  const { inspect, effects } = conversion;
  const mayReadTwice = asked.gain === 'normalize' || asked.clipping === 'lower';
  if (inspect || mayReadTwice) await input.spool();
  let arrangement: Arrangement = (await inspect?.(input, hooks)) ?? {};
  const newReader = async (): Promise<AudioReader> => {
    const forwards = await readerOf(input, hooks);
    if (!arrangement.isBackwards) return forwards;
    const backwards = await (await import('../reversed.js')).reversedReader(forwards);
    opened.push(backwards);
    return watchedReader(backwards, hooks);
  };
  const firstReader = await newReader();
  if (firstReader.info.loops?.length && arrangement.frames === undefined) {
    arrangement = await measureLength(input, hooks);
  }
  const output = targetKeeping(asked, firstReader.info);
  const open = async (reader?: AudioReader): Promise<Pipeline> =>
    inSlot(
      await openPipeline(conversion, reader ?? (await newReader()), output, arrangement, newReader),
      conversion,
      output,
    );
  let pipeline = await open(firstReader);
  const mayWiden = firstReader.info.channels === 1 && !conversion.hasFixedChannels && !effects?.takesOnlyMono;
  if (!sink.restart && (await input.lookAhead?.(mayWiden))) return run(conversion, input, asked, sink, hooks, opened);
  const { spec, clipping, maxPeak } = pipeline;
  // Most audio fits, so where the output can be written again, that is cheaper than looking first.
  const looksFirst = output.gain === 'normalize' || (clipping === 'lower' && !sink.restart);
  const passes = looksFirst ? 2 : 1;
  let outputFrames = 0;
  const progressOf = (pass: number) => (done: number) => {
    outputFrames = done;
    return hooks.onProgress?.(done / spec.sampleRate, spec.frames && Math.min(1, (pass + done / spec.frames) / passes));
  };
  const write = async (gain: number): Promise<Levels> =>
    runPipeline(await encodedAside(pipeline, input, output, sink), sink, { ...output, gain }, progressOf(passes - 1));

  const firstPeak = looksFirst ? await peakOf(pipeline, progressOf(0)) : 0;
  if (looksFirst) pipeline = await open();
  let gain = gainFor(output.gain, firstPeak, maxPeak);
  let levels = await write(gain);
  if (mayWiden && sink.restart && input.widen?.(pipeline.reader.info)) {
    await sink.restart();
    return run(conversion, input, asked, sink, hooks, opened);
  }
  const peak = Math.max(levels.peak, output.gain === 'normalize' ? 0 : scaledPeak(output.gain, firstPeak));
  if (clipping === 'lower' && !looksFirst && peak > maxPeak) {
    await sink.restart?.();
    pipeline = await open();
    gain = loweredGain(gain, peak, maxPeak);
    levels = await write(gain);
  }
  await sink.commit();
  warnOfDamage(input, pipeline.reader, hooks);
  for (const warning of lossWarnings(processedInfo(pipeline.reader.info, pipeline.processor), pipeline.format))
    hooks.warn(warning);
  for (const warning of effects?.warnings ?? []) hooks.warn(warning);
  return { ...levels, peak, gain, clipping, maxPeak, durationSeconds: outputFrames / spec.sampleRate };
}

/** An output file appears whole, or not at all. */
export async function convert(
  conversion: Conversion,
  input: JobInput,
  output: AudioOutput,
  hooks: JobHooks,
): Promise<ConversionResult> {
  let sink: Output | undefined;
  // Those that do not close with the input.
  const opened: AudioReader[] = [];
  try {
    // Before any reading, so that an output that cannot be written is refused at once.
    sink = output.sink ?? (await openOutput(output.path, input.stats, 'audio', hooks));
    return await run(conversion, input, output, sink, hooks, opened);
  } finally {
    conversion.effects?.close();
    for (const reader of opened) reader.close?.();
    sink?.close();
  }
}
