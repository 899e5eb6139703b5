// The elements of WebM and Matroska (RFC 9559) that are read whole: tracks, tags, attachments and blocks.
import { foreignCodec } from '../audio.js';
import { textAt, viewOf } from '../bytes.js';
import { host } from '../lossy/decoders.js';
import { chaptersFrom } from '../metadata/chapters.js';
import { coverIn } from '../metadata/cover.js';
import { isStale, nameOfKey } from '../metadata/fields.js';
import { type Chapter, type Metadata, mergedMetadata, NO_METADATA } from '../metadata/metadata.js';
import { tagsFrom, tagText } from '../metadata/tags.js';
import { child, children, uintOf, varintAt } from './ebml.js';
import { noAudioTrack, type Track } from './track.js';

export const ID = {
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  seek: 0x4dbb,
  seekId: 0x53ab,
  seekPosition: 0x53ac,
  info: 0x1549a966,
  tickNanoseconds: 0x2ad7b1,
  duration: 0x4489,
  title: 0x7ba9,
  tracks: 0x1654ae6b,
  track: 0xae,
  trackNumber: 0xd7,
  trackType: 0x83,
  codec: 0x86,
  codecHead: 0x63a2,
  encodings: 0x6d80,
  cluster: 0x1f43b675,
  clusterTicks: 0xe7,
  simpleBlock: 0xa3,
  blockGroup: 0xa0,
  block: 0xa1,
  discardNanoseconds: 0x75a2,
  tags: 0x1254c367,
  tag: 0x7373,
  targets: 0x63c0,
  targetLevel: 0x68ca,
  simpleTag: 0x67c8,
  tagName: 0x45a3,
  tagText: 0x4487,
  chapters: 0x1043a770,
  edition: 0x45b9,
  isDefaultEdition: 0x45db,
  chapter: 0xb6,
  chapterStart: 0x91,
  chapterEnd: 0x92,
  isHiddenChapter: 0x98,
  chapterDisplay: 0x80,
  chapterTitle: 0x85,
  attachments: 0x1941a469,
  attachment: 0x61a7,
  attachedData: 0x465c,
} as const;

const AUDIO_TYPE = 2;
const CODEC_NAMES: Readonly<Record<string, string>> = {
  VORBIS: 'Vorbis',
  MPEG: 'MPEG audio',
  AC3: 'AC-3',
  EAC3: 'E-AC-3',
};
const HOST_CODECS: Readonly<Record<string, Track['codec']>> = { VORBIS: 'vorbis', AAC: 'aac' };
const LEVEL = { track: 30, album: 50 };
const ALBUM_NAMES = new Map([
  ['title', 'album'],
  ['artist', 'ALBUMARTIST'],
  ['track', 'DISCNUMBER'],
]);
/** Muxers write these about themselves, or copy them from MP4. */
const CONTAINER_KEYS = ['software', 'MAJOR_BRAND', 'MINOR_VERSION', 'COMPATIBLE_BRANDS', 'HANDLER_NAME', 'VENDOR_ID'];
/** Bounds the memory that a file can make its tags take. */
const MAX_TAGS = 1024;
export const LACING = { none: 0, xiph: 1, fixed: 2, ebml: 3 };

const nameOf = (body: Uint8Array | undefined): string => (body ? textAt(body, 0, 40).replace(/[^ -~]/g, '') : '');

/** The first audio track, which must be of a codec that can be decoded. */
export function firstTrackIn(tracks: Uint8Array): Pick<Track, 'codec' | 'head'> & { number: number } {
  for (const track of children(tracks, ID.track)) {
    if (uintOf(child(track, ID.trackType)) !== AUDIO_TYPE) continue;
    const [name] = nameOf(child(track, ID.codec)).replace(/^A_/, '').split('/');
    const codec = name === 'OPUS' ? 'opus' : host.openDecoder && HOST_CODECS[name];
    if (!codec) throw foreignCodec(`${CODEC_NAMES[name] ?? (name || 'unnamed audio')} in WebM or Matroska`);
    if (child(track, ID.encodings)) throw foreignCodec('compressed or encrypted tracks in Matroska');
    return {
      number: uintOf(child(track, ID.trackNumber)),
      codec,
      head: child(track, ID.codecHead) ?? new Uint8Array(0),
    };
  }
  throw noAudioTrack('WebM');
}

/** In ticks, or 0 if it is not stated. */
export function durationIn(info: Uint8Array | undefined): number {
  const body = child(info, ID.duration);
  if (body?.length === 4) return viewOf(body).getFloat32(0);
  return body?.length === 8 ? viewOf(body).getFloat64(0) : 0;
}

