// A file that stays open, and gives blocks from any position. Each run of blocks has a reader of its own.
import type { NewClip } from '../core/clip.js';
import { badOption, GlissaError, show } from '../core/errors.js';
import { checkKeys, checkOptional, type OptionRange } from '../core/options.js';
import { type AudioInfo, type AudioReader, newBlock, publicBitDepth } from '../formats/audio.js';
import { mergedMetadata } from '../formats/metadata/metadata.js';
import { publicMetadata } from '../formats/metadata/public-metadata.js';
import { SeekCache } from '../formats/seek/seek-cache.js';
import type { DecodedAudio } from './clip.js';
import { excerptOf } from './excerpt.js';

/** A file of any length, read a block at a time. */
export interface OpenedAudio {
  /**
   * What the file says of itself, and its `channels`, `frames` and `durationSeconds`.
   *
   * While `hasExactLength` is false, the length is only the header's claim, as it may be for MP3, WebM, MP4 and what
   * FFmpeg reads. No position depends on that claim, and `info` is replaced when a loop reaches the end. Any other
   * length is found on opening, which takes as long as a seek to the end.
   */
  readonly info: Omit<DecodedAudio, 'channelData' | 'warnings'> & {
    readonly channels: number;
    readonly frames: number;
    readonly durationSeconds: number;
    /** False while the length is only what the header claims. */
    readonly hasExactLength: boolean;
  };
  /** Damage that was worked around in what has been read so far. */
  readonly warnings: readonly string[];
  /**
   * The audio between two times, each rounded to a frame, and by default all of it. The clips vary in length, and are
   * yours to keep. Any number of loops may run at once, and leaving one frees its decoder.
   *
   * The samples are those of the file decoded whole, bit for bit, though Opus may differ very slightly. An end past
   * that of the audio is cut to it. A start past the end is a `BAD_OPTION`, whose `max` is the true duration.
   */
  blocks(options?: { startSeconds?: number; endSeconds?: number }): AsyncGenerator<NewClip, void, undefined>;
  /** Frees the file and all decoders. A loop that still runs then throws `BAD_STATE`. It may be called twice. */
  close(): void;
}

/** A file that can be read any number of times, and by several readers at once. */
export interface Rereadable {
  reader(): Promise<AudioReader>;
  /** `info` is that of a reader at its end. True if that has lost stereo which new readers now keep. */
  widen?(info: AudioInfo): boolean;
  /** Makes all reads fail from then on. */
  close(): void;
}

const START: OptionRange = { name: 'startSeconds', min: 0, max: Infinity, hint: 'from the start of the audio' };
const END: OptionRange = { name: 'endSeconds', min: 0, max: Infinity, hint: 'not before the start' };

/** The signal among the options of `openAudio`, which has not been aborted yet. */
export function checkedSignal(options: { signal?: AbortSignal }): AbortSignal | undefined {
  checkKeys(options, ['signal'], 'openAudio');
  const { signal } = options;
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw badOption('signal', signal, `be an AbortSignal, got ${show(signal)}.`);
  }
  signal?.throwIfAborted();
  return signal;
}

function publicInfo(info: AudioInfo, frames: number, hasExactLength: boolean): OpenedAudio['info'] {
  const { sampleRate, channels, format, codec, channelMask } = info;
  const length = { frames, durationSeconds: frames / sampleRate, hasExactLength };
  const coding = { format, codec, bitDepth: publicBitDepth(info), channelMask };
  return { sampleRate, channels, ...length, ...coding, ...publicMetadata(info) };
}

class OpenFile implements OpenedAudio {
  // Both are set by `describe`, before any caller has it.
  info!: OpenedAudio['info'];
  private header!: AudioInfo;
  private readonly file: Rereadable;
  private readonly signal: AbortSignal | undefined;
  private readonly cache = new SeekCache();
  private readonly readers = new Set<AudioReader>();
  private readonly pastWarnings = new Set<string>();
  private isClosed = false;

  constructor(file: Rereadable, signal: AbortSignal | undefined) {
    this.file = file;
    this.signal = signal;
    signal?.addEventListener('abort', this.close);
  }

  get warnings(): readonly string[] {
    return [...new Set([...this.pastWarnings, ...[...this.readers].flatMap(({ warnings }) => warnings)])];
  }

  readonly close = (): void => {
    this.isClosed = true;
    this.signal?.removeEventListener('abort', this.close);
    for (const reader of this.readers) this.release(reader);
    this.file.close();
  };

