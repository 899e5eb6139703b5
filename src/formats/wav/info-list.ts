// WAV's own tags: a LIST chunk of the kind INFO, which holds one small chunk for each text.
import { textAt } from '../bytes.js';
import { CHUNK_HEADER_BYTES, chunkAt, chunkBytes, idBytes, isChunkId, padBytes } from '../chunks/chunk.js';
import type { Tags } from '../tags.js';

const NAMES = new Map([
  ['INAM', 'title'],
  ['IART', 'artist'],
  ['IPRD', 'album'],
  ['ITRK', 'track'],
  ['ICRD', 'date'],
  ['IGNR', 'genre'],
  ['ICMT', 'comment'],
  ['ICOP', 'copyright'],
  ['ISFT', 'software'],
]);
const IDS = new Map([...NAMES].map(([id, name]) => [name, id]));
/** More than RIFF defines. It bounds the memory that a file can make its tags take. */
const MAX_TAGS = 64;

/** Adds what the body of a LIST chunk holds to `tags`. A damaged entry ends the list. */
export function readInfoList(body: Uint8Array, bigEndian: boolean, tags: Map<string, Uint8Array>): void {
  if (textAt(body, 0, 4) !== 'INFO') return;
  for (let at = 4; tags.size < MAX_TAGS; ) {
    const entry = chunkAt(body, at, bigEndian);
    if (!entry || !isChunkId(entry.id)) return;
    const start = at + CHUNK_HEADER_BYTES;
    const end = start + entry.sizeBytes;
    if (end > body.length) return;
    const length = body.subarray(start, end).findLastIndex((byte) => byte !== 0) + 1;
    if (length > 0) tags.set(NAMES.get(entry.id) ?? entry.id, body.slice(start, start + length));
    at = end + padBytes(body, end, entry.sizeBytes);
  }
}

/** The whole chunk, or no bytes if there is nothing to say. */
export function infoListBytes(tags: Tags): Uint8Array {
  const entries = [...tags].flatMap(([name, value]) => {
    const id = IDS.get(name) ?? name;
    return isChunkId(id) ? [chunkBytes(id, [value, Uint8Array.of(0)])] : [];
  });
  return entries.length === 0 ? new Uint8Array(0) : chunkBytes('LIST', [idBytes('INFO'), ...entries]);
}
