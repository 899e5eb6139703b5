// Walks the chunks around the audio. No size is trusted: programs that write into pipes, or that crash, leave them wrong.
import { GlissaError } from '../../core/errors.js';
import { type ByteReader, textAt, viewOf, WINDOW_BYTES } from '../bytes.js';
import {
  CHUNK_HEADER_BYTES,
  type ChunkHeader,
  chunkAt,
  FILE_HEADER_BYTES,
  isChunkId,
  NO_SIZE,
  padBytes,
} from '../chunks/chunk.js';
import { readFmt, type WavFormat } from './fmt.js';
import { readInfoList } from './info-list.js';

/** Far more than any real file has. It ends the walk through a damaged one quickly. */
const MAX_CHUNKS = 4096;
/** Sizes that stand for "unknown" on pipes lie just below 2 GB (SoX, GStreamer, LAME) or at it (arecord). */
const PLACEHOLDERS = [0x7fff_0000, 0x7fff_f000, 0x7fff_ffff, 0x8000_0000, NO_SIZE];

export class WavHeader {
  readonly tags = new Map<string, Uint8Array>();
  bigEndian = false;
  private format: WavFormat | undefined;
  private readonly bytes: ByteReader;
  /** Where the file says that it ends. */
  private riffEnd = 0;
  /** The size of the audio in RF64, which the data chunk has no room for. */
  private longDataBytes: number | undefined;

  constructor(bytes: ByteReader) {
    this.bytes = bytes;
  }

  /** Reads up to the first byte of audio, and returns the format and the data chunk's own size field. */
  async readLeading(): Promise<{ format: WavFormat; sizeField: number }> {
    const { bytes } = this;
    const head = await bytes.peek(FILE_HEADER_BYTES);
    this.bigEndian = textAt(head, 0, 4) === 'RIFX';
    this.riffEnd = bytes.position + CHUNK_HEADER_BYTES + viewOf(head).getUint32(4, !this.bigEndian);
    bytes.advance(FILE_HEADER_BYTES);

    const data = await this.walk(Infinity, 'data');
    if (!data) throw new GlissaError('BAD_FILE', 'The header is damaged or cut short: there is no data chunk.');
    if (!this.format && bytes.sizeBytes !== undefined) {
      const dataStart = bytes.position;
      await this.readTrailing(dataStart, data.sizeBytes);
      await bytes.seek(dataStart);
    }
    if (!this.format) throw new GlissaError('BAD_FILE', 'The header is damaged: no fmt chunk comes before the audio.');
    return { format: this.format, sizeField: data.sizeBytes };
  }

  /** The bytes of audio that the header claims, or undefined if it runs to the end. Call it at the audio's start. */
  async claimedBytes(sizeField: number, frameBytes: number): Promise<number | undefined> {
    const { position, sizeBytes } = this.bytes;
    if (sizeField === NO_SIZE && this.longDataBytes) return this.longDataBytes;
    if (sizeField === 0 || (sizeField === NO_SIZE && this.longDataBytes === 0)) {
      // Truly empty only if another chunk follows, inside the file's stated size.
      const next = chunkAt(await this.bytes.peek(CHUNK_HEADER_BYTES), 0, this.bigEndian);
      const fits = next && isChunkId(next.id) && position + CHUNK_HEADER_BYTES + next.sizeBytes <= this.riffEnd;
      return fits && this.riffEnd < NO_SIZE ? 0 : undefined;
    }
    if (this.riffEnd === sizeBytes && position + sizeField <= sizeBytes) return sizeField;
    // Past 4 GB, the size in a plain header has wrapped around.
    if (sizeBytes !== undefined && sizeBytes - position > NO_SIZE) return undefined;
    const isPlaceholder = PLACEHOLDERS.some((size) => sizeField === size || sizeField === size - (size % frameBytes));
    return isPlaceholder ? undefined : sizeField;
  }

  /** Reads the chunks that follow the audio. */
  async readTrailing(dataStart: number, dataBytes: number): Promise<void> {
    await this.skipBody(dataStart, dataBytes);
    await this.walk(this.riffEnd);
  }

  /** Takes in chunks until the position `end`, or until it has read the header of one named `wantedId`. */
  private async walk(end: number, wantedId?: string): Promise<ChunkHeader | undefined> {
    const { bytes } = this;
    for (let count = 0; count < MAX_CHUNKS && bytes.position < end; count++) {
      const chunk = chunkAt(await bytes.peek(CHUNK_HEADER_BYTES), 0, this.bigEndian);
      if (!chunk || (!wantedId && !isChunkId(chunk.id))) break;
      bytes.advance(CHUNK_HEADER_BYTES);
      if (chunk.id === wantedId) return chunk;
      await this.takeIn(chunk);
      await this.skipBody(bytes.position, chunk.sizeBytes);
    }
    return undefined;
  }

  private async takeIn({ id, sizeBytes }: ChunkHeader): Promise<void> {
    if (id !== 'fmt ' && id !== 'LIST' && id !== 'ds64') return;
    const body = (await this.bytes.peek(Math.min(sizeBytes, WINDOW_BYTES))).subarray(0, sizeBytes);
    if (id === 'fmt ') this.format ??= readFmt(body, this.bigEndian);
    else if (id === 'LIST') readInfoList(body, this.bigEndian, this.tags);
    else if (body.length >= 16) {
      const sizeAt = (at: number): number => Number(viewOf(body).getBigUint64(at, true));
      // The ds64 chunk comes first, and the file's size counts from the word WAVE just before it.
      this.riffEnd = this.bytes.position - CHUNK_HEADER_BYTES - 4 + sizeAt(0);
      this.longDataBytes = Number.isSafeInteger(sizeAt(8)) ? sizeAt(8) : 0;
    }
  }

  private async skipBody(start: number, sizeBytes: number): Promise<void> {
    await this.bytes.seek(start + sizeBytes);
    if (sizeBytes % 2 === 1) this.bytes.advance(padBytes(await this.bytes.peek(CHUNK_HEADER_BYTES), 0, sizeBytes));
  }
}

/** How far from the end `audioBytesIn` looks. */
export const TRAILER_BYTES = 1024;

/**
 * How much of `tail`, the end of audio of no stated size, is audio. A program that cannot go back in a pipe may
 * append its finished header (soundstretch does) or its tags.
 */
export function audioBytesIn(tail: Uint8Array, bigEndian: boolean): number {
  for (let at = Math.max(0, tail.length - TRAILER_BYTES); at < tail.length; at++) {
    const chunk = chunkAt(tail, at, bigEndian);
    if (chunk?.id === 'RIFF' && textAt(tail, at + CHUNK_HEADER_BYTES, 8) === 'WAVEfmt ') return at;
    const isTags = chunk?.id === 'LIST' || chunk?.id.toLowerCase() === 'id3 ';
    if (isTags && at + CHUNK_HEADER_BYTES + chunk.sizeBytes + (chunk.sizeBytes % 2) === tail.length) return at;
  }
  return tail.length;
}
