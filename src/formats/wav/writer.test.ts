import { truncateSync } from 'node:fs';
import { expect } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav, FORMATS, parseWav, steppedTones } from '../../testing/wav.js';
import { MemorySink, memorySource } from '../bytes.js';
import { tagText } from '../metadata/tags.js';
import { openReader } from '../readers.js';
import { WavWriter } from './writer.js';

const tags = new Map([['title', Buffer.from('Odd')]]);
/** An odd count, so that some formats need a pad byte. */
const FRAMES = 1001;

async function writeToPipe(sampleFormat, channelData, frames) {
  const pieces = [];
  const sink = { write: async (bytes) => void pieces.push(Buffer.from(bytes)), replaceHead: async () => false };
  const spec = { sampleRate: 8000, channels: channelData.length, sampleFormat, frames, tags };
  const writer = await WavWriter.open(sink, spec, { gain: 1, dither: true });
  await writer.write(channelData, FRAMES);
  await writer.end({ tags });
  return Buffer.concat(pieces);
}

const DECODERS = { ffmpeg: '-v error -i - -f f32le -', sox: '-V1 -t wav - -t f32 -' };

for (const [program, words] of Object.entries(DECODERS)) {
  testWithProgram(program, `${program} reads every format that we write, with or without a stated length`, async () => {
    const { run } = sandbox();
    for (const [index, format] of FORMATS.entries()) {
      const channelData = steppedTones([1, 2, 3][index % 3], FRAMES, 8);
      const expected = parseWav(buildWav({ format: 'f32', channelData })).chunks.data;
      const sized = await writeToPipe(format, channelData, FRAMES);
      expect(parseWav(sized)).toMatchObject({ format, channelData });

      for (const bytes of [sized, await writeToPipe(format, channelData, undefined)]) {
        const { status, stdout } = run(program, words.split(' '), bytes);
        expect({ format, status, same: stdout.equals(expected) }).toEqual({ format, status: 0, same: true });
      }
    }
  });
}

testWithProgram('ffprobe', 'past 4 GB a file is RF64, and FFmpeg and glissa agree on its length', async () => {
  const frames = 1_100_000_000;
  const sink = new MemorySink();
  await WavWriter.open(
    sink,
    { sampleRate: 48_000, channels: 2, sampleFormat: 's16', frames, tags },
    { gain: 1, dither: false },
  );
  const header = sink.bytes;
  const box = sandbox({ 'long.wav': header });
  // Sparse, so it takes no room.
  truncateSync(box.path('long.wav'), header.length + 4 * frames);

  expect(Buffer.from(header).toString('latin1', 0, 4)).toBe('RF64');
  expect(Buffer.from(header).readBigUInt64LE(20)).toBe(BigInt(header.length + 4 * frames - 8));
  const probed = box.run('ffprobe', '-v error -show_entries stream=duration_ts -of csv=p=0 long.wav'.split(' '));
  expect(Number(probed.stdout)).toBe(frames);
  const sizeBytes = header.length + 4 * frames;
  const read = async (target, at) =>
    (await memorySource(header).read(target, at)) || target.fill(0).subarray(0, sizeBytes - at).length;
  const { info } = await openReader({ sizeBytes, read });
  expect([info.frames, tagText(info.tags.get('title'))]).toEqual([frames, 'Odd']);
});
