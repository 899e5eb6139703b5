import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { assertSurvives, damaged, decode, encode, framesDue, pipeOf } from '../../testing/codecs.js';
import { assertRefused } from '../../testing/errors.js';
import { assertAlike, ffmpegDecode, forbidPrinting, lastOf, refusal, sweeps, tagsOf } from '../../testing/lossy.js';
import { assertNear, gainDb } from '../../testing/measures.js';
import { testWithProgram } from '../../testing/programs.js';
import { forAllAsync } from '../../testing/properties.js';
import { scaled, whiteNoise } from '../../testing/signals.js';
import { concatBytes, MemorySink, viewOf } from '../bytes.js';
import { encoding as mp3 } from '../mp3/writer.js';
import { openOpusCoder } from '../ogg/opus-encoder.js';
import { encoding as opus } from '../ogg/opus-writer.js';
import { encoding as vorbis } from '../ogg/vorbis-writer.js';

forbidPrinting();

const SPEC = { sampleRate: 48_000, channels: 2, sampleFormat: 'f32', tags: new Map() } as const;
const PLAIN = { gain: 1, dither: false };
const TAGS = { title: 'Träume 夢', artist: 'Ann', album: 'One' };
const tags = new Map(Object.entries(TAGS).map(([name, text]) => [name, new TextEncoder().encode(text)]));

describe.each(Object.entries({ mp3, vorbis, opus }))('%s', (codec, encoding) => {
  test('gives back every length, in line with the input', async () => {
    for (const frames of [0, 1, 47, 648, 960, 1199, 38_088, 38_089]) {
      const input = sweeps(frames, 1 + (frames % 2));
      const { info, channelData, warnings } = await decode(await encode(encoding, input, { sampleRate: 48_000 }));
      assert.deepEqual([info.codec, info.frames, channelData[0].length, warnings], [codec, frames, frames, []]);
      if (frames > 10_000) assertAlike(channelData, input);
    }
  });

  testWithProgram('ffmpeg', 'FFmpeg gets the same length and timing', async () => {
    for (const frames of [1, 700, 60_001]) {
      const input = sweeps(frames);
      const output = ffmpegDecode(await encode(encoding, input, { sampleRate: 48_000, tags }), 2);
      assert.equal(output[0].length, frames);
      if (frames > 10_000) assertAlike(output, input);
    }
  });

  test('goes through pipes', async () => {
    const input = sweeps(20_000);
    for (const frames of [20_000, undefined]) {
      const file = await encode(encoding, input, { sampleRate: 48_000, frames }, { isPipe: true });
      const { channelData, warnings } = await decode(pipeOf(file));
      // Only its first packet can tell an MP3's length.
      const padded = codec === 'mp3' && frames === undefined;
      assertAlike(padded ? channelData.map((samples) => samples.subarray(0, 20_000)) : channelData, input);
      assert.deepEqual(warnings, []);
    }
  });

  test('keeps tags and a cover, and takes tags that come late', async () => {
    const cover = { mimeType: 'image/png', bytes: Uint8Array.from({ length: 150_000 }, (_, at) => at % 251) };
    const sink = new MemorySink();
    const writer = await encoding.open(sink, { ...SPEC, cover }, PLAIN);
    await writer.write(sweeps(3000), 3000);
    await writer.end({ tags, cover });
    const read = await decode(sink.bytes);
    assert.deepEqual([tagsOf(read), read.info.cover, read.info.frames, read.warnings], [TAGS, cover, 3000, []]);
  });

  test('applies the gain, clips without wrapping, and reports it', async () => {
    const input = sweeps(10_000);
    const sink = new MemorySink();
    const writer = await encoding.open(sink, SPEC, { ...PLAIN, gain: 4 });
    await writer.write(input, 10_000);
    await writer.end(SPEC);
    const loud = input.map((samples) => scaled(samples, 4));
    const overs = loud.flatMap((samples) => [...samples]).filter((sample) => Math.abs(sample) > 1);
    assertNear(writer.levels.peak, 1.6, 0.001, 'peak');
    assert.equal(writer.levels.clippedSamples, overs.length);
    const clipped = loud.map((samples) => samples.map((sample) => Math.max(-1, Math.min(1, sample))));
    assertAlike((await decode(sink.bytes)).channelData, clipped);
  });

  test('follows the bit rate, and names those that it has', async () => {
    const noise = [1, 2].map((seed) => whiteNoise({ seed, seconds: 1, sampleRate: 48_000 }));
    const sizeAt = async (bitrateKbps) => (await encode(encoding, noise, SPEC, { bitrateKbps })).length;
    // Vorbis aims at a quality, and states the bit rate that this takes for usual music.
    if (codec === 'vorbis')
      assertNear(
        viewOf(await encode(encoding, noise, SPEC, { bitrateKbps: 100 })).getInt32(48, true),
        100_000,
        1000,
        'bit/s',
      );
    else assertNear((await sizeAt(192)) - (await sizeAt(96)), 12_000, 1500, 'more bytes');
    for (const bitrateKbps of [1, 1000, Number.NaN]) {
      await assert.rejects(
        sizeAt(bitrateKbps),
        refusal('BAD_OPTION', /^bitrateKbps must be (one of 32, 40|from \d+ to \d+)/),
      );
    }
  });

  test('leaves surround to FFmpeg, where the format has it', () => {
    const words = codec === 'mp3' ? 'at most 2 channels' : 'FFmpeg';
    assertRefused(() => encoding.fit({ ...SPEC, channels: 6 }), 'UNSUPPORTED', words);
  });

  test('several writers and readers at once give what one does alone', async () => {
    const inputs = [1, 2, 3, 4].map((step) => sweeps(5000).map((samples) => scaled(samples, step / 4)));
    const files = [];
    for (const input of inputs) files.push(await encode(encoding, input, SPEC));
    assert.deepEqual(await Promise.all(inputs.map((input) => encode(encoding, input, SPEC))), files);
    for (const [at, read] of (await Promise.all(files.map(decode))).entries())
      assertAlike(read.channelData, inputs[at]);
  });

  test('joined files play on without a gap', async () => {
    const inputs = [sweeps(9000), sweeps(7001)];
    const files = await Promise.all(inputs.map((input) => encode(encoding, input, { sampleRate: 48_000, tags })));
    const { channelData, info, warnings } = await decode(concatBytes(files));
    assert.deepEqual([info.frames, warnings], [16_001, []]);
    assertAlike(lastOf(channelData, 7001), inputs[1]);
  });

  test('damage in the middle keeps the timing, and a cut keeps the start', async () => {
    const input = sweeps(150_000);
    const file = await encode(encoding, input, { sampleRate: 48_000 });
    const middle = file.length >> 1;
    const holed = await decode(file.slice().fill(0, middle, middle + 1500));
    assert.match(holed.warnings.join(), /damaged/);
    assert.equal(holed.info.frames, 150_000);
    assertAlike(lastOf(holed.channelData, 5000), lastOf(input, 5000));
    const cut = await decode(file.subarray(0, 0.8 * file.length));
    assert.match(cut.warnings.join(), /cut short/);
    assert.ok(cut.channelData[0].length > 60_000);
    assertAlike(
      cut.channelData,
      input.map((samples) => samples.subarray(0, cut.info.frames)),
    );
  });

  test('its reader survives any damage', async () => {
    const file = await encode(encoding, sweeps(12_000), { sampleRate: 48_000 }, { bitrateKbps: 64 });
    // Ogg has checksums. An MP3's first packet says what to trim, and has none.
    const headerBytes = file[0] === 0xff ? 192 : 0;
    await forAllAsync(fc.tuple(damaged(file), fc.boolean()), 40, ([bytes, isPipe]) =>
      assertSurvives(isPipe ? pipeOf(bytes) : bytes, 24_000, framesDue(bytes, file, headerBytes, 12_000)),
    );
  });
});

