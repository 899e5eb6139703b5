// Joins the packets of two encoders that were given the same audio, so that a decoder hears one stream.
import { concatBytes } from '../bytes.js';
import type { CoderFormat } from '../lossy/packet-stream.js';
import type { Segmenting } from '../lossy/segments.js';
import {
  blockTypesAt,
  HEADER_BYTES,
  headerAt,
  MAX_RESERVOIR_BYTES,
  mainDataBeginAt,
  meanPacketBytes,
  type PacketHeader,
  packetFrames,
  sideInfoBytes,
} from './frame.js';

/** At any rate, the padding bytes repeat after this many packets. A stream that starts there has the same sizes. */
const PADDING_PACKETS = 49;
const SEGMENT_PACKETS = 16 * PADDING_PACKETS;
/** LAME shares out its bits by the last 19 packets. After that, a new stream decides as an old one does. */
const WARM_UP_PACKETS = 20;
/** Where a seam is looked for. */
const SEAM_PACKETS = 12;
/** The audio that LAME holds back for its filter banks and its look-ahead. */
const DELAY_PACKETS = 3;

const headerOf = (packet: Uint8Array): PacketHeader => headerAt(packet, 0) as PacketHeader;
const backBytesOf = (packet: Uint8Array): number => mainDataBeginAt(packet, 0, headerOf(packet));
const blockTypesOf = (packet: Uint8Array): string => blockTypesAt(packet, 0, headerOf(packet)).join();
const mainDataOf = (packet: Uint8Array): Uint8Array => packet.subarray(headerOf(packet).sideInfoEnd);

/**
 * Whether `later` can stand in for `earlier`. It must start with the same windows, or the aliasing of the granule
 * before it would not cancel. And it must need no more of the bit reservoir than was left free.
 */
function canReplace(earlier: Uint8Array, later: Uint8Array): boolean {
  return blockTypesOf(later) === blockTypesOf(earlier) && backBytesOf(later) <= backBytesOf(earlier);
}

/** Writes `bytes` over the end of the packets' main data. */
function fillReservoir(packets: readonly Uint8Array[], bytes: Uint8Array): void {
  for (let [index, left] = [packets.length - 1, bytes.length]; left > 0; index--) {
    const mainData = mainDataOf(packets[index]);
    const count = Math.min(left, mainData.length);
    mainData.set(bytes.subarray(left - count, left), mainData.length - count);
    left -= count;
  }
}

/** The two streams draw closer as they go, and mostly end up with the same bytes, so the latest seam is the best. */
function join(earlier: readonly Uint8Array[], later: readonly Uint8Array[]): Uint8Array[] | undefined {
  const end = Math.min(WARM_UP_PACKETS + SEAM_PACKETS, earlier.length, later.length);
  for (let seam = end - 1; seam >= WARM_UP_PACKETS; seam--) {
    if (!canReplace(earlier[seam], later[seam])) continue;
    const head = earlier.slice(0, seam);
    const mainData = concatBytes(later.slice(0, seam).map(mainDataOf));
    fillReservoir(head, mainData.subarray(mainData.length - backBytesOf(later[seam])));
    return [...head, ...later.slice(seam)];
  }
  return undefined;
}

export function segmentingOf({ sampleRate, channels, kbps }: CoderFormat): Segmenting {
  const mainBytes = Math.floor(meanPacketBytes(sampleRate, kbps)) - HEADER_BYTES - sideInfoBytes(sampleRate, channels);
  // A packet is whole only when later ones have filled its share of the bit reservoir.
  const lagPackets = DELAY_PACKETS + Math.ceil(MAX_RESERVOIR_BYTES / mainBytes);
  const overlapPackets = WARM_UP_PACKETS + SEAM_PACKETS + lagPackets;
  return { packetFrames: packetFrames(sampleRate), segmentPackets: SEGMENT_PACKETS, overlapPackets, join };
}
