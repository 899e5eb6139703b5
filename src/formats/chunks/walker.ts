// Walks the chunks around the audio. No size is trusted: programs that write into pipes, or that crash, leave them wrong.
import { GlissaError } from '../../core/errors.js';
import { type AudioReader, foreignCodec } from '../audio.js';
import { type ByteReader, textAt, viewOf } from '../bytes.js';
import { readId3v2 } from '../metadata/id3/reader.js';
import {
  MAX_METADATA_BYTES,
  type Metadata,
  mergedMetadata,
  NO_METADATA,
  OVERSIZE_WARNING,
} from '../metadata/metadata.js';
import type { SampleLayout } from '../samples/coding.js';
import { openSamples, type Wrapper } from '../samples/reader.js';
import {
  CHUNK_HEADER_BYTES,
  type ChunkHeader,
  chunkAt,
  FILE_HEADER_BYTES,
  isChunkId,
  NO_SIZE,
  padBytes,
} from './chunk.js';

/** Far more than any real file has. It ends the walk through a damaged one quickly. */
const MAX_CHUNKS = 4096;
/** Sizes that stand for "unknown" on pipes lie just below 2 GB (SoX, GStreamer, LAME) or at it (arecord). */
const PLACEHOLDERS = [0x7f00_0000, 0x7fff_0000, 0x7fff_f000, 0x7fff_ffff, 0x8000_0000, NO_SIZE];

/** What differs between WAV and AIFF, and needs no code. */
export interface Dialect {
  readonly format: string;
  /** The chunk that says how the samples are stored, and the one that holds them. */
  readonly layoutId: string;
  readonly audioId: string;
  /** The chunks for `takeIn`. */
  readonly knownIds: readonly string[];
  /** How to get at audio that lies past the stated end. */
  readonly recovery: string;
}

export abstract class ChunkWalker implements Wrapper {
  readonly warnings: string[] = [];
  readonly trailerBytes = 1024;
  metadata = NO_METADATA;
  protected readonly bytes: ByteReader;
  protected bigEndian = false;
  protected layout: SampleLayout | undefined;
  /** Where the file says that it ends. */
  protected statedEnd = 0;
  private readonly dialect: Dialect;
  private id3 = NO_METADATA;
  /** Of the body of the chunk that holds the audio. */
  private audioChunkStart = 0;

  constructor(bytes: ByteReader, dialect: Dialect) {
    this.bytes = bytes;
    this.dialect = dialect;
  }

  get format(): string {
    return this.dialect.format;
  }

  abstract unpadded(frames: number): number;
  protected abstract takeIn(id: string, body: Uint8Array): void;
  /** What the chunks taken in so far say. */
  protected abstract ownMetadata(): Metadata;
  /** Moves from the start of the audio's chunk to its first sample, and returns the size that is stated for them. */
  protected abstract enterAudio(sizeField: number): Promise<number>;

  async open(): Promise<AudioReader> {
    const { bytes } = this;
    const { layoutId, audioId } = this.dialect;
    const head = await bytes.peek(FILE_HEADER_BYTES);
    this.bigEndian = ['RIFX', 'FORM'].includes(textAt(head, 0, 4));
    this.statedEnd = bytes.position + CHUNK_HEADER_BYTES + viewOf(head).getUint32(4, !this.bigEndian);
    bytes.advance(FILE_HEADER_BYTES);

    const audio = await this.walk(Infinity, audioId);
    if (!audio) throw new GlissaError('BAD_FILE', `The header is damaged or cut short: there is no ${audioId} chunk.`);
    this.audioChunkStart = bytes.position;
    if (!this.layout) {
      if (bytes.sizeBytes === undefined) throw foreignCodec(`a stream whose ${layoutId} chunk follows its audio`);
      await this.skipBody(this.audioChunkStart, audio.sizeBytes);
      await this.walk(Infinity);
      await bytes.seek(this.audioChunkStart);
    }
    const { layout } = this;
    if (!layout) throw new GlissaError('BAD_FILE', `The header is damaged: there is no ${layoutId} chunk.`);
    const statedBytes = await this.enterAudio(audio.sizeBytes);
    return openSamples(bytes, this, layout, await this.claimedBytes(statedBytes, layout.coding.packetBytes));
  }

  async readTrailing(audioEnd: number): Promise<void> {
    await this.skipBody(this.audioChunkStart, audioEnd - this.audioChunkStart);
    await this.walk(this.statedEnd);
    if (this.bytes.sizeBytes !== undefined) await this.checkLeftover(this.bytes.sizeBytes - this.bytes.position);
  }

