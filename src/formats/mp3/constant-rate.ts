// At a constant bitrate, a packet's place follows from its number.
import type { ByteReader } from '../bytes.js';
import { headerAt, MAX_PACKET_BYTES, meanPacketBytes, type PacketHeader, runAt } from './frame.js';

/** Packets in a row that must be where they belong, and of the right bitrate. */
const RUN_PACKETS = 12;
/** Encoders differ in which packets get the padding byte. */
const SLACK_BYTES = 2;
/** Runs that are checked, evenly spread from the first packet to the last. */
const CHECKS = 8;

export interface Grid {
  readonly startPosition: number;
  readonly header: PacketHeader;
  readonly meanBytes: number;
  /** The last packet that has a whole run after it. */
  readonly lastPacket: number;
}

function isRunAt(bytes: Uint8Array, start: number, { sampleRate, kbps }: PacketHeader): boolean {
  for (let count = 0, at = start; count < RUN_PACKETS; count++) {
    const header = headerAt(bytes, at);
    if (header?.sampleRate !== sampleRate || header.kbps !== kbps) return false;
    at += header.sizeBytes;
  }
  return runAt(bytes, start, RUN_PACKETS).count === RUN_PACKETS;
}

function earliestPosition({ startPosition, meanBytes }: Grid, packet: number): number {
  return Math.max(startPosition, startPosition + Math.round(packet * meanBytes) - SLACK_BYTES);
}

/** Undefined unless a run of packets starts where the grid says. */
export async function positionOn(grid: Grid, packet: number, bytes: ByteReader): Promise<number | undefined> {
  const position = earliestPosition(grid, packet);
  await bytes.seek(position);
  const ahead = await bytes.peek(RUN_PACKETS * MAX_PACKET_BYTES + 2 * SLACK_BYTES);
  for (let at = 0; at <= 2 * SLACK_BYTES; at++) if (isRunAt(ahead, at, grid.header)) return position + at;
  return undefined;
}

async function holds(grid: Grid, bytes: ByteReader): Promise<boolean> {
  const packets = Array.from({ length: CHECKS }, (_, index) => Math.floor((grid.lastPacket * index) / (CHECKS - 1)));
  // Both ends have been read already, for their tags.
  for (const packet of [0, grid.lastPacket]) if ((await positionOn(grid, packet, bytes)) === undefined) return false;
  await bytes.prefetch(packets.map((packet) => earliestPosition(grid, packet)));
  for (const packet of packets) if ((await positionOn(grid, packet, bytes)) === undefined) return false;
  return true;
}

/** The grid of the packets between two positions, if they keep to one. `claimedPackets` is 0 without a Xing header. */
export async function gridOf(
  bytes: ByteReader,
  { startPosition, endPosition, claimedPackets }: Record<'startPosition' | 'endPosition' | 'claimedPackets', number>,
): Promise<Grid | undefined> {
  await bytes.seek(startPosition);
  const header = headerAt(await bytes.peek(MAX_PACKET_BYTES), 0);
  if (!header) return undefined;
  const paddedBytes = meanPacketBytes(header.sampleRate, header.kbps);
  // Some encoders never pad.
  for (const meanBytes of new Set([paddedBytes, Math.floor(paddedBytes)])) {
    const packets = Math.floor((endPosition - startPosition + SLACK_BYTES) / meanBytes);
    const grid = { startPosition, header, meanBytes, lastPacket: packets - RUN_PACKETS - 1 };
    // More than was claimed is a second file, whose own Xing header may sit on the grid like any packet.
    if (grid.lastPacket > 0 && packets <= (claimedPackets || Infinity) && (await holds(grid, bytes))) return grid;
  }
  return undefined;
}
