// The metadata of a file that FFmpeg decodes.
import { ByteReader, type ByteSource } from '../../formats/bytes.js';
import { indexOf } from '../../formats/container/mp4-length.js';
import { movieMetadata } from '../../formats/container/mp4-tags.js';
import { isStale, nameOfKey } from '../../formats/metadata/fields.js';
import type { Metadata } from '../../formats/metadata/metadata.js';
import { type Tags, tagsFrom, tagText } from '../../formats/metadata/tags.js';
import { readOggFlacMetadata } from '../../formats/ogg/retag.js';

/** What FFmpeg lists as tags, but only describes the container. */
const CONTAINER_KEY =
  /^(major_brand|minor_version|compatible_brands|creation_time|encoder|timecode|WMFSDK.*|IsVBR|DeviceConformanceTemplate)$/i;
/** Bounds the memory and time that a file can make its tags take. */
const MAX_TAGS = 1024;

/** Where glissa reads the container's own, which keeps more than FFmpeg does, such as two artists. */
export async function ownMetadata(format: string, file: ByteSource): Promise<Metadata | undefined> {
  if (format === 'ogg') return readOggFlacMetadata(new ByteReader(file));
  return format === 'mp4' ? movieMetadata(await indexOf(new ByteReader(file))) : undefined;
}

/** From FFmpeg's `ffmetadata` format: lines of `key=value`, in which a backslash protects the next character. */
export function listedTags(listing: Uint8Array): Tags {
  // The text holds no zeros, so they can mark where it parts.
  const marked = tagText(listing).replace(/\\(.)|[=\n]/gs, (sign, kept) => kept ?? (sign === '=' ? '\0=' : '\0\n'));
  const texts = marked
    .split('\0\n', MAX_TAGS)
    .map((line) => line.split('\0='))
    .filter(({ length }) => length === 2);
  return tagsFrom(
    texts.filter(([key]) => !CONTAINER_KEY.test(key) && !isStale(key)).map(([key, text]) => [nameOfKey(key), text]),
  );
}
