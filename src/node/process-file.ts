import type { Processor } from '../core/processor.js';
import type { AudioInfo, AudioReader, AudioSpec, Levels, SampleFormat } from '../formats/audio.js';
import { type ChannelMix, mixedReader } from '../formats/channel-mix.js';
import { PcmEncoder } from '../formats/pcm-encoder.js';
import { processedInfo, processedReader, processStream } from '../formats/process-stream.js';
import type { OutputFormat } from '../formats/writers.js';
import { Input } from './input.js';
import { type Output, openOutput } from './output.js';

export interface OutputOptions {
  readonly format: OutputFormat;
  /** By default, the processor's. */
  readonly sampleRate?: number;
  /** It comes before the processor, which then has fewer channels to work on. */
  readonly mix?: (input: AudioInfo) => ChannelMix;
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

/** What remains to be done: `processor` is the last step, and `reader` gives the result of all before it. */
interface Route {
  readonly reader: AudioReader;
  readonly processor: Processor;
}

async function openRoute(job: FileJob, input: Input): Promise<Route> {
  const { mix, sampleRate } = job.output;
  const whole = await input.reader();
  const reader = mix ? mixedReader(whole, mix(whole.info)) : whole;
  const processor = job.createProcessor(reader.info);
  const { outputSampleRate: inputSampleRate, outputChannels: channels } = processor;
  if (sampleRate === undefined || sampleRate === inputSampleRate) return { reader, processor };
  const { Resampler } = await import('../resample/resampler.js');
  return {
    reader: processedReader(reader, processor),
    processor: new Resampler({ inputSampleRate, outputSampleRate: sampleRate, channels }),
  };
}

/** Processes everything once only to find its peak. A second run gives the same samples, and needs no disk. */
async function normalizingGain(
  { reader, processor }: Route,
  onBlock: (outputFrames: number) => void | Promise<void>,
): Promise<number> {
  const meter = new PcmEncoder('f32', processor.outputChannels, { gain: 1, dither: false });
  const write = async (block: readonly Float32Array[], frames: number): Promise<void> => {
    meter.encode(block, frames, 0);
  };
  await processStream(reader, processor, { write }, onBlock);
  return meter.levels.peak > SILENT_PEAK ? NORMALIZED_PEAK / meter.levels.peak : 1;
}

async function run(job: FileJob, input: Input, sink: Output): Promise<FileResult> {
  const { reader, processor } = await openRoute(job, input);
  const sampleFormat = job.output.sampleFormat ?? reader.info.sampleFormat;
  const spec: AudioSpec = { ...processedInfo(reader.info, processor), sampleFormat };
  const passes = job.output.gain === 'normalize' ? 2 : 1;
  const progressOf = (pass: number) => (frames: number) =>
    job.onProgress?.(frames / spec.sampleRate, spec.frames && (pass + frames / spec.frames) / passes);

  const gain =
    job.output.gain === 'normalize'
      ? await normalizingGain(await openRoute(job, input), progressOf(0))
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
    return await run(job, input, sink);
  } finally {
    sink?.close();
    input.close();
  }
}
