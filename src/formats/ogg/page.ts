// Ogg's pages (RFC 3533): their layout and their checksum.
import { concatBytes, textAt, viewOf } from '../bytes.js';

export interface Page {
  readonly flags: number;
  /** The granule position: the codec's clock at the end of the last packet that ends here, or -1 if none does. */
  readonly granule: number;
  readonly serial: number;
  readonly sequence: number;
  /** The sizes of the body's segments. One of less than 255 bytes ends a packet. */
  readonly lacing: Uint8Array;
  readonly body: Uint8Array;
}

export const CONTINUED = 1;
export const FIRST = 2;
export const LAST = 4;
export const FULL_SEGMENT = 255;
export const MAX_SEGMENTS = 255;
export const PAGE_HEADER_BYTES = 27;
export const MAX_PAGE_BYTES = PAGE_HEADER_BYTES + MAX_SEGMENTS * (1 + FULL_SEGMENT);
/** "OggS", and version 0. */
export const CAPTURE_PATTERN = 'OggS\0';

const AT = { flags: 5, granule: 6, serial: 14, sequence: 18, checksum: 22, segments: 26 };
const POLYNOMIAL = 0x04c11db7;

const REMAINDERS = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte << 24;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder << 1) ^ (remainder < 0 ? POLYNOMIAL : 0);
  return remainder;
});

/** The checksum's own field counts as zeros. */
function checksumOf(page: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < page.length; i++) {
    const byte = i >= AT.checksum && i < AT.segments ? 0 : page[i];
    sum = (sum << 8) ^ REMAINDERS[(sum >>> 24) ^ byte];
  }
  return sum;
}

/** The size of the page at the start of `bytes`, as far as they show it: it grows until its lacing is in sight. */
export function pageSizeIn(bytes: Uint8Array): number {
  const bodyStart = PAGE_HEADER_BYTES + (bytes[AT.segments] ?? 0);
  return bytes.subarray(PAGE_HEADER_BYTES, bodyStart).reduce((sum, size) => sum + size, bodyStart);
}

/** The page at the start of `bytes`, if it is whole and valid. It is a copy. */
export function pageIn(bytes: Uint8Array): Page | undefined {
  if (textAt(bytes, 0, CAPTURE_PATTERN.length) !== CAPTURE_PATTERN) return undefined;
  const sizeBytes = pageSizeIn(bytes);
  if (sizeBytes > bytes.length) return undefined;
  const view = viewOf(bytes);
  if (view.getInt32(AT.checksum, true) !== checksumOf(bytes.subarray(0, sizeBytes))) return undefined;
  const bodyStart = PAGE_HEADER_BYTES + bytes[AT.segments];
  return {
    flags: bytes[AT.flags],
    granule: Number(view.getBigInt64(AT.granule, true)),
    serial: view.getUint32(AT.serial, true),
    sequence: view.getUint32(AT.sequence, true),
    lacing: bytes.slice(PAGE_HEADER_BYTES, bodyStart),
    body: bytes.slice(bodyStart, sizeBytes),
  };
}

/** The pages in `bytes`, which hold nothing else. */
export function* pagesIn(bytes: Uint8Array): Generator<Page> {
  for (let rest = bytes, page = pageIn(rest); page; page = pageIn(rest)) {
    yield page;
    rest = rest.subarray(pageSizeIn(rest));
  }
}

export function pageBytes({ flags, granule, serial, sequence, lacing, body }: Page): Uint8Array {
  const page = concatBytes([new Uint8Array(PAGE_HEADER_BYTES), lacing, body]);
  const view = viewOf(page);
  page.set(new TextEncoder().encode(CAPTURE_PATTERN));
  page[AT.flags] = flags;
  view.setBigInt64(AT.granule, BigInt(granule), true);
  view.setUint32(AT.serial, serial, true);
  view.setUint32(AT.sequence, sequence, true);
  page[AT.segments] = lacing.length;
  view.setInt32(AT.checksum, checksumOf(page), true);
  return page;
}
