import { badOption, show } from '../core/errors.js';
import {
  checkInterleaved,
  checkSamples,
  deinterleave,
  type InterleavedSamples,
  interleave,
} from '../core/interleave.js';
import { checkKeys, checkRange, SAMPLE_RATE } from '../core/options.js';
import { checkBlock, checkCount, checkProcessor, type Processor } from '../core/processor.js';
import type { ResampleQuality } from '../resample/options.js';
import { Resampler } from '../resample/resampler.js';

const BLOCK_FRAMES = 4096;
/** How `fromCustom` hands its processor to the constructor. */
const CUSTOM = Symbol('custom');

/** The options of an `OfflineResampler`. Their ranges are those of `ResamplerOptions`. */
export interface OfflineResamplerOptions {
  /** The rate of the clips that it is given, in Hz. */
  inputSampleRate: number;
  /** The rate that they are converted to, in Hz. */
  outputSampleRate: number;
  /** Of the input and the output. */
  channels: number;
  /** The filter: see `ResampleQuality`. The default is `high`. */
  quality?: ResampleQuality;
}

function checkCallback(onProcessed: unknown): void {
  if (typeof onProcessed === 'function') return;
  throw badOption('onProcessed', onProcessed, `be a function, got ${show(onProcessed)}.`);
}

/** The crate's form of a length: the two rates, and then the frames. */
function framesAtRates([inputSampleRate, outputSampleRate, inputFrames]: readonly number[]): number {
  checkRange(inputSampleRate, { ...SAMPLE_RATE, name: 'inputSampleRate' });
  checkRange(outputSampleRate, { ...SAMPLE_RATE, name: 'outputSampleRate' });
  return Math.round((checkCount(inputFrames, 'inputFrames') * outputSampleRate) / inputSampleRate);
}

/**
 * A `Resampler` that takes clips piece by piece, and hands the output to a callback. It follows `NonRtResampler` of the
 * Rust crate fixed-resample, but no zeros pad the end.
 */
export class OfflineResampler {
  /** How many channels it takes. */
  readonly channels: number;
  /** The most frames that one call of a callback gets. */
  readonly maxProcessedFrames: number = BLOCK_FRAMES;
  private readonly processor: Processor;
  private readonly input: Float32Array[];
  private readonly output: Float32Array[];
  private readonly interleaved: Float32Array;

  constructor(options: OfflineResamplerOptions) {
    checkKeys(options, ['inputSampleRate', 'outputSampleRate', 'channels', 'quality'], 'OfflineResampler');
    this.processor = (options as { [CUSTOM]?: Processor })[CUSTOM] ?? new Resampler(options);
    this.channels = this.processor.inputChannels;
    this.input = Array.from({ length: this.channels }, () => new Float32Array(BLOCK_FRAMES));
    this.output = Array.from({ length: this.processor.outputChannels }, () => new Float32Array(BLOCK_FRAMES));
    this.interleaved = new Float32Array(this.output.length * BLOCK_FRAMES);
  }

  /** Makes one around a resampler of your own, or any other processor. */
  static fromCustom(processor: Processor): OfflineResampler {
    return new OfflineResampler({ [CUSTOM]: checkProcessor(processor, 'OfflineResampler.fromCustom') } as never);
  }

  /** How far the output may lag behind the input. It does not show in the output, which is aligned. */
  get outputDelayFrames(): number {
    return this.processor.outputFrames(this.processor.latencyFrames);
  }

  /** The exact length of a clip of `inputFrames`. */
  outputFrames(inputFrames: number): number;
  /** The same between any two rates, as the crate takes it. */
  outputFrames(inputSampleRate: number, outputSampleRate: number, inputFrames: number): number;
  outputFrames(...given: number[]): number {
    return given.length > 1 ? framesAtRates(given) : this.processor.outputFrames(given[0]);
  }

  /** Room for all that `inputFrames` can bring out, as a whole clip or as any one piece of it. */
  outputAllocFrames(inputFrames: number): number;
  /** The same between any two rates, as the crate takes it. */
  outputAllocFrames(inputSampleRate: number, outputSampleRate: number, inputFrames: number): number;
  outputAllocFrames(...given: number[]): number {
    const frames = given.length > 1 ? framesAtRates(given) : this.outputFrames(given[0]);
    // Each of the two is rounded, and so is the output so far.
    return frames + this.outputDelayFrames + 3;
  }

  /**
   * Takes one array for each channel, and calls `onProcessed` with all that is ready. `isLast` flushes the rest, also
   * with empty input or `[]`. The callback's arrays are reused, so copy what you keep, and only their first `frames`
   * frames count.
   */
  process(
    planar: readonly (Float32Array | Float64Array)[],
    onProcessed: (channelData: readonly Float32Array[], frames: number) => void,
    isLast = false,
  ): void {
    checkCallback(onProcessed);
    const block = planar as readonly Float32Array[];
    const frames = Array.isArray(block) && block.length === 0 ? 0 : checkBlock(block, this.channels, undefined, 0);
    this.run(
      frames,
      isLast,
      (start, count) => this.processor.write(block, count, start),
      (count) => onProcessed(this.output, count),
    );
  }

  /** `process` for interleaved samples. The callback's array is a view of a reused buffer. */
  processInterleaved(
    samples: InterleavedSamples | readonly [],
    onProcessed: (samples: Float32Array) => void,
    isLast = false,
  ): void {
    checkCallback(onProcessed);
    if (!Array.isArray(samples) || samples.length > 0) checkSamples(samples);
    const write = (start: number, count: number): void => {
      deinterleave(samples, start, count, this.input);
      this.processor.write(this.input, count);
    };
    this.run(checkInterleaved(samples, this.channels), isLast, write, (count) => {
      interleave(this.output, count, this.interleaved, 0);
      onProcessed(this.interleaved.subarray(0, count * this.output.length));
    });
  }

  /** Makes it ready for the next clip. */
  reset(): void {
    this.processor.reset();
  }

  private run(
    frames: number,
    isLast: boolean,
    write: (start: number, count: number) => void,
    deliver: (count: number) => void,
  ): void {
    const { processor, output } = this;
    const drain = (): void => {
      while (processor.availableFrames > 0) deliver(processor.read(output));
    };
    for (let start = 0; start < frames; start += BLOCK_FRAMES) {
      write(start, Math.min(BLOCK_FRAMES, frames - start));
      drain();
    }
    if (isLast) processor.end();
    drain();
  }
}
