// MP4: whole files, whose tables say where each packet lies, and recordings, which come in fragments.

import { foreignCodec } from '../audio.js';
import type { ByteReader } from '../bytes.js';
import { CUT_SHORT, DAMAGED } from '../lossy/reader.js';
import { NO_METADATA } from '../metadata/metadata.js';
import { opusPacketFrames } from '../ogg/opus.js';
import { afterDates, type BoxHeader, box, boxes, MAX_INDEX_BYTES, rowCount, TopBoxes, uintAt } from './boxes.js';
import { indexOf } from './mp4-length.js';
import { type Movie, readMovie } from './mp4-movie.js';
import { movieMetadata } from './mp4-tags.js';
import {
  LATE_INDEX,
  MAX_PACKET_BYTES,
  noTrackList,
  type Track,
  type TrackEvent,
  type TrackPlace,
  type TrackSeekPoint,
} from './track.js';

interface Place {
  readonly position: number;
  readonly sizeBytes: number;
  /** The last packet's length, if the file states it. */
  readonly frames?: number;
  /** Its number in the tables. */
  readonly packet?: number;
}

const BAD_INDEX = 'Its index is damaged, and the audio from there on is left out.';
/** In the tables, events could start again at any packet. They say so this often. */
const PLACE_PACKETS = 32;
/** The flags that say which fields a fragment's header and its runs have. */
const TFHD = { base: 0x1, entry: 0x2, duration: 0x8, size: 0x10, startsAtFragment: 0x20000 };
const TRUN = { offset: 0x1, firstFlags: 0x4, duration: 0x100, size: 0x200, flags: 0x400, delay: 0x800 };

/** The bytes that those of the 32-bit `fields` take that are in `flags`. */
const bytesOf = (flags: number, ...fields: number[]): number => 4 * fields.filter((field) => flags & field).length;

/** Packets lie in chunks: one table places the chunks, one counts their packets, and one sizes those. */
function* placesInTables({ tables, lastFrames }: Movie, firstPacket: number): Generator<Place> {
  const [counts, sizes, wide] = ['stsc', 'stsz', 'co64'].map((type) => box(tables, type));
  const [chunks, width] = wide.length > 0 ? [wide, 8] : [box(tables, 'stco'), 4];
  const total = uintAt(sizes, 8);
  for (let chunk = 0, row = 0, packet = 0; chunk < rowCount(chunks, width); chunk++) {
    while (row + 1 < rowCount(counts, 12) && uintAt(counts, 20 + 12 * row) <= chunk + 1) row++;
    let position = uintAt(chunks, 8 + chunk * width, width);
    const chunkPackets = uintAt(counts, 12 + 12 * row);
    if (packet + chunkPackets <= firstPacket) {
      packet += chunkPackets;
      continue;
    }
    for (let left = chunkPackets; left > 0 && packet < total; left--) {
      const sizeBytes = uintAt(sizes, 4) || uintAt(sizes, 12 + 4 * packet);
      if (packet >= firstPacket)
        yield { position, sizeBytes, packet, frames: packet === total - 1 ? lastFrames : undefined };
      packet++;
      position += sizeBytes;
    }
  }
}

function tabledPlace({ tables, tickFrames }: Movie, frame: number): TrackSeekPoint | undefined {
  const times = box(tables, 'stts');
  let place: TrackSeekPoint | undefined;
  for (let row = 0, count = 0, start = 0; row < rowCount(times, 8) && start <= frame; row++) {
    const [packets, frames] = [uintAt(times, 8 + 8 * row), uintAt(times, 12 + 8 * row) * tickFrames];
    const before = Math.min(packets - 1, Math.floor((frame - start) / frames));
    if (before >= 0) place = { position: 0, count: count + before, frame: start + before * frames };
    count += packets;
    start += packets * frames;
  }
  return place;
}

/** The table of times counts the packets too. */
function tableFault(movie: Movie): string | undefined {
  const times = box(movie.tables, 'stts');
  let timedPackets = 0;
  for (let row = 0; row < rowCount(times, 8); row++) timedPackets += uintAt(times, 8 + 8 * row);
  if (timedPackets === 0) return undefined;
  return placesInTables(movie, timedPackets - 1).next().done ? BAD_INDEX : undefined;
}

/**
 * Only the wanted track's runs are walked packet by packet, so a false count in another's costs no time. `onListed` is
 * told of the media of every track that the file has.
 */
