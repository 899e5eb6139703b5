import type { Processor } from '../core/processor.js';
import type { AudioInfo, AudioReader, AudioSpec, Levels, SampleFormat } from '../formats/audio.js';
import { PcmEncoder } from '../formats/pcm-encoder.js';
import { processStream } from '../formats/process-stream.js';
import type { OutputFormat } from '../formats/writers.js';
import { Input } from './input.js';
import { type Output, openOutput } from './output.js';

export interface OutputOptions {
  readonly format: OutputFormat;
  /** By default, the input's. */
  readonly sampleFormat?: SampleFormat;
  /** A factor, or `normalize` for the one that brings the peak just under full scale. */
  readonly gain: number | 'normalize';
  readonly dither: boolean;
}

export interface FileJob {
  readonly inputPath: string;
  readonly outputPath: string;
  readonly output: OutputOptions;
  /** Whether `createProcessor` needs the true `frames`, for which a pipe is first copied to disk. */
  readonly needsLength?: boolean;
  createProcessor(input: AudioInfo): Processor;
  /** `fraction` is undefined while the length is not known. */
  onProgress?(outputSeconds: number, fraction: number | undefined): void | Promise<void>;
}

export interface FileResult extends Levels {
  /** The factor that was applied. */
  readonly gain: number;
  readonly warnings: readonly string[];
}

/** −0.1 dB, which leaves room for dither. */
const NORMALIZED_PEAK = 10 ** (-0.1 / 20);
/** Below this, −300 dB, there is no sound to bring up. */
const SILENT_PEAK = 1e-15;

function outputSpec(input: AudioInfo, processor: Processor, { sampleFormat }: OutputOptions): AudioSpec {
  return {
    sampleRate: processor.outputSampleRate,
    channels: processor.outputChannels,
    channelMask: processor.outputChannels === input.channels ? input.channelMask : undefined,
    sampleFormat: sampleFormat ?? input.sampleFormat,
    frames: input.frames === undefined ? undefined : processor.outputFrames(input.frames),
    tags: input.tags,
  };
}

/** Processes everything once only to find its peak. A second run gives the same samples, and needs no disk. */
async function normalizingGain(
  reader: AudioReader,
  processor: Processor,
  onBlock: (outputFrames: number) => void | Promise<void>,
): Promise<number> {
  const meter = new PcmEncoder('f32', processor.outputChannels, { gain: 1, dither: false });
  const write = async (block: readonly Float32Array[], frames: number): Promise<void> => {
    meter.encode(block, frames, 0);
  };
  await processStream(reader, processor, { write }, onBlock);
  processor.reset();
  return meter.levels.peak > SILENT_PEAK ? NORMALIZED_PEAK / meter.levels.peak : 1;
}

async function run(job: FileJob, input: Input, reader: AudioReader, sink: Output): Promise<FileResult> {
  const processor = job.createProcessor(reader.info);
  const spec = outputSpec(reader.info, processor, job.output);
  const passes = job.output.gain === 'normalize' ? 2 : 1;
  const progressOf = (pass: number) => (frames: number) =>
    job.onProgress?.(frames / spec.sampleRate, spec.frames && (pass + frames / spec.frames) / passes);

  const gain =
    job.output.gain === 'normalize'
      ? await normalizingGain(await input.reader(), processor, progressOf(0))
      : job.output.gain;
  const writer = await job.output.format.open(sink, spec, { gain, dither: job.output.dither });
  await processStream(reader, processor, writer, progressOf(passes - 1));
  await writer.end(reader.info.tags);
  await sink.commit();
  return { ...writer.levels, gain, warnings: reader.warnings.map((warning) => `${input.name}: ${warning}`) };
}

/** Runs a processor from one file or pipe to another. An output file appears whole, or not at all. */
export async function processFile(job: FileJob): Promise<FileResult> {
  const input = await Input.open(job.inputPath);
  let sink: Output | undefined;
  try {
    // Before any reading, so that an output that cannot be written is refused at once.
    sink = await openOutput(job.outputPath, input.stats);
    if (job.needsLength || job.output.gain === 'normalize') await input.spool();
    return await run(job, input, await input.reader(), sink);
  } finally {
    sink?.close();
    input.close();
  }
}
