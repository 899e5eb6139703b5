import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { decode, encode } from '../../testing/codecs.js';
import { ffmpegDecode } from '../../testing/lossy.js';
import { assertBelow, decibels, rms } from '../../testing/measures.js';
import { testWithProgram } from '../../testing/programs.js';
import { clicks, harmonicTone, joined, mix, scaled, seededRandom, whiteNoise } from '../../testing/signals.js';
import { concatBytes } from '../bytes.js';
import { openLame } from '../mp3/lame.js';
import { segmentingOf as mp3Segmenting } from '../mp3/seam.js';
import * as mp3 from '../mp3/writer.js';
import { openOpusCoder } from '../ogg/opus-encoder.js';
import { segmentingOf as opusSegmenting } from '../ogg/opus-seam.js';
import * as opus from '../ogg/opus-writer.js';
import type { CoderFormat, PacketCoder } from './packet-stream.js';
import { type Lanes, SegmentedEncoder, type Segmenting } from './segments.js';

const CODECS = {
  mp3: { ...mp3, open: openLame, segmentingOf: mp3Segmenting },
  opus: { ...opus, open: openOpusCoder, segmentingOf: opusSegmenting },
};

/** A tone, and ticks that make an encoder switch its windows and draw on its reservoir. */
function music(frames: number, { sampleRate, channels }: CoderFormat): Float32Array[] {
  const span = { seconds: 1.37, sampleRate };
  return Array.from({ length: channels }, (_, seed) => {
    const random = seededRandom(seed + 1);
    const atSeconds = Array.from({ length: 10 }, (_, at) => (at + random()) / 8);
    const bar = mix(
      harmonicTone({ ...span, hz: 200 + 100 * seed }),
      scaled(clicks({ ...span, atSeconds }), 0.4),
      whiteNoise({ ...span, seed, amplitude: 0.003 }),
    );
    return joined(Array(Math.ceil(frames / bar.length)).fill(bar)).subarray(0, Math.round(frames));
  });
}

/** In any 1000 frames from `start` to `end`, against the level of all. */
function worstErrorDb(output: Float32Array, input: Float32Array, start: number, end: number): number {
  const error = output.slice(start, end).map((sample, at) => sample - input[start + at]);
  const levels = Array.from({ length: error.length / 1000 }, (_, at) =>
    rms(error.subarray(1000 * at, 1000 * at + 1000)),
  );
  return decibels(Math.max(...levels) / rms(input));
}

/** They answer late and at uneven times, as threads do. */
function slowLanes(count: number, openCoder: () => Promise<PacketCoder>): Lanes {
  const random = seededRandom(count);
  const late = async (coded: Promise<Uint8Array[]>) => {
    await new Promise((resolve) => setTimeout(resolve, 3 * random()));
    return coded;
  };
  const open = async (): Promise<PacketCoder> => {
    const coder = await openCoder();
    return {
      start: (format) => coder.start(format),
      encode: (piece) => late(coder.encode(piece)),
      finish: () => late(coder.finish()),
      close: () => coder.close?.(),
    };
  };
  return { count, open };
}

const assertSameBytes = (actual: Uint8Array, expected: Uint8Array) => assert.equal(Buffer.compare(actual, expected), 0);

