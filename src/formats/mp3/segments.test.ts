import assert from 'node:assert/strict';
import { test } from 'vitest';
import { decode, encode } from '../../testing/codecs.js';
import { ffmpegDecode } from '../../testing/lossy.js';
import { assertBelow, decibels, rms } from '../../testing/measures.js';
import { testWithProgram } from '../../testing/programs.js';
import { clicks, harmonicTone, joined, mix, scaled, seededRandom, whiteNoise } from '../../testing/signals.js';
import { concatBytes } from '../bytes.js';
import { headerAt, packetFrames } from './frame.js';
import { type Lame, type LameFormat, openLame } from './lame.js';
import { type Lanes, SEGMENT_PACKETS, SegmentedEncoder } from './segments.js';
import { encoding, encodingOn } from './writer.js';

/** A tone, and ticks that make the encoder switch its windows and draw on its reservoir. */
function music(segments: number, sampleRate: number, channels = 1): Float32Array[] {
  const span = { seconds: 1.37, sampleRate };
  const frames = Math.round(segments * SEGMENT_PACKETS * packetFrames(sampleRate));
  return Array.from({ length: channels }, (_, seed) => {
    const random = seededRandom(seed + 1);
    const ticks = scaled(
      clicks({ ...span, atSeconds: Array.from({ length: 10 }, (_, at) => (at + random()) / 8) }),
      0.4,
    );
    const bar = mix(
      harmonicTone({ ...span, hz: 200 + 100 * seed }),
      ticks,
      whiteNoise({ ...span, seed, amplitude: 0.003 }),
    );
    return joined(Array(Math.ceil(frames / bar.length)).fill(bar)).subarray(0, frames);
  });
}

/** In each packet's time, in dB. */
function errorsDb(output: Float32Array, input: Float32Array, sampleRate: number): number[] {
  const error = output.map((sample, at) => sample - input[at]);
  const step = packetFrames(sampleRate);
  return Array.from({ length: Math.floor(input.length / step) }, (_, at) =>
    decibels(rms(error.subarray(at * step, (at + 1) * step))),
  );
}

/** One stream of LAME, with no seam. */
async function unbroken(input: Float32Array[], format: LameFormat): Promise<Uint8Array> {
  const lame = await openLame();
  await lame.start(format);
  return concatBytes([await lame.encode(input), await lame.finish()]);
}

async function segmented(input: Float32Array[], format: LameFormat, lanes: Lanes): Promise<Uint8Array> {
  const encoder = new SegmentedEncoder(format, lanes);
  const packets: Uint8Array[] = [];
  for (let at = 0; at < input[0].length; at += 10_000) {
    packets.push(...(await encoder.encode(input.map((samples) => samples.subarray(at, at + 10_000)))));
  }
  return concatBytes([...packets, ...(await encoder.finish())]);
}

/** Answers late and at uneven times, as threads do. `spoil` may change the bytes of every stream but the first. */
function slowLanes(count: number, spoil = (_bytes: Uint8Array) => {}): Lanes {
  const random = seededRandom(count);
  let streams = 0;
  const open = async (): Promise<Lame> => {
    const lame = await openLame();
    let isFirst = false;
    const late = async (coded: Promise<Uint8Array>, isSpoilt: boolean) => {
      const bytes = await coded;
      if (isSpoilt) spoil(bytes);
      await new Promise((resolve) => setTimeout(resolve, 3 * random()));
      return bytes;
    };
    return {
      start(format) {
        isFirst = streams++ === 0;
        return lame.start(format);
      },
      encode: (piece) => late(lame.encode(piece), !isFirst),
      finish: () => late(lame.finish(), false),
    };
  };
  return { count, open };
}

const assertSameBytes = (actual: Uint8Array, expected: Uint8Array) => assert.equal(Buffer.compare(actual, expected), 0);

const FORMATS = [
  { sampleRate: 44_100, channels: 2, kbps: 128 },
  { sampleRate: 48_000, channels: 1, kbps: 320 },
  { sampleRate: 22_050, channels: 1, kbps: 32 },
  { sampleRate: 8000, channels: 1, kbps: 8 },
];

/** LAME's, and the decoder's. These streams have no header that would take it off. */
const DELAY_FRAMES = 576 + 529;

test.each(FORMATS)('at $sampleRate Hz and $kbps kbit/s, a seam adds no error to that of one stream', async (format) => {
  const { sampleRate, channels, kbps } = format;
  const input = music(1.1, sampleRate, channels);
  const whole = await unbroken(input, format);
  const seamed = await segmented(input, format, { count: 1, open: openLame });
  assert.equal(seamed.length, whole.length);
  assert.notDeepEqual(seamed, whole);

  const due = scaled(input[0], kbps < 192 ? 0.95 : 1);
  const worstErrorDb = async (file: Uint8Array): Promise<number> => {
    const { channelData, warnings } = await decode(file);
    assert.deepEqual(warnings, []);
    const errors = errorsDb(channelData[0].subarray(DELAY_FRAMES, DELAY_FRAMES + due.length), due, sampleRate);
    return Math.max(...errors.slice(SEGMENT_PACKETS + 15, SEGMENT_PACKETS + 40)) - decibels(rms(due));
  };
  const withoutSeamDb = await worstErrorDb(whole);
  assertBelow(withoutSeamDb, -10, 'the worst error of one stream in dB');
  assertBelow(await worstErrorDb(seamed), withoutSeamDb + 2, 'the worst error around the seam in dB');
});

test('the bytes do not depend on the lanes, or on when they answer', async () => {
  const format = { sampleRate: 16_000, channels: 1, kbps: 32 };
  // The first ends within an overlap.
  for (const segments of [2.02, 3.3]) {
    const input = music(segments, format.sampleRate);
    const alone = await encode(encoding, input, format);
    for (const count of [2, 4]) assertSameBytes(await encode(encodingOn(slowLanes(count)), input, format), alone);
  }
});

test('where no seam is possible, the first stream carries on', async () => {
  const format = { sampleRate: 48_000, channels: 1, kbps: 64 };
  const input = music(2.3, format.sampleRate);
  /** Claims a window that LAME never writes. */
  const spoil = (bytes: Uint8Array): void => {
    for (let at = 0; at < bytes.length; at++) {
      if (headerAt(bytes, at)?.sizeBytes === 192 && bytes[at + 3] >> 6 === 3) bytes.fill(0xff, at + 4, at + 6);
    }
  };
  const whole = await unbroken(input, format);
  for (const count of [1, 3]) assertSameBytes(await segmented(input, format, slowLanes(count, spoil)), whole);
});

testWithProgram('ffmpeg', 'FFmpeg finds no fault in a file with a seam, and hears what glissa does', async () => {
  const input = music(1.1, 44_100, 2);
  const file = await encode(encoding, input, { sampleRate: 44_100 });
  const [[theirs], { channelData }] = [ffmpegDecode(file, 2), await decode(file)];
  assert.equal(theirs.length, input[0].length);
  assertBelow(Math.max(...errorsDb(theirs, channelData[0], 44_100)), -90, 'the worst difference in dB');
});
