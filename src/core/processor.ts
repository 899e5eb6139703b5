import { badOption, GlissaError, show } from './errors.js';

/**
 * Anything that turns a stream of audio into another. Write blocks of any size, read what has become available, and
 * after the last block call `end` and read the rest. There is nothing to dispose of.
 *
 * A block has one array for each channel. A frame is one sample of each channel, and the ratio is output frames for
 * each input frame: 1.25 at tempo 0.8.
 */
export interface Processor {
  /** How many arrays `write` takes. It never changes. */
  readonly inputChannels: number;
  /** How many arrays `read` fills. It never changes. */
  readonly outputChannels: number;
  /** The rate of what is written, in Hz. It never changes. */
  readonly inputSampleRate: number;
  /** The rate of what is read, in Hz. It never changes. */
  readonly outputSampleRate: number;
  /**
   * How far it looks ahead, in input frames. After n frames in, at least `floor((n − latencyFrames) × ratio)` have
   * become available. The output itself is aligned, so nothing needs trimming.
   */
  readonly latencyFrames: number;
  /** Output frames that are ready to read. */
  readonly availableFrames: number;
  /** The exact length that `inputFrames` become at the current settings. */
  outputFrames(inputFrames: number): number;
  /** The input still needed before `outputFrames` can be read. After `end` it is 0. */
  requiredFrames(outputFrames: number): number;
  /** Copies `frames` frames, from `offset` on. By default, all that the arrays hold. Throws after `end`. */
  write(input: readonly Float32Array[], frames?: number, offset?: number): void;
  /** Says that no more input will come, which makes the rest of the output available. */
  end(): void;
  /** Fills up to `frames` frames, from `offset` on, and returns how many it filled. */
  read(output: readonly Float32Array[], frames?: number, offset?: number): number;
  /** Starts a new stream, with the current settings. */
  reset(): void;
}

/** Refuses what is plainly no processor, where an adapter is given one. `owner` is the function called. */
export function checkProcessor<Given extends Processor>(value: Given, owner: string): Given {
  const methods = ['write', 'read', 'end', 'reset', 'outputFrames'] as const;
  if (
    methods.every((name) => typeof value?.[name] === 'function') &&
    value.inputChannels > 0 &&
    value.outputChannels > 0
  )
    return value;
  throw new GlissaError('BAD_OPTION', `${owner} takes a Processor, such as a Resampler, got ${show(value)}.`);
}

export function checkCount(value: unknown, name: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  const range = { min: 0, max: Number.MAX_SAFE_INTEGER };
  throw badOption(name, value, `be a whole number, 0 or more, got ${show(value)}.`, range);
}

/** Asks the array for its kind, because `instanceof` fails for arrays from another frame or context. */
export function isSampleArray(value: unknown): value is Float32Array | Float64Array {
  const kind = (value as Float32Array | undefined)?.[Symbol.toStringTag] as string | undefined;
  return kind === 'Float32Array' || kind === 'Float64Array';
}

/**
 * Checks the arguments of `write` or `read`, and returns the number of frames they mean.
 * @realtime
 */
export function checkBlock(
  block: readonly Float32Array[],
  channels: number,
  frames: number | undefined,
  offset: number,
): number {
  if (!Array.isArray(block) || block.length !== channels) {
    throw new GlissaError(
      'BAD_AUDIO',
      `Expected an array of ${channels} Float32Array, one for each channel, got ${show(block)}.`,
    );
  }
  const endFrame = checkCount(offset, 'offset') + (frames === undefined ? 0 : checkCount(frames, 'frames'));
  for (let channel = 0; channel < channels; channel++) {
    const samples = block[channel];
    if (!isSampleArray(samples)) {
      throw new GlissaError('BAD_AUDIO', `Channel ${channel} must be a Float32Array, got ${show(samples)}.`);
    }
    if (samples.length < endFrame) {
      throw new GlissaError(
        'BAD_AUDIO',
        `Channel ${channel} holds ${samples.length} frames, but offset and frames ask for ${endFrame}.`,
      );
    }
    if (frames === undefined && samples.length !== block[0].length) {
      throw new GlissaError(
        'BAD_AUDIO',
        `Channels must be of one length: channel 0 has ${block[0].length} frames, channel ${channel} has ${samples.length}.`,
      );
    }
  }
  return frames ?? block[0].length - offset;
}

/** @realtime */
export function checkNotEnded(ended: boolean): void {
  if (ended) throw new GlissaError('BAD_STATE', 'write() was called after end(). Call reset() to start a new stream.');
}

/**
 * The least further input for which `isEnough` holds, by doubling and halving. A processor answers `requiredFrames`
 * with it from the same rule as `availableFrames`, so that the two cannot disagree.
 */
export function leastFrames(isEnough: (frames: number) => boolean): number {
  if (isEnough(0)) return 0;
  let enough = 1;
  while (!isEnough(enough)) enough *= 2;
  for (let step = enough / 4; step >= 1; step /= 2) if (isEnough(enough - step)) enough -= step;
  return enough;
}
