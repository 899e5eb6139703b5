// The frames of MPEG audio Layer III (ISO 11172-3 and 13818-3). They are called packets here: a frame is a sample time.

export interface PacketHeader {
  readonly sampleRate: number;
  readonly channels: number;
  readonly kbps: number;
  readonly sizeBytes: number;
  /** Where the side information starts and ends. The main data follows it. */
  readonly sideInfoStart: number;
  readonly sideInfoEnd: number;
}

export const HEADER_BYTES = 4;
/** 320 kbit/s at 32 kHz, with a padding byte. */
export const MAX_PACKET_BYTES = 1441;
/** The size of the bit reservoir. */
export const MAX_RESERVOIR_BYTES = 511;
/** The filter banks of every decoder delay the audio by this much. */
export const DECODER_DELAY_FRAMES = 529;

/** By the header's version field: MPEG 2.5, none, MPEG 2 and MPEG 1. */
const RATES_BY_VERSION = [[11_025, 12_000, 8000], [], [22_050, 24_000, 16_000], [44_100, 48_000, 32_000]];
export const SAMPLE_RATES = RATES_BY_VERSION.flat().sort((a, b) => a - b);
const MPEG1_KBPS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KBPS = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const MONO_MODE = 3;
const JOINT_STEREO_MODE = 1;
/** A granule has 576 lines, and `big_values` counts pairs of them. */
const MAX_BIG_VALUES = 288;

const isMpeg1 = (sampleRate: number): boolean => sampleRate >= 32_000;

export function bitratesAt(sampleRate: number): readonly number[] {
  return isMpeg1(sampleRate) ? MPEG1_KBPS : MPEG2_KBPS;
}

export function packetFrames(sampleRate: number): number {
  return isMpeg1(sampleRate) ? 1152 : 576;
}

/** On average: a padding byte now and then makes up the fraction. */
export function meanPacketBytes(sampleRate: number, kbps: number): number {
  return (packetFrames(sampleRate) * kbps * 125) / sampleRate;
}

export function sideInfoBytes(sampleRate: number, channels: number): number {
  return (isMpeg1(sampleRate) ? [17, 32] : [9, 17])[channels - 1];
}

/** Undefined for anything else, which includes the other layers and the free bit rate. */
export function headerAt(bytes: Uint8Array, at: number): PacketHeader | undefined {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xe6) !== 0xe2 || at + HEADER_BYTES > bytes.length) return undefined;
  const sampleRate = RATES_BY_VERSION[(bytes[at + 1] >> 3) & 3][(bytes[at + 2] >> 2) & 3];
  const kbps = bitratesAt(sampleRate)[(bytes[at + 2] >> 4) - 1];
  if (!sampleRate || !kbps) return undefined;
  const channels = bytes[at + 3] >> 6 === MONO_MODE ? 1 : 2;
  const sizeBytes = Math.floor(meanPacketBytes(sampleRate, kbps)) + ((bytes[at + 2] >> 1) & 1);
  const sideInfoStart = HEADER_BYTES + (bytes[at + 1] & 1 ? 0 : 2);
  return {
    sampleRate,
    channels,
    kbps,
    sizeBytes,
    sideInfoStart,
    sideInfoEnd: sideInfoStart + sideInfoBytes(sampleRate, channels),
  };
}

/** A header and zeros, which decode to silence. */
export function silentPacket({ sampleRate, channels, kbps }: Pick<PacketHeader, 'sampleRate' | 'channels' | 'kbps'>) {
  const version = RATES_BY_VERSION.findIndex((rates) => rates.includes(sampleRate));
  const packet = new Uint8Array(Math.floor(meanPacketBytes(sampleRate, kbps)));
  packet[0] = 0xff;
  packet[1] = 0xe3 | (version << 3);
  packet[2] = ((bitratesAt(sampleRate).indexOf(kbps) + 1) << 4) | (RATES_BY_VERSION[version].indexOf(sampleRate) << 2);
  packet[3] = (channels === 1 ? MONO_MODE : JOINT_STEREO_MODE) << 6;
  return packet;
}

function bitsAt(bytes: Uint8Array, bit: number, count: number): number {
  const at = bit >> 3;
  return (((bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2]) >> (24 - (bit & 7) - count)) & ((1 << count) - 1);
}

const mainDataBeginBits = (sampleRate: number): number => (isMpeg1(sampleRate) ? 9 : 8);

/** `main_data_begin`: how many bytes back in the bit reservoir the main data of the packet at `at` starts. */
export function mainDataBeginAt(bytes: Uint8Array, at: number, { sampleRate, sideInfoStart }: PacketHeader): number {
  return bitsAt(bytes, 8 * (at + sideInfoStart), mainDataBeginBits(sampleRate));
}

/** A copy that decodes to silence, but hands on its share of the bit reservoir and the `mainDataBegin` before that. */
export function mutedPacket(packet: Uint8Array, header: PacketHeader, mainDataBegin: number): Uint8Array {
  const muted = packet.slice().fill(0, header.sideInfoStart, header.sideInfoEnd);
  const field = mainDataBegin << (16 - mainDataBeginBits(header.sampleRate));
  muted.set([field >> 8, field & 0xff], header.sideInfoStart);
  return muted;
}

/** In the side information: how many granules a channel has, the bits of each, and where it switches its window. */
const granuleLayout = (sampleRate: number): number[] => (isMpeg1(sampleRate) ? [2, 59, 33] : [1, 63, 38]);

/** The `block_type` of each channel's first granule: 0 is the long window, and 1 to 3 are start, short and stop. */
export function blockTypesAt(
  bytes: Uint8Array,
  at: number,
  { sampleRate, channels, sideInfoEnd }: PacketHeader,
): number[] {
  const [granules, granuleBits, switchBit] = granuleLayout(sampleRate);
  return Array.from({ length: channels }, (_, channel) => {
    const bit = 8 * (at + sideInfoEnd) - (granules * channels - channel) * granuleBits + switchBit;
    return bitsAt(bytes, bit, 1) && bitsAt(bytes, bit + 1, 2);
  });
}

/** Whether the side information is possible: its granules are well formed, and their bits fit where it says they lie. */
function hasValidSideInfo(bytes: Uint8Array, at: number, header: PacketHeader): boolean {
  const { channels, sampleRate } = header;
  const [granules, granuleBits, switchBit] = granuleLayout(sampleRate);
  const mainDataBegin = mainDataBeginAt(bytes, at, header);
  let freeBits = 8 * (mainDataBegin + header.sizeBytes - header.sideInfoEnd);
  for (let left = granules * channels; left > 0; left--) {
    const bit = 8 * (at + header.sideInfoEnd) - left * granuleBits;
    const switchesToNoWindow = bitsAt(bytes, bit + switchBit, 3) === 0b100;
    if (bitsAt(bytes, bit + 12, 9) > MAX_BIG_VALUES || switchesToNoWindow) return false;
    freeBits -= bitsAt(bytes, bit, 12);
  }
  return freeBits >= 0;
}

/** Follows whole, valid packets of one sample rate from `start` on, up to `most` of them. */
export function runAt(bytes: Uint8Array, start: number, most: number): { count: number; end: number } {
  const sampleRate = headerAt(bytes, start)?.sampleRate;
  let [count, end] = [0, start];
  for (; count < most; count++) {
    const header = headerAt(bytes, end);
    if (!header || header.sampleRate !== sampleRate || end + header.sizeBytes > bytes.length) break;
    if (!hasValidSideInfo(bytes, end, header)) break;
    end += header.sizeBytes;
  }
  return { count, end };
}
