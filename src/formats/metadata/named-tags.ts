// Tags and pictures of the formats that name them in plain words: APE and Matroska.
import { textAt } from '../bytes.js';
import type { Cover } from './metadata.js';

const SAME_NAMES = ['title', 'artist', 'album', 'track', 'date', 'genre', 'comment', 'copyright'];
const NAMES = new Map([
  ...SAME_NAMES.map((name) => [name, name] as const),
  ['year', 'date'],
  ['date_released', 'date'],
  ['date_recorded', 'date'],
  ['part_number', 'track'],
]);

/** Undefined for a key that other formats have no place for. */
export function commonTagName(key: string): string | undefined {
  return NAMES.get(key.toLowerCase());
}

/** A copy of a JPEG or PNG picture, known by its content. */
export function coverIn(picture: Uint8Array): Cover | undefined {
  if (picture[0] === 0xff && picture[1] === 0xd8) return { mimeType: 'image/jpeg', bytes: picture.slice() };
  return textAt(picture, 1, 3) === 'PNG' ? { mimeType: 'image/png', bytes: picture.slice() } : undefined;
}
