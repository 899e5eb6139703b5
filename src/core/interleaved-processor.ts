import { GlissaError, show } from './errors.js';
import { checkInterleaved, deinterleave, interleave } from './interleave.js';
import { checkProcessor, isSampleArray, type Processor } from './processor.js';
import { clamp } from './samples.js';

/** Frames one after the other. Floats have full scale at ±1, and an `Int16Array` at ±32768. */
export type PcmSamples = Float32Array | Float64Array | Int16Array;

const BLOCK_FRAMES = 2048;
const INT16_SCALE = 32_768;

/** Whether they are 16-bit. */
function checkPcm(samples: PcmSamples): boolean {
  if (samples?.[Symbol.toStringTag] === 'Int16Array') return true;
  if (isSampleArray(samples)) return false;
  throw new GlissaError(
    'BAD_AUDIO',
    `Samples must be a Float32Array, a Float64Array or an Int16Array, got ${show(samples)}.`,
  );
}

function fromSteps(block: readonly Float32Array[], frames: number): void {
  for (const samples of block) for (let i = 0; i < frames; i++) samples[i] *= 1 / INT16_SCALE;
}

/** Rounds to the nearest step, and stops at full scale where an `Int16Array` would wrap around. */
function toSteps(block: readonly Float32Array[], frames: number): void {
  for (const samples of block) {
    for (let i = 0; i < frames; i++)
      samples[i] = clamp(Math.floor(samples[i] * INT16_SCALE + 0.5), -INT16_SCALE, INT16_SCALE - 1);
  }
}

/**
 * Any processor, for interleaved samples. Each array's type says whether it holds floats or 16-bit PCM. 16-bit output
 * is rounded without dither, and clips at full scale. It allocates no buffers as it runs.
 */
export class InterleavedProcessor<Inner extends Processor = Processor> {
  /** For everything but `write` and `read`: `end`, `set`, `reset` and the counts. */
  readonly processor: Inner;
  private readonly input: Float32Array[];
  private readonly output: Float32Array[];

  constructor(processor: Inner) {
    this.processor = checkProcessor(processor, 'InterleavedProcessor');
    this.input = Array.from({ length: processor.inputChannels }, () => new Float32Array(BLOCK_FRAMES));
    this.output = Array.from({ length: processor.outputChannels }, () => new Float32Array(BLOCK_FRAMES));
  }

  /**
   * Copies `frames` frames. By default, all that `samples` holds.
   * @realtime
   */
  write(samples: PcmSamples, frames?: number): void {
    const { input } = this;
    const isInt16 = checkPcm(samples);
    const endFrame = checkInterleaved(samples, input.length, frames);
    for (let start = 0; start < endFrame; start += BLOCK_FRAMES) {
      const count = Math.min(BLOCK_FRAMES, endFrame - start);
      deinterleave(samples, start, count, input);
      if (isInt16) fromSteps(input, count);
      this.processor.write(input, count);
    }
  }

  /**
   * Fills up to `frames` frames, or as many as fit, and returns how many it filled.
   * @realtime
   */
  read(samples: PcmSamples, frames?: number): number {
    const { processor, output } = this;
    const isInt16 = checkPcm(samples);
    const wantedFrames = checkInterleaved(samples, output.length, frames ?? Math.floor(samples.length / output.length));
    const endFrame = Math.min(wantedFrames, processor.availableFrames);
    for (let start = 0; start < endFrame; start += BLOCK_FRAMES) {
      const count = processor.read(output, Math.min(BLOCK_FRAMES, endFrame - start));
      if (isInt16) toSteps(output, count);
      interleave(output, count, samples, start);
    }
    return endFrame;
  }
}
