// Seeks at a variable bitrate, where counting all packets up to the place would fetch too much. A place far from any
// that is known is estimated, and becomes an island: from there packets are counted both ways, so the audio around it
// joins without a seam, and is all off by the same time.
import { clamp } from '../../core/samples.js';
import type { ByteReader } from '../bytes.js';
import { Landmarks } from '../seek/landmarks.js';
import { headerAt, MAX_PACKET_BYTES } from './frame.js';
import { NO_CLAIM } from './info-packet.js';
import type { Island, Mp3Landmark, Mp3Notes } from './seek.js';
import { skipJunk } from './sync.js';

export interface Mp3File {
  readonly bytes: ByteReader;
  readonly start: Mp3Landmark;
  readonly endPosition: number;
  readonly packetFrames: number;
  /** Whether the file has the size that its claim says. */
  readonly isAsClaimed: boolean;
}

/** Without a claim, the bitrate is measured at this many places, over this much at each. */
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
  if (isAsClaimed) return audioBytes / start.claim.packets;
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
function tabledShare(table: Uint8Array, timeShare: number): number {
  const knot = (index: number): number =>
    index < table.length
      ? clamp(index / table.length, table[index] / TABLE_STEPS, (table[index] + 1) / TABLE_STEPS)
      : 1;
  const index = Math.floor(timeShare * table.length);
  return knot(index) + (timeShare * table.length - index) * (knot(index + 1) - knot(index));
}

function islandOf(mark: Mp3Landmark, isExact: boolean): Island {
  const landmarks = new Landmarks<Mp3Landmark>();
  landmarks.add(mark);
  return { landmarks, isExact };
}

/** The end of a file that is as it claims is as well known as its start. */
function endIslands({ start: { claim }, endPosition, packetFrames, isAsClaimed }: Mp3File): Island[] {
  const frame = claim.packets * packetFrames - claim.leadFrames;
  const end = { frame, position: endPosition, claim, seenPackets: claim.packets, seenBytes: claim.sizeBytes ?? 0 };
  return isAsClaimed ? [islandOf(end, true)] : [];
}

async function estimatedIsland(frame: number, file: Mp3File, frameBytes: number): Promise<Island> {
  const { bytes, start, endPosition } = file;
  const audioBytes = endPosition - start.position;
  const timeShare = Math.min(frame * frameBytes, audioBytes - SAMPLE_BYTES) / audioBytes;
  const table = file.isAsClaimed ? start.claim.table : undefined;
  await bytes.seek(start.position + Math.floor(audioBytes * (table ? tabledShare(table, timeShare) : timeShare)));
  await skipJunk(bytes);
  const landedFrame = Math.floor((timeShare * audioBytes) / frameBytes);
  return islandOf(
    { frame: landedFrame, position: bytes.position, claim: NO_CLAIM, seenPackets: 0, seenBytes: 0 },
    false,
  );
}

/** Counts back from the island's first landmark until it has one at `frame`. False if the file's start comes first. */
async function growBack({ landmarks }: Island, frame: number, file: Mp3File, frameBytes: number): Promise<boolean> {
  for (let first = landmarks.first; first && first.frame > frame; first = landmarks.first) {
    const from = Math.floor(first.position - (first.frame - frame) * frameBytes - SAMPLE_BYTES);
    const positions = from > file.start.position ? await packetsBetween(file.bytes, from, first.position) : [];
    if (positions.length === 0) return false;
    for (let back = 0; back < positions.length; ) {
      back = Math.min(positions.length, back + MARK_PACKETS);
      const position = positions[positions.length - back];
      landmarks.addFirst({
        frame: first.frame - back * file.packetFrames,
        position,
        claim: first.claim,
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
  notes: Mp3Notes,
  maxWalkBytes: number,
): Promise<Island | undefined> {
  const walked = notes.landmarks.last ?? file.start;
  if (frame <= walked.frame || file.endPosition - walked.position <= maxWalkBytes) return undefined;
  notes.frameBytes ??= (await meanPacketBytes(file)) / file.packetFrames;
  notes.islands ??= endIslands(file);
  const { frameBytes, islands } = notes;
  const bytesAfter = (last: Mp3Landmark): number =>
    Math.min((frame - last.frame) * frameBytes, file.endPosition - last.position);
  let [nearest, leastBytes]: [Island | undefined, number] = [undefined, bytesAfter(walked)];
  for (const island of islands) {
    const { first = walked, last = walked } = island.landmarks;
    const walkBytes = Math.max(0, (first.frame - frame) * frameBytes, bytesAfter(last));
    if (walkBytes < leastBytes) [nearest, leastBytes] = [island, walkBytes];
  }
  if (leastBytes > maxWalkBytes) {
    nearest = await estimatedIsland(frame, file, frameBytes);
    islands.push(nearest);
  }
  return nearest && (await growBack(nearest, frame, file, frameBytes)) ? nearest : undefined;
}