test('MP3 takes the nearest rate that it has, and Opus 48 kHz', () => {
  const fitted = (encoding) =>
    [1000, 20_000, 44_100, 384_000].map((sampleRate) => encoding.fit({ ...SPEC, sampleRate }).sampleRate);
  assert.deepEqual(fitted(mp3), [8000, 22_050, 44_100, 48_000]);
  assert.deepEqual(fitted(vorbis), [8000, 20_000, 44_100, 192_000]);
  assert.deepEqual(fitted(opus), [48_000, 48_000, 48_000, 48_000]);
});

test('MP3 keeps length and level at each kind of rate', async () => {
  const input = sweeps(12_000, 1);
  for (const [sampleRate, bitrateKbps] of [
    [8000, 24],
    [22_050, 64],
    [44_100, 128],
    [44_100, 192],
    [48_000, 224],
    [32_000, 320],
  ]) {
    const { channelData } = await decode(await encode(mp3, input, { sampleRate }, { bitrateKbps }));
    assertAlike(channelData, input);
    assertNear(gainDb(channelData[0], input[0]), 0, 0.05, `level at ${bitrateKbps} kbit/s`);
  }
});

testWithProgram('ffmpeg', 'FFmpeg trims an MP3 of a few frames in short packets too', async () => {
  assert.equal(ffmpegDecode(await encode(mp3, sweeps(5, 1), { sampleRate: 8000 }), 1)[0].length, 5);
});

test('an Opus encoder goes on when others make their shared memory grow', async () => {
  const coders = await Promise.all(Array.from({ length: 300 }, openOpusCoder));
  for (const coder of coders) await coder.start({ sampleRate: 48_000, channels: 1, kbps: 64 });
  const packets = await coders[0].encode(sweeps(960, 1));
  assert.equal(packets.length, 1);
  assert.deepEqual(await coders[299].encode(sweeps(960, 1)), packets);
  for (const coder of coders) coder.close();
});
