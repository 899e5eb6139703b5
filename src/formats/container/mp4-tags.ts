// The tags of MP4, as iTunes writes them: a list of items in moov/udta/meta/ilst.
import { type ByteReader, concatBytes, textAt } from '../bytes.js';
import { idBytes, uintBytes } from '../chunks/chunk.js';
import { coverIn } from '../metadata/cover.js';
import {
  type Entry,
  entriesOf,
  FIELDS,
  freeNameOf,
  isStale,
  nameOfFree,
  TOTALS,
  withTotalsJoined,
} from '../metadata/fields.js';
import { GENRES } from '../metadata/id3/names.js';
import { DJ_DATA, MAX_METADATA_BYTES, type Metadata, mergedMetadata, OTHER_PICTURES } from '../metadata/metadata.js';
import { tagsFrom, tagText, utf8 } from '../metadata/tags.js';
import { box, boxBytes, boxes, childBoxes, uintAt } from './boxes.js';
import { movieChapters, neroBox } from './mp4-chapters.js';

const DATA_TYPE = { implied: 0, text: 1, integer: 21 };
export const COVER_TYPES: ReadonlyMap<string, number> = new Map([
  ['image/gif', 12],
  ['image/jpeg', 13],
  ['image/png', 14],
  ['image/bmp', 27],
]);
/** The atoms that hold a number, and its size. */
const INTEGER_BYTES: Readonly<Record<string, number>> = { tmpo: 2, cpil: 1, stik: 1, rtng: 1, pgap: 1 };
const FREE_ATOM = '----';
/** A type and a language come before each value. */
const DATA_HEADER_BYTES = 8;
/** A version and flags, with which many boxes start. */
const VERSION = new Uint8Array(4);
/** Bounds the memory and time that a file can make its tags take. */
const MAX_ITEMS = 1024;

function* valuesIn(item: Uint8Array): Generator<{ type: number; value: Uint8Array }> {
  let count = 0;
  for (const data of boxes(item, 'data')) {
    if (count++ === MAX_ITEMS) return;
    if (data.length <= MAX_METADATA_BYTES) yield { type: uintAt(data, 0), value: data.subarray(DATA_HEADER_BYTES) };
  }
}

function* textsIn(atom: string, item: Uint8Array): Generator<[name: string, text: string]> {
  const known = FIELDS.find(({ mp4 }) => mp4 === atom)?.name;
  const maker = textAt(box(item, 'mean'), VERSION.length, 255).startsWith('com.serato') ? 'SERATO_' : '';
  const freeName = atom === FREE_ATOM ? maker + textAt(box(item, 'name'), VERSION.length, 255) : undefined;
  const name = freeName === undefined ? (known ?? atom.replace('©', '')) : nameOfFree(tagText(idBytes(freeName)));
  const total = known && TOTALS.get(known);
  for (const { type, value } of isStale(name) ? [] : valuesIn(item)) {
    if (type === DATA_TYPE.text) yield [name, tagText(value)];
    else if (atom === 'gnre') yield ['genre', GENRES[uintAt(value, 0, 2) - 1] ?? ''];
    else if (Object.hasOwn(INTEGER_BYTES, atom)) yield [name, `${uintAt(value, 0, value.length) || ''}`];
    else if (total) {
      yield [name, `${uintAt(value, 2, 2) || ''}`];
      yield [total, `${uintAt(value, 4, 2) || ''}`];
    }
  }
}

export function movieTags(moov: Uint8Array): Metadata {
  const list = box(box(moov, 'udta', 'meta').subarray(VERSION.length), 'ilst');
  const texts: [string, string][] = [];
  const freeTexts: [string, string][] = [];
  let count = 0;
  for (const { type, body } of childBoxes(list)) {
    if (count++ === MAX_ITEMS || texts.length + freeTexts.length > MAX_ITEMS) break;
    if (/^[©\w -]{4}$/.test(type)) (type === FREE_ATOM ? freeTexts : texts).push(...textsIn(type, body));
  }
  const hasTraktorData = [list, box(moov, 'udta')].some((parent) => box(parent, 'NITR').length > 0);
  const [first, second] = valuesIn(box(list, 'covr'));
  return {
    // A free item stands beside an atom to be more exact, as for a tempo with a fraction.
    tags: new Map([...tagsFrom(texts), ...tagsFrom(freeTexts)]),
    cover: first && coverIn(first.value),
    leftOut: [...(second ? [OTHER_PICTURES] : []), ...(hasTraktorData ? [DJ_DATA] : [])],
  };
}

/** `bytes` is the file, and comes back to where it stood. */
export async function movieMetadata(moov: Uint8Array, bytes: ByteReader): Promise<Metadata> {
  return mergedMetadata(movieTags(moov), { tags: new Map(), ...(await movieChapters(moov, bytes)) });
}

function dataBox(type: number, value: Uint8Array): Uint8Array {
  return boxBytes('data', [uintBytes(type, 4, true), new Uint8Array(4), value]);
}

function itemsOf(entry: Entry): Uint8Array[] {
  const atom = entry.field?.mp4;
  const texts = entry.values.map((text) => dataBox(DATA_TYPE.text, utf8(text)));
  const names = [
    boxBytes('mean', [VERSION, utf8('com.apple.iTunes')]),
    boxBytes('name', [VERSION, utf8(freeNameOf(entry))]),
  ];
  const free = boxBytes(FREE_ATOM, [...names, ...texts]);
  if (atom === undefined) return [free];
  const text = entry.values.join();
  if (atom === 'trkn' || atom === 'disk') {
    const [, part, total = 0] = /^(\d{1,4})(?:\/(\d{1,4}))?$/.exec(text) ?? [];
    const words = [0, part, total, ...(atom === 'trkn' ? [0] : [])].map((word) => uintBytes(Number(word), 2, true));
    return [Number(part) > 0 ? boxBytes(atom, [dataBox(DATA_TYPE.implied, concatBytes(words))]) : free];
  }
  if (!Object.hasOwn(INTEGER_BYTES, atom)) return [boxBytes(atom, texts)];
  const [number, width] = [Number(text), INTEGER_BYTES[atom]];
  if (!(number >= 0 && number < 256 ** width / 2)) return [free];
  return [boxBytes(atom, [dataBox(DATA_TYPE.integer, uintBytes(number, width, true))]), ...(number % 1 ? [free] : [])];
}

/** The whole `udta` box. */
export function userDataBytes({ tags, cover, chapters = [] }: Metadata): Uint8Array {
  const coverType = COVER_TYPES.get(cover?.mimeType ?? '');
  const items = withTotalsJoined(entriesOf(tags)).flatMap(itemsOf);
  if (cover && coverType) items.push(boxBytes('covr', [dataBox(coverType, cover.bytes)]));
  const handler = boxBytes('hdlr', [VERSION, new Uint8Array(4), idBytes('mdirappl'), new Uint8Array(9)]);
  return boxBytes('udta', [boxBytes('meta', [VERSION, handler, boxBytes('ilst', items)]), neroBox(chapters)]);
}
