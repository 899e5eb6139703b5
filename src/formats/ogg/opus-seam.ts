// Joins the packets of two Opus encoders. Around the seam both code without prediction, so that a packet's band
// energies and pitch filter owe nothing to the packet before it.
import type { CoderFormat } from '../lossy/packet-stream.js';
import type { Segmenting } from '../lossy/segments.js';

/** 20 ms, which Opus codes best. */
export const PACKET_FRAMES = 960;
/** 20 s. */
const SEGMENT_PACKETS = 1000;
/** By then a new stream's analysis and its control of the bit rate have settled. */
const SEAM_PACKET = 30;
/** The pitch filter takes a packet to fade. */
const UNPREDICTED_PACKETS = 2;
/** Below this libopus may turn to SILK, whose filters carry on from packet to packet. */
const MIN_KBPS = 80;
/** Set in a packet's first byte if it is all CELT. */
const CELT_ONLY = 0x80;
/** The rest of that byte counts the packet's frames. */
const MODE_BITS = 0xfc;

/** Whether the packet at that place in the file is to be coded without prediction. */
export function isAtSeam({ kbps }: CoderFormat, packet: number): boolean {
  const distance = Math.abs((packet % SEGMENT_PACKETS) - SEAM_PACKET);
  return kbps >= MIN_KBPS && packet > SEGMENT_PACKETS && distance <= UNPREDICTED_PACKETS;
}

function join(earlier: readonly Uint8Array[], later: readonly Uint8Array[]): Uint8Array[] | undefined {
  const around = [earlier, later].flatMap((packets) => packets.slice(SEAM_PACKET - 1, SEAM_PACKET + 1));
  const [mode, ...others] = new Set(around.map(([first]) => first & MODE_BITS));
  if (others.length > 0 || !(mode & CELT_ONLY)) return undefined;
  return [...earlier.slice(0, SEAM_PACKET), ...later.slice(SEAM_PACKET)];
}

export function segmentingOf({ kbps }: CoderFormat): Segmenting {
  const segmentPackets = kbps >= MIN_KBPS ? SEGMENT_PACKETS : Infinity;
  return { packetFrames: PACKET_FRAMES, segmentPackets, overlapPackets: SEAM_PACKET + 1, join };
}