function* placesInFragment(
  moof: Uint8Array,
  moofPosition: number,
  wantedId: number,
  moov: Uint8Array,
  onListed: (sizeBytes: number) => void,
): Generator<Place> {
  let position = moofPosition;
  for (const traf of boxes(moof, 'traf')) {
    const header = box(traf, 'tfhd');
    const [flags, trackId] = [uintAt(header, 0), uintAt(header, 4)];
    if (![...boxes(moov, 'trak')].some((trak) => afterDates(box(trak, 'tkhd')) === trackId)) continue;
    const sizeAt = 8 + bytesOf(flags, TFHD.base, TFHD.base, TFHD.entry, TFHD.duration);
    const usualBytes = flags & TFHD.size ? uintAt(header, sizeAt) : usualSizeIn(moov, trackId);
    if (flags & TFHD.startsAtFragment) position = moofPosition;
    if (flags & TFHD.base) position = uintAt(header, 8, 8);
    const base = position;
    for (const run of boxes(traf, 'trun')) {
      const [fields, count] = [uintAt(run, 0), uintAt(run, 4)];
      if (fields & TRUN.offset) position = base + (uintAt(run, 8) | 0);
      const rowBytes = bytesOf(fields, TRUN.duration, TRUN.size, TRUN.flags, TRUN.delay);
      const firstAt = 8 + bytesOf(fields, TRUN.offset, TRUN.firstFlags, TRUN.duration);
      if (trackId !== wantedId && !(fields & TRUN.size)) {
        position += count * usualBytes;
        onListed(count * usualBytes);
        continue;
      }
      for (let row = 0; row < count && row * rowBytes < run.length; row++) {
        const sizeBytes = fields & TRUN.size ? uintAt(run, firstAt + row * rowBytes) : usualBytes;
        if (trackId === wantedId) yield { position, sizeBytes };
        position += sizeBytes;
        onListed(sizeBytes);
      }
    }
  }
}

function usualSizeIn(moov: Uint8Array, trackId: number): number {
  for (const trex of boxes(box(moov, 'mvex'), 'trex')) if (uintAt(trex, 4) === trackId) return uintAt(trex, 16);
  return 0;
}

/** Returns a warning unless all were there. Packets must follow each other, so a file gives no more than it holds. */
async function* packetsAt(
  bytes: ByteReader,
  places: Iterable<Place>,
  startFrame?: number,
): AsyncGenerator<TrackEvent, string | undefined> {
  let atFrame = startFrame;
  for (const { position, sizeBytes, frames, packet: count } of places) {
    if (count && count % PLACE_PACKETS === 0) yield { kind: 'place', place: { position: 0, count } };
    const isValid = position >= bytes.position && sizeBytes > 0 && sizeBytes <= MAX_PACKET_BYTES;
    if (isValid) await bytes.seek(position);
    const packet = await bytes.take(isValid ? sizeBytes : 0);
    if (!isValid || packet.length < sizeBytes) return isValid ? CUT_SHORT : BAD_INDEX;
    yield {
      kind: 'packet',
      bytes: packet,
      tailFrames: frames ? Math.max(0, opusPacketFrames(packet) - frames) : 0,
      atFrame,
    };
    atFrame = undefined;
  }
  return undefined;
}

async function* eventsOf(
  bytes: ByteReader,
  top: TopBoxes,
  moov: Uint8Array,
  movie: Movie,
  from: TrackPlace,
): AsyncGenerator<TrackEvent> {
  if (from.position === 0) {
    if (bytes.sizeBytes !== undefined) await bytes.seek(0);
    else if (movie.frames > 0) await top.next();
    const fault = (yield* packetsAt(bytes, placesInTables(movie, from.count))) ?? tableFault(movie);
    if (fault) return yield { kind: 'warning', message: fault };
    if (box(moov, 'mvex').length === 0) return;
  }
  yield* fragmentEvents(bytes, top, moov, movie, from);
}

/** When the track's first packet in a fragment is due, if it says. */
function startTicksIn(moof: Uint8Array, trackId: number): number | undefined {
  const traf = [...boxes(moof, 'traf')].find((each) => uintAt(box(each, 'tfhd'), 4) === trackId);
  const time = traf && box(traf, 'tfdt');
  return time?.length ? uintAt(time, 4, time[0] === 1 ? 8 : 4) : undefined;
}

