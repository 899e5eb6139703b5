// The tags of FLAC, Vorbis and Opus, and the picture that goes with them (RFC 9639, sections 8.6 and 8.8).

import { concatBytes, rawText, viewOf } from '../bytes.js';
import { MAX_CHAPTERS } from './chapters.js';
import { coverFrom } from './cover.js';
import { entriesOf } from './fields.js';
import { type Cover, type Metadata, OTHER_PICTURES } from './metadata.js';
import { OWN_NAME, withoutOwnMark } from './own-mark.js';
import { tagsFrom, tagText, utf8 } from './tags.js';

const NAMES = new Map([
  ['TITLE', 'title'],
  ['ARTIST', 'artist'],
  ['ALBUM', 'album'],
  ['TRACKNUMBER', 'track'],
  ['DATE', 'date'],
  ['GENRE', 'genre'],
  ['COMMENT', 'comment'],
  ['COPYRIGHT', 'copyright'],
  ['ENCODER', 'software'],
]);
const KEYS = new Map([...NAMES].map(([key, name]) => [name, key]));
/** FFmpeg's key for a comment. */
const DESCRIPTION_KEY = 'DESCRIPTION';
const PICTURE_KEY = 'METADATA_BLOCK_PICTURE';
/** Printable ASCII without "=". The length is our own limit. */
const KEY = /^[ -<>-~]{1,255}$/;
/** Bounds the memory and time that a file can make its tags take. */
const MAX_FIELDS = 1024;
/** A time, a name and a link for each. */
const MAX_CHAPTER_FIELDS = 3 * MAX_CHAPTERS;
const EQUALS_SIGN = 0x3d;
const FRONT_COVER = 3;
/** Width, height, depth and palette size. They only inform, and may be 0. */
const PICTURE_SHAPE_BYTES = 16;

export interface Picture extends Cover {
  readonly isFront: boolean;
}

function uint32Bytes(value: number, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value, littleEndian);
  return bytes;
}

function withLength(bytes: Uint8Array, littleEndian: boolean): Uint8Array[] {
  return [uint32Bytes(bytes.length, littleEndian), bytes];
}

/** The run of bytes whose length stands at `at`, if it is whole, and where the next thing starts. */
function runAt(body: Uint8Array, at: number, littleEndian: boolean): { bytes?: Uint8Array; end: number } {
  const end = at + 4 > body.length ? Infinity : at + 4 + viewOf(body).getUint32(at, littleEndian);
  return { bytes: end <= body.length ? body.subarray(at + 4, end) : undefined, end };
}

/** Undefined if it is damaged, or only links to an image. */
export function readPicture(body: Uint8Array): Picture | undefined {
  const type = runAt(body, 4, false);
  const description = runAt(body, type.end, false);
  const { bytes } = runAt(body, description.end + PICTURE_SHAPE_BYTES, false);
  if (!type.bytes || !bytes?.length) return undefined;
  const mimeType = tagText(type.bytes);
  if (mimeType === '-->') return undefined;
  return { ...coverFrom(bytes, mimeType), isFront: viewOf(body).getUint32(0) === FRONT_COVER };
}

export function pictureBytes({ mimeType, bytes }: Cover): Uint8Array {
  return concatBytes([
    uint32Bytes(FRONT_COVER, false),
    ...withLength(utf8(mimeType), false),
    ...withLength(utf8(''), false),
    new Uint8Array(PICTURE_SHAPE_BYTES),
    ...withLength(bytes, false),
  ]);
}

/** The first front cover, or else the first picture. */
export function betterPicture(earlier: Picture | undefined, later: Picture | undefined): Picture | undefined {
  return !earlier || (later?.isFront && !earlier.isFront) ? later : earlier;
}

export function coverOf(picture: Picture | undefined): Cover | undefined {
  return picture && { mimeType: picture.mimeType, bytes: picture.bytes };
}

function fromBase64(digits: Uint8Array): Uint8Array {
  try {
    const text = atob(tagText(digits));
    return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  } catch {
    return new Uint8Array(0);
  }
}

function* fieldsOf(body: Uint8Array): Generator<{ key: string; value: Uint8Array }> {
  const countAt = runAt(body, 0, true).end;
  if (countAt + 4 > body.length) return;
  const count = Math.min(viewOf(body).getUint32(countAt, true), MAX_FIELDS + MAX_CHAPTER_FIELDS);
  for (let index = 0, others = 0, at = countAt + 4; index < count && others < MAX_FIELDS; index++) {
    const { bytes, end } = runAt(body, at, true);
    if (!bytes) return;
    at = end;
    const split = bytes.indexOf(EQUALS_SIGN);
    const key = tagText(bytes.subarray(0, Math.max(split, 0)));
    if (!/^CHAPTER\d/i.test(key)) others++;
    if (KEY.test(key) && split + 1 < bytes.length) yield { key: key.toUpperCase(), value: bytes.subarray(split + 1) };
  }
}

/** `body` starts at the vendor's length. A damaged field ends the list. Keys with no common name are kept in upper case. */
export function readVorbisComment(body: Uint8Array): Metadata {
  const texts: [string, string][] = [];
  let picture: Picture | undefined;
  let pictures = 0;
  for (const { key, value } of fieldsOf(body)) {
    if (key === PICTURE_KEY) {
      picture = betterPicture(picture, readPicture(fromBase64(value)));
      pictures++;
    } else texts.push([NAMES.get(key) ?? key, tagText(value)]);
  }
  const hasComment = texts.some(([name]) => name === 'comment');
  const tags = tagsFrom(
    texts.map(([name, text]) => [name === DESCRIPTION_KEY && !hasComment ? 'comment' : name, text]),
  );
  return { tags, cover: coverOf(picture), leftOut: pictures > 1 ? [OTHER_PICTURES] : undefined };
}

export function isCommentKey(name: string): boolean {
  return KEY.test(name);
}

/** From the vendor's length on, with no packet prefix or framing bit. FLAC has a block of its own for the cover. */
export function vorbisCommentBytes({ tags, cover }: Metadata, withCover: boolean): Uint8Array {
  const fields = entriesOf(withoutOwnMark(tags)).flatMap(({ name, field, values }) => {
    // Any spelling may stand here, but an ID3 frame's id would mean nothing.
    const spelling = field?.id3 === name ? field.name : name;
    const key = KEYS.get(spelling) ?? spelling.toUpperCase();
    return isCommentKey(name) ? values.map((text) => `${key}=${text}`) : [];
  });
  if (withCover && cover) fields.push(`${PICTURE_KEY}=${btoa(rawText(pictureBytes(cover)))}`);
  return concatBytes([
    ...withLength(utf8(OWN_NAME), true),
    uint32Bytes(fields.length, true),
    ...fields.flatMap((field) => withLength(utf8(field), true)),
  ]);
}
