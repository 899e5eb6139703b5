// WebM and Matroska, read from front to back, so that a pipe or a live recording needs no index.
import type { ByteReader } from '../bytes.js';
import { CUT_SHORT, DAMAGED } from '../lossy/reader.js';
import { MAX_METADATA_BYTES, mergedMetadata, NO_METADATA } from '../metadata/metadata.js';
import { OPUS_RATE, readOpusHead } from '../ogg/opus.js';
import { child, children, type ElementHeader, headerAt, MAX_HEADER_BYTES, uintOf } from './ebml.js';
import { noTrackList, type Track, type TrackEvent, type TrackPlace } from './track.js';
import { durationIn, firstTrackIn, ID, metadataIn, readBlock } from './webm-parts.js';

const FRAMES_PER_NANOSECOND = OPUS_RATE / 1e9;
const USUAL_TICK_NANOSECONDS = 1e6;
const CLUSTER_MARK = [0x1f, 0x43, 0xb6, 0x75];
const METADATA_IDS: readonly number[] = [ID.tags, ID.attachments, ID.chapters];
/** Beside its clock and blocks, a cluster may hold: padding, a checksum, its place, and the size of the last. */
const CLUSTER_EXTRAS = [0xec, 0xbf, 0xa7, 0xab];
/** The elements that stand beside clusters all have ids of four bytes. */
const LEAST_TOP_ID = 0x10000000;

/** Moves past the header, if there is one. */
async function nextHeader(bytes: ByteReader): Promise<ElementHeader | undefined> {
  const header = headerAt(await bytes.peek(MAX_HEADER_BYTES), 0);
  bytes.advance(header?.headerBytes ?? 0);
  return header;
}

/** Moves past the body. It comes empty if it is too large to hold. */
async function bodyOf(bytes: ByteReader, { sizeBytes }: ElementHeader): Promise<Uint8Array> {
  if (sizeBytes <= MAX_METADATA_BYTES) return bytes.take(sizeBytes);
  await bytes.seek(bytes.position + sizeBytes);
  return new Uint8Array(0);
}

/** False if there is none. */
async function skipToCluster(bytes: ByteReader, endPosition = Infinity): Promise<boolean> {
  while (bytes.position < endPosition) {
    const ahead = await bytes.peek(CLUSTER_MARK.length);
    if (ahead.length < CLUSTER_MARK.length) return false;
    if (CLUSTER_MARK.every((byte, at) => ahead[at] === byte)) return true;
    const next = ahead.indexOf(CLUSTER_MARK[0], 1);
    bytes.advance(next < 0 ? ahead.length : next);
  }
  return false;
}

/** Whether it can stand where blocks do, and be read or skipped there. */
function isInPlace({ id, sizeBytes }: ElementHeader): boolean {
  if (id >= LEAST_TOP_ID) return sizeBytes < Infinity;
  const isKnown = [ID.simpleBlock, ID.blockGroup, ID.clusterTicks, ...CLUSTER_EXTRAS].includes(id);
  return isKnown && sizeBytes <= MAX_METADATA_BYTES;
}

