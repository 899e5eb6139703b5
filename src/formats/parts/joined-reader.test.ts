import assert from 'node:assert/strict';
import { test } from 'vitest';
import { decode, pipeOf } from '../../testing/codecs.js';
import { randomFlac } from '../../testing/flac.js';
import { assertAlike, forbidPrinting } from '../../testing/lossy.js';
import { assertNear, rms } from '../../testing/measures.js';
import { silence, sine } from '../../testing/signals.js';
import { lengthOf } from '../audio.js';
import { concatBytes, memorySource, viewOf } from '../bytes.js';
import { type AudioFormat, encodeAudio } from '../index.js';
import { openReader } from '../readers.js';

forbidPrinting();

type Layout = readonly [sampleRate: number, channels: number];

const tone = ([sampleRate, channels]: Layout, hz = 440) =>
  Array.from({ length: channels }, () => sine({ hz, seconds: 1, sampleRate }));
const fileOf = (format: AudioFormat, layout: Layout, hz?: number) =>
  encodeAudio({ sampleRate: layout[0], channelData: tone(layout, hz) }, { format });
const secondOf = (audio: readonly Float32Array[], second: number, sampleRate: number) =>
  audio.map((samples) => samples.subarray(second * sampleRate, (second + 1) * sampleRate));

const CHANGES: readonly (readonly [Layout, Layout, RegExp])[] = [
  [[44_100, 2], [48_000, 2], /stereo at 48000 Hz part.* stereo at 44100 Hz/],
  [[48_000, 2], [22_050, 1], /mono at 22050 Hz part.* stereo at 48000 Hz/],
  [[32_000, 1], [32_000, 2], /stereo at 32000 Hz part.* mono at 32000 Hz/],
];

for (const format of ['flac', 'mp3', 'ogg'] as const) {
  test(`${format}: after a change of rate or channels, a note keeps its pitch, length and level`, async () => {
    for (const [first, later, words] of CHANGES) {
      const file = concatBytes([
        await fileOf(format, first),
        await fileOf(format, later, 660),
        await fileOf(format, first),
      ]);
      const [sampleRate] = first;
      for (const { info, channelData, warnings } of [await decode(file), await decode(pipeOf(file))]) {
        assert.deepEqual([info.sampleRate, info.channels, info.frames], [...first, 3 * sampleRate]);
        for (const [second, hz] of [440, 660, 440].entries()) {
          assertAlike(secondOf(channelData, second, sampleRate), tone(first, hz));
        }
        assert.equal(warnings.length, 1, warnings.join());
        assert.match(warnings[0], words);
      }
      assert.equal(await lengthOf(await openReader(memorySource(file))), 3 * sampleRate);
    }
  });
}

test('FLAC frames that change their format under one header are read at their own rate', async () => {
  const [first, later] = [await fileOf('flac', [48_000, 2]), await fileOf('flac', [11_025, 1], 660)];
  viewOf(first).setUint32(22, 48_000 + 11_025);
  const frames = later.subarray(Buffer.from(later).indexOf(Uint8Array.of(0xff, 0xf8), 42));
  const { channelData, warnings } = await decode(concatBytes([first, frames]));
  assertAlike(secondOf(channelData, 1, 48_000), tone([48_000, 2], 660));
  assert.match(warnings.join('|'), /^It changes to 24-bit mono at 11025 Hz[^|]*$/);
});

test('a joined FLAC whose frames leave their depth to its header keeps its samples', async () => {
  const shape = { seed: 1, channels: 2, blockSizes: [200, 200], isVariable: false };
  const [first, later] = [16, 24].map((bitDepth) => randomFlac({ ...shape, bitDepth }));
  const { channelData } = await decode(concatBytes([first.bytes, later.bytes]));
  assertAlike(
    channelData.map((samples) => samples.subarray(400)),
    later.channelData,
    -140,
  );
});

test('5.1 after stereo keeps each speaker on its side', async () => {
  const channelData = silence(6, 48_000).with(4, tone([48_000, 1])[0]);
  const surround = await encodeAudio({ sampleRate: 48_000, channelData }, { format: 'flac' });
  const read = await decode(concatBytes([await fileOf('flac', [48_000, 2]), surround]));
  const [left, right] = secondOf(read.channelData, 1, 48_000).map(rms);
  assertNear(left / rms(channelData[4]), 0.293, 0.001, 'the gain of the left rear speaker');
  assert.equal(right, 0);
});

test.each([
  ['5.1', 6, undefined, [1, 1, 0, 0, 0, 0]],
  ['a left speaker alone', 1, 0x1, [1]],
  ['four speakers, none in front', 4, 0x630, [1, 1, 0, 0]],
])('stereo after %s keeps its level', async (_, channels, channelMask, gains) => {
  const first = await encodeAudio(
    { sampleRate: 48_000, channelData: silence(channels, 48_000), channelMask },
    { format: 'flac' },
  );
  const { channelData } = await decode(concatBytes([first, await fileOf('flac', [48_000, 2])]));
  for (const [channel, samples] of secondOf(channelData, 1, 48_000).entries()) {
    assertNear(rms(samples) / rms(tone([48_000, 1])[0]), gains[channel], 0.001, 'the gain');
  }
});

test('damage in a later part is reported with the time at which that part starts', async () => {
  const file = concatBytes([await fileOf('flac', [48_000, 2]), await fileOf('flac', [44_100, 2])]);
  assert.match((await decode(file.subarray(0, -9000))).warnings[1], /starts at 1.00 s: It is cut short/);
});
