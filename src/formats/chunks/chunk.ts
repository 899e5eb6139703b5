// WAV and AIFF are rows of chunks: a name of four characters, a 32-bit size, the body, and a pad byte if that is odd.
import { concatBytes, textAt, viewOf } from '../bytes.js';

export const CHUNK_HEADER_BYTES = 8;
/** `RIFF`, a size and `WAVE`, or `FORM`, a size and `AIFF`. */
export const FILE_HEADER_BYTES = 12;
/** In place of a size: "see the ds64 chunk" in RF64, and "to the end" on a pipe. */
export const NO_SIZE = 0xffff_ffff;

export interface ChunkHeader {
  readonly id: string;
  readonly sizeBytes: number;
}

export function chunkAt(bytes: Uint8Array, at: number, bigEndian: boolean): ChunkHeader | undefined {
  if (at + CHUNK_HEADER_BYTES > bytes.length) return undefined;
  return { id: textAt(bytes, at, 4), sizeBytes: viewOf(bytes).getUint32(at + 4, !bigEndian) };
}

export function isChunkId(id: string): boolean {
  return /^[ -~]{4}$/.test(id);
}

/** The length of the pad at `at`, after a chunk of `sizeBytes`. Some programs leave it out. */
export function padBytes(bytes: Uint8Array, at: number, sizeBytes: number): number {
  if (sizeBytes % 2 === 0 || at >= bytes.length) return 0;
  const unpadded = textAt(bytes, at, 4);
  const missing =
    /^(fmt |data|fact|LIST|COMM|SSND|ID3 |I[A-Z]{3})$/.test(unpadded) || !isChunkId(textAt(bytes, at + 1, 4));
  return missing && isChunkId(unpadded) ? 0 : 1;
}

export function idBytes(id: string): Uint8Array {
  return Uint8Array.from(id, (character) => character.charCodeAt(0));
}

/** The nearest whole number as `width` bytes. */
export function uintBytes(value: number, width: number, bigEndian = false): Uint8Array {
  const bytes = Uint8Array.from({ length: width }, (_, index) => Math.floor(Math.round(value) / 256 ** index) % 256);
  return bigEndian ? bytes.reverse() : bytes;
}

export function chunkBytes(id: string, parts: readonly Uint8Array[], bigEndian = false): Uint8Array {
  const body = concatBytes(parts);
  return concatBytes([idBytes(id), uintBytes(body.length, 4, bigEndian), body, new Uint8Array(body.length % 2)]);
}

/** The chunks inside another. A damaged one ends them. */
export function* chunksIn(bytes: Uint8Array, bigEndian: boolean): Generator<{ id: string; body: Uint8Array }> {
  for (let at = 0; ; ) {
    const chunk = chunkAt(bytes, at, bigEndian);
    if (!chunk || !isChunkId(chunk.id)) return;
    const start = at + CHUNK_HEADER_BYTES;
    const end = start + chunk.sizeBytes;
    if (end > bytes.length) return;
    yield { id: chunk.id, body: bytes.subarray(start, end) };
    at = end + padBytes(bytes, end, chunk.sizeBytes);
  }
}

/** A copy of a text, without the zeros that end or pad it. */
export function withoutEndZeros(text: Uint8Array): Uint8Array {
  return text.slice(0, text.findLastIndex((byte) => byte !== 0) + 1);
}

/** Whether a 32-bit field holds this position. */
export function fitsField(frame: number): boolean {
  return frame >= 0 && frame < NO_SIZE;
}