/** `endPosition` is where the segment says that it ends, or 0. */
async function* eventsOf(
  bytes: ByteReader,
  track: number,
  tickFrames: number,
  endPosition: number,
  from: Pick<TrackPlace, 'position'> & Partial<TrackPlace>,
): AsyncGenerator<TrackEvent> {
  let [clusterTicks, lostBytes] = [0, 0];
  let firstTicks = from.count;
  await bytes.seek(from.position);
  while ((await bytes.peek(1)).length > 0) {
    const start = bytes.position;
    const header = await nextHeader(bytes);
    if (header?.id === ID.cluster && firstTicks !== undefined && lostBytes === 0) {
      yield { kind: 'place', place: { position: start, count: firstTicks } };
    }
    if (header?.id === ID.cluster || header?.id === ID.segment) continue;
    if (!header || !isInPlace(header)) {
      const goesOn = await skipToCluster(bytes);
      yield { kind: 'warning', message: goesOn ? DAMAGED : CUT_SHORT };
      if (!goesOn) return;
      lostBytes += bytes.position - start;
      continue;
    }
    const { id, sizeBytes, headerBytes } = header;
    const body = await bodyOf(bytes, header);
    if (bytes.position < start + headerBytes + sizeBytes) return yield { kind: 'warning', message: CUT_SHORT };
    if (id === ID.clusterTicks) clusterTicks = uintOf(body);
    if (METADATA_IDS.includes(id)) yield { kind: 'metadata', metadata: metadataIn(id, body) };
    if (id !== ID.simpleBlock && id !== ID.blockGroup) continue;

    const group = id === ID.blockGroup ? body : undefined;
    const block = readBlock(child(group, ID.block) ?? body);
    if (!block) {
      yield { kind: 'warning', message: DAMAGED };
      lostBytes += sizeBytes;
    }
    if (block?.track !== track) continue;
    const ticks = clusterTicks + block.ticks;
    firstTicks ??= lostBytes > 0 ? 0 : ticks;
    let atFrame: number | undefined = Math.round((ticks - firstTicks) * tickFrames);
    if (lostBytes > 0) yield { kind: 'resume', atFrame, lostBytes };
    lostBytes = 0;
    const discard = child(group, ID.discardNanoseconds);
    // A negative one is about the block's start, which the header's lead covers.
    const tailFrames = discard && discard[0] < 0x80 ? Math.round(uintOf(discard) * FRAMES_PER_NANOSECOND) : 0;
    for (const packet of block.packets) {
      yield { kind: 'packet', bytes: packet, tailFrames: packet === block.packets.at(-1) ? tailFrames : 0, atFrame };
      atFrame = undefined;
    }
  }
  if (bytes.position < endPosition) yield { kind: 'warning', message: CUT_SHORT };
}

/** Adds the tags that the index places after the audio, and comes back. */
async function readLateParts(bytes: ByteReader, parts: Map<number, Uint8Array>, segmentStart: number): Promise<void> {
  const start = bytes.position;
  for (const id of METADATA_IDS.filter((each) => !parts.has(each))) {
    for (const entry of children(parts.get(ID.seekHead), ID.seek)) {
      if (uintOf(child(entry, ID.seekId)) !== id) continue;
      await bytes.seek(segmentStart + uintOf(child(entry, ID.seekPosition)));
      const header = await nextHeader(bytes);
      if (header?.id === id) parts.set(id, await bodyOf(bytes, header));
      break;
    }
  }
  await bytes.seek(start);
}

export async function openWebm(bytes: ByteReader): Promise<Track> {
  const wanted = [ID.seekHead, ID.info, ID.tracks, ...METADATA_IDS];
  const parts = new Map<number, Uint8Array>();
  let [segmentStart, endPosition] = [0, 0];
  for (let header = await nextHeader(bytes); header && header.id !== ID.cluster; header = await nextHeader(bytes)) {
    if (header.id === ID.segment) {
      segmentStart = bytes.position;
      if (header.sizeBytes < Infinity) endPosition = segmentStart + header.sizeBytes;
    } else {
      const body = await bodyOf(bytes, header);
      if (wanted.includes(header.id) && body.length === header.sizeBytes) parts.set(header.id, body);
    }
  }
  const tracks = parts.get(ID.tracks);
  if (!tracks) throw noTrackList('WebM');
  const { number, codec, head } = firstTrackIn(tracks);
  if (bytes.sizeBytes !== undefined && !bytes.isAudioOnly) await readLateParts(bytes, parts, segmentStart);

  const info = parts.get(ID.info);
  const tickFrames = (uintOf(child(info, ID.tickNanoseconds)) || USUAL_TICK_NANOSECONDS) * FRAMES_PER_NANOSECOND;
  const frames = Math.round(durationIn(info) * tickFrames) - (codec === 'opus' ? readOpusHead(head).leadFrames : 0);
  const start = { position: bytes.position };
  return {
    codec,
    head,
    clockRate: OPUS_RATE,
    frames: frames > 0 && Number.isSafeInteger(frames) ? frames : undefined,
    metadata: [...parts].reduce((all, [id, body]) => mergedMetadata(metadataIn(id, body), all), NO_METADATA),
    events: (from) => eventsOf(bytes, number, tickFrames, endPosition, from ?? start),
    async nextPlace(position, end) {
      await bytes.seek(position);
      return (await skipToCluster(bytes, end)) ? bytes.position : undefined;
    },
  };
}
