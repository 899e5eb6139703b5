import { GlissaError, named, phrase, show } from '../core/errors.js';
import { FrameFifo } from '../core/fifo.js';
import { CHANNELS, checkChoice, checkKeys, checkRange, RATE, SAMPLE_RATE } from '../core/options.js';
import { checkBlock, checkCount, checkNotEnded, leastFrames, type Processor } from '../core/processor.js';
import { copySamples } from '../core/samples.js';
import { heap } from '../dsp/heap.js';
import { Workspace } from '../dsp/workspace.js';
import { BlockConversion } from './block-conversion.js';
import type { Conversion, ConversionContext } from './conversion.js';
import { CopyConversion } from './copy-conversion.js';
import { BLOCK_DESIGNS, SINC_DESIGNS } from './designs.js';
import { checkRate, DEFAULT_QUALITY, MAX_STEP, QUALITIES, type ResampleQuality } from './options.js';
import { PolyphaseConversion } from './polyphase-conversion.js';
import { Schedule } from './schedule.js';
import { SincConversion } from './sinc-conversion.js';

/** The options of a `Resampler`. */
export interface ResamplerOptions {
  /** The rate of what is written, from 1000 to 768000 Hz, whole or not. */
  inputSampleRate: number;
  /** The rate of what is read, in the same range. */
  outputSampleRate: number;
  /** Of the input and the output, from 1 to 32. */
  channels: number;
  /** The filter: see `ResampleQuality`. The default is `high`. */
  quality?: ResampleQuality;
  /**
   * Allows `rate`, here and in `set`, to follow a clock's drift or to make a tape stop. The default is false.
   *
   * A variable resampler always filters, also at rate 1. It has short filters of its own, all in 32 bits, so `best`
   * buys a wider band and no less noise.
   */
  variable?: boolean;
  /**
   * The speed of the input, as of a tape: 2 gives half the frames, an octave up. From 0.02 to 50; the default is 1. It
   * needs `variable`.
   *
   * `rate × inputSampleRate / outputSampleRate` may be at most 1024. While that is above 1, each 1.5% of change redraws
   * the filter, which costs least at `live`.
   */
  rate?: number;
}

const OPTION_NAMES = ['inputSampleRate', 'outputSampleRate', 'channels', 'quality', 'variable', 'rate'];
const SETTING_NAMES = ['rate'];
/** The input buffer starts with room for blocks of this size. */
const USUAL_BLOCK_FRAMES = 8192;

function createConversion(
  context: ConversionContext,
  quality: ResampleQuality,
  variable: boolean,
  schedule: Schedule,
): Conversion {
  const step = context.inputSampleRate / context.outputSampleRate;
  if (variable)
    return new SincConversion(context, schedule, SINC_DESIGNS[quality], Math.min(MAX_STEP, RATE.max * step));
  if (step === 1) return new CopyConversion(context);
  if (quality !== 'live') return new BlockConversion(context, BLOCK_DESIGNS[quality]);
  return new PolyphaseConversion(context);
}

/**
 * Changes the sample rate of a stream. The work is done in `read`, so unread output takes no memory.
 *
 * The first one for a ratio draws its tables, which is too slow for an audio thread. Later ones share them. A steep way
 * down, such as `best` from 768 to 1 kHz, takes tens of megabytes.
 */
export class Resampler implements Processor {
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  private readonly variable: boolean;
  private readonly workspace = new Workspace();
  private readonly input: FrameFifo;
  private readonly schedule: Schedule;
  private readonly conversion: Conversion;
  private rate = 1;
  /** The next frame to be read. */
  private outputFrame = 0;
  /** The end of the output that later input can no longer change. */
  private settledFrames = 0;

