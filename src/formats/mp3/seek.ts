// An MP3's packets have no numbers, and the table in its first packet is only good to a 256th of the file.
import type { ByteReader } from '../bytes.js';
import { type SeekPoint, SeekPoints } from '../seek/seek-points.js';
import { type Grid, gridOf, positionOn } from './constant-rate.js';
import { packetFrames } from './frame.js';
import type { XingHeader } from './xing-header.js';

/** All that a reader needs to go on from a packet. */
export interface Mp3SeekPoint extends SeekPoint {
  readonly position: number;
  readonly xing: XingHeader;
  readonly seenPackets: number;
  readonly seenBytes: number;
}

/** mpg123's synthesis filter is a ring, which rounds differently at each turn, and comes round in this many packets. */
export const CYCLE_PACKETS = 8;
/** This much is walked even at a constant bitrate, since a walk is cheap and also sees damage. */
const NEAR_BYTES = 512 * 1024;

/**
 * What a decoder must be given before its output is right to the bit: the packets that the bit reservoir reaches
 * back over at the lowest bitrate (511 bytes at 58 a packet, or in MPEG-2, 255 at 1), and those that fill its filters.
 */
export function preRollFrames(sampleRate: number): number {
  const frames = packetFrames(sampleRate);
  return frames * ((frames === 1152 ? 9 : 255) + 3);
}

/** Seek points that were not counted from the file's start. */
export interface Island {
  readonly seekPoints: SeekPoints<Mp3SeekPoint>;
  readonly isExact: boolean;
}

export class Mp3SeekCache {
  readonly seekPoints = new SeekPoints<Mp3SeekPoint>();
  /** Null once it is known that there is none. */
  grid?: Grid | null;
  /** Only where seeks may estimate. `frameBytes` is a mean. */
  islands?: Island[];
  frameBytes?: number;
}

/** A seek point at `frame` or a little before, if that is far from any walk and the bitrate is constant. */
export async function seekPointOnGrid(
  frame: number,
  file: { bytes: ByteReader; start: Mp3SeekPoint; endPosition: number; frameBytes: number },
  cache: Mp3SeekCache,
): Promise<Mp3SeekPoint | undefined> {
  const { bytes, start, endPosition, frameBytes } = file;
  const walked = cache.seekPoints.last ?? start;
  if (Math.min((frame - walked.frame) * frameBytes, endPosition - walked.position) <= NEAR_BYTES) return undefined;
  const { xing, position: startPosition } = start;
  if (cache.grid === undefined) {
    cache.grid = (await gridOf(bytes, { startPosition, endPosition, claimedPackets: xing.packets })) ?? null;
  }
  const { grid } = cache;
  if (!grid) return undefined;
  const frames = packetFrames(grid.header.sampleRate);
  const wantedPacket = Math.min(grid.lastPacket, (frame + xing.leadFrames) / frames);
  const seenPackets = CYCLE_PACKETS * Math.floor(wantedPacket / CYCLE_PACKETS);
  const position = await positionOn(grid, seenPackets, bytes);
  if (position === undefined) return undefined;
  const seenBytes = position - startPosition;
  return { frame: seenPackets * frames - xing.leadFrames, position, xing, seenPackets, seenBytes };
}
