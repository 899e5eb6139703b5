// From bytes to pages, and from the pages of one logical stream to its packets.
import { type ByteReader, concatBytes } from '../bytes.js';
import { MAX_METADATA_BYTES } from '../metadata/metadata.js';
import {
  CAPTURE_PATTERN,
  CONTINUED,
  FULL_SEGMENT,
  MAX_PAGE_BYTES,
  PAGE_HEADER_BYTES,
  type Page,
  pageIn,
  pageSizeIn,
} from './page.js';

/** The largest packet is the one with the tags, whose cover is text of four characters for three bytes. */
const MAX_PACKET_BYTES = 1.5 * MAX_METADATA_BYTES;

function captureIn(bytes: Uint8Array, from: number): number {
  for (
    let at = bytes.indexOf(CAPTURE_PATTERN.charCodeAt(0), from);
    at >= 0;
    at = bytes.indexOf(CAPTURE_PATTERN.charCodeAt(0), at + 1)
  ) {
    if ([...CAPTURE_PATTERN].every((letter, i) => (bytes[at + i] ?? letter.charCodeAt(0)) === letter.charCodeAt(0)))
      return at;
  }
  return bytes.length;
}

export class PageReader {
  /** All that was not a sound page, so far. */
  skippedBytes = 0;
  /** Of the page that it found last. */
  position = 0;
  readonly bytes: ByteReader;
  /** Of the file's first page. */
  readonly startPosition: number;

  constructor(bytes: ByteReader) {
    this.bytes = bytes;
    this.startPosition = bytes.position;
  }

  moveTo(position: number): Promise<void> {
    return this.bytes.seek(position);
  }

  /** Undefined at the end, or if none starts before `endPosition`. */
  async next(endPosition = Infinity): Promise<Page | undefined> {
    const { bytes } = this;
    while (bytes.position < endPosition) {
      this.position = bytes.position;
      let ahead = await bytes.peek(PAGE_HEADER_BYTES);
      if (ahead.length === 0) return undefined;
      // Once for the lacing, and once for the body.
      for (let step = 0; step < 2; step++) ahead = await bytes.peek(pageSizeIn(ahead));
      const page = pageIn(ahead);
      const count = page ? pageSizeIn(ahead) : captureIn(ahead, 1);
      bytes.advance(count);
      if (page) return page;
      this.skippedBytes += count;
    }
    return undefined;
  }
}

/** The last granule of a stream, if it is near the end of a file of `sizeBytes`. It comes back to where it was. */
export async function lastGranule(bytes: ByteReader, sizeBytes: number, serial: number): Promise<number | undefined> {
  const start = bytes.position;
  await bytes.seek(Math.max(start, sizeBytes - 2 * MAX_PAGE_BYTES));
  const pages = new PageReader(bytes);
  let granule: number | undefined;
  for (let page = await pages.next(); page; page = await pages.next()) {
    if (page.serial === serial && page.granule >= 0) granule = page.granule;
  }
  await bytes.seek(start);
  return granule;
}

export class PacketJoiner {
  /** Whether pages were missing before the last one. */
  followsGap = false;
  private parts: Uint8Array[] = [];
  private partBytes = 0;
  private nextSequence: number | undefined;

  /** The packets that end on `page`. One that lost its start is left out, and one that is too large comes empty. */
  packetsOf({ flags, sequence, lacing, body }: Page): Uint8Array[] {
    this.followsGap = sequence !== (this.nextSequence ?? sequence);
    this.nextSequence = (sequence + 1) >>> 0;
    if (this.followsGap || !(flags & CONTINUED)) [this.parts, this.partBytes] = [[], 0];
    let isHeadless = (flags & CONTINUED) !== 0 && this.partBytes === 0;
    const packets: Uint8Array[] = [];
    let [start, end] = [0, 0];
    for (const size of lacing) {
      end += size;
      if (size === FULL_SEGMENT) continue;
      const last = body.subarray(start, end);
      if (this.partBytes > MAX_PACKET_BYTES) packets.push(new Uint8Array(0));
      else if (!isHeadless) packets.push(this.partBytes > 0 ? concatBytes([...this.parts, last]) : last);
      [this.parts, this.partBytes, isHeadless, start] = [[], 0, false, end];
    }
    if (end > start && !isHeadless && this.partBytes <= MAX_PACKET_BYTES) {
      this.parts.push(body.subarray(start));
      this.partBytes += end - start;
    }
    return packets;
  }
}
