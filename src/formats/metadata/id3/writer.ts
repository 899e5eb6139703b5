// ID3v2.3, which every player reads.
import { concatBytes } from '../../bytes.js';
import { idBytes, uintBytes } from '../../chunks/chunk.js';
import type { Cover, Metadata } from '../metadata.js';
import { tagText } from '../tags.js';
import { FRONT_COVER, frameIdOf } from './names.js';

const LATIN1 = 0;
const UTF16 = 1;

function frameBytes(id: string, parts: readonly Uint8Array[]): Uint8Array {
  const body = concatBytes(parts);
  const flags = new Uint8Array(2);
  return concatBytes([idBytes(id), uintBytes(body.length, 4, true), flags, body]);
}

function utf16Bytes(text: string): Uint8Array {
  const marked = `\ufeff${text}`;
  return new Uint8Array(2 * marked.length).map((_, at) => marked.charCodeAt(at >> 1) >> (8 * (at & 1)));
}

/** Players take Latin-1 for the local code page, so all but ASCII is written as UTF-16. */
function textFrame(id: string, text: string): Uint8Array {
  const isAscii = /^\p{ASCII}*$/u.test(text);
  const encode = isAscii ? idBytes : utf16Bytes;
  // A comment starts with its language, here unknown, and a description, here empty.
  const preamble = id === 'COMM' ? [idBytes('XXX'), encode('\0')] : [];
  return frameBytes(id, [Uint8Array.of(isAscii ? LATIN1 : UTF16), ...preamble, encode(text)]);
}

function tagFrames([name, value]: readonly [string, Uint8Array]): Uint8Array[] {
  const [id, text] = [frameIdOf(name), tagText(value)];
  if (!id || text === '') return [];
  const date = id === 'TYER' && /^(\d{4})-(\d\d)-(\d\d)/.exec(text);
  return date ? [textFrame(id, date[1]), textFrame('TDAT', date[3] + date[2])] : [textFrame(id, text)];
}

function coverFrame({ mimeType, bytes }: Cover): Uint8Array {
  const kind = idBytes(`${mimeType.replace(/[^!-~]/g, '')}\0`);
  return frameBytes('APIC', [Uint8Array.of(LATIN1), kind, Uint8Array.of(FRONT_COVER), idBytes('\0'), bytes]);
}

/** The whole tag, or no bytes if there is nothing to say. */
export function id3Bytes({ tags, cover }: Metadata): Uint8Array {
  const frames = concatBytes([...[...tags].flatMap(tagFrames), ...(cover ? [coverFrame(cover)] : [])]);
  if (frames.length === 0) return frames;
  const syncsafeSize = Uint8Array.from([21, 14, 7, 0], (shift) => (frames.length >> shift) & 127);
  return concatBytes([idBytes('ID3\x03\0\0'), syncsafeSize, frames]);
}
