// The silent first packet in which an encoder states the length: Xing or Info with LAME's extension, or VBRI.
import { textAt, viewOf } from '../bytes.js';
import {
  bitratesAt,
  DECODER_DELAY_FRAMES,
  HEADER_BYTES,
  meanPacketBytes,
  type PacketHeader,
  packetFrames,
  sideInfoBytes,
  silentPacket,
} from './frame.js';

export interface XingHeader {
  /** Of audio, so without the one that says so. 0 if the encoder did not know. */
  readonly packets: number;
  /** The encoder's delay and padding, as they come out of the decoder. */
  readonly leadFrames: number;
  readonly tailFrames: number;
  /** Of all packets, with the one that says so, if the encoder states it. */
  readonly sizeBytes?: number;
  /** The table of contents: for each hundredth of the time, the 256ths of the file that lie before it. */
  readonly toc?: Uint8Array;
}

export const NO_XING_HEADER: XingHeader = { packets: 0, leadFrames: 0, tailFrames: 0 };

/** LAME puts this much silence before the audio. */
const LAME_DELAY_FRAMES = 576;
/** We add this much, so that the audio starts with a packet: FFmpeg cannot trim both ends of a later packet. */
export const EXTRA_DELAY_FRAMES = 2 * 576 - LAME_DELAY_FRAMES - DECODER_DELAY_FRAMES;
const ENCODER_DELAY_FRAMES = LAME_DELAY_FRAMES + EXTRA_DELAY_FRAMES;

/** The optional fields after the name and the flags: packets, bytes, a table for seeking, and quality. */
const FIELD_BYTES = [4, 4, 100, 4];
const XING_BYTES = 120;
/** Places in LAME's extension. */
const LAME = { method: 9, kbps: 20, delays: 21, fileBytes: 28, checksum: 34, end: 36 };
const CONSTANT_BITRATE = 1;
const VBRI = { start: 36, bytes: 46, packets: 50 };

export function xingHeaderIn(packet: Uint8Array, { sampleRate, channels }: PacketHeader): XingHeader | undefined {
  const view = viewOf(packet);
  const uintAt = (at: number): number => (at + 4 <= packet.length ? view.getUint32(at) : 0);
  if (textAt(packet, VBRI.start, 4) === 'VBRI') {
    return { packets: uintAt(VBRI.packets), sizeBytes: uintAt(VBRI.bytes), leadFrames: 0, tailFrames: 0 };
  }
  // Encoders put it here even when a checksum follows the header.
  const start = HEADER_BYTES + sideInfoBytes(sampleRate, channels);
  if (!['Xing', 'Info'].includes(textAt(packet, start, 4))) return undefined;
  const flags = uintAt(start + 4);
  const packets = flags & 1 ? uintAt(start + 8) : 0;
  const sizeBytes = flags & 2 ? uintAt(start + 8 + 4 * (flags & 1)) : undefined;
  const fieldAt = (field: number): number =>
    FIELD_BYTES.slice(0, field).reduce((at, bytes, bit) => at + ((flags >> bit) & 1) * bytes, start + 8);
  const toc = flags & 4 && fieldAt(3) <= packet.length ? packet.slice(fieldAt(2), fieldAt(3)) : undefined;
  const lame = fieldAt(FIELD_BYTES.length);
  if (!/^(LAME|Lav[cf]|L3\.9)/.test(textAt(packet, lame, 4)))
    return { packets, sizeBytes, toc, leadFrames: 0, tailFrames: 0 };
  const delays = uintAt(lame + LAME.delays) >>> 8;
  return {
    packets,
    sizeBytes,
    toc,
    leadFrames: (delays >> 12) + DECODER_DELAY_FRAMES,
    tailFrames: Math.max(0, (delays & 0xfff) - DECODER_DELAY_FRAMES),
  };
}

/** The packets that hold `frames` once both delays are over. FFmpeg opens no file with fewer than two. */
export function packetsFor(frames: number, sampleRate: number): number {
  return Math.max(2, Math.ceil((ENCODER_DELAY_FRAMES + DECODER_DELAY_FRAMES + frames) / packetFrames(sampleRate)));
}

/** CRC-16/ARC. */
function checksumOf(bytes: Uint8Array): number {
  let sum = 0;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ (sum & 1 ? 0xa001 : 0);
  }
  return sum;
}

/** For a constant bit rate. Without `frames` it states the delay alone; without `audioBytes` it estimates them. */
export function xingPacket(
  format: Pick<PacketHeader, 'sampleRate' | 'channels' | 'kbps'>,
  frames: number | undefined,
  audioBytes?: number,
): Uint8Array {
  const { sampleRate, channels } = format;
  const start = HEADER_BYTES + sideInfoBytes(sampleRate, channels);
  const lame = start + XING_BYTES;
  const [kbps] = bitratesAt(sampleRate).filter(
    (each) => each >= format.kbps && meanPacketBytes(sampleRate, each) >= lame + LAME.end,
  );
  const packet = silentPacket({ sampleRate, channels, kbps });
  const view = viewOf(packet);
  const packets = frames === undefined ? 0 : packetsFor(frames, sampleRate);
  const fileBytes = packets && packet.length + (audioBytes ?? packets * meanPacketBytes(sampleRate, format.kbps));
  const paddingFrames = frames === undefined ? 0 : packets * packetFrames(sampleRate) - ENCODER_DELAY_FRAMES - frames;

  packet.set(new TextEncoder().encode('Info'), start);
  view.setUint32(start + 4, 0b1111);
  view.setUint32(start + 8, packets);
  view.setUint32(start + 12, fileBytes);
  for (let percent = 0; percent < 100; percent++) packet[start + 16 + percent] = 2.56 * percent;
  // Players trust the delays only under this name.
  packet.set(new TextEncoder().encode('LAME3.100'), lame);
  packet[lame + LAME.method] = CONSTANT_BITRATE;
  packet[lame + LAME.kbps] = Math.min(255, format.kbps);
  view.setUint32(lame + LAME.delays, ((ENCODER_DELAY_FRAMES << 12) | paddingFrames) << 8);
  view.setUint32(lame + LAME.fileBytes, fileBytes);
  view.setUint16(lame + LAME.checksum, checksumOf(packet.subarray(0, lame + LAME.checksum)));
  return packet;
}
