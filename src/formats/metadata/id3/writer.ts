// ID3v2.3, which every player reads, or 2.4 for what only that holds: several values, and most kinds of date.
import { concatBytes } from '../../bytes.js';
import { idBytes, uintBytes } from '../../chunks/chunk.js';
import { type Entry, entriesOf, freeNameOf, withTotalsJoined } from '../fields.js';
import type { Chapter, Cover, Metadata, TimedList } from '../metadata.js';
import { utf8 } from '../tags.js';
import type { Frame } from './frames.js';
import { COMMENT_PREFIX, FRONT_COVER, IN_MILLISECONDS, MUSICBRAINZ, UNNAMED_FRAME } from './names.js';

const ENCODING = { latin1: 0, utf16: 1, utf8: 3 };
const YEAR_OR_DAY = /^(\d{4})(?:-(\d\d)-(\d\d))?$/;
const TIMESTAMP = /^\d{4}(-\d\d(-\d\d(T\d\d(:\d\d){0,2}Z?)?)?)?$/;
const DATE_FRAMES = ['TYER', 'TDOR', 'TDRL'];

/** A table of contents counts its entries in one byte. */
const MAX_TABLE_ENTRIES = 255;
const TABLE_FLAGS = { ordered: 1, top: 2 };

const isAscii = (text: string): boolean => /^\p{ASCII}*$/u.test(text);

function syncsafeBytes(size: number): Uint8Array {
  return Uint8Array.from([21, 14, 7, 0], (shift) => (size >> shift) & 127);
}

function utf16Bytes(text: string): Uint8Array {
  const marked = `\ufeff${text}`;
  return new Uint8Array(2 * marked.length).map((_, at) => marked.charCodeAt(at >> 1) >> (8 * (at & 1)));
}

/** Players take Latin-1 for the local code page, so it is used only for ASCII. */
function textFrame(id: string, texts: readonly string[], version: number, language = ''): Frame {
  const unicode = version === 4 ? ENCODING.utf8 : ENCODING.utf16;
  const encoding = texts.every(isAscii) ? ENCODING.latin1 : unicode;
  const encode = encoding === ENCODING.utf16 ? utf16Bytes : utf8;
  const parts = texts.map((text, index) => encode(index < texts.length - 1 ? `${text}\0` : text));
  return { id, body: concatBytes([Uint8Array.of(encoding), idBytes(language), ...parts]) };
}

/** The entry's own frame, if it has one and the values are of the kind that it allows. */
function frameIdOf({ name, field, values }: Entry): string | undefined {
  const id = field?.id3 ?? (UNNAMED_FRAME.test(name) ? name : undefined);
  if (id === undefined) return undefined;
  if (DATE_FRAMES.includes(id)) return values.every((value) => TIMESTAMP.test(value)) ? id : undefined;
  if (id === 'TBPM') return /^\d+(\.\d+)?$/.test(values.join()) ? id : undefined;
  if (id === 'UFID' || id[0] === 'W') return values.length === 1 && isAscii(values[0]) ? id : undefined;
  return id;
}

function needsVersion4(entry: Entry): boolean {
  const id = frameIdOf(entry) ?? '';
  return entry.values.length > 1 || (id === 'TYER' ? !YEAR_OR_DAY.test(entry.values[0]) : DATE_FRAMES.includes(id));
}

function entryFrames(entry: Entry, version: number): Frame[] {
  const { name, values } = entry;
  const id = frameIdOf(entry);
  const text = (frameId: string, ...texts: string[]): Frame => textFrame(frameId, texts, version);
  // These start with their language, here unknown, and a description.
  const prose = (frameId: string, description: string): Frame =>
    textFrame(frameId, [description, values.join('\n')], version, 'XXX');
  const free = (): Frame => text('TXXX', freeNameOf(entry), ...values);

  if (name.startsWith(COMMENT_PREFIX)) return [prose('COMM', name.slice(COMMENT_PREFIX.length))];
  if (id === undefined) return [free()];
  if (id === 'COMM' || id === 'USLT') return [prose(id, '')];
  if (id === 'UFID') return [{ id, body: utf8(`${MUSICBRAINZ}\0${values[0]}`) }];
  if (id[0] === 'W') return [{ id, body: utf8(values[0]) }];
  // The frame holds a whole number, so a fraction needs a second one.
  if (id === 'TBPM') return [text(id, `${Math.round(Number(values[0]))}`), ...(Number(values[0]) % 1 ? [free()] : [])];
  if (id === 'TYER' && version === 3) {
    const [, year, month, day] = YEAR_OR_DAY.exec(values[0]) ?? [];
    return [text(id, year), ...(day ? [text('TDAT', day + month)] : [])];
  }
  if (DATE_FRAMES.includes(id))
    return [text(id === 'TYER' ? 'TDRC' : id, ...values.map((date) => date.replace('Z', '')))];
  return [text(id, ...values)];
}

