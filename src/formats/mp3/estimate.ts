// Seeks at a variable bitrate, where counting all packets up to the place would fetch too much. A place far from any
// that is known is estimated, and becomes an island: from there packets are counted both ways, so the audio around it
// joins without a seam, and is all off by the same time.
import { clamp } from '../../core/samples.js';
import type { ByteReader } from '../bytes.js';
import { SeekPoints } from '../seek/seek-points.js';
import { headerAt, MAX_PACKET_BYTES } from './frame.js';
import type { Island, Mp3SeekCache, Mp3SeekPoint } from './seek.js';
import { skipJunk } from './sync.js';
import { NO_XING_HEADER } from './xing-header.js';

export interface Mp3File {
  readonly bytes: ByteReader;
  readonly start: Mp3SeekPoint;
  readonly endPosition: number;
  readonly packetFrames: number;
  /** Whether the file has the size that its Xing header says. */
  readonly isAsClaimed: boolean;
}

/** Without a Xing header, the bitrate is measured at this many places, over this much at each. */
const SAMPLES = 16;
const SAMPLE_BYTES = 16 * 1024;
const TABLE_STEPS = 256;
/** About three seconds. */
const MARK_PACKETS = 128;

/** The positions of the packets that start between two positions. */
async function packetsBetween(bytes: ByteReader, from: number, to: number): Promise<number[]> {
  const positions: number[] = [];
  await bytes.seek(from);
  await skipJunk(bytes);
  while (bytes.position < to) {
    const ahead = await bytes.peek(MAX_PACKET_BYTES);
    const header = headerAt(ahead, 0);
    if (ahead.length < (header?.sizeBytes ?? 1)) break;
    if (header) positions.push(bytes.position);
    if (header) bytes.advance(header.sizeBytes);
    else await skipJunk(bytes);
  }
  return positions;
}

async function meanPacketBytes({ bytes, start, endPosition, isAsClaimed }: Mp3File): Promise<number> {
  const audioBytes = endPosition - start.position;
  if (isAsClaimed) return audioBytes / start.xing.packets;
  const places = Array.from({ length: SAMPLES }, (_, index) =>
    Math.floor(start.position + ((index + 0.5) * audioBytes) / SAMPLES),
  );
  await bytes.prefetch(places);
  // The places are even in bytes, so it is the packets in a byte whose mean is unbiased.
  const densities: number[] = [];
  for (const place of places) {
    const positions = await packetsBetween(bytes, place, place + SAMPLE_BYTES);
    if (positions.length > 1) densities.push((positions.length - 1) / (positions[positions.length - 1] - positions[0]));
  }
  return densities.length / densities.reduce((sum, density) => sum + density, 0) || MAX_PACKET_BYTES;
}

/** The share of the bytes that lies before a share of the time. Within each of the table's steps, it stays nearest to even. */
function tocShare(toc: Uint8Array, timeShare: number): number {
  const knot = (index: number): number =>
    index < toc.length ? clamp(index / toc.length, toc[index] / TABLE_STEPS, (toc[index] + 1) / TABLE_STEPS) : 1;
  const index = Math.floor(timeShare * toc.length);
  return knot(index) + (timeShare * toc.length - index) * (knot(index + 1) - knot(index));
}

function islandOf(mark: Mp3SeekPoint, isExact: boolean): Island {
  const seekPoints = new SeekPoints<Mp3SeekPoint>();
  seekPoints.add(mark);
  return { seekPoints, isExact };
}

/** The end of a file that is as it claims is as well known as its start. */
function endIslands({ start: { xing }, endPosition, packetFrames, isAsClaimed }: Mp3File): Island[] {
  const frame = xing.packets * packetFrames - xing.leadFrames;
  const end = { frame, position: endPosition, xing, seenPackets: xing.packets, seenBytes: xing.sizeBytes ?? 0 };
  return isAsClaimed ? [islandOf(end, true)] : [];
}

async function estimatedIsland(frame: number, file: Mp3File, frameBytes: number): Promise<Island> {
  const { bytes, start, endPosition } = file;
  const audioBytes = endPosition - start.position;
  const timeShare = Math.min(frame * frameBytes, audioBytes - SAMPLE_BYTES) / audioBytes;
  const toc = file.isAsClaimed ? start.xing.toc : undefined;
  await bytes.seek(start.position + Math.floor(audioBytes * (toc ? tocShare(toc, timeShare) : timeShare)));
  await skipJunk(bytes);
  const landedFrame = Math.floor((timeShare * audioBytes) / frameBytes);
  return islandOf(
    { frame: landedFrame, position: bytes.position, xing: NO_XING_HEADER, seenPackets: 0, seenBytes: 0 },
    false,
  );
}

/**
 * Counts back from the island's first seek point until it has one at `frame`. False if the file's start comes first.
 */
async function growBack({ seekPoints }: Island, frame: number, file: Mp3File, frameBytes: number): Promise<boolean> {
  for (let first = seekPoints.first; first && first.frame > frame; first = seekPoints.first) {
    const from = Math.floor(first.position - (first.frame - frame) * frameBytes - SAMPLE_BYTES);
    const positions = from > file.start.position ? await packetsBetween(file.bytes, from, first.position) : [];
    if (positions.length === 0) return false;
    for (let back = 0; back < positions.length; ) {
      back = Math.min(positions.length, back + MARK_PACKETS);
      const position = positions[positions.length - back];
      seekPoints.addFirst({
        frame: first.frame - back * file.packetFrames,
        position,
        xing: first.xing,
        seenPackets: Math.max(0, first.seenPackets - back),
        seenBytes: Math.max(0, first.seenBytes - (first.position - position)),
      });
    }
  }
  return true;
}

/** An island from which `frame` can be walked to. None if the walk from the file's start serves. */
export async function islandFor(
  frame: number,
  file: Mp3File,
  cache: Mp3SeekCache,
  maxWalkBytes: number,
): Promise<Island | undefined> {
  const walked = cache.seekPoints.last ?? file.start;
  if (frame <= walked.frame || file.endPosition - walked.position <= maxWalkBytes) return undefined;
  cache.frameBytes ??= (await meanPacketBytes(file)) / file.packetFrames;
  cache.islands ??= endIslands(file);
  const { frameBytes, islands } = cache;
  const bytesAfter = (last: Mp3SeekPoint): number =>
    Math.min((frame - last.frame) * frameBytes, file.endPosition - last.position);
  let [nearest, leastBytes]: [Island | undefined, number] = [undefined, bytesAfter(walked)];
  for (const island of islands) {
    const { first = walked, last = walked } = island.seekPoints;
    const walkBytes = Math.max(0, (first.frame - frame) * frameBytes, bytesAfter(last));
    if (walkBytes < leastBytes) [nearest, leastBytes] = [island, walkBytes];
  }
  if (leastBytes > maxWalkBytes) {
    nearest = await estimatedIsland(frame, file, frameBytes);
    islands.push(nearest);
  }
  return nearest && (await growBack(nearest, frame, file, frameBytes)) ? nearest : undefined;
}
