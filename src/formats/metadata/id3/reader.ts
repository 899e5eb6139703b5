// ID3v1 and ID3v2, as id3.org describes them. Damage costs tags, and never the audio.

import { type ByteReader, textAt, viewOf } from '../../bytes.js';
import { looseText } from '../../text/text.js';
import { chaptersFrom } from '../chapters.js';
import { coverFrom } from '../cover.js';
import { nameOfFree } from '../fields.js';
import {
  type Chapter,
  type Cover,
  MAX_METADATA_BYTES,
  type Metadata,
  mergedMetadata,
  NO_METADATA,
  OTHER_PICTURES,
  OVERSIZE_WARNING,
  type TimedList,
} from '../metadata.js';
import { tagsFrom } from '../tags.js';
import { type Frame, framesIn, framesOf, HEADER_BYTES, tagBytes } from './frames.js';
import {
  COMMENT_PREFIX,
  FRONT_COVER,
  GENRES,
  IN_MILLISECONDS,
  MUSICBRAINZ,
  nameOfFrame,
  UNREAD_FRAMES,
} from './names.js';

export const ID3V1_BYTES = 128;

/** The encodings in which a character takes two bytes. The others are Latin-1 (0) and UTF-8 (3). */
const UTF16_WITH_MARK = 1;
const UTF16_BIG_ENDIAN = 2;
/** Taggers write one tag, or two by mistake. Any beyond these are only skipped. */
const MAX_TAGS = 4;
const NO_END = 0xffff_ffff;
/** A syllable a second, for a day. */
const MAX_TIMED_ENTRIES = 100_000;

function isWide(encoding: number): boolean {
  return encoding === UTF16_WITH_MARK || encoding === UTF16_BIG_ENDIAN;
}

/** The texts in `bytes`, each of which ends in a zero. What claims to be Latin-1 is often UTF-8. */
function textsOf(bytes: Uint8Array, encoding: number): string[] {
  const isBigEndian = encoding === UTF16_BIG_ENDIAN ? bytes[0] !== 0xff || bytes[1] !== 0xfe : bytes[0] === 0xfe;
  const text = isWide(encoding)
    ? new TextDecoder(isBigEndian ? 'utf-16be' : 'utf-16le').decode(bytes.subarray(0, bytes.length & ~1))
    : looseText(bytes);
  return text
    .replaceAll('\ufeff', '')
    .split('\0')
    .filter((each) => each !== '');
}

/** Cuts after the first text. */
function splitText(bytes: Uint8Array, encoding: number): [text: string, rest: Uint8Array] {
  const step = isWide(encoding) ? 2 : 1;
  let end = 0;
  while (end < bytes.length && (bytes[end] !== 0 || bytes[end + step - 1] !== 0)) end += step;
  return [textsOf(bytes.subarray(0, end), encoding).join(''), bytes.subarray(end + step)];
}

/** A genre is a name, a number, or numbers in brackets that a name may refine. */
function genreName(text: string): string {
  const [, number, refinement] = /^\((\d+)\)(?:\(\d+\)){0,8}(.*)$/s.exec(text) ?? /^(\d+)$/.exec(text) ?? [];
  return refinement || (GENRES[Number(number)] ?? text);
}

/** The name and the values of the tag in a frame, if it holds one. */
function tagIn({ id, body }: Frame): [name: string | undefined, values: string[]] {
  const [encoding] = body;
  if (id === 'COMM' || id === 'USLT') {
    const [description, rest] = splitText(body.subarray(4), encoding);
    const values = [textsOf(rest, encoding).join('\n')];
    if (id === 'USLT' || description === '') return [nameOfFrame(id), values];
    // iTunes keeps its measurements in comments.
    return [description.startsWith('iTun') ? undefined : COMMENT_PREFIX + description, values];
  }
  if (id === 'TXXX' || id === 'WXXX') {
    const [description, rest] = splitText(body.subarray(1), encoding);
    return id === 'TXXX'
      ? [nameOfFree(description), textsOf(rest, encoding)]
      : [description || 'URL', textsOf(rest, 0)];
  }
  if (id === 'UFID') {
    const [owner, rest] = splitText(body, 0);
    return [owner === MUSICBRAINZ ? nameOfFrame(id) : undefined, textsOf(rest, 0)];
  }
  const name = nameOfFrame(id);
  if (name === undefined) return [name, []];
  const values = id[0] === 'W' ? textsOf(body, 0) : textsOf(body.subarray(1), encoding);
  return [name, id === 'TCON' ? values.map(genreName) : values];
}

function pictureOf(body: Uint8Array, version: number): { cover: Cover; isFront: boolean } | undefined {
  const [kind, rest] = version === 2 ? [textAt(body, 1, 3), body.subarray(4)] : splitText(body.subarray(1), 0);
  const [, bytes] = splitText(rest.subarray(1), body[0]);
  const isLink = kind === '-->';
  if (isLink || bytes.length === 0) return undefined;
  return { cover: coverFrom(bytes, kind), isFront: rest[0] === FRONT_COVER };
}

