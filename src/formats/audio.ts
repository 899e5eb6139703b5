// What every codec offers, so that the code above needs to know none of them.
import { GlissaError } from '../core/errors.js';
import { CHANNELS, SAMPLE_RATE } from '../core/options.js';
import type { Tags } from './tags.js';

/** Unsigned, signed or floating-point, and the bits that a sample takes up. */
export type SampleFormat = 'u8' | 's16' | 's24' | 's32' | 'f32' | 'f64';

export const SAMPLE_BYTES: Readonly<Record<SampleFormat, number>> = { u8: 1, s16: 2, s24: 3, s32: 4, f32: 4, f64: 8 };

export function isFloat(format: SampleFormat): boolean {
  return format === 'f32' || format === 'f64';
}

/** What carries over from an input to an output. */
export interface AudioSpec {
  readonly sampleRate: number;
  readonly channels: number;
  /** The speakers, as the bits of a WAV channel mask, if the file names them. */
  readonly channelMask?: number;
  readonly sampleFormat: SampleFormat;
  /** Exact for a file. For a pipe, until it ends, this is what the header claims, if it claims anything. */
  readonly frames?: number;
  readonly tags: Tags;
}

export interface AudioInfo extends AudioSpec {
  readonly format: string;
  /** Named as FFmpeg names it, such as `pcm_s16le`. */
  readonly codec: string;
  /** The bits of a sample that are in use. */
  readonly bitDepth: number;
}

export interface AudioReader {
  /** Its length and tags may change when a pipe ends. */
  readonly info: AudioInfo;
  /** Damage that was worked around. Complete once `read` has returned 0. */
  readonly warnings: readonly string[];
  /** Fills some of the start of `block`, and returns the number of frames: 0 only at the end. */
  read(block: readonly Float32Array[]): Promise<number>;
}

export interface LevelOptions {
  /** A factor. */
  readonly gain: number;
  readonly dither: boolean;
}

export interface Levels {
  /** After the gain and before any clipping; 1 is full scale. */
  readonly peak: number;
  readonly clippedSamples: number;
}

export interface AudioWriter {
  readonly levels: Levels;
  write(block: readonly Float32Array[], frames: number): Promise<void>;
  /** Completes the file. `tags` are the final ones, because a pipe may hold some after its audio. */
  end(tags: Tags): Promise<void>;
}

/** Large enough to make calls to the system rare, and small enough for a block to stay in the processor's cache. */
const BLOCK_SAMPLES = 32_768;

/** The frames in a block that goes through a reader or a writer. A multiple of 16, to suit vectors. */
export function blockFrames(channels: number): number {
  return 16 * Math.floor(BLOCK_SAMPLES / channels / 16);
}

export function newBlock(channels: number): Float32Array[] {
  return Array.from({ length: channels }, () => new Float32Array(blockFrames(channels)));
}

/** A reader that stands on `reader`, and follows it as it learns its length, tags and damage. */
export function derivedReader(
  reader: AudioReader,
  describe: (info: AudioInfo) => AudioInfo,
  read: AudioReader['read'],
): AudioReader {
  return {
    get info() {
      return describe(reader.info);
    },
    get warnings() {
      return reader.warnings;
    },
    read,
  };
}

/** Refuses a header that is past the limits, before anything is sized by it. */
export function checkLimits(sampleRate: number, channels: number): void {
  if (sampleRate === 0 || channels === 0) {
    throw new GlissaError('BAD_FILE', `The header is damaged: it gives ${channels} channels at ${sampleRate} Hz.`);
  }
  if (channels > CHANNELS.max) {
    throw new GlissaError('UNSUPPORTED', `It has ${channels} channels, and the limit is ${CHANNELS.max}. Split it.`);
  }
  if (sampleRate < SAMPLE_RATE.min || sampleRate > SAMPLE_RATE.max) {
    throw new GlissaError(
      'UNSUPPORTED',
      `Its sample rate is ${sampleRate} Hz, outside the limits of ${SAMPLE_RATE.min} to ${SAMPLE_RATE.max} Hz.`,
    );
  }
}

export function unsupportedCodec(found: string): GlissaError {
  return new GlissaError(
    'UNSUPPORTED',
    `This is ${found}, and glissa reads only integer and float WAV. Convert it first: ffmpeg -i INPUT converted.wav`,
  );
}
