// WAV's own tags: a LIST chunk of the kind INFO, which holds one small chunk for each text.
import { chunkBytes, chunksIn, idBytes, withoutEndZeros } from '../chunks/chunk.js';
import { fieldOf, isStale } from '../metadata/fields.js';
import { type Tags, tagText, utf8 } from '../metadata/tags.js';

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
const FFMPEG_TRACK_ID = 'IPRT';
/** More than RIFF defines. It bounds the memory that a file can make its tags take. */
const MAX_TAGS = 64;

/** Adds what follows the word INFO to `tags`. */
export function readInfoList(entries: Uint8Array, bigEndian: boolean, tags: Map<string, Uint8Array>): void {
  for (const { id, body } of chunksIn(entries, bigEndian)) {
    if (tags.size >= MAX_TAGS) return;
    const value = withoutEndZeros(body);
    if (value[0])
      tags.set(
        NAMES.get(id === FFMPEG_TRACK_ID ? 'ITRK' : id) ?? id,
        value.includes(0) ? value.slice(0, value.indexOf(0)) : value,
      );
  }
}

/** The entry that holds the tag of this name, if there is one. */
function infoIdOf(name: string, value: Uint8Array): string | undefined {
  // Here ISRC means "source", and not a recording's code.
  const isOwnId = name === 'ISRC' ? !/^[A-Z]{2}-?\w{3}-?\d\d-?\d{5}$/i.test(tagText(value)) : !fieldOf(name);
  return IDS.get(name) ?? (/^[A-Z][A-Z\d]{3}$/.test(name) && isOwnId && !isStale(name) ? name : undefined);
}

export function holdsAll(tags: Tags): boolean {
  return [...tags].every(([name, value]) => isStale(name) || (infoIdOf(name, value) && !value.includes(0)));
}

/** The whole chunk, or no bytes if there is nothing to say. */
export function infoListBytes(tags: Tags): Uint8Array {
  const entries = [...tags].flatMap(([name, value]) => {
    const id = infoIdOf(name, value);
    return id ? [chunkBytes(id, [value.includes(0) ? utf8(tagText(value)) : value, Uint8Array.of(0)])] : [];
  });
  return entries.length === 0 ? new Uint8Array(0) : chunkBytes('LIST', [idBytes('INFO'), ...entries]);
}