  /** A program that cannot go back in a pipe may append its finished header (soundstretch does) or its tags. */
  audioBytesIn(tail: Uint8Array): number {
    for (let at = Math.max(0, tail.length - this.trailerBytes); at < tail.length; at++) {
      const chunk = chunkAt(tail, at, this.bigEndian);
      if (chunk?.id === 'RIFF' && textAt(tail, at + CHUNK_HEADER_BYTES, 8) === 'WAVEfmt ') return at;
      const isTags = chunk?.id === 'LIST' || chunk?.id.toLowerCase() === 'id3 ';
      if (isTags && at + CHUNK_HEADER_BYTES + chunk.sizeBytes + (chunk.sizeBytes % 2) === tail.length) return at;
    }
    return tail.length;
  }

  /** The bytes of audio that the header claims, or undefined if it runs to the end. */
  protected async claimedBytes(statedBytes: number, packetBytes: number): Promise<number | undefined> {
    const { position, sizeBytes } = this.bytes;
    if (statedBytes === 0) {
      // Truly empty only if another chunk follows, inside the file's stated size.
      const next = chunkAt(await this.bytes.peek(CHUNK_HEADER_BYTES), 0, this.bigEndian);
      const fits = next && isChunkId(next.id) && position + CHUNK_HEADER_BYTES + next.sizeBytes <= this.statedEnd;
      return fits && this.statedEnd < NO_SIZE ? 0 : undefined;
    }
    if (this.statedEnd === sizeBytes && position + statedBytes <= sizeBytes) return statedBytes;
    // Past 4 GB, the size in a plain header has wrapped around.
    if (sizeBytes !== undefined && sizeBytes - position > NO_SIZE) return undefined;
    const standsFor = (size: number): boolean => statedBytes === size || statedBytes === size - (size % packetBytes);
    return PLACEHOLDERS.some(standsFor) ? undefined : statedBytes;
  }

  /** Takes in chunks until the position `end`, or until it has read the header of one named `wantedId`. */
  private async walk(end: number, wantedId?: string): Promise<ChunkHeader | undefined> {
    const { bytes } = this;
    let wanted: ChunkHeader | undefined;
    for (let count = 0; count < MAX_CHUNKS && bytes.position < end && !wanted; count++) {
      const chunk = chunkAt(await bytes.peek(CHUNK_HEADER_BYTES), 0, this.bigEndian);
      if (!chunk || (!wantedId && !isChunkId(chunk.id))) break;
      bytes.advance(CHUNK_HEADER_BYTES);
      if (chunk.id === wantedId) wanted = chunk;
      else await this.readBody(chunk);
    }
    // Taggers that know ID3 leave the format's own tags as they were, so ID3 has the newer ones.
    this.metadata = mergedMetadata(this.id3, this.ownMetadata());
    return wanted;
  }

  private async readBody({ id, sizeBytes }: ChunkHeader): Promise<void> {
    const start = this.bytes.position;
    const isId3 = id.toLowerCase() === 'id3 ';
    if (isId3 || this.dialect.knownIds.includes(id)) {
      if (sizeBytes <= MAX_METADATA_BYTES) {
        const body = await this.bytes.take(sizeBytes);
        if (isId3) this.id3 = mergedMetadata(readId3v2(body), this.id3);
        else this.takeIn(id, body);
      } else if (!this.warnings.includes(OVERSIZE_WARNING)) {
        this.warnings.push(OVERSIZE_WARNING);
      }
    }
    await this.skipBody(start, sizeBytes);
  }

  private async skipBody(start: number, sizeBytes: number): Promise<void> {
    await this.bytes.seek(start + sizeBytes);
    if (sizeBytes % 2 === 1) this.bytes.advance(padBytes(await this.bytes.peek(CHUNK_HEADER_BYTES), 0, sizeBytes));
  }

  /** A recorder that crashed leaves audio beyond the size that it last wrote down. That must not vanish unsaid. */
  private async checkLeftover(leftoverBytes: number): Promise<void> {
    const id = textAt(await this.bytes.peek(4), 0, 4);
    if (leftoverBytes <= this.trailerBytes || id.startsWith('ID3') || isChunkId(id)) return;
    this.warnings.push(
      `The last ${leftoverBytes} bytes lie past the end that the header gives, and are ignored. ` +
        `If they are audio, ${this.dialect.recovery}`,
    );
  }
}