function coverFrame({ mimeType, bytes }: Cover): Frame {
  const kind = idBytes(`${mimeType.replace(/[^!-~]/g, '')}\0`);
  return {
    id: 'APIC',
    body: concatBytes([Uint8Array.of(ENCODING.latin1), kind, Uint8Array.of(FRONT_COVER, 0), bytes]),
  };
}

function framesBytes(frames: readonly Frame[], version: number): Uint8Array {
  return concatBytes(
    frames.flatMap(({ id, body }) => {
      const size = version === 4 ? syncsafeBytes(body.length) : uintBytes(body.length, 4, true);
      return [idBytes(id), size, new Uint8Array(2), body];
    }),
  );
}

const timeBytes = (seconds: number): Uint8Array => uintBytes(1000 * seconds, 4, true);

function chapterFrame({ startSeconds, endSeconds, title, url, cover }: Chapter, name: string, version: number): Frame {
  const own = [
    ...(title ? [textFrame('TIT2', [title], version)] : []),
    ...(url ? [{ id: 'WXXX', body: utf8(`\0\0${url}`) }] : []),
    ...(cover ? [coverFrame(cover)] : []),
  ];
  const times = [startSeconds, endSeconds ?? startSeconds].map(timeBytes);
  const noByteOffsets = new Uint8Array(8).fill(0xff);
  return { id: 'CHAP', body: concatBytes([idBytes(`${name}\0`), ...times, noByteOffsets, framesBytes(own, version)]) };
}

/** A table of too many entries lists further tables. */
function tableFrames(name: string, entries: readonly string[], flags: number): Frame[] {
  if (entries.length <= MAX_TABLE_ENTRIES) {
    const body = idBytes(`${name}\0${String.fromCharCode(flags, entries.length)}${entries.join('\0')}\0`);
    return entries.length > 0 ? [{ id: 'CTOC', body }] : [];
  }
  const parts = Array.from({ length: Math.ceil(entries.length / MAX_TABLE_ENTRIES) }, (_, index) => name + index);
  const partFrames = parts.flatMap((part, index) =>
    tableFrames(part, entries.slice(index * MAX_TABLE_ENTRIES, (index + 1) * MAX_TABLE_ENTRIES), TABLE_FLAGS.ordered),
  );
  return [...tableFrames(name, parts, flags), ...partFrames];
}

function chapterFrames(chapters: readonly Chapter[], version: number): Frame[] {
  const names = chapters.map((_, index) => `ch${index}`);
  return [
    ...tableFrames('toc', names, TABLE_FLAGS.ordered | TABLE_FLAGS.top),
    ...chapters.map((chapter, index) => chapterFrame(chapter, names[index], version)),
  ];
}

function timedFrame({ id, kind, description, entries }: TimedList): Frame {
  const unit = String.fromCharCode(IN_MILLISECONDS);
  const encode = id === 'ETCO' ? idBytes : (text: string) => utf16Bytes(`${text}\0`);
  const head =
    id === 'ETCO'
      ? [idBytes(unit)]
      : [Uint8Array.of(ENCODING.utf16), idBytes(kind.slice(0, 3) + unit + kind[3]), encode(description)];
  return { id, body: concatBytes([...head, ...entries.flatMap((at) => [encode(at.text), timeBytes(at.seconds)])]) };
}

/** The whole tag, or no bytes if there is nothing to say. */
export function id3Bytes({ tags, cover, chapters = [], timedLists = [] }: Metadata): Uint8Array {
  const entries = withTotalsJoined(entriesOf(tags));
  const version = entries.some(needsVersion4) ? 4 : 3;
  const frames = [
    ...entries.flatMap((entry) => entryFrames(entry, version)),
    ...chapterFrames(chapters, version),
    ...timedLists.map(timedFrame),
    ...(cover ? [coverFrame(cover)] : []),
  ];
  const body = framesBytes(frames, version);
  if (body.length === 0) return body;
  return concatBytes([idBytes('ID3'), Uint8Array.of(version, 0, 0), syncsafeBytes(body.length), body]);
}
