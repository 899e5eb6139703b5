// The "fmt " chunk, which says how the samples are stored: WAVEFORMATEX, or WAVEFORMATEXTENSIBLE.
import { GlissaError } from '../../core/errors.js';
import { type AudioSpec, checkLimits, foreignCodec, isFloat, SAMPLE_BYTES } from '../audio.js';
import { viewOf } from '../bytes.js';
import { chunkBytes, uintBytes } from '../chunks/chunk.js';
import { g711Coding, pcmCoding, type SampleLayout, sampleFormatOf } from '../samples/coding.js';
import { imaAdpcmCoding, msAdpcmCoding } from './adpcm.js';

const INTEGER = 1;
const MS_ADPCM = 2;
const FLOAT = 3;
const A_LAW = 6;
const MU_LAW = 7;
const IMA_ADPCM = 0x11;
const EXTENSIBLE = 0xfffe;
const PLAIN_BYTES = 16;
const EXTENSIBLE_BYTES = 40;
/** What follows the codec's number in the GUID of an extensible header. */
const GUID_TAIL = [0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/** The speakers that a plain header implies, by channel count: front centre, and front left and right. */
const IMPLIED_MASKS: readonly (number | undefined)[] = [undefined, 0b100, 0b011];

const OTHER_CODECS = new Map([
  [0x31, 'GSM 6.10'],
  [0x50, 'MPEG audio'],
  [0x55, 'MP3'],
  [0x2000, 'AC-3'],
]);

export function readFmt(body: Uint8Array, bigEndian: boolean): SampleLayout {
  const view = viewOf(body);
  const u16 = (at: number): number => view.getUint16(at, !bigEndian);
  const u32 = (at: number): number => view.getUint32(at, !bigEndian);
  const extensible = body.length >= 2 && u16(0) === EXTENSIBLE;
  if (body.length < (extensible ? EXTENSIBLE_BYTES : PLAIN_BYTES)) {
    throw new GlissaError('BAD_FILE', `The header is damaged or cut short: its fmt chunk has ${body.length} bytes.`);
  }
  // In RIFX, programs differ on whether the GUID starts with a 16-bit or a 32-bit number.
  const codec = extensible ? u16(24) || u16(26) : u16(0);
  const [channels, sampleRate, packetBytes, bits] = [u16(2), u32(4), u16(12), u16(14)];
  const isAdpcm = (codec === IMA_ADPCM || codec === MS_ADPCM) && bits === 4 && !bigEndian && !extensible;
  if (!isAdpcm && ![INTEGER, FLOAT, A_LAW, MU_LAW].includes(codec)) {
    throw foreignCodec(`a WAV file that holds ${OTHER_CODECS.get(codec) ?? `codec 0x${codec.toString(16)}`}`);
  }
  checkLimits(sampleRate, channels);
  const shape = { sampleRate, channels, channelMask: (extensible && u32(20)) || undefined };
  if (codec === IMA_ADPCM) return { ...shape, coding: imaAdpcmCoding(channels, packetBytes) };
  if (codec === MS_ADPCM) return { ...shape, coding: msAdpcmCoding(channels, packetBytes, body) };
  if (codec === A_LAW || codec === MU_LAW) {
    return { ...shape, coding: g711Coding(codec === A_LAW ? 'alaw' : 'mulaw', channels) };
  }

  // The frame size tells of 24 bits stored in 32. Where it is plainly wrong, the bits decide.
  const padded = Math.ceil(bits / 8) === 3 && packetBytes === 4 * channels;
  const sampleFormat = sampleFormatOf(padded ? 32 : bits, codec === FLOAT);
  const bitDepth = extensible && u16(18) > 0 ? Math.min(u16(18), bits) : bits;
  return { ...shape, coding: { ...pcmCoding(sampleFormat, channels, bigEndian), bitDepth } };
}

/**
 * The whole chunk. It is extensible only where a plain one would lose the speakers, because simple readers, such as
 * Python's `wave` before 3.12, refuse that kind.
 */
export function fmtBytes({ sampleRate, channels, channelMask, sampleFormat }: AudioSpec): Uint8Array {
  const codec = isFloat(sampleFormat) ? FLOAT : INTEGER;
  const bits = 8 * SAMPLE_BYTES[sampleFormat];
  const frameBytes = channels * SAMPLE_BYTES[sampleFormat];
  const extensible = channels > 2 || (channelMask !== undefined && channelMask !== IMPLIED_MASKS[channels]);
  const fields = [
    uintBytes(extensible ? EXTENSIBLE : codec, 2),
    uintBytes(channels, 2),
    uintBytes(sampleRate, 4),
    uintBytes(sampleRate * frameBytes, 4),
    uintBytes(frameBytes, 2),
    uintBytes(bits, 2),
  ];
  if (extensible) {
    fields.push(uintBytes(EXTENSIBLE_BYTES - PLAIN_BYTES - 2, 2), uintBytes(bits, 2), uintBytes(channelMask ?? 0, 4));
    fields.push(uintBytes(codec, 4), Uint8Array.from(GUID_TAIL));
  } else if (codec === FLOAT) {
    // Every codec but integer PCM states the size of its extension, even when it has none.
    fields.push(uintBytes(0, 2));
  }
  return chunkBytes('fmt ', fields);
}
