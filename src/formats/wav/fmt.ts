// The "fmt " chunk, which says how the samples are stored: WAVEFORMATEX, or WAVEFORMATEXTENSIBLE.
import { GlissaError } from '../../core/errors.js';
import { type AudioSpec, checkLimits, foreignCodec, isFloat, SAMPLE_BYTES, type SampleFormat } from '../audio.js';
import { viewOf } from '../bytes.js';
import { chunkBytes, uintBytes } from '../chunks/chunk.js';

export interface WavFormat extends Omit<AudioSpec, 'frames' | 'tags'> {
  readonly bitDepth: number;
}

const INTEGER = 1;
const FLOAT = 3;
const EXTENSIBLE = 0xfffe;
const PLAIN_BYTES = 16;
const EXTENSIBLE_BYTES = 40;
/** What follows the codec's number in the GUID of an extensible header. */
const GUID_TAIL = [0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/** The speakers that a plain header implies, by channel count: front centre, and front left and right. */
const IMPLIED_MASKS: readonly (number | undefined)[] = [undefined, 0b100, 0b011];

const OTHER_CODECS = new Map([
  [0x02, 'Microsoft ADPCM'],
  [0x06, 'A-law'],
  [0x07, 'µ-law'],
  [0x11, 'IMA ADPCM'],
  [0x31, 'GSM 6.10'],
  [0x50, 'MPEG audio'],
  [0x55, 'MP3'],
  [0x2000, 'AC-3'],
]);

function sampleFormatOf(codec: number, sampleBytes: number): SampleFormat {
  const formats = Object.keys(SAMPLE_BYTES) as SampleFormat[];
  const format = formats.find((each) => SAMPLE_BYTES[each] === sampleBytes && isFloat(each) === (codec === FLOAT));
  if (format) return format;
  if (sampleBytes === 0) throw new GlissaError('BAD_FILE', 'The header is damaged: it gives 0 bits for a sample.');
  throw foreignCodec(`a WAV file of ${8 * sampleBytes}-bit ${codec === FLOAT ? 'floats' : 'integers'}`);
}

export function readFmt(body: Uint8Array, bigEndian: boolean): WavFormat {
  const view = viewOf(body);
  const u16 = (at: number): number => view.getUint16(at, !bigEndian);
  const u32 = (at: number): number => view.getUint32(at, !bigEndian);
  const extensible = body.length >= 2 && u16(0) === EXTENSIBLE;
  if (body.length < (extensible ? EXTENSIBLE_BYTES : PLAIN_BYTES)) {
    throw new GlissaError('BAD_FILE', `The header is damaged or cut short: its fmt chunk has ${body.length} bytes.`);
  }
  // In RIFX, programs differ on whether the GUID starts with a 16-bit or a 32-bit number.
  const codec = extensible ? u16(24) || u16(26) : u16(0);
  if (codec !== INTEGER && codec !== FLOAT) {
    throw foreignCodec(`a WAV file that holds ${OTHER_CODECS.get(codec) ?? `codec 0x${codec.toString(16)}`}`);
  }
  const [channels, sampleRate, frameBytes, bits] = [u16(2), u32(4), u16(12), u16(14)];
  checkLimits(sampleRate, channels);

  // The frame size tells of 24 bits stored in 32. Where it is plainly wrong, the bits decide.
  const leastBytes = Math.ceil(bits / 8);
  const padded = leastBytes === 3 && frameBytes === 4 * channels;
  const validBits = extensible && u16(18) > 0 ? Math.min(u16(18), bits) : bits;
  return {
    sampleRate,
    channels,
    channelMask: (extensible && u32(20)) || undefined,
    sampleFormat: sampleFormatOf(codec, padded ? 4 : leastBytes),
    bitDepth: validBits,
  };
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
