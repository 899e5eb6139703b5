// WAV's own tags: a LIST chunk of the kind INFO, which holds one small chunk for each text.
import { chunkBytes, chunksIn, idBytes, isChunkId, withoutEndZeros } from '../chunks/chunk.js';
import { frameIdOf } from '../metadata/id3/names.js';
import type { Tags } from '../metadata/tags.js';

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

/** Adds what follows the word INFO to `tags`. */
export function readInfoList(entries: Uint8Array, bigEndian: boolean, tags: Map<string, Uint8Array>): void {
  for (const { id, body } of chunksIn(entries, bigEndian)) {
    if (tags.size >= MAX_TAGS) return;
    const value = withoutEndZeros(body);
    if (value.length > 0) tags.set(NAMES.get(id) ?? id, value);
  }
}

/** The entry that holds the tag of this name, if there is one. */
export function infoIdOf(name: string): string | undefined {
  return IDS.get(name) ?? (isChunkId(name) && !frameIdOf(name) ? name : undefined);
}

/** The whole chunk, or no bytes if there is nothing to say. */
export function infoListBytes(tags: Tags): Uint8Array {
  const entries = [...tags].flatMap(([name, value]) => {
    const id = infoIdOf(name);
    return id ? [chunkBytes(id, [value, Uint8Array.of(0)])] : [];
  });
  return entries.length === 0 ? new Uint8Array(0) : chunkBytes('LIST', [idBytes('INFO'), ...entries]);
}
