// Tells glissa's outputs from other files, by their headers alone.

import { closeSync, openSync, statSync } from 'node:fs';
import { ByteReader, textAt, viewOf } from '../formats/bytes.js';
import { CHUNK_HEADER_BYTES, chunkAt, FILE_HEADER_BYTES } from '../formats/chunks/chunk.js';
import { indexOf } from '../formats/container/mp4-length.js';
import { movieTags } from '../formats/container/mp4-tags.js';
import { BLOCK_HEADER_BYTES, LAST_BLOCK_FLAG, VORBIS_COMMENT } from '../formats/flac/head.js';
import { readId3v2, readLeadingId3 } from '../formats/metadata/id3/reader.js';
import { MAX_METADATA_BYTES } from '../formats/metadata/metadata.js';
import { hasOwnMark, OWN_NAME } from '../formats/metadata/own-mark.js';
import { PageReader } from '../formats/ogg/packets.js';
import { readInfoList } from '../formats/wav/info-list.js';
import { fileSource } from './descriptor.js';
import { systemCode } from './errors.js';

/** More than glissa writes. */
const MAX_PARTS = 64;

function vendorIsOwn(comment: Uint8Array): boolean {
  return textAt(comment, 0, 4 + OWN_NAME.length) === `${String.fromCharCode(OWN_NAME.length)}\0\0\0${OWN_NAME}`;
}

async function chunksAreOwn(bytes: ByteReader, bigEndian: boolean): Promise<boolean> {
  let longDataBytes: number | undefined;
  await bytes.seek(FILE_HEADER_BYTES);
  for (let count = 0; count < MAX_PARTS; count++) {
    const chunk = chunkAt(await bytes.take(CHUNK_HEADER_BYTES), 0, bigEndian);
    if (!chunk) break;
    const sizeBytes = (chunk.id === 'data' ? longDataBytes : undefined) ?? chunk.sizeBytes;
    const end = bytes.position + sizeBytes + (sizeBytes % 2);
    if (['ds64', 'LIST', 'ID3 '].includes(chunk.id)) {
      const body = await bytes.take(Math.min(sizeBytes, 2 * MAX_METADATA_BYTES));
      if (chunk.id === 'ID3 ' && bigEndian) return hasOwnMark(readId3v2(body).tags);
      if (chunk.id === 'ds64' && body.length >= 16) longDataBytes = Number(viewOf(body).getBigUint64(8, true));
      if (textAt(body, 0, 4) === 'INFO') {
        const tags = new Map<string, Uint8Array>();
        readInfoList(body.subarray(4), bigEndian, tags);
        return hasOwnMark(tags);
      }
    }
    await bytes.seek(end);
  }
  return false;
}

async function flacIsOwn(bytes: ByteReader): Promise<boolean> {
  await bytes.seek('fLaC'.length);
  for (let count = 0; count < MAX_PARTS; count++) {
    const header = await bytes.take(BLOCK_HEADER_BYTES);
    if (header.length < BLOCK_HEADER_BYTES) break;
    if ((header[0] & ~LAST_BLOCK_FLAG) === VORBIS_COMMENT) return vendorIsOwn(await bytes.peek(4 + OWN_NAME.length));
    if (header[0] & LAST_BLOCK_FLAG) break;
    await bytes.seek(bytes.position + (viewOf(header).getUint32(0) & 0xffffff));
  }
  return false;
}

/** The tags start the second page. Before their vendor stands the codec's word, or in FLAC a block's header. */
async function oggIsOwn(bytes: ByteReader): Promise<boolean> {
  const pages = new PageReader(bytes);
  await pages.next(1);
  const body = (await pages.next(bytes.position + 1))?.body ?? new Uint8Array(0);
  const word = /^(.vorbis|OpusTags)/s.exec(textAt(body, 0, 8));
  return vendorIsOwn(body.subarray(word?.[0].length ?? BLOCK_HEADER_BYTES));
}

async function isOwn(bytes: ByteReader): Promise<boolean> {
  const start = textAt(await bytes.peek(FILE_HEADER_BYTES), 0, FILE_HEADER_BYTES);
  if (/^(RIFF|RF64|FORM)/.test(start)) return chunksAreOwn(bytes, start.startsWith('FORM'));
  if (start.startsWith('fLaC')) return flacIsOwn(bytes);
  if (start.startsWith('OggS')) return oggIsOwn(bytes);
  if (/^(.E\xdf\xa3|....ftypqt)/s.test(start)) return (await import('./film/header.js')).isOwnFilm(bytes);
  if (start.startsWith('ftyp', 4)) return hasOwnMark(movieTags(await indexOf(bytes)).tags);
  return hasOwnMark((await readLeadingId3(bytes)).tags);
}

/** Whether `path` is an audio file or a film that names glissa as its writer. What is missing or cannot be read does not. */
export async function writtenByGlissa(path: string): Promise<boolean> {
  let descriptor: number | undefined;
  try {
    if (!statSync(path).isFile()) return false;
    descriptor = openSync(path, 'r');
    return await isOwn(new ByteReader(fileSource(descriptor)));
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
