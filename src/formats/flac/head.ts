// All that comes before the audio of a FLAC file: its signature and metadata blocks (RFC 9639, section 8).
import { GlissaError } from '../../core/errors.js';
import { checkLimits } from '../audio.js';
import { type ByteReader, concatBytes, textAt, viewOf } from '../bytes.js';
import { cueSheetBlock, type Disc, readCueSheetBlock } from '../metadata/cue-sheet.js';
import { MAX_METADATA_BYTES, type Metadata, NO_METADATA, OTHER_PICTURES } from '../metadata/metadata.js';
import { tagText } from '../metadata/tags.js';
import { withDisc, withTimeTagsRead } from '../metadata/time-tags.js';
import {
  betterPicture,
  coverOf,
  type Picture,
  pictureBytes,
  readPicture,
  readVorbisComment,
  vorbisCommentBytes,
} from '../metadata/vorbis-comment.js';
import type { StreamFormat } from './frame-header.js';

/** A number that is not known is 0. */
export interface StreamInfo extends StreamFormat {
  readonly frames: number;
  readonly maxBlockFrames: number;
  readonly minFrameBytes: number;
  readonly maxFrameBytes: number;
  /** Of the samples, if a file that is read states it. */
  readonly md5?: Uint8Array;
}

export interface Head {
  readonly stream: StreamInfo;
  readonly metadata: Metadata;
  readonly channelMask: number | undefined;
}

const SIGNATURE = 'fLaC';
const STREAM_INFO = 0;
const SEEK_TABLE = 3;
export const VORBIS_COMMENT = 4;
export const CUE_SHEET = 5;
export const PICTURE = 6;
/** Forbidden, because it is how the audio starts. */
const NO_BLOCK = 127;
export const LAST_BLOCK_FLAG = 0x80;
export const BLOCK_HEADER_BYTES = 4;
const STREAM_INFO_BYTES = 34;
/** A file's signature, and its first block. */
export const START_BYTES = SIGNATURE.length + BLOCK_HEADER_BYTES + STREAM_INFO_BYTES;
export const START_BYTE = SIGNATURE.charCodeAt(0);
const MD5_AT = 18;
const MIN_BIT_DEPTH = 4;
export const MASK_KEY = 'WAVEFORMATEXTENSIBLE_CHANNEL_MASK';
/** The speakers by channel count (section 9.1.3). */
const IMPLIED_MASKS = [0, 0x4, 0x3, 0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f];

function readStreamInfo(block: Uint8Array): StreamInfo {
  if (block.length < BLOCK_HEADER_BYTES + STREAM_INFO_BYTES || (block[0] & ~LAST_BLOCK_FLAG) !== STREAM_INFO) {
    throw new GlissaError('BAD_FILE', 'The header is damaged or cut short: it has no whole STREAMINFO block.');
  }
  const view = viewOf(block.subarray(BLOCK_HEADER_BYTES));
  const packed = view.getUint32(10);
  const [sampleRate, channels, bitDepth] = [packed >>> 12, ((packed >> 9) & 7) + 1, ((packed >> 4) & 31) + 1];
  checkLimits(sampleRate, channels);
  if (bitDepth < MIN_BIT_DEPTH) {
    throw new GlissaError('BAD_FILE', `The header is damaged: it gives ${bitDepth} bits for a sample.`);
  }
  const md5 = block.slice(BLOCK_HEADER_BYTES + MD5_AT, BLOCK_HEADER_BYTES + STREAM_INFO_BYTES);
  return {
    sampleRate,
    channels,
    bitDepth,
    frames: (packed & 15) * 2 ** 32 + view.getUint32(14),
    maxBlockFrames: view.getUint16(2),
    minFrameBytes: view.getUint32(4) >>> 8,
    maxFrameBytes: view.getUint32(7) >>> 8,
    md5: md5.some((byte) => byte !== 0) ? md5 : undefined,
  };
}

/** Of another file that starts at `start`, among the frames of this one. */
export function joinedStreamAt(bytes: Uint8Array, start: number): StreamInfo | undefined {
  if (bytes[start] !== START_BYTE || textAt(bytes, start, SIGNATURE.length) !== SIGNATURE) return undefined;
  const block = bytes.subarray(start + SIGNATURE.length, start + START_BYTES);
  try {
    return block[BLOCK_HEADER_BYTES - 1] === STREAM_INFO_BYTES ? readStreamInfo(block) : undefined;
  } catch (error) {
    if (error instanceof GlissaError) return undefined;
    throw error;
  }
}

