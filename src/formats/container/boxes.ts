// The nested boxes that MP4 is made of (ISO 14496-12). Whatever is missing reads as empty, or as zero.
import { type ByteReader, concatBytes, textAt } from '../bytes.js';
import { idBytes, uintBytes } from '../chunks/chunk.js';

export interface BoxHeader {
  readonly type: string;
  /** Of the body. Infinity for a box that lasts to the end. */
  readonly sizeBytes: number;
  readonly headerBytes: number;
}

const MAX_BOX_HEADER_BYTES = 16;
/** An index is held whole. A day of Opus takes 17 MB, and video some more. */
export const MAX_INDEX_BYTES = 64 * 2 ** 20;
/** A fragment's header, and that of its first child. */
const FRAGMENT_START = /.{4}moof.{4}mfhd/s;
const FRAGMENT_START_BYTES = 16;
/** Few enough to pass as the arguments of one call. */
const SEARCH_BYTES = 4096;

export function uintAt(bytes: Uint8Array, at: number, length = 4): number {
  let value = 0;
  if (at + length <= bytes.length) for (let i = at; i < at + length; i++) value = 256 * value + bytes[i];
  return value;
}

export function boxAt(bytes: Uint8Array, at: number): BoxHeader | undefined {
  const size = uintAt(bytes, at);
  const headerBytes = size === 1 ? MAX_BOX_HEADER_BYTES : 8;
  const sizeBytes = (size === 1 ? uintAt(bytes, at + 8, 8) : size || Infinity) - headerBytes;
  if (at + headerBytes > bytes.length || sizeBytes < 0) return undefined;
  return { type: textAt(bytes, at + 4, 4), sizeBytes, headerBytes };
}

export function* childBoxes(parent: Uint8Array): Generator<{ type: string; body: Uint8Array }> {
  for (let at = 0, header = boxAt(parent, 0); header; header = boxAt(parent, at)) {
    const start = at + header.headerBytes;
    at = start + header.sizeBytes;
    yield { type: header.type, body: parent.subarray(start, at) };
  }
}

/** The bodies of the children of this `type`. */
export function* boxes(parent: Uint8Array, type: string): Generator<Uint8Array> {
  for (const child of childBoxes(parent)) if (child.type === type) yield child.body;
}

export function boxBytes(type: string, parts: readonly Uint8Array[]): Uint8Array {
  const body = concatBytes(parts);
  return concatBytes([uintBytes(8 + body.length, 4, true), idBytes(type), body]);
}

/** The body of the first box down a path of types. */
export function box(parent: Uint8Array, ...[type, ...rest]: readonly string[]): Uint8Array {
  for (const body of boxes(parent, type)) return rest.length > 0 ? box(body, ...rest) : body;
  return new Uint8Array(0);
}

/** The rows of a table that follow its version and count: no more than its bytes hold. */
export function rowCount(table: Uint8Array, rowBytes: number): number {
  return Math.max(0, Math.min(uintAt(table, 4), Math.floor((table.length - 8) / rowBytes)));
}

/** In `mvhd`, `mdhd` and `tkhd`, two dates come first, whose size goes by the version. */
export const afterDates = (header: Uint8Array): number => uintAt(header, header[0] === 1 ? 20 : 12);

export function audioTrackIn(moov: Uint8Array): Uint8Array | undefined {
  for (const track of boxes(moov, 'trak')) if (textAt(box(track, 'mdia', 'hdlr'), 8, 4) === 'soun') return track;
  return undefined;
}

/** Walks the boxes at the top of a file. */
export class TopBoxes {
  /** Where the current box starts, and where it ends. */
  start: number;
  end: number;
  private readonly bytes: ByteReader;

  constructor(bytes: ByteReader) {
    this.bytes = bytes;
    this.start = this.end = bytes.position;
  }

  /** After damage: makes the next fragment ahead, or else the end of the file, come next. False if there is none. */
  async skipToFragment(endPosition = Infinity): Promise<boolean> {
    const { bytes } = this;
    for (;;) {
      const ahead = await bytes.peek(FRAGMENT_START_BYTES);
      const searched = textAt(ahead, 0, SEARCH_BYTES);
      const found = searched.search(FRAGMENT_START);
      const isLast = ahead.length < FRAGMENT_START_BYTES;
      bytes.advance(found >= 0 ? found : searched.length - (isLast ? 0 : FRAGMENT_START_BYTES - 1));
      this.end = bytes.position;
      if (found >= 0 || isLast || this.end >= endPosition) return found >= 0 && this.end < endPosition;
    }
  }

  /** Moves into the next box. */
  async next(): Promise<BoxHeader | undefined> {
    const { bytes } = this;
    if (bytes.sizeBytes === undefined && this.end < bytes.position) return undefined;
    await bytes.seek(this.end);
    const header = boxAt(await bytes.peek(MAX_BOX_HEADER_BYTES), 0);
    if (!header) return undefined;
    this.start = bytes.position;
    bytes.advance(header.headerBytes);
    this.end = bytes.position + header.sizeBytes;
    return header;
  }
}
