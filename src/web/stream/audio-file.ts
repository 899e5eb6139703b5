// A URL or a Blob in the worker: its format, and its audio from any frame on.
import { GlissaError } from '../../core/errors.js';
import { type AudioReader, isForeign, newBlock } from '../../formats/audio.js';
import type { ByteSource } from '../../formats/bytes.js';
import { LATE_INDEX } from '../../formats/container/track.js';
import { openReader } from '../../formats/readers.js';
import { ESTIMATED, SeekCache } from '../../formats/seek/seek-cache.js';
import { blobSource } from '../../pipeline/blob-source.js';
import type { Download } from '../../pipeline/download.js';
import { type Excerpt, excerptOf } from '../../pipeline/excerpt.js';
import { isTransient, RemoteFile } from '../../pipeline/remote-file.js';
import { UrlSource } from '../../pipeline/url-source.js';
import type { FileFormat } from './messages.js';

const SILENCE_MS = 5000;
const RETRY_MS = { first: 100, most: 2000 };
/** About 20 s of trying, after which the page is told why it waits. */
const QUIET_TRIES = 14;
/** Half a minute at 128 kbit/s. */
const MAX_WALK_BYTES = 512 * 1024;
/** A download that ends within this is opened whole, which knows its length. */
const QUICK_DOWNLOAD_MS = 150;

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

type OnStall = (error: unknown) => void;

/** Retries for as long as the fault is transient. */
async function withRetries<Result>(
  work: () => Promise<Result>,
  onStall: OnStall,
  signal?: AbortSignal,
): Promise<Result> {
  for (let tries = 0; ; tries++) {
    signal?.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      if (!isTransient(error)) throw error;
      if (tries === QUIET_TRIES) onStall(error);
      await sleep(Math.min(RETRY_MS.most, RETRY_MS.first * 2 ** tries));
    }
  }
}

export class AudioFile {
  private readonly bytes: ByteSource;
  private readonly onStall: OnStall;
  private readonly cache = new SeekCache();

  /** `onStall` is told of a fault that has not passed for long. */
  static async open(file: string | Blob, onStall: OnStall): Promise<AudioFile> {
    if (typeof file !== 'string') return new AudioFile(blobSource(file), onStall);
    const remote = new RemoteFile(new URL(file), new AbortController().signal, SILENCE_MS);
    const giveUp = (error: unknown): never => {
      throw error;
    };
    const bytes = await withRetries(() => UrlSource.open(remote), giveUp);
    await Promise.race([bytes.download?.reach(Infinity).catch(() => {}), sleep(QUICK_DOWNLOAD_MS)]);
    return new AudioFile(bytes.download ?? bytes, onStall);
  }

  private constructor(bytes: ByteSource, onStall: OnStall) {
    this.bytes = bytes;
    this.onStall = onStall;
    this.cache.trustsClock = true;
    if (bytes instanceof UrlSource) this.cache.maxWalkBytes = MAX_WALK_BYTES;
  }

  /** Until it is whole, it is read like a pipe, in which a seek decodes all before its place. */
  get download(): Download | undefined {
    return this.bytes.sizeBytes === undefined ? (this.bytes as Download) : undefined;
  }

  async format(): Promise<FileFormat> {
    const { download } = this;
    const reader = await this.reader().catch(async (error: unknown) => {
      if (!download || !isForeign(error) || error.cause.name !== LATE_INDEX) throw error;
      await withRetries(() => download.reach(Infinity), this.onStall);
      return this.reader();
    });
    try {
      const { sampleRate, channels, frames, likelyFrames, hasRoughLength } = reader.info;
      const statedFrames = hasRoughLength && !download ? likelyFrames : frames;
      if (statedFrames || download) return { sampleRate, channels, frames: statedFrames || Infinity, mayGoOn: false };
      // Nothing lies this far in, so it only finds the end.
      const rest = await excerptOf(reader, Number.MAX_SAFE_INTEGER, Infinity, this.cache);
      await rest.read(newBlock(channels));
      const mayGoOn = rest.warnings.includes(ESTIMATED);
      if (rest.wholeFrames) return { sampleRate, channels, frames: rest.wholeFrames, mayGoOn };
      throw new GlissaError('BAD_FILE', ['The file holds no audio.', ...rest.warnings].join(' '));
    } finally {
      reader.close?.();
    }
  }

  /** Once `signal` is aborted, it reads nothing more. */
  async excerpt(startFrame: number, signal: AbortSignal): Promise<Excerpt> {
    const reader = await this.reader(signal);
    return excerptOf(reader, startFrame, Infinity, this.cache).catch((error: unknown) => {
      reader.close?.();
      throw error;
    });
  }

  private async reader(signal?: AbortSignal): Promise<AudioReader> {
    const { bytes, onStall } = this;
    const reader = await openReader({
      sizeBytes: bytes.sizeBytes,
      isAudioOnly: true,
      read: (target, position) => withRetries(() => bytes.read(target, position), onStall, signal),
      prefetch: (positions) => withRetries(async () => bytes.prefetch?.(positions), onStall, signal),
    });
    if (bytes instanceof UrlSource) bytes.keepHeader();
    return reader;
  }
}