function streamInfoBytes(stream: StreamInfo, md5: Uint8Array | undefined): Uint8Array {
  const { sampleRate, channels, bitDepth, frames, maxBlockFrames } = stream;
  const body = new Uint8Array(STREAM_INFO_BYTES);
  const view = viewOf(body);
  view.setUint16(0, maxBlockFrames);
  view.setUint16(2, maxBlockFrames);
  view.setUint32(4, stream.minFrameBytes << 8);
  view.setUint32(7, stream.maxFrameBytes << 8);
  view.setUint32(10, (sampleRate << 12) | ((channels - 1) << 9) | ((bitDepth - 1) << 4) | Math.floor(frames / 2 ** 32));
  view.setUint32(14, frames % 2 ** 32);
  if (md5) body.set(md5, MD5_AT);
  return body;
}

/** The speakers are a tag in the file (section 8.6.2), but not to our callers. */
export function headOf(stream: StreamInfo, comments = NO_METADATA, picture?: Picture): Head {
  const tags = new Map(comments.tags);
  const mask = tagText(tags.get(MASK_KEY) ?? new Uint8Array(0));
  tags.delete(MASK_KEY);
  const implied = stream.channels > 2 ? IMPLIED_MASKS[stream.channels] : undefined;
  const channelMask = /^0x0*[\da-f]{1,8}$/i.test(mask) ? Number(mask) || undefined : implied;
  return { stream, channelMask, metadata: { ...comments, tags, cover: coverOf(picture) ?? comments.cover } };
}

/** Leaves `bytes` at the audio, or where the blocks stop making sense. */
export async function readHead(bytes: ByteReader): Promise<Head> {
  await bytes.take(SIGNATURE.length);
  const first = await bytes.take(BLOCK_HEADER_BYTES + STREAM_INFO_BYTES);
  const stream = readStreamInfo(first);
  let comments = NO_METADATA;
  let picture: Picture | undefined;
  let pictures = 0;
  let disc: Disc | undefined;
  for (let isLast = first[0] >= LAST_BLOCK_FLAG; !isLast; ) {
    const header = await bytes.peek(BLOCK_HEADER_BYTES);
    const kind = header[0] & ~LAST_BLOCK_FLAG;
    if (header.length < BLOCK_HEADER_BYTES || kind === NO_BLOCK || kind === STREAM_INFO) break;
    isLast = header[0] >= LAST_BLOCK_FLAG;
    const sizeBytes = viewOf(header).getUint32(0) & 0xffffff;
    bytes.advance(BLOCK_HEADER_BYTES);
    const end = bytes.position + sizeBytes;
    if (kind === VORBIS_COMMENT) comments = readVorbisComment(await bytes.take(sizeBytes));
    if (kind === CUE_SHEET) disc = readCueSheetBlock(await bytes.take(sizeBytes), stream.sampleRate);
    if (kind === PICTURE) pictures++;
    if (kind === PICTURE && !bytes.isAudioOnly)
      picture = betterPicture(picture, readPicture(await bytes.take(sizeBytes)));
    await bytes.seek(end);
    if (bytes.position < end) {
      throw new GlissaError('BAD_FILE', 'The header is damaged or cut short: the file ends before any audio.');
    }
  }
  if (pictures > 1) comments = { ...comments, leftOut: [OTHER_PICTURES] };
  // The tags come first, since their chapters have titles.
  if (disc)
    comments = withDisc(withTimeTagsRead({ ...comments, sampleRate: stream.sampleRate, frames: stream.frames }), disc);
  return headOf(stream, comments, picture);
}

/** For a stream of one block size. A block that is empty, or too large for the format, is left out. */
export function headBytes(
  { stream, metadata, channelMask }: Head,
  seekTable: Uint8Array,
  md5?: Uint8Array,
): Uint8Array {
  const tags = new Map(metadata.tags);
  tags.delete(MASK_KEY);
  if (channelMask !== undefined && channelMask !== IMPLIED_MASKS[stream.channels]) {
    tags.set(MASK_KEY, new TextEncoder().encode(`0x${channelMask.toString(16).toUpperCase().padStart(4, '0')}`));
  }
  const catalog = metadata.cueSheet?.catalog;
  const blocks = [
    { kind: STREAM_INFO, body: streamInfoBytes(stream, md5) },
    { kind: SEEK_TABLE, body: seekTable },
    { kind: VORBIS_COMMENT, body: vorbisCommentBytes({ tags }, false) },
    ...(catalog === undefined
      ? []
      : [{ kind: CUE_SHEET, body: cueSheetBlock(metadata.chapters ?? [], catalog, stream) }]),
    ...(metadata.cover ? [{ kind: PICTURE, body: pictureBytes(metadata.cover) }] : []),
  ].filter(({ body }) => body.length > 0 && body.length <= MAX_METADATA_BYTES);
  const parts = blocks.flatMap(({ kind, body }, index) => {
    const flag = index === blocks.length - 1 ? LAST_BLOCK_FLAG : 0;
    return [Uint8Array.of(flag | kind, body.length >> 16, body.length >> 8, body.length), body];
  });
  return concatBytes([new TextEncoder().encode(SIGNATURE), ...parts]);
}
