// What every codec offers, so that the code above needs to know none of them.
import { GlissaError } from '../core/errors.js';
import { CHANNELS, SAMPLE_RATE } from '../core/options.js';
import type { ByteReader, ByteSink } from './bytes.js';
import type { Metadata } from './metadata/metadata.js';
import type { SeekCache } from './seek/seek-cache.js';

/** Unsigned, signed or floating-point, and the bits that a sample takes up. */
export type SampleFormat = 'u8' | 's16' | 's24' | 's32' | 'f32' | 'f64';

export const SAMPLE_BYTES: Readonly<Record<SampleFormat, number>> = { u8: 1, s16: 2, s24: 3, s32: 4, f32: 4, f64: 8 };

export function isFloat(format: SampleFormat): boolean {
  return format === 'f32' || format === 'f64';
}

/** The channel masks of mono, stereo, 3.0, quad, 5.0, 5.1, 6.1 and 7.1, by their count. */
export const USUAL_MASKS = [0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/** What carries over from an input to an output. */
export interface AudioSpec extends Metadata {
  readonly sampleRate: number;
  readonly channels: number;
  /** The speakers, as the bits of a WAV channel mask, if the file names them. */
  readonly channelMask?: number;
  readonly sampleFormat: SampleFormat;
  /** What the header claims, if anything, until the end is read. `hasExactLength` says whether it can be trusted. */
  readonly frames?: number;
  /** Whether a sound file may hold another length than `frames`: joined MP3s claim only their first part's. */
  readonly hasRoughLength?: boolean;
}

export interface AudioInfo extends AudioSpec {
  readonly format: string;
  /** Named as FFmpeg names it, such as `pcm_s16le`. */
  readonly codec: string;
  /** The bits of a sample that are in use. Lossy codecs have none, and decode to `f32`. */
  readonly bitDepth?: number;
  /** Of a lossy codec, in kbit/s, where it is known. */
  readonly bitrateKbps?: number;
  /** Whether `frames` is sure before any audio is read, as it is for PCM in a file. */
  readonly hasExactLength?: boolean;
  /** A length that is good enough to show, where finding the true one may mean reading the whole file. */
  readonly likelyFrames?: number;
  /** Whether it is read as mono, and more channels have come since. A reader that is opened `asStereo` keeps two. */
  readonly turnsStereo?: boolean;
}

export interface AudioReader {
  /** Its length and tags may change when a pipe ends. */
  readonly info: AudioInfo;
  /** Damage that was worked around. Complete once `read` has returned 0. */
  readonly warnings: readonly string[];
  /** Fills some of the start of `block`, and returns the number of frames: 0 only at the end. */
  read(block: readonly Float32Array[]): Promise<number>;
  /** In place of all calls to `read`: the frames that they would give, where that is known without decoding. */
  count?(): Promise<number>;
  /**
   * Once, before any `read`: skips what it can of the audio before `frame`, which may lie past the end. Returns the
   * frame at which `read` then starts. What that gives before `frame` is the decoder's pre-roll, and must be dropped.
   */
  seek?(frame: number, cache: SeekCache): Promise<number>;
  /**
   * Once `read` or `count` has come to the end: a reader of what follows in another format, if anything does. Only a
   * codec's own reader has it, since `openReader` joins the parts.
   */
  nextPart?(): Promise<AudioReader | undefined>;
  /** Before any `read`, in a codec's own reader that mixes later stereo into its mono: makes it give stereo. */
  widen?(): void;
  /** Frees what the garbage collector cannot, such as a library's decoder. It may be called at any time, and twice. */
  close?(): void;
}

/** `bytes` stands at the format's signature. */
export type OpenReader = (bytes: ByteReader) => Promise<AudioReader>;

export interface LevelOptions {
  /** A factor. */
  readonly gain: number;
  readonly dither: boolean;
}

export interface WriteOptions extends LevelOptions {
  /** For a lossy format, in kbit/s for all channels together. Each has a default. */
  readonly bitrateKbps?: number;
  /** The input's, which goes before the default if it is higher, as far as the format allows. */
  readonly keptKbpsPerChannel?: number;
}

export interface Levels {
  /** After the gain and before any limiting or clipping; 1 is full scale. */
  readonly peak: number;
  readonly clippedSamples: number;
}

export interface AudioWriter {
  readonly levels: Levels;
  write(block: readonly Float32Array[], frames: number): Promise<void>;
  /** Completes the file. `metadata` is final, because a pipe may hold some after its audio. */
  end(metadata: Metadata): Promise<void>;
  /** As a reader's. */
  close?(): void;
}

/** What the module of each output format exports. */
export interface Encoding {
  /**
   * The nearest to `spec` that the format holds: the sample rate that the caller must convert to, and the sample
   * format. It throws `foreignCodec` for what only FFmpeg can write, such as too many channels.
   */
  fit(spec: AudioSpec): AudioSpec;
  /** `spec` has been through `fit`. Its `frames` may be missing, or turn out wrong. */
  open(sink: ByteSink, spec: AudioSpec, options: WriteOptions): Promise<AudioWriter>;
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
  ownWarnings: readonly string[] = [],
): AudioReader {
  return {
    get info() {
      return describe(reader.info);
    },
    get warnings() {
      return [...ownWarnings, ...reader.warnings];
    },
    read,
    close: () => reader.close?.(),
  };
}

/** A reader of the same audio as `reader`. `watch` sees each of its calls. */
export function relayedReader(
  reader: AudioReader,
  describe: (info: AudioInfo) => AudioInfo,
  ownWarnings: readonly string[] = [],
  watch = (call: Promise<number>): Promise<number> => call,
): AudioReader {
  const count = reader.count?.bind(reader);
  const seek = reader.seek?.bind(reader);
  const relayed = derivedReader(reader, describe, (block) => watch(reader.read(block)), ownWarnings);
  return Object.assign(relayed, {
    count: count && (() => watch(count())),
    seek: seek && ((frame: number, cache: SeekCache) => watch(seek(frame, cache))),
  });
}

/** The frames that a new reader really holds. A header may claim anything, so this may use the reader up. */
export async function lengthOf(reader: AudioReader): Promise<number> {
  if (reader.info.hasExactLength && reader.info.frames !== undefined) return reader.info.frames;
  if (reader.count) return reader.count();
  const block = newBlock(reader.info.channels);
  let total = 0;
  for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) total += frames;
  return total;
}

