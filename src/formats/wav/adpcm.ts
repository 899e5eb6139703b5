// The two 4-bit ADPCMs of Microsoft's "New Multimedia Data Types and Data Techniques" (1994). A packet starts with
// the state of each channel, so damage never reaches the next. Each sample needs the last, which leaves SIMD no use.

import { GlissaError } from '../../core/errors.js';
import { clamp } from '../../core/samples.js';
import { viewOf } from '../bytes.js';
import { type Coding, countFrames } from '../samples/coding.js';

interface Scheme extends Pick<Coding, 'codec' | 'packetBytes' | 'framesIn'> {
  /** Fills one channel of `samples`, the packet's interleaved frames. */
  decode(packet: DataView, channel: number, samples: Int16Array): void;
}

// biome-ignore format: a table
const IMA_STEPS = Int32Array.of(
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
);
/** By the size of a code: how far to move in `IMA_STEPS`. */
const IMA_MOVES = Int32Array.of(-1, -1, -1, -1, 2, 4, 6, 8);
/** The channels take turns in words: first one of state, and then eight codes in each. */
const IMA_WORD_BYTES = 4;

/** By the size of a code: what the step is multiplied by, in 256ths. */
const MS_STEP_FACTORS = Int32Array.of(230, 230, 230, 230, 307, 409, 512, 614, 768);
const MS_LEAST_STEP = 16;
/** Only damage gets here. It keeps the products within 32 bits. */
const MS_MOST_STEP = 2 ** 21;
/** A predictor's number, a step and two samples. */
const MS_STATE_BYTES = 7;
/** Where the pairs of predictor weights start in the fmt chunk. */
const MS_WEIGHTS_AT = 22;

function damagedHeader(cause: string): GlissaError {
  return new GlissaError('BAD_FILE', `The header is damaged: its ADPCM ${cause}.`);
}

function adpcmCoding(channels: number, { decode, ...scheme }: Scheme): Coding {
  const { packetBytes, framesIn } = scheme;
  if (framesIn(packetBytes) === 0) throw damagedHeader(`blocks have ${packetBytes} bytes`);
  const toPcm = (packets: Uint8Array): Uint8Array => {
    const samples = new Int16Array(channels * countFrames(scheme, packets.length));
    for (let at = 0, start = 0; start < samples.length; at += packetBytes) {
      const packet = viewOf(packets.subarray(at, at + packetBytes));
      const end = start + channels * framesIn(packet.byteLength);
      for (let channel = 0; channel < channels; channel++) decode(packet, channel, samples.subarray(start, end));
      start = end;
    }
    return new Uint8Array(samples.buffer);
  };
  return { ...scheme, toPcm, sampleFormat: 's16', bigEndian: false };
}

export function imaAdpcmCoding(channels: number, packetBytes: number): Coding {
  const turnBytes = IMA_WORD_BYTES * channels;
  return adpcmCoding(channels, {
    codec: 'adpcm_ima_wav',
    packetBytes,
    framesIn: (bytes) => (bytes < turnBytes ? 0 : 1 + 8 * (Math.floor(bytes / turnBytes) - 1)),
    decode(packet, channel, samples) {
      const first = IMA_WORD_BYTES * channel;
      let sample = packet.getInt16(first, true);
      let index = packet.getUint8(first + 2);
      samples[channel] = sample;
      for (let count = 0, to = channel + channels; to < samples.length; count++, to += channels) {
        const word = packet.getInt32(first + turnBytes * (1 + (count >> 3)), true);
        const code = word >> (4 * (count & 7));
        index = clamp(index, 0, IMA_STEPS.length - 1);
        const step = IMA_STEPS[index];
        // (size + ½) × step / 4, with each term rounded down as the standard has it.
        const change = (step >> 3) + (code & 1 ? step >> 2 : 0) + (code & 2 ? step >> 1 : 0) + (code & 4 ? step : 0);
        sample = clamp(code & 8 ? sample - change : sample + change, -32768, 32767);
        samples[to] = sample;
        index += IMA_MOVES[code & 7];
      }
    },
  });
}

export function msAdpcmCoding(channels: number, packetBytes: number, fmt: Uint8Array): Coding {
  const weights = viewOf(fmt.subarray(MS_WEIGHTS_AT));
  const predictors = Math.floor(weights.byteLength / 4);
  if (predictors === 0) throw damagedHeader('has no predictors');
  const stateBytes = MS_STATE_BYTES * channels;
  return adpcmCoding(channels, {
    codec: 'adpcm_ms',
    packetBytes,
    framesIn: (bytes) => (bytes < stateBytes ? 0 : 2 + Math.floor((2 * (bytes - stateBytes)) / channels)),
    decode(packet, channel, samples) {
      const predictor = Math.min(packet.getUint8(channel), predictors - 1);
      const lastWeight = weights.getInt16(4 * predictor, true);
      const olderWeight = weights.getInt16(4 * predictor + 2, true);
      const state = (field: number): number => packet.getInt16(channels + 2 * (field * channels + channel), true);
      let [step, last, older] = [state(0), state(1), state(2)];
      samples[channel] = older;
      samples[channel + channels] = last;
      for (let count = channel; count + 2 * channels < samples.length; count += channels) {
        const byte = packet.getInt8(stateBytes + (count >> 1));
        // Signed, and the high half first.
        const code = count & 1 ? (byte << 28) >> 28 : byte >> 4;
        const predicted = Math.trunc((last * lastWeight + older * olderWeight) / 256);
        older = last;
        last = clamp(predicted + code * step, -32768, 32767);
        samples[count + 2 * channels] = last;
        step = clamp((step * MS_STEP_FACTORS[Math.abs(code)]) >> 8, MS_LEAST_STEP, MS_MOST_STEP);
      }
    },
  });
}
