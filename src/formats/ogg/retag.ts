// The metadata of Ogg files that another program decodes or encodes.
import { type ByteReader, type ByteSink, concatBytes, textAt } from '../bytes.js';
import { uintBytes } from '../chunks/chunk.js';
import { BLOCK_HEADER_BYTES, CUE_SHEET, LAST_BLOCK_FLAG, MASK_KEY, PICTURE, VORBIS_COMMENT } from '../flac/head.js';
import { MAX_METADATA_BYTES, type Metadata, NO_METADATA } from '../metadata/metadata.js';
import { utf8 } from '../metadata/tags.js';
import {
  betterPicture,
  coverOf,
  type Picture,
  readPicture,
  readVorbisComment,
  vorbisCommentBytes,
} from '../metadata/vorbis-comment.js';
import { OPUS_TAGS } from './opus.js';
import { PacketJoiner, PageReader } from './packets.js';
import { PageWriter } from './page-writer.js';
import { VORBIS_MAGIC, VORBIS_TAGS } from './vorbis.js';

export const FLAC_MAGIC = '\x7fFLAC';
/** How a FLAC frame starts, and no metadata block. */
const FRAME_BYTE = 0xff;
const FRAMING_BIT = 1;

const startsWith = (packet: Uint8Array, word: string): boolean => textAt(packet, 0, word.length) === word;

/** Undefined if the file is not FLAC in Ogg, whose header packets are FLAC's metadata blocks (RFC 9639, section 10.1). */
export async function readOggFlacMetadata(bytes: ByteReader): Promise<Metadata | undefined> {
  const pages = new PageReader(bytes);
  const first = await pages.next();
  if (!first || !startsWith(first.body, FLAC_MAGIC)) return undefined;
  const joiner = new PacketJoiner();
  let comments = NO_METADATA;
  let picture: Picture | undefined;
  let hasCueSheet = false;
  for (let isOver = false; !isOver; ) {
    const page = await pages.next();
    isOver = !page;
    for (const packet of page?.serial === first.serial ? joiner.packetsOf(page) : []) {
      isOver ||= packet[0] === FRAME_BYTE;
      const kind = packet[0] & ~LAST_BLOCK_FLAG;
      if (kind === VORBIS_COMMENT) comments = readVorbisComment(packet.subarray(BLOCK_HEADER_BYTES));
      hasCueSheet ||= kind === CUE_SHEET;
      if (kind === PICTURE) picture = betterPicture(picture, readPicture(packet.subarray(BLOCK_HEADER_BYTES)));
    }
  }
  return {
    tags: new Map([...comments.tags].filter(([name]) => name !== MASK_KEY)),
    cover: coverOf(picture) ?? comments.cover,
    leftOut: hasCueSheet ? ['the cue sheet'] : undefined,
  };
}

/** The cover goes among the comments, since FFmpeg looks for it only there. The encoder's speakers stay. */
function flacComments(old: Uint8Array, metadata: Metadata): Uint8Array {
  const speakers = [...readVorbisComment(old.subarray(BLOCK_HEADER_BYTES)).tags].filter(([name]) => name === MASK_KEY);
  const all = { ...metadata, tags: new Map([...metadata.tags, ...speakers]) };
  const choices = [vorbisCommentBytes(all, true), vorbisCommentBytes(all, false)];
  const body = choices.find(({ length }) => length <= MAX_METADATA_BYTES);
  return body ? concatBytes([old.subarray(0, 1), uintBytes(body.length, 3, true), body]) : old;
}

function commentPacket(old: Uint8Array, metadata: Metadata): Uint8Array {
  if (startsWith(old, OPUS_TAGS)) return concatBytes([utf8(OPUS_TAGS), vorbisCommentBytes(metadata, true)]);
  if (!startsWith(old, VORBIS_TAGS)) return flacComments(old, metadata);
  return concatBytes([utf8(VORBIS_TAGS), vorbisCommentBytes(metadata, true), Uint8Array.of(FRAMING_BIT)]);
}

/** Copies an encoder's one stream of Vorbis, Opus or FLAC, with `metadata` in place of its own. */
export async function copyOgg(bytes: ByteReader, sink: ByteSink, metadata: Metadata): Promise<void> {
  const pages = new PageReader(bytes);
  const joiner = new PacketJoiner();
  const headers: Uint8Array[] = [];
  let page = await pages.next();
  const count = page && startsWith(page.body, VORBIS_MAGIC) ? 3 : 2;
  for (; page && headers.length < count; page = await pages.next()) headers.push(...joiner.packetsOf(page));
  const writer = new PageWriter(sink, (each) => headers.with(1, commentPacket(headers[1], each)));
  await writer.start({ ...metadata, frames: bytes.sizeBytes });
  for (; page; page = await pages.next()) await writer.copy(page);
}