/** After its id: the start and the end in milliseconds, the same in bytes, and then frames of its own. */
function chapterOf(body: Uint8Array, version: number, leftOut: Set<string>): Chapter[] {
  const [, rest] = splitText(body, 0);
  if (rest.length < 16) return [];
  const [startMs, endMs] = [0, 4].map((at) => viewOf(rest).getUint32(at));
  let chapter: Chapter = { startSeconds: startMs / 1000, endSeconds: endMs === NO_END ? 0 : endMs / 1000, title: '' };
  for (const frame of framesIn(rest.subarray(16), version)) {
    const text = tagIn(frame)[1].join('; ');
    if (frame.id === 'TIT2') chapter = { ...chapter, title: text };
    else if (frame.id[0] === 'W') chapter = { ...chapter, url: text };
    else if (frame.id === 'APIC') chapter = { ...chapter, cover: pictureOf(frame.body, version)?.cover };
    else leftOut.add("the chapters' other tags");
  }
  return [chapter];
}

/** Undefined if it counts MP3's packets, and not milliseconds. */
function timedListOf({ id, body }: Frame): TimedList | undefined {
  const isText = id === 'SYLT';
  if (body[isText ? 4 : 0] !== IN_MILLISECONDS) return undefined;
  let [description, rest] = isText ? splitText(body.subarray(6), body[0]) : ['', body.subarray(1)];
  const entries: { seconds: number; text: string }[] = [];
  while (entries.length < MAX_TIMED_ENTRIES) {
    const [text, after] = isText ? splitText(rest, body[0]) : [textAt(rest, 0, 1), rest.subarray(1)];
    if (after.length < 4) break;
    entries.push({ seconds: viewOf(after).getUint32(0) / 1000, text });
    rest = after.subarray(4);
  }
  entries.sort((first, second) => first.seconds - second.seconds);
  return { id: isText ? id : 'ETCO', kind: textAt(body, 1, 3) + textAt(body, 5, 1), description, entries };
}

/** Reads one whole ID3v2 tag. */
export function readId3v2(tag: Uint8Array): Metadata {
  if (tagBytes(tag) === 0) return NO_METADATA;
  const texts = new Map<string, string>();
  const leftOut = new Set<string>();
  const found: Chapter[] = [];
  const timedLists: TimedList[] = [];
  let picture: ReturnType<typeof pictureOf>;
  for (const frame of framesOf(tag)) {
    const [name, values] = tagIn(frame);
    // A user's text stands beside the frame for the tempo to give its fraction.
    if (name && (!texts.get(name) || (name === 'BPM' && frame.id === 'TXXX'))) texts.set(name, values.join('\0'));
    if (Object.hasOwn(UNREAD_FRAMES, frame.id)) leftOut.add(UNREAD_FRAMES[frame.id]);
    if (frame.id === 'CHAP') found.push(...chapterOf(frame.body, tag[3], leftOut));
    if (frame.id === 'SYLT' || frame.id === 'ETCO') {
      const list = timedListOf(frame);
      if (list) timedLists.push(list);
      else leftOut.add(`times that count MP3's packets (${frame.id})`);
    }
    if (frame.id !== 'APIC') continue;
    if (picture) leftOut.add(OTHER_PICTURES);
    const next = picture?.isFront ? undefined : pictureOf(frame.body, tag[3]);
    if (!picture || next?.isFront) picture = next;
  }
  // Before version 2.4, the day and month have a frame of their own.
  const parts = /^(\d{4}) (\d\d)(\d\d)$/.exec(`${texts.get('date')} ${texts.get('TDAT')}`);
  if (parts) texts.set('date', `${parts[1]}-${parts[3]}-${parts[2]}`);
  texts.delete('TDAT');
  const { chapters, leftOut: surplus = [] } = chaptersFrom(found);
  for (const name of surplus) leftOut.add(name);
  return {
    tags: tagsFrom(texts),
    cover: picture?.cover,
    chapters,
    timedLists: timedLists.length > 0 ? timedLists : undefined,
    leftOut: leftOut.size > 0 ? [...leftOut] : undefined,
  };
}

/** Reads and moves past the tags ahead. Taggers sometimes write two, and sometimes more padding than they declare. */
export async function readLeadingId3(bytes: ByteReader, warnings: string[] = []): Promise<Metadata> {
  let metadata = NO_METADATA;
  for (let count = 0; ; count++) {
    const size = tagBytes(await bytes.peek(HEADER_BYTES));
    if (size === 0) return metadata;
    const end = bytes.position + size;
    if (size > MAX_METADATA_BYTES) warnings.push(OVERSIZE_WARNING);
    else if (count < MAX_TAGS && !bytes.isAudioOnly)
      metadata = mergedMetadata(metadata, readId3v2(await bytes.take(size)));
    await bytes.seek(end);
    await skipZeros(bytes);
  }
}

async function skipZeros(bytes: ByteReader): Promise<void> {
  for (let ahead = await bytes.peek(1); ahead[0] === 0; ahead = await bytes.peek(1)) {
    const end = ahead.findIndex((byte) => byte !== 0);
    bytes.advance(end < 0 ? ahead.length : end);
  }
}

/** Reads the last 128 bytes of a file. If they are no ID3v1 tag, there are no tags. */
export function readId3v1(tail: Uint8Array): Metadata {
  if (tail.length !== ID3V1_BYTES || textAt(tail, 0, 3) !== 'TAG') return NO_METADATA;
  const field = (start: number, end: number): string => splitText(tail.subarray(start, end), 0)[0].trim();
  const texts = {
    title: field(3, 33),
    artist: field(33, 63),
    album: field(63, 93),
    date: field(93, 97),
    comment: field(97, 127),
    // Version 1.1 takes the comment's last byte for it.
    track: tail[125] === 0 && tail[126] > 0 ? String(tail[126]) : '',
    genre: GENRES[tail[127]] ?? '',
  };
  return { tags: tagsFrom(Object.entries(texts)) };
}
