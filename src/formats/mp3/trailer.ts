// The tags after an MP3's audio: APE, then ID3v1, and either may be missing.
import { type ByteReader, textAt, viewOf } from '../bytes.js';
import { coverIn } from '../metadata/cover.js';
import { nameOfKey } from '../metadata/fields.js';
import { ID3V1_BYTES, readId3v1 } from '../metadata/id3/reader.js';
import { type Cover, MAX_METADATA_BYTES, type Metadata, mergedMetadata, NO_METADATA } from '../metadata/metadata.js';

export interface Trailer {
  readonly metadata: Metadata;
  readonly sizeBytes: number;
}

const APE_FOOTER_BYTES = 32;
const APE_HAS_HEADER = 2 ** 31;
const APE_IS_NOT_TEXT = 0b110;
/** It bounds the memory that a file can make its tags take. */
const MAX_APE_ITEMS = 256;

/** Whether a tag of any kind starts here. Joined files have them in the middle. */
export function isTag(bytes: Uint8Array): boolean {
  return /^(TAG|ID3|APETAGEX|LYRICSBEGIN)/.test(textAt(bytes, 0, 11));
}

/** The sizes of the tags that end where `tail` does. */
function sizesIn(tail: Uint8Array): { id3Bytes: number; apeBytes: number; itemBytes: number } {
  const id3Bytes = tail.length >= ID3V1_BYTES && textAt(tail, tail.length - ID3V1_BYTES, 3) === 'TAG' ? ID3V1_BYTES : 0;
  const footer = tail.length - id3Bytes - APE_FOOTER_BYTES;
  if (footer < 0 || textAt(tail, footer, 8) !== 'APETAGEX') return { id3Bytes, apeBytes: 0, itemBytes: 0 };
  const itemBytes = Math.max(0, viewOf(tail).getUint32(footer + 12, true) - APE_FOOTER_BYTES);
  const hasHeader = viewOf(tail).getUint32(footer + 20, true) >= APE_HAS_HEADER;
  return { id3Bytes, apeBytes: itemBytes + (hasHeader ? 2 : 1) * APE_FOOTER_BYTES, itemBytes };
}

/** Each item is a size, flags, a key that ends in a zero, and the value. */
function readApeItems(items: Uint8Array): Metadata {
  const tags = new Map<string, Uint8Array>();
  let cover: Cover | undefined;
  for (let at = 0, count = 0; count < MAX_APE_ITEMS; count++) {
    const start = items.indexOf(0, at + 8) + 1;
    if (start === 0) break;
    const end = start + viewOf(items).getUint32(at, true);
    if (end > items.length) break;
    const key = textAt(items, at + 8, Math.min(255, start - at - 9));
    const value = items.subarray(start, end);
    const name = nameOfKey(key);
    // A picture comes after its file's name.
    if (/^cover art \(front\)$/i.test(key)) cover = coverIn(value.subarray(value.indexOf(0) + 1));
    else if (name && !(items[at + 4] & APE_IS_NOT_TEXT)) tags.set(name, value.slice());
    at = end;
  }
  return { tags, cover };
}

/** The tags that end where `tail` does, as far as it holds them. */
export function trailerIn(tail: Uint8Array): Trailer {
  const { id3Bytes, apeBytes, itemBytes } = sizesIn(tail);
  const id3 = id3Bytes > 0 ? readId3v1(tail.subarray(-ID3V1_BYTES)) : NO_METADATA;
  if (apeBytes === 0 || apeBytes + id3Bytes > tail.length) return { metadata: id3, sizeBytes: id3Bytes };
  const itemsEnd = tail.length - id3Bytes - APE_FOOTER_BYTES;
  const ape = readApeItems(tail.subarray(itemsEnd - itemBytes, itemsEnd));
  return { metadata: mergedMetadata(ape, id3), sizeBytes: id3Bytes + apeBytes };
}

/** Looks at the end of a file of `sizeBytes`, and comes back. */
export async function readTrailer(bytes: ByteReader, sizeBytes: number): Promise<Trailer> {
  const start = bytes.position;
  const last = async (count: number): Promise<Uint8Array> => {
    await bytes.seek(Math.max(start, sizeBytes - Math.min(count, MAX_METADATA_BYTES)));
    return bytes.take(count);
  };
  const { id3Bytes, apeBytes } = sizesIn(await last(ID3V1_BYTES + APE_FOOTER_BYTES));
  const trailer = trailerIn(await last(id3Bytes + apeBytes));
  await bytes.seek(start);
  return trailer;
}
