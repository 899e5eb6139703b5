// Decodes a file on a thread, a few seconds ahead of whoever reads it.
import { type AudioInfo, type AudioReader, blockFrames } from '../../formats/audio.js';
import type { SeekCache } from '../../formats/seek/seek-cache.js';
import type { Chunk } from './calls.js';
import { errorOf, StageThread } from './thread.js';

/** Enough for the thread to work on while it has no answer from a main thread that is busy. */
const CHUNKS = 4;
const CHUNK_BLOCKS = 4;

/** Stands in for `local`, a new reader of the same file. That does the work after a seek, or if no thread starts. */
export class ReaderAhead implements AudioReader {
  readonly count: AudioReader['count'];
  private readonly local: AudioReader;
  private readonly openThread: () => Promise<StageThread | undefined>;
  private thread: Promise<StageThread | undefined> | undefined;
  private readonly coming: Promise<Chunk>[] = [];
  private chunk: Chunk | undefined;
  /** Where the next read starts in the chunk. */
  private frame = 0;

  constructor(local: AudioReader, descriptor: number, name: string, asStereo: boolean) {
    this.local = local;
    this.count = local.count?.bind(local);
    this.openThread = () => StageThread.open('openReader', descriptor, name, asStereo);
  }

  get info(): AudioInfo {
    return this.chunk?.info ?? this.local.info;
  }

  get warnings(): readonly string[] {
    return this.chunk?.warnings ?? this.local.warnings;
  }

  async seek(frame: number, cache: SeekCache): Promise<number> {
    this.giveUpThread();
    return (await this.local.seek?.(frame, cache)) ?? 0;
  }

  async read(block: readonly Float32Array[]): Promise<number> {
    this.thread ??= this.start();
    const thread = await this.thread;
    if (!thread) return this.local.read(block);
    const { samples, counts } = await this.chunkWithMore(thread);
    if (counts[0] === 0) {
      thread.close();
      return 0;
    }
    const frames = Math.min(counts[0], block[0].length);
    for (const [channel, from] of samples.entries()) block[channel].set(from.subarray(this.frame, this.frame + frames));
    this.frame += frames;
    counts[0] -= frames;
    if (counts[0] === 0) counts.shift();
    return frames;
  }

  close(): void {
    this.local.close?.();
    this.giveUpThread();
  }

  /** No other starts afterwards. */
  private giveUpThread(): void {
    void this.thread?.then((thread) => thread?.close());
    this.thread = Promise.resolve(undefined);
  }

  private async start(): Promise<StageThread | undefined> {
    const thread = await this.openThread();
    const { channels } = this.local.info;
    for (let count = 0; thread && count < CHUNKS; count++) {
      const samples = Array.from({ length: channels }, () => new Float32Array(CHUNK_BLOCKS * blockFrames(channels)));
      this.coming.push(thread.call('read', [samples], samples));
    }
    return thread;
  }

  private async chunkWithMore(thread: StageThread): Promise<Chunk> {
    while (!this.chunk?.counts.length) {
      const { samples, failure } = this.chunk ?? {};
      if (failure) throw errorOf(failure);
      if (samples) this.coming.push(thread.call('read', [samples], samples));
      this.chunk = await this.coming.shift();
      this.frame = 0;
    }
    return this.chunk;
  }
}