describe.each([
  { codec: 'mp3', sampleRate: 44_100, channels: 2, kbps: 96 },
  { codec: 'mp3', sampleRate: 22_050, channels: 1, kbps: 32 },
  { codec: 'mp3', sampleRate: 8000, channels: 1, kbps: 8 },
  { codec: 'opus', sampleRate: 48_000, channels: 2, kbps: 128 },
  { codec: 'opus', sampleRate: 48_000, channels: 1, kbps: 80 },
])('$codec at $sampleRate Hz and $kbps kbit/s', (format) => {
  const { encoding, segmentingOf } = CODECS[format.codec];
  const { packetFrames, segmentPackets, overlapPackets } = segmentingOf(format);
  const [start, end] = [segmentPackets * packetFrames, (segmentPackets + overlapPackets + 10) * packetFrames];
  const input = music(end + 5000, format);
  const encoded = (audio: Float32Array[]) =>
    encode(encoding, audio, { sampleRate: format.sampleRate }, { bitrateKbps: format.kbps });
  let file: Promise<Uint8Array>;

  test('a seam adds no error to that of one stream', async () => {
    file ??= encoded(input);
    const { channelData, warnings } = await decode(await file);
    assert.deepEqual([warnings, channelData[0].length], [[], input[0].length]);
    // The same audio, where a file has no seam yet.
    const skipped = start - 98 * packetFrames;
    const early = input.map((samples) => samples.subarray(skipped));
    const unbroken = await decode(await encoded(early));
    const withoutSeamDb = worstErrorDb(unbroken.channelData[0], early[0], start - skipped, end - skipped);
    assertBelow(withoutSeamDb, -10, 'the worst error of one stream in dB');
    assertBelow(worstErrorDb(channelData[0], input[0], start, end), withoutSeamDb + 2, 'that around the seam');
  });

  testWithProgram('ffmpeg', 'FFmpeg finds no fault at the seam, and hears what glissa does', async () => {
    file ??= encoded(input);
    const [[theirs], { channelData }] = [ffmpegDecode(await file, format.channels), await decode(await file)];
    assert.equal(theirs.length, input[0].length);
    assertBelow(worstErrorDb(theirs, channelData[0], start, end), -60, 'the worst difference in dB');
  });
});

test('the bytes do not depend on the lanes, or on when they answer', async () => {
  const format = { sampleRate: 16_000, channels: 1, kbps: 32 };
  const { packetFrames, segmentPackets } = mp3Segmenting(format);
  // The first ends within an overlap.
  for (const segments of [2.02, 3.3]) {
    const input = music(segments * segmentPackets * packetFrames, format);
    const alone = await encode(mp3.encoding, input, format);
    for (const count of [2, 4]) {
      assertSameBytes(await encode(mp3.encodingOn(slowLanes(count, openLame)), input, format), alone);
    }
  }
});

test('where no seam is possible, the earlier stream carries on', async () => {
  const format = { sampleRate: 16_000, channels: 1, kbps: 32 };
  const input = music(300_000, format);
  const encodedOn = async (lanes: Lanes, segmentPackets: number): Promise<Uint8Array> => {
    const segmenting = { ...mp3Segmenting(format), segmentPackets, join: () => undefined };
    const encoder = new SegmentedEncoder(format, segmenting, lanes);
    const packets: Uint8Array[] = [];
    for (let at = 0; at < input[0].length; at += 10_000) {
      packets.push(...(await encoder.encode([input[0].subarray(at, at + 10_000)])));
    }
    return concatBytes([...packets, ...(await encoder.finish())]);
  };
  const unbroken = await encodedOn({ count: 1, open: openLame }, Infinity);
  for (const count of [1, 2, 4]) assertSameBytes(await encodedOn(slowLanes(count, openLame), 98), unbroken);
});

test('each packet comes once and in order, wherever the audio ends and whichever seams fail', async () => {
  // Its packets are the samples that it is given.
  const openCoder = async (): Promise<PacketCoder> => ({
    start: async () => {},
    encode: async ([samples]) => Array.from(samples, (sample) => Uint8Array.of(sample)),
    finish: async () => [],
  });
  const format = { sampleRate: 8000, channels: 1, kbps: 8 };
  const check = async (frames: number, count: number): Promise<void> => {
    const random = seededRandom(frames * count);
    const join: Segmenting['join'] = (earlier, later) => (random() < 0.5 ? [earlier[0], ...later.slice(1)] : undefined);
    const segmenting = { packetFrames: 1, segmentPackets: 6, overlapPackets: 2, join };
    const encoder = new SegmentedEncoder(format, segmenting, slowLanes(count, openCoder));
    const input = Float32Array.from({ length: frames }, (_, at) => at);
    const packets: Uint8Array[] = [];
    for (let at = 0; at < frames; at += 5) packets.push(...(await encoder.encode([input.subarray(at, at + 5)])));
    assert.deepEqual([...concatBytes([...packets, ...(await encoder.finish())])], [...input]);
  };
  await Promise.all([1, 2, 3, 4].flatMap((count) => Array.from({ length: 50 }, (_, at) => check(at + 1, count))));
});
