// The ways in which WAV, AIFF and headerless files store their samples.
import { GlissaError } from '../../core/errors.js';
import { foreignCodec, isFloat, SAMPLE_BYTES, type SampleFormat } from '../audio.js';

/** Audio as a row of packets of one size, each of which can be decoded alone. In PCM, a packet is a frame. */
export interface Coding {
  readonly codec: string;
  readonly bitDepth?: number;
  readonly packetBytes: number;
  /** The frames in the first `bytes` bytes of a packet. */
  framesIn(bytes: number): number;
  /** The last of the packets may be cut short. The result may be `packets` itself. */
  toPcm(packets: Uint8Array): Uint8Array;
  /** Of what `toPcm` gives. */
  readonly sampleFormat: SampleFormat;
  readonly bigEndian: boolean;
}

export interface SampleLayout {
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask?: number;
  readonly coding: Coding;
}

/** The frames in any number of bytes. */
export function countFrames(
  { packetBytes, framesIn }: Pick<Coding, 'packetBytes' | 'framesIn'>,
  bytes: number,
): number {
  return Math.floor(bytes / packetBytes) * framesIn(packetBytes) + framesIn(bytes % packetBytes);
}

/** The format that holds samples of so many bits, which fill it from the top. */
export function sampleFormatOf(bits: number, floats: boolean): SampleFormat {
  const formats = Object.keys(SAMPLE_BYTES) as SampleFormat[];
  const format = formats.find((each) => SAMPLE_BYTES[each] === Math.ceil(bits / 8) && isFloat(each) === floats);
  if (format) return format;
  if (bits === 0) throw new GlissaError('BAD_FILE', 'The header is damaged: it gives 0 bits for a sample.');
  throw foreignCodec(`PCM of ${bits}-bit ${floats ? 'floats' : 'integers'}`);
}

export function pcmCoding(sampleFormat: SampleFormat, channels: number, bigEndian: boolean): Coding {
  const packetBytes = channels * SAMPLE_BYTES[sampleFormat];
  return {
    codec: sampleFormat === 'u8' ? 'pcm_u8' : `pcm_${sampleFormat}${bigEndian ? 'be' : 'le'}`,
    bitDepth: 8 * SAMPLE_BYTES[sampleFormat],
    packetBytes,
    framesIn: (bytes) => Math.floor(bytes / packetBytes),
    toPcm: (packets) => packets,
    sampleFormat,
    bigEndian,
  };
}

/** Turns signed bytes into unsigned ones, or back, in place. */
export function flipSigns(samples: Uint8Array): Uint8Array {
  for (let at = 0; at < samples.length; at++) samples[at] ^= 0x80;
  return samples;
}

export function signedByteCoding(channels: number): Coding {
  return { ...pcmCoding('u8', channels, false), codec: 'pcm_s8', toPcm: (packets) => flipSigns(packets.slice()) };
}

/** ITU-T G.711: a code is a sign, a segment of three bits and a step of four. Each segment's steps are twice as wide. */
const G711_LAWS = {
  alaw(byte: number): number {
    // Every other bit is stored inverted.
    const code = byte ^ 0x55;
    const [segment, middle] = [(code >> 4) & 7, 16 * (code & 15) + 8];
    const size = segment === 0 ? middle : (middle + 256) << (segment - 1);
    return code & 0x80 ? size : -size;
  },
  mulaw(byte: number): number {
    // The bias makes each segment start at a power of two.
    const [code, bias] = [~byte, 132];
    const size = ((8 * (code & 15) + bias) << ((code >> 4) & 7)) - bias;
    return code & 0x80 ? -size : size;
  },
};

export function g711Coding(law: keyof typeof G711_LAWS, channels: number): Coding {
  const values = Int16Array.from({ length: 256 }, (_, byte) => G711_LAWS[law](byte));
  const toPcm = (packets: Uint8Array): Uint8Array => {
    const samples = new Int16Array(packets.length);
    for (let at = 0; at < packets.length; at++) samples[at] = values[packets[at]];
    return new Uint8Array(samples.buffer);
  };
  return { ...pcmCoding('u8', channels, false), codec: `pcm_${law}`, bitDepth: undefined, sampleFormat: 's16', toPcm };
}