  async describe(): Promise<void> {
    const reader = await this.newReader();
    this.header = reader.info;
    const { frames, hasExactLength = false, likelyFrames } = reader.info;
    const knownFrames = hasExactLength ? frames : likelyFrames;
    try {
      if (knownFrames !== undefined) this.info = publicInfo(reader.info, knownFrames, hasExactLength);
      // Nothing lies this far in, so it only finds the end.
      else await this.clips(reader, Number.MAX_SAFE_INTEGER, Infinity).next();
      this.checkOpen();
    } finally {
      this.release(reader);
    }
    if (!this.file.widen?.(reader.info)) return;
    this.pastWarnings.clear();
    await this.describe();
  }

  blocks(options: Parameters<OpenedAudio['blocks']>[0] = {}): AsyncGenerator<NewClip, void, undefined> {
    checkKeys(options, [START.name, END.name], 'blocks');
    const startSeconds = checkOptional(options.startSeconds, START, 0);
    const endSeconds = checkOptional(options.endSeconds, { ...END, min: startSeconds }, Infinity);
    this.checkOpen();
    return this.run(startSeconds, endSeconds);
  }

  private async *run(startSeconds: number, endSeconds: number): AsyncGenerator<NewClip, void, undefined> {
    const [startFrame, endFrame] = [startSeconds, endSeconds].map((each) => Math.round(each * this.info.sampleRate));
    this.checkStart(startSeconds, startFrame);
    const reader = await this.newReader();
    try {
      this.checkSame(reader.info);
      yield* this.clips(reader, startFrame, endFrame);
    } finally {
      this.release(reader);
    }
    this.checkStart(startSeconds, startFrame);
  }

  private async *clips(reader: AudioReader, startFrame: number, endFrame: number): AsyncGenerator<NewClip> {
    const { sampleRate, channels } = reader.info;
    const excerpt = await this.whileOpen(() => excerptOf(reader, startFrame, endFrame, this.cache));
    const block = newBlock(channels);
    const read = (): Promise<number> => this.whileOpen(() => excerpt.read(block));
    for (let frames = await read(); frames > 0; frames = await read()) {
      yield { sampleRate, channelData: block.map((samples) => samples.slice(0, frames)) };
    }
    if (excerpt.wholeFrames === undefined) return;
    this.header = { ...this.header, ...mergedMetadata(this.header, reader.info) };
    this.info = publicInfo(this.header, excerpt.wholeFrames, true);
  }

  /** A length that is only claimed refuses nothing, since the file may hold more. */
  private checkStart(startSeconds: number, startFrame: number): void {
    const { frames, durationSeconds: max, hasExactLength } = this.info;
    if (!hasExactLength || startFrame <= frames) return;
    const rule = `be at most ${max}, where the audio ends, got ${startSeconds}.`;
    throw badOption(START.name, startSeconds, rule, { min: START.min, max });
  }

  /** Each reader reads the header anew, and clips that disagree with `info` would be played wrongly. */
  private checkSame({ format, sampleRate, channels }: AudioInfo): void {
    const { header } = this;
    if (format === header.format && sampleRate === header.sampleRate && channels === header.channels) return;
    throw new GlissaError('IO', 'The file has changed since it was opened. Open it again.');
  }

  /** If the file was closed meanwhile, the reader's first use says so. */
  private async newReader(): Promise<AudioReader> {
    this.checkOpen();
    const reader = await this.file.reader().catch((error: unknown) => {
      this.checkOpen();
      throw error;
    });
    this.readers.add(reader);
    return reader;
  }

  private release(reader: AudioReader): void {
    for (const warning of reader.warnings) this.pastWarnings.add(warning);
    this.readers.delete(reader);
    reader.close?.();
  }

  /** Once the file is closed, neither a reader's result nor its error means anything. */
  private async whileOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    this.checkOpen();
    return work().finally(() => this.checkOpen());
  }

  private checkOpen(): void {
    this.signal?.throwIfAborted();
    if (this.isClosed) throw new GlissaError('BAD_STATE', 'The audio has been closed. Open it again to read more.');
  }
}

/** Reads the header of `file`, which is closed with the result, or at once if that fails. */
export async function openRereadable(file: Rereadable, signal: AbortSignal | undefined): Promise<OpenedAudio> {
  const audio = new OpenFile(file, signal);
  try {
    await audio.describe();
    return audio;
  } catch (error) {
    audio.close();
    throw error;
  }
}
