// The metadata of a file that FFmpeg decodes.
import { ByteReader, type ByteSource } from '../../formats/bytes.js';
import { indexOf } from '../../formats/container/mp4-length.js';
import { movieMetadata } from '../../formats/container/mp4-tags.js';
import { chaptersFrom } from '../../formats/metadata/chapters.js';
import { isStale, nameOfKey } from '../../formats/metadata/fields.js';
import type { Chapter, Metadata } from '../../formats/metadata/metadata.js';
import { tagsFrom, tagText } from '../../formats/metadata/tags.js';
import { readOggFlacMetadata } from '../../formats/ogg/retag.js';

/** What FFmpeg lists as tags, but only describes the container. */
const CONTAINER_KEY =
  /^(major_brand|minor_version|compatible_brands|creation_time|encoder|timecode|WMFSDK.*|IsVBR|DeviceConformanceTemplate)$/i;
/** Bounds the memory and time that a file can make its tags take. */
const MAX_TAGS = 1024;

/** Where glissa reads the container's own, which keeps more than FFmpeg does, such as two artists. */
export async function ownMetadata(format: string, file: ByteSource): Promise<Metadata | undefined> {
  if (format === 'ogg') return readOggFlacMetadata(new ByteReader(file));
  if (format !== 'mp4') return undefined;
  const bytes = new ByteReader(file);
  return movieMetadata(await indexOf(bytes), bytes);
}

function pairsIn(section: string): string[][] {
  return section
    .split('\0\n', MAX_TAGS)
    .map((line) => line.split('\0='))
    .filter(({ length }) => length === 2);
}

function chapterIn(section: string): Chapter {
  const fields = new Map(pairsIn(section).map(([key, text]) => [key.toUpperCase(), text]));
  const [numerator, denominator] = (fields.get('TIMEBASE') ?? '').split('/').map(Number);
  const [start, end] = ['START', 'END'].map((key) => (Number(fields.get(key)) * numerator) / denominator);
  return { startSeconds: Math.max(0, start), endSeconds: end, title: fields.get('TITLE') ?? '' };
}

/**
 * From FFmpeg's `ffmetadata` format: lines of `key=value`, in which a backslash protects the next character, and then
 * a section for each chapter.
 */
export function listedMetadata(listing: Uint8Array): Metadata {
  // The text holds no zeros, so they can mark where it parts.
  const marked = tagText(listing).replace(/\\(.)|[=\n]/gs, (sign, kept) => kept ?? (sign === '=' ? '\0=' : '\0\n'));
  const [own, ...sections] = marked.split('\0\n[CHAPTER]');
  const texts = pairsIn(own).filter(([key]) => !CONTAINER_KEY.test(key) && !isStale(key));
  return {
    tags: tagsFrom(texts.map(([key, text]) => [nameOfKey(key), text])),
    ...chaptersFrom(sections.map(chapterIn)),
  };
}
