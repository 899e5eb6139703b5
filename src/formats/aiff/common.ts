// The COMM chunk, which says how the samples are stored, and Apple's CHAN, which names the speakers.
import { GlissaError } from '../../core/errors.js';
import { type AudioSpec, checkLimits, foreignCodec, isFloat, SAMPLE_BYTES, USUAL_MASKS } from '../audio.js';
import { textAt, viewOf } from '../bytes.js';
import { chunkBytes, idBytes, uintBytes } from '../chunks/chunk.js';
import {
  type Coding,
  g711Coding,
  pcmCoding,
  type SampleLayout,
  sampleFormatOf,
  signedByteCoding,
} from '../samples/coding.js';

/** The SSND chunk starts with the offset of its first sample, and a block size. */
export const SOUND_HEADER_BYTES = 8;
/** AIFC adds the kind of compression to these. */
const PLAIN_BYTES = 18;
/** Of the sample rate, an 80-bit float: a sign and an exponent in 16 bits, then 64 bits that start with the 1. */
const EXPONENT_BIAS = 16_383;

/** The layout tag which says that a bitmap follows. Its bits are those of a WAV channel mask. */
const USE_BITMAP = 0x1_0000;
/** The numbered layouts that are in WAV's order, as masks: quadraphonic, 3.0, 4.0, 5.0 and 5.1. */
const LAYOUT_MASKS = new Map([
  [108, 0x33],
  [113, 0x7],
  [115, 0x107],
  [117, 0x37],
  [121, 0x3f],
]);

function integerCoding(bits: number, channels: number, bigEndian: boolean): Coding {
  const format = sampleFormatOf(bits, false);
  return { ...(format === 'u8' ? signedByteCoding(channels) : pcmCoding(format, channels, bigEndian)), bitDepth: bits };
}

function codingOf(compression: string, bits: number, channels: number): Coding {
  switch (compression.toLowerCase()) {
    case 'none':
    case 'twos':
      return integerCoding(bits, channels, true);
    case 'sowt':
      return integerCoding(bits, channels, false);
    case 'raw ':
      return pcmCoding('u8', channels, true);
    case 'in24':
      return pcmCoding('s24', channels, true);
    case 'in32':
      return pcmCoding('s32', channels, true);
    case 'fl32':
      return pcmCoding('f32', channels, true);
    case 'fl64':
      return pcmCoding('f64', channels, true);
    case 'alaw':
      return g711Coding('alaw', channels);
    case 'ulaw':
      return g711Coding('mulaw', channels);
    default:
      throw foreignCodec(`an AIFC file compressed as "${compression.replace(/[^ -~]/g, '.')}"`);
  }
}

export function readCommon(body: Uint8Array, isAifc: boolean): { layout: SampleLayout; frames: number } {
  if (body.length < PLAIN_BYTES) {
    throw new GlissaError('BAD_FILE', `The header is damaged or cut short: its COMM chunk has ${body.length} bytes.`);
  }
  const view = viewOf(body);
  const channels = view.getUint16(0);
  // Old Macintosh rates, such as 22254.545 Hz, are rounded: by less than a tenth of a cent.
  const sampleRate = Math.round(Number(view.getBigUint64(10)) * 2 ** (view.getUint16(8) - EXPONENT_BIAS - 63)) || 0;
  checkLimits(sampleRate, channels);
  const compression = isAifc && body.length >= PLAIN_BYTES + 4 ? textAt(body, PLAIN_BYTES, 4) : 'NONE';
  const coding = codingOf(compression, view.getUint16(6), channels);
  return { layout: { sampleRate, channels, coding }, frames: view.getUint32(2) };
}

export function commonChunk({ sampleRate, channels, sampleFormat }: AudioSpec, frames: number): Uint8Array {
  const bits = 8 * SAMPLE_BYTES[sampleFormat];
  const exponent = 31 - Math.clz32(sampleRate);
  const fields = [
    uintBytes(channels, 2, true),
    uintBytes(frames, 4, true),
    uintBytes(bits, 2, true),
    uintBytes(EXPONENT_BIAS + exponent, 2, true),
    uintBytes(sampleRate * 2 ** (63 - exponent), 8, true),
  ];
  // The compression, and an empty name for it.
  if (isFloat(sampleFormat)) fields.push(idBytes(`fl${bits}\0\0`));
  return chunkBytes('COMM', fields, true);
}

export function readChannelMask(body: Uint8Array): number | undefined {
  if (body.length < 8) return undefined;
  const tag = viewOf(body).getUint32(0);
  return tag === USE_BITMAP ? viewOf(body).getUint32(4) || undefined : LAYOUT_MASKS.get(tag >>> 16);
}

/** No bytes for mono and stereo, or where the speakers are unknown. */
export function channelChunk({ channels, channelMask }: AudioSpec): Uint8Array {
  if (!channelMask || channels === 1 || channelMask === USUAL_MASKS[2]) return new Uint8Array(0);
  const descriptions = 0;
  return chunkBytes(
    'CHAN',
    [USE_BITMAP, channelMask, descriptions].map((word) => uintBytes(word, 4, true)),
    true,
  );
}
