import { type AudioSpec, SAMPLE_BYTES } from '../audio.js';
import { concatBytes } from '../bytes.js';
import type { Metadata } from '../metadata/metadata.js';
import { withoutOwnMark } from '../metadata/own-mark.js';
import { SampleWriter } from '../samples/writer.js';
import { CHUNK_HEADER_BYTES } from './chunk.js';

/** The chunks of metadata that go before the audio, and the size of those that go after it. */
export interface Extras {
  readonly leading: Uint8Array;
  readonly trailingBytes: number;
}

export function audioBytesOf({ channels, sampleFormat }: AudioSpec, frames: number): number {
  return frames * channels * SAMPLE_BYTES[sampleFormat];
}

/** Writes its best guess of the head first, metadata and all, and puts it right at the end wherever the sink allows. */
export abstract class ChunkWriter extends SampleWriter {
  private headBytes = 0;
  /** Readers stop where the head says, and a pipe's cannot be put right, so a rough length is left out. */
  private readonly statedFrames = this.spec.hasRoughLength && this.sink.isForwardOnly ? undefined : this.spec.frames;
  private firstChunks: readonly Uint8Array[] = [];

  /** All that comes before the audio. */
  protected abstract head(spec: AudioSpec, extras: Extras): Uint8Array;
  /** One for each kind, always in the same order. A kind with nothing to say has no bytes. */
  protected abstract metadataChunks(metadata: Metadata): Uint8Array[];
  /** A chunk that readers skip. */
  protected abstract filler(body: Uint8Array): Uint8Array;

  async start(): Promise<this> {
    // Simple readers take the audio to start at byte 44, so a chunk that would hold only the mark waits for the end.
    const unmarked = this.metadataChunks({ ...this.spec, tags: withoutOwnMark(this.spec.tags) });
    this.firstChunks = this.metadataChunks(this.spec).map((chunk, kind) =>
      unmarked[kind].length > 0 ? chunk : unmarked[kind],
    );
    const head = this.head(
      { ...this.spec, frames: this.statedFrames },
      { leading: concatBytes(this.firstChunks), trailingBytes: 0 },
    );
    this.headBytes = head.length;
    await this.sink.write(head);
    return this;
  }

  override async end(metadata: Metadata): Promise<void> {
    const frames = this.encoder.encodedFrames;
    const { leading, trailing } = this.placed(this.metadataChunks(metadata));
    const head = this.head({ ...this.spec, frames }, { leading, trailingBytes: trailing.length });
    const replaced = await this.sink.replaceHead(this.headBytes, head);
    // Where the size is not stated, anything more would be taken for audio.
    const sizeIsStated = replaced || frames === this.statedFrames;
    if (sizeIsStated && audioBytesOf(this.spec, frames) % 2 === 1) await this.sink.write(Uint8Array.of(0));
    if (replaced && trailing.length > 0) await this.sink.write(trailing);
  }

  /** A chunk whose size has changed goes after the audio, because a head of another length would move the whole file. */
  private placed(chunks: readonly Uint8Array[]): { leading: Uint8Array; trailing: Uint8Array } {
    const fits = (kind: number): boolean => chunks[kind].length === this.firstChunks[kind].length;
    const blank = (first: Uint8Array): Uint8Array =>
      first.length === 0 ? first : this.filler(new Uint8Array(first.length - CHUNK_HEADER_BYTES));
    return {
      leading: concatBytes(this.firstChunks.map((first, kind) => (fits(kind) ? chunks[kind] : blank(first)))),
      trailing: concatBytes(chunks.filter((_, kind) => !fits(kind))),
    };
  }
}
