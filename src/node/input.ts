import { type BigIntStats, closeSync, constants, fstatSync, openSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { GlissaError, prefixed } from '../core/errors.js';
import { type AudioInfo, type AudioReader, isForeign, newBlock, relayedReader } from '../formats/audio.js';
import { type ByteSource, concatBytes, memorySource } from '../formats/bytes.js';
import type { RawLayout } from '../formats/pcm/raw.js';
import { openReader } from '../formats/readers.js';
import { copyBytes, fileSource, isTerminal, openWhenReady, pipeSource, writeToFile } from './descriptor.js';
import { attempt } from './errors.js';
import { openScratch, type ScratchFile } from './temporary.js';
import { isWorthThreads } from './threads/worth.js';

const STDIN = 0;
/** Of a pipe, this much is kept while its header is read, in case it must be read again. It allows a large cover. */
const MAX_KEPT_BYTES = 40 * 2 ** 20;
/** These take longer to decode than their samples take to pass between threads. */
const COSTLY_CODECS = ['flac', 'mp3', 'vorbis', 'opus'];

/** Adds the bitrate of a lossy codec that glissa also writes. `source` is asked for only then. */
async function withBitrate(reader: AudioReader, source: () => ByteSource): Promise<AudioReader> {
  if (!['mp3', 'vorbis', 'opus'].includes(reader.info.codec)) return reader;
  try {
    const bitrateKbps = await (await import('./bitrate.js')).bitrateKbpsOf(reader.info, source());
    return relayedReader(reader, (info) => ({ ...info, bitrateKbps }));
  } catch (error) {
    reader.close?.();
    throw error;
  }
}

/** A file, or with the path `-` the standard input. */
export class Input {
  /** As messages show it. */
  readonly name: string;
  readonly stats: BigIntStats;
  private readonly raw: RawLayout | undefined;
  private source: ByteSource;
  private spooled: ScratchFile | undefined;
  private readonly descriptors: number[] = [];
  private readonly readers = new Set<AudioReader>();
  private asStereo = false;
  private isLongerThanClaimed = false;
  private isClosed = false;

  /** With `raw`, it is PCM without a header. */
  static open(path: string, raw?: RawLayout): Promise<Input> {
    const name = path === '-' ? 'standard input' : path;
    return attempt(
      `read ${name}`,
      async () => new Input(name, path === '-' ? STDIN : await openWhenReady(path, 'r'), raw),
    );
  }

  /** Only a regular file, which spares a trip through the thread pool: nothing else can keep it waiting. */
  static openFile(path: string, raw?: RawLayout): Promise<Input> {
    return attempt(`read ${path}`, () => {
      const input = new Input(path, openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), raw);
      if (!input.isPipe) return input;
      input.close();
      throw new GlissaError('IO', `Cannot read ${path}: it is not a regular file.`);
    });
  }

  private constructor(name: string, descriptor: number, raw: RawLayout | undefined) {
    this.name = name;
    this.raw = raw;
    this.stats = fstatSync(descriptor, { bigint: true });
    if (descriptor !== STDIN) this.descriptors.push(descriptor);
    else if (isTerminal(STDIN))
      throw new GlissaError('BAD_OPTION', 'Standard input is a terminal. Pipe audio into it.');
    // A file on the standard input counts as a pipe, since another program may have read the start of it.
    this.source = this.stats.isFile() && descriptor !== STDIN ? fileSource(descriptor) : pipeSource(descriptor);
  }

  get isPipe(): boolean {
    return this.source.sizeBytes === undefined;
  }

  /**
   * A new reader, from the start. A pipe allows only one, unless it was spooled. It is closed with the input. One that
   * `readsAhead` may decode on a thread, and is for reading to the end.
   */
  async reader(readsAhead = false): Promise<AudioReader> {
    const reader = await this.named(this.isPipe && !this.raw ? this.openPipe() : this.openFile(readsAhead));
    this.readers.add(reader);
    const relayed = relayedReader(
      reader,
      (info) => (this.isLongerThanClaimed ? { ...info, hasRoughLength: true } : info),
      [],
      (call) => this.named(call),
    );
    const close = (): void => {
      this.readers.delete(reader);
      reader.close?.();
    };
    return Object.assign(relayed, { close });
  }

  /** `info` is that of a reader at its end. True if that has lost stereo which new readers now keep. */
  widen({ turnsStereo }: AudioInfo): boolean {
    if (!turnsStereo || this.asStereo || this.isPipe) return false;
    this.asStereo = true;
    return true;
  }

  /**
   * For an output that cannot be written again: seeks to the end for what the header does not tell, which is later
   * stereo, or more FLAC than it claims. True if new readers now differ.
   */
  async lookAhead(mayWiden: boolean): Promise<boolean> {
    if (this.isPipe) return false;
    const reader = await this.reader();
    try {
      const { format, frames = Infinity, hasRoughLength } = reader.info;
      const mayBeLonger = format === 'flac' && !hasRoughLength;
      if (!reader.seek || !(mayWiden || mayBeLonger)) return false;
      const { excerptOf } = await import('../pipeline/excerpt.js');
      const end = await excerptOf(reader, Number.MAX_SAFE_INTEGER);
      await end.read(newBlock(reader.info.channels));
      const isLonger = mayBeLonger && (end.wholeFrames ?? 0) > frames;
      this.isLongerThanClaimed ||= isLonger;
      return (mayWiden && this.widen(reader.info)) || isLonger;
    } finally {
      reader.close?.();
    }
  }

  /** Copies a pipe to disk, so that its true length is known and it can be read twice. `head` is what was read of it. */
  async spool(head: readonly Uint8Array[] = []): Promise<void> {
    if (!this.isPipe) return;
    const pipe = this.source;
    await attempt(`copy ${this.name} into ${tmpdir()} (TMPDIR names another folder)`, async () => {
      this.spooled = openScratch();
      const { descriptor } = this.spooled;
      for (const bytes of head) writeToFile(descriptor, bytes);
      await copyBytes(pipe, (bytes) => {
        this.checkOpen();
        writeToFile(descriptor, bytes);
      });
      this.checkOpen();
      this.source = fileSource(descriptor);
    });
  }

  /** Where another program can read it. A pipe is first copied to disk. */
  async filePath(): Promise<string> {
    await this.spool();
    // A name such as /dev/stdin would mean something else to another process.
    return this.spooled?.path ?? attempt(`read ${this.name}`, () => realpathSync(this.name));
  }

  close(): void {
    this.isClosed = true;
    for (const reader of this.readers) reader.close?.();
    this.readers.clear();
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
    this.spooled?.close();
    this.spooled = undefined;
  }

  /** Once it is closed, its descriptors may be other files'. */
  private checkOpen(): void {
    if (this.isClosed) throw new GlissaError('BAD_STATE', 'It was read after it was closed.');
  }

  private async readInto(target: Uint8Array, position: number): Promise<number> {
    this.checkOpen();
    return attempt(`read ${this.name}`, () => this.source.read(target, position));
  }

  private async openFile(readsAhead = false): Promise<AudioReader> {
    const source: ByteSource = { sizeBytes: this.source.sizeBytes, read: (target, at) => this.readInto(target, at) };
    if (this.raw) return (await import('../formats/pcm/raw.js')).openRaw(source, this.raw);
    try {
      const reader = await openReader(source, this.asStereo);
      return await withBitrate(readsAhead ? await this.ahead(reader) : reader, () => source);
    } catch (error) {
      if (!isForeign(error)) throw error;
      const { openWithFfmpeg } = await import('./ffmpeg/reader.js');
      return openWithFfmpeg(await this.filePath(), source, error, this.asStereo);
    }
  }

  private async ahead(reader: AudioReader): Promise<AudioReader> {
    const { info } = reader;
    if (!COSTLY_CODECS.includes(info.codec) || !isWorthThreads(info, this.source.sizeBytes)) return reader;
    const descriptor = this.spooled?.descriptor ?? this.descriptors[0];
    const { ReaderAhead } = await import('./threads/reader.js');
    return new ReaderAhead(reader, descriptor, this.name, this.asStereo);
  }

  /** What needs FFmpeg, needs to seek, or has loops to keep seamless, is copied to disk first. */
  private async openPipe(): Promise<AudioReader> {
    let head: Uint8Array[] | undefined = [];
    let kept: Uint8Array[];
    const read: ByteSource['read'] = async (target, position) => {
      const count = await this.readInto(target, position);
      if (position > MAX_KEPT_BYTES) head = undefined;
      head?.push(target.slice(0, count));
      return count;
    };
    try {
      const start = (): ByteSource => ({ ...memorySource(concatBytes(head ?? [])), sizeBytes: undefined });
      const reader = await withBitrate(await openReader({ sizeBytes: undefined, read }), start);
      if (!reader.info.loops?.length || !head) return reader;
      reader.close?.();
    } catch (error) {
      // Bytes of no known kind may never end, as raw PCM from a recorder does not.
      if (!isForeign(error) || !error.cause.name || !head) throw error;
    } finally {
      [kept, head] = [head ?? [], undefined];
    }
    await this.spool(kept);
    return this.openFile();
  }

  /** Puts the input's name before what a codec says of it. */
  private named<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error: unknown) => {
      if (!(error instanceof GlissaError) || error.code === 'IO') throw error;
      throw prefixed(`${this.name}: `, error);
    });
  }
}
