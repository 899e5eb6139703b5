import { GlissaError, show } from './errors.js';
import { CHANNELS, checkRange, SAMPLE_RATE } from './options.js';
import type { Part } from './part.js';
import { checkBlock, type Processor } from './processor.js';

/** A whole piece of audio in memory: one array for each channel, all of one length, with full scale at ±1. */
export interface AudioClip {
  /** Frames a second, from 1000 to 768000. A frame is one sample of each channel. */
  readonly sampleRate: number;
  /** The samples, in one array for each of 1 to 32 channels. NaN and infinite samples count as silence. */
  readonly channelData: readonly Float32Array[];
}

/** A clip that glissa made. Its arrays are not shared, so `copyToChannel` and `postMessage` take them. */
export interface NewClip extends AudioClip {
  /** The samples, in a new array for each channel. */
  readonly channelData: readonly Float32Array<ArrayBuffer>[];
}

/** The part of a Web Audio `AudioBuffer` that glissa reads. */
export interface AudioBufferLike {
  /** Frames a second, from 1000 to 768000. */
  readonly sampleRate: number;
  /** How many channels it has, from 1 to 32. */
  readonly numberOfChannels: number;
  /** The samples of one channel, counted from 0. */
  getChannelData(channel: number): Float32Array;
}

/** Small enough for a block and its copies to stay in the processor's cache. */
const BLOCK_FRAMES = 8192;
/** The longest array that Node 20 and current browsers all make. */
export const MAX_CLIP_FRAMES = 2 ** 29 - 2 ** 20;

function channelsOf(audio: AudioClip | AudioBufferLike): readonly Float32Array[] {
  if (typeof audio === 'object' && audio !== null) {
    if ('getChannelData' in audio) {
      return Array.from({ length: audio.numberOfChannels }, (_, channel) => audio.getChannelData(channel));
    }
    if (Array.isArray(audio.channelData)) return audio.channelData;
  }
  throw new GlissaError(
    'BAD_AUDIO',
    `Expected an AudioBuffer or { sampleRate, channelData: Float32Array[] }, got ${show(audio)}.`,
  );
}

/** Checks what a caller gave as a clip. The samples are shared, not copied. */
export function toClip(audio: AudioClip | AudioBufferLike): AudioClip {
  const channelData = channelsOf(audio);
  checkBlock(channelData, checkRange(channelData.length, CHANNELS), undefined, 0);
  return { sampleRate: checkRange(audio.sampleRate, SAMPLE_RATE), channelData };
}

/** The samples are shared, not copied. */
export function partOfClip({ sampleRate, channelData }: AudioClip, { startFrame, endFrame }: Part): AudioClip {
  return { sampleRate, channelData: channelData.map((samples) => samples.subarray(startFrame, endFrame)) };
}

/** Runs all of `clip` through a new `processor`. Silence fills the result up to `leastFrames`. */
export function processClip(processor: Processor, { channelData }: AudioClip, leastFrames = 0): NewClip {
  const inputFrames = channelData[0].length;
  const outputFrames = Math.max(leastFrames, processor.outputFrames(inputFrames));
  if (outputFrames > MAX_CLIP_FRAMES) {
    throw new GlissaError(
      'BAD_OPTION',
      `The result would have ${outputFrames} frames, and a clip holds at most ${MAX_CLIP_FRAMES}. Process it as a stream.`,
    );
  }
  const output = Array.from({ length: processor.outputChannels }, () => new Float32Array(outputFrames));
  let filled = 0;
  for (let start = 0; start < inputFrames; start += BLOCK_FRAMES) {
    processor.write(channelData, Math.min(BLOCK_FRAMES, inputFrames - start), start);
    filled += processor.read(output, outputFrames - filled, filled);
  }
  processor.end();
  processor.read(output, outputFrames - filled, filled);
  return { sampleRate: processor.outputSampleRate, channelData: output };
}
