import { GlissaError, show } from './errors.js';
import { checkCount, isSampleArray } from './processor.js';

/** Frames one after the other, each with one sample for each channel. */
export type InterleavedSamples = Float32Array | Float64Array;

export function checkSamples(samples: unknown): void {
  if (isSampleArray(samples)) return;
  throw new GlissaError('BAD_AUDIO', `Samples must be a Float32Array or a Float64Array, got ${show(samples)}.`);
}

/** Checks interleaved input, and returns the number of frames meant: `frames`, or else all. */
export function checkInterleaved(samples: ArrayLike<number>, channels: number, frames?: number): number {
  if (
    frames === undefined ? samples.length % channels === 0 : checkCount(frames, 'frames') * channels <= samples.length
  ) {
    return frames ?? samples.length / channels;
  }
  const wanted = frames === undefined ? 'whole frames' : `${frames} frames`;
  throw new GlissaError(
    'BAD_AUDIO',
    `${samples.length} samples do not hold ${wanted} of ${channels} channels. A frame is one sample for each channel.`,
  );
}

/** Copies `frames` frames, from `startFrame` of `samples` on, to the start of `planar`. */
export function deinterleave(
  samples: ArrayLike<number>,
  startFrame: number,
  frames: number,
  planar: readonly Float32Array[],
): void {
  const channels = planar.length;
  for (let channel = 0; channel < channels; channel++) {
    const target = planar[channel];
    for (let i = 0, at = startFrame * channels + channel; i < frames; i++, at += channels) target[i] = samples[at];
  }
}

/** Copies the first `frames` frames of `planar` into `samples`, from `startFrame` on. */
export function interleave(
  planar: readonly Float32Array[],
  frames: number,
  samples: InterleavedSamples | Int16Array,
  startFrame: number,
): void {
  const channels = planar.length;
  for (let channel = 0; channel < channels; channel++) {
    const source = planar[channel];
    for (let i = 0, at = startFrame * channels + channel; i < frames; i++, at += channels) samples[at] = source[i];
  }
}