/** Those of the default edition, without the ones inside them. */
function chaptersIn(body: Uint8Array): Metadata {
  const editions = [...children(body, ID.edition)];
  const edition = editions.find((each) => uintOf(child(each, ID.isDefaultEdition))) ?? editions[0];
  const shown = [...children(edition, ID.chapter)].filter((atom) => !uintOf(child(atom, ID.isHiddenChapter)));
  const chapters = shown.map(
    (atom): Chapter => ({
      startSeconds: uintOf(child(atom, ID.chapterStart)) / 1e9,
      endSeconds: uintOf(child(atom, ID.chapterEnd)) / 1e9,
      title: tagText(child(child(atom, ID.chapterDisplay), ID.chapterTitle) ?? new Uint8Array(0)),
    }),
  );
  const hasMore = editions.length > 1 || shown.some((atom) => child(atom, ID.chapter));
  const more = { ...NO_METADATA, leftOut: hasMore ? ['other editions and levels of chapters'] : undefined };
  return mergedMetadata({ ...NO_METADATA, ...chaptersFrom(chapters) }, more);
}

/** What an element of the kind `id` says, if anything. */
export function metadataIn(id: number, body: Uint8Array): Metadata {
  if (id === ID.chapters) return chaptersIn(body);
  const texts: [string, string][] = [];
  const add = (name: string, value: Uint8Array | undefined): void => {
    if (value && !isStale(name) && texts.length < MAX_TAGS) texts.push([name, tagText(value)]);
  };
  if (id === ID.info) add('title', child(body, ID.title));
  const groups = [...children(id === ID.tags ? body : undefined, ID.tag)];
  const levelOf = (tag: Uint8Array): number => uintOf(child(child(tag, ID.targets), ID.targetLevel));
  // Many programs put all tags at the album's level, so that counts only beside the track's.
  const hasLevels = groups.some((tag) => levelOf(tag) === LEVEL.track);
  for (const tag of groups) {
    const isOfAlbum = hasLevels && (levelOf(tag) || LEVEL.album) === LEVEL.album;
    for (const pair of children(tag, ID.simpleTag)) {
      const name = nameOfKey(nameOf(child(pair, ID.tagName)));
      if (!CONTAINER_KEYS.includes(name)) add((isOfAlbum && ALBUM_NAMES.get(name)) || name, child(pair, ID.tagText));
    }
  }
  for (const attachment of children(id === ID.attachments ? body : undefined, ID.attachment)) {
    const cover = coverIn(child(attachment, ID.attachedData) ?? new Uint8Array(0));
    if (cover) return { ...NO_METADATA, cover };
  }
  return { tags: tagsFrom(texts) };
}

/** The sizes of all packets of a block but its last, and where the first starts. */
function lacedSizes(data: Uint8Array, lacing: number): { sizes: number[]; start: number } | undefined {
  if (lacing === LACING.none) return { sizes: [], start: 0 };
  const sizes: number[] = [];
  let at = 1;
  while (sizes.length < data[0]) {
    let size = 0;
    if (lacing === LACING.fixed) size = Math.floor((data.length - 1) / (data[0] + 1));
    if (lacing === LACING.xiph) {
      do size += data[at];
      while (data[at++] === 0xff);
    }
    if (lacing === LACING.ebml) {
      const number = varintAt(data, at);
      if (!number) return undefined;
      at += number.length;
      // After the first, each is a signed difference.
      size = number.value + (sizes.length > 0 ? sizes[sizes.length - 1] - (2 ** (7 * number.length - 1) - 1) : 0);
    }
    if (!(size >= 0)) return undefined;
    sizes.push(size);
  }
  return { sizes, start: at };
}

/** Undefined if the sizes do not fit. */
export function lacedPackets(data: Uint8Array, lacing: number): Uint8Array[] | undefined {
  const laced = lacedSizes(data, lacing);
  if (!laced) return undefined;
  let at = laced.start;
  const packets = laced.sizes.map((size) => {
    at += size;
    return data.subarray(at - size, at);
  });
  return at > data.length ? undefined : [...packets, data.subarray(at)];
}

/** `ticks` count from the cluster's. Undefined if it is damaged. */
export function readBlock(block: Uint8Array): { track: number; ticks: number; packets: Uint8Array[] } | undefined {
  const track = varintAt(block, 0);
  if (!track || block.length < track.length + 3) return undefined;
  const packets = lacedPackets(block.subarray(track.length + 3), (block[track.length + 2] >> 1) & 3);
  return packets && { track: track.value, ticks: viewOf(block).getInt16(track.length), packets };
}