/** Fragments have no checksum. Damage shows as bytes that are no box, or as media that no fragment lists. */
async function* fragmentEvents(
  bytes: ByteReader,
  top: TopBoxes,
  moov: Uint8Array,
  movie: Pick<Movie, 'trackId' | 'frames' | 'tickFrames'>,
  from: TrackPlace,
): AsyncGenerator<TrackEvent> {
  const hasTables = [...boxes(moov, 'trak')].some((trak) => uintAt(box(trak, 'mdia', 'minf', 'stbl', 'stsz'), 8) > 0);
  let firstTicks = from.position > 0 ? from.count : movie.frames > 0 ? 0 : undefined;
  // Media before the first fragment is that of the tables, if they list any.
  let unlistedBytes = hasTables ? -Infinity : 0;
  let lostBytes = 0;
  const enter = async (): Promise<BoxHeader | undefined> => {
    const header = await top.next();
    if (header?.type === 'mdat' && header.sizeBytes < Infinity) unlistedBytes += header.sizeBytes;
    return header;
  };
  for (let header = await enter(); ; ) {
    const isEnd = !header && (await bytes.peek(1)).length === 0;
    if (isEnd || header?.type === 'moof') {
      lostBytes += Math.max(0, unlistedBytes);
      unlistedBytes = 0;
      if (lostBytes > 0) yield { kind: 'warning', message: DAMAGED };
    }
    if (isEnd) {
      if (bytes.position < top.end && top.end < Infinity) yield { kind: 'warning', message: CUT_SHORT };
      return;
    }
    if (!header || !isPlausible(header)) {
      const { position } = bytes;
      await top.skipToFragment();
      lostBytes += bytes.position - position + (header?.headerBytes ?? 0);
    } else if (header.type === 'moof') {
      const { start } = top;
      const moof = await bytes.take(header.sizeBytes);
      if (moof.length < header.sizeBytes) return yield { kind: 'warning', message: CUT_SHORT };
      const ticks = startTicksIn(moof, movie.trackId);
      let atFrame: number | undefined;
      if (ticks !== undefined) {
        firstTicks ??= lostBytes > 0 ? 0 : ticks;
        atFrame = Math.round((ticks - firstTicks) * movie.tickFrames);
        if (lostBytes > 0) yield { kind: 'resume', atFrame, lostBytes };
        lostBytes = 0;
      }
      if (lostBytes === 0) yield { kind: 'place', place: { position: start, count: firstTicks ?? 0 } };
      // A pipe cannot come back from the packets for the size of the box that holds them.
      header = await enter();
      if (!header || !isPlausible(header)) {
        if (!header) yield { kind: 'warning', message: CUT_SHORT };
        continue;
      }
      const places = placesInFragment(moof, start, movie.trackId, moov, (sizeBytes) => {
        unlistedBytes -= sizeBytes;
      });
      const fault = yield* packetsAt(bytes, places, atFrame);
      if (fault === CUT_SHORT) return yield { kind: 'warning', message: fault };
      if (fault) {
        yield { kind: 'warning', message: DAMAGED };
        lostBytes += Math.min(header.sizeBytes, MAX_INDEX_BYTES);
      }
    }
    header = await enter();
  }
}

/** Whether a file of any codec has fragments that are lost or cut short. It reads only the boxes' headers and lists. */
export async function hasBrokenFragments(bytes: ByteReader): Promise<boolean> {
  const moov = await indexOf(bytes);
  if (box(moov, 'mvex').length === 0) return false;
  const noTrack = { trackId: -1, frames: 0, tickFrames: 1 };
  for await (const { kind } of fragmentEvents(bytes, new TopBoxes(bytes), moov, noTrack, { position: 0, count: 0 })) {
    if (kind === 'warning') return true;
  }
  return false;
}

/** Zeros would pass for a box without a name that lasts to the end. */
function isPlausible({ type, sizeBytes }: BoxHeader): boolean {
  return (
    type === 'mdat' || (/^[ -~]{4}$/.test(type) && sizeBytes <= (type === 'moof' ? MAX_INDEX_BYTES : Number.MAX_VALUE))
  );
}

export async function openMp4(bytes: ByteReader): Promise<Track> {
  const top = new TopBoxes(bytes);
  let header = await top.next();
  for (; header && header.type !== 'moov'; header = await top.next()) {
    if (header.type === 'mdat' && bytes.sizeBytes === undefined) throw foreignCodec(LATE_INDEX);
  }
  if (!header) throw noTrackList('MP4');
  const moov = await bytes.take(Math.min(header.sizeBytes, MAX_INDEX_BYTES + 1));
  if (moov.length > MAX_INDEX_BYTES) throw foreignCodec('an MP4 with more than 64 MB of index');
  if (moov.length < header.sizeBytes && header.sizeBytes < Infinity) throw noTrackList('MP4');
  const movie = readMovie(moov);
  const isFragmented = box(moov, 'mvex').length > 0;
  const moovEnd = top.end;
  return {
    codec: movie.codec,
    head: movie.head,
    clockRate: movie.clockRate,
    endsAtFrames: movie.codec === 'aac' && !isFragmented,
    leadFrames: movie.leadFrames,
    frames: isFragmented || !Number.isSafeInteger(movie.frames) ? undefined : movie.frames,
    metadata: bytes.isAudioOnly ? NO_METADATA : await movieMetadata(moov, bytes),
    events(from = { position: 0, count: 0 }) {
      top.end = from.position || moovEnd;
      return eventsOf(bytes, top, moov, movie, from);
    },
    async nextPlace(position, endPosition) {
      await bytes.seek(position);
      return (await top.skipToFragment(endPosition)) ? top.end : undefined;
    },
    tabledPlace: (frame) => (isFragmented ? undefined : tabledPlace(movie, frame)),
  };
}
