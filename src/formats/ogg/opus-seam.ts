// Joins the packets of two Opus encoders that were given the same audio. From packet to packet, CELT carries only its
// pitch filter and its band energies. The two streams' energies differ by no more than their rounding, and the
// prediction halves that with each packet. So a seam needs only the same pitch filter on both sides.
import type { CoderFormat } from '../lossy/packet-stream.js';
import type { Segmenting } from '../lossy/segments.js';

/** 20 ms, which Opus codes best. */
export const PACKET_FRAMES = 960;
const SEGMENT_PACKETS = 1000;
/** By then a new stream's analysis and its control of the bit rate have settled. */
const WARM_UP_PACKETS = 25;
/** Where a seam is looked for. */
const SEAM_PACKETS = 10;
/** Below this libopus may turn to SILK, which carries much more. */
const MIN_KBPS = 80;
/** Set in a packet's first byte if it is all CELT. */
const CELT_ONLY = 0x80;
/** In that byte, zero if the packet holds one frame. */
const COUNT_BITS = 0x03;
/** The share of the range coder's interval that means a silent frame. */
const SILENT_SHARE = 2 ** -15;
const OCTAVES = 6;

/** A packet's mode and pitch filter, to compare. They are its first symbols (RFC 6716, 4.3.7.1). Undefined for SILK. */
function pitchFilterOf(packet: Uint8Array): string | undefined {
  const [mode, high = 0, middle = 0, low = 0] = packet;
  if (!(mode & CELT_ONLY) || mode & COUNT_BITS) return undefined;
  const place = ((high << 16) | (middle << 8) | low) / 2 ** 24 / (1 - SILENT_SHARE);
  if (place < 0.5 || place >= 1) return `${mode}`;
  const octavePlace = OCTAVES * (2 * place - 1);
  const octave = Math.floor(octavePlace);
  const tapset = Math.max(0, Math.floor(4 * (octavePlace - octave)) - 1);
  // The period's 4 + octave bits and the gain's 3 are raw, and so lie at the packet's end.
  const periodAndGain = (packet[packet.length - 1] | (packet[packet.length - 2] << 8)) & ((1 << (7 + octave)) - 1);
  return [mode, octave, tapset, periodAndGain].join();
}

function join(earlier: readonly Uint8Array[], later: readonly Uint8Array[]): Uint8Array[] | undefined {
  for (let seam = WARM_UP_PACKETS + SEAM_PACKETS; seam > WARM_UP_PACKETS; seam--) {
    const filter = pitchFilterOf(earlier[seam - 1]);
    if (filter && filter === pitchFilterOf(later[seam - 1])) return [...earlier.slice(0, seam), ...later.slice(seam)];
  }
  return undefined;
}

export function segmentingOf({ kbps }: CoderFormat): Segmenting {
  const segmentPackets = kbps >= MIN_KBPS ? SEGMENT_PACKETS : Infinity;
  return { packetFrames: PACKET_FRAMES, segmentPackets, overlapPackets: WARM_UP_PACKETS + SEAM_PACKETS, join };
}