/** As callers see it: the bits in use, `float`, or none for a lossy codec. */
export function publicBitDepth({ bitDepth, sampleFormat }: AudioInfo): number | 'float' | undefined {
  return bitDepth !== undefined && isFloat(sampleFormat) ? 'float' : bitDepth;
}

export function describeLayout({ channels, sampleRate }: Pick<AudioSpec, 'channels' | 'sampleRate'>): string {
  return `${['mono', 'stereo'][channels - 1] ?? `${channels} channels`} at ${sampleRate} Hz`;
}

/** For joined files and recordings of streams, whose parts need not match. */
export function changeWarning(first: string, later: string): string {
  return `It changes to ${later} part of the way through. All of it is read as ${first}.`;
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

/** The cause of an error that FFmpeg may get around. */
export class ForeignCodec {
  /** Such as `AAC in MP4`. Empty for bytes of no known kind. */
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

export type ForeignError = GlissaError & { readonly cause: ForeignCodec };

export function isForeign(error: unknown): error is ForeignError {
  return error instanceof GlissaError && error.cause instanceof ForeignCodec;
}

/** For audio that glissa has no codec of its own for. In Node, FFmpeg is tried next. */
export function foreignCodec(name: string): GlissaError {
  return new GlissaError(
    'UNSUPPORTED',
    `glissa has no codec of its own for ${name}. In Node, readAudio and writeAudio use FFmpeg for it.`,
    {
      cause: new ForeignCodec(name),
    },
  );
}