  constructor(options: ResamplerOptions) {
    checkKeys(options, OPTION_NAMES, 'Resampler');
    const inputSampleRate = checkRange(options.inputSampleRate, { ...SAMPLE_RATE, name: 'inputSampleRate' });
    const outputSampleRate = checkRange(options.outputSampleRate, { ...SAMPLE_RATE, name: 'outputSampleRate' });
    const channels = checkRange(options.channels, CHANNELS);
    const { quality = DEFAULT_QUALITY, variable = false } = options;
    checkChoice(quality, 'quality', QUALITIES);
    this.variable = checkChoice(variable, 'variable', [true, false]);
    this.inputChannels = channels;
    this.outputChannels = channels;
    this.inputSampleRate = inputSampleRate;
    this.outputSampleRate = outputSampleRate;
    this.takeRate(options.rate);
    this.input = new FrameFifo(channels);
    this.schedule = new Schedule(outputSampleRate);
    const context = { workspace: this.workspace, source: this.input, channels, inputSampleRate, outputSampleRate };
    this.conversion = createConversion(context, quality, variable, this.schedule);
    this.reset();
    // A block also holds a margin behind its output, which is at most half of the latency.
    this.input.reserve(1.5 * this.latencyFrames + USUAL_BLOCK_FRAMES);
  }

  get latencyFrames(): number {
    return this.conversion.latencyFrames;
  }

  get availableFrames(): number {
    return this.settledFrames - this.outputFrame;
  }

  /**
   * Changes the `rate` of a `variable` resampler, from the next frame written. The position never jumps, and the band
   * limit follows at once.
   */
  set(settings: { rate?: number }): void {
    checkKeys(settings, SETTING_NAMES, 'Resampler.set');
    this.takeRate(settings.rate);
    if (!this.input.ended) this.schedule.change(this.input.endFrame, this.inputSampleRate * this.rate);
  }

  outputFrames(inputFrames: number): number {
    return Math.round(
      (checkCount(inputFrames, 'inputFrames') * this.outputSampleRate) / (this.inputSampleRate * this.rate),
    );
  }

  requiredFrames(outputFrames: number): number {
    const { input, conversion, settledFrames } = this;
    const endFrame = this.outputFrame + checkCount(outputFrames, 'outputFrames');
    if (input.ended) return 0;
    return leastFrames((more) => conversion.settledFrames(input.endFrame + more, settledFrames) >= endFrame);
  }

  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    const fifo = this.input;
    checkNotEnded(fifo.ended);
    const count = checkBlock(input, this.inputChannels, frames, offset);
    if (this.conversion.take?.(input, count, offset)) {
      fifo.endFrame += count;
      fifo.release(fifo.endFrame);
    } else fifo.write(input, count, offset);
    this.settledFrames = this.conversion.settledFrames(fifo.endFrame, this.settledFrames);
  }

  end(): void {
    this.input.ended = true;
    this.settledFrames = Math.round(this.schedule.outputAt(this.input.endFrame, this.schedule.last));
  }

  read(output: readonly Float32Array[], frames?: number, offset = 0): number {
    const { conversion } = this;
    const count = Math.min(checkBlock(output, this.outputChannels, frames, offset), this.availableFrames);
    if (count > 0) this.workspace.open();
    for (let done = 0; done < count; ) {
      const runFrames = conversion.render(this.outputFrame, count - done);
      for (let channel = 0; channel < output.length; channel++) {
        copySamples(heap.f32, conversion.index(this.outputFrame, channel), output[channel], offset + done, runFrames);
      }
      this.outputFrame += runFrames;
      done += runFrames;
    }
    this.input.release(conversion.oldestNeededFrame);
    return count;
  }

  reset(): void {
    this.input.reset();
    this.outputFrame = 0;
    this.settledFrames = 0;
    this.schedule.restart(this.inputSampleRate * this.rate);
    this.conversion.restart();
  }

  private takeRate(rate: unknown): void {
    if (rate === undefined) return;
    if (!this.variable) {
      const needed = phrase`a Resampler made with ${named('variable')}: true`;
      const message = phrase`${named('rate')} (got ${show(rate)}) needs ${needed}.`;
      throw new GlissaError('BAD_OPTION', message, { option: 'rate', value: rate });
    }
    this.rate = checkRate(rate, this.inputSampleRate, this.outputSampleRate);
  }
}
