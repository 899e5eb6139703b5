import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { assertSurvives, damaged, decode, encode, framesDue, pipeOf } from '../../testing/codecs.js';
import { assertAlike, ffmpeg, forbidPrinting, lastOf, refusal, sweeps, tagsOf } from '../../testing/lossy.js';
import { testWithProgram } from '../../testing/programs.js';
import { forAllAsync } from '../../testing/properties.js';
import { viewOf } from '../bytes.js';
import { encoding as wav } from '../wav/writer.js';
import { readBlock } from './webm-parts.js';

forbidPrinting();

const INPUT = sweeps(30_001);
const source = await encode(wav, INPUT, { sampleRate: 48_000 });
const opus = (words: string, files = {}) =>
  ffmpeg(
    { source, ...files },
    `-i source ${words} -c:a libopus -b:a 128k -strict -2 -metadata title=Träume -metadata artist=Ann`,
  );
const VIDEO = '-f lavfi -i color=s=16x16:d=0.6 -map 1 -map 0 -c:v mpeg4';

/** A packet states its own length, under no checksum, and `damaged` changes up to six places. */
const UNSEEN_FRAMES = 6 * 960;

const LAYOUTS = {
  WebM: '-f webm',
  'live WebM': '-live 1 -cluster_time_limit 100 -f webm',
  'Matroska with video': `${VIDEO} -f matroska`,
  'MP4 with video': `${VIDEO} -movflags faststart -f mp4`,
  'MP4 in fragments': `${VIDEO} -movflags empty_moov -frag_duration 200000 -f mp4`,
};

for (const [name, words] of Object.entries(LAYOUTS)) {
  testWithProgram('ffmpeg', `reads ${name} from a file and a pipe, whole, cut or damaged`, async () => {
    const file = opus(words);
    for (const read of [await decode(file), await decode(pipeOf(file))]) {
      const { software, ...tags } = tagsOf(read);
      assert.match(software ?? '', name.includes('MP4') ? /^Lavf/ : /^$/);
      assert.deepEqual([tags, read.warnings], [{ title: 'Träume', artist: 'Ann' }, []]);
      // Fragments do not say which packet is the last, so its padding stays.
      const padding = name.includes('fragments') ? 32 * 960 - 312 - 30_001 : 0;
      assertAlike(
        read.channelData.map((samples) => samples.subarray(0, samples.length - padding)),
        INPUT,
      );
    }
    const cut = await decode(file.subarray(0, 0.7 * file.length));
    assert.match(cut.warnings.join(), /cut short/);
    assert.ok(cut.channelData[0].length > 10_000);
    const headerBytes = Buffer.from(file)
      .toString('latin1')
      .search(/moof|mdat|C\xb6u/);
    await forAllAsync(fc.tuple(damaged(file), fc.boolean()), 25, ([bytes, isPipe]) => {
      // A recording states no length, so it may end after any packet.
      const mayEnd = /live|fragments/.test(name) && bytes.length < file.length;
      const due = mayEnd ? 0 : framesDue(bytes, file, headerBytes, 30_001 - UNSEEN_FRAMES);
      return assertSurvives(isPipe ? pipeOf(bytes) : bytes, 60 * 48_000, due);
    });
  });
}

testWithProgram('ffmpeg', 'damage in a WebM keeps the timing to a millisecond', async () => {
  const file = opus(LAYOUTS['live WebM']);
  const { channelData, warnings } = await decode(file.fill(0, file.length >> 1, (file.length >> 1) + 900));
  assert.match(warnings.join(), /damaged/);
  assert.ok(Math.abs(channelData[0].length - 30_001) <= 48, `${channelData[0].length} frames`);
  assertAlike(lastOf(channelData, 3000), lastOf(INPUT, 3000), -10);
});

for (const video of ['', `${VIDEO} `]) {
  testWithProgram(
    'ffmpeg',
    `zeros over a fragment's index silence that fragment alone${video && ', beside video'}`,
    async () => {
      const file = opus(`${video}-movflags empty_moov -frag_duration 150000 -f mp4`);
      const whole = (await decode(file)).channelData;
      const starts = [...Buffer.from(file).toString('latin1').matchAll(/moof/g)].map(({ index }) => index - 4);
      // All of it, its size, its name, its body, and all that follows its number.
      for (const [from, to] of [[0], [0, 4], [4, 8], [8], [24]]) {
        for (const start of starts.slice(0, 2)) {
          const broken = file.slice().fill(0, start + from, start + (to ?? viewOf(file).getUint32(start)));
          for (const { channelData, warnings } of [await decode(broken), await decode(pipeOf(broken))]) {
            assert.match(warnings.join(), /damaged/);
            assert.equal(channelData[0].length, whole[0].length);
            assertAlike(lastOf(channelData, 5000), lastOf(whole, 5000));
          }
        }
      }
      const endless = await decode(file.slice().fill(0, starts.at(-2)));
      assert.match(endless.warnings.join(), /damaged/);
    },
  );
}

testWithProgram('ffmpeg', 'an MP4 whose tables have lost their packets says so', async () => {
  const file = opus('-f mp4');
  viewOf(file).setUint32(Buffer.from(file).indexOf('stsz') + 12, 20);
  assert.match((await decode(file)).warnings.join(), /index is damaged/);
});

test('the check of damaged files fails when audio is lost without a warning', async () => {
  await assertSurvives(source, 40_000, 30_001);
  await assertSurvives(source.subarray(0, 9000), 40_000, 30_001);
  await assert.rejects(assertSurvives(source, 40_000, 30_002), /lost without a warning/);
});

testWithProgram('ffmpeg', 'an MP4 whose index comes last needs a file, and covers are found', async () => {
  const png = ffmpeg({}, '-f lavfi -i color=s=16x16 -frames:v 1 -c:v png -f image2');
  const file = opus('-i png -map 0 -map 1 -c:v copy -disposition:v attached_pic -f mp4', { png });
  const { info, channelData } = await decode(file);
  assertAlike(channelData, INPUT);
  assert.deepEqual(info.cover, { mimeType: 'image/png', bytes: png });
  await assert.rejects(decode(pipeOf(file)), refusal('UNSUPPORTED', /index comes last/));
  await assert.rejects(decode(file.subarray(0, 5000)), refusal('BAD_FILE', /cut short/));
  const attached = opus('-attach png -metadata:s:t mimetype=image/png -f matroska', { png });
  assert.deepEqual((await decode(attached)).info.cover, info.cover);
});

testWithProgram('ffmpeg', 'names the codecs that it leaves to FFmpeg, and a file without audio', async () => {
  const refused = (words: string, code: string, message: RegExp) =>
    assert.rejects(decode(ffmpeg({ source }, words)), refusal(code, message));
  await refused('-i source -c:a aac -f mp4', 'UNSUPPORTED', /AAC in MP4/);
  await refused('-i source -c:a libvorbis -f webm', 'UNSUPPORTED', /Vorbis in WebM/);
  for (const format of ['mp4', 'matroska']) {
    await refused(`-f lavfi -i color=s=16x16:d=0.1 -c:v mpeg4 -f ${format}`, 'BAD_FILE', /no audio track/);
  }
});

test("splits Matroska's three kinds of laced block", () => {
  const sizes = (flags: number, lacing: number[], dataBytes: number) =>
    readBlock(Uint8Array.of(0x81, 0, 0, flags, 2, ...lacing, ...Array(dataBytes)))?.packets.map(({ length }) => length);
  assert.deepEqual(sizes(2, [255, 45, 7], 400), [300, 7, 93]);
  assert.deepEqual(sizes(4, [], 30), [10, 10, 10]);
  assert.deepEqual(sizes(6, [0x43, 0x20, 0x5e, 0xd3], 2300), [800, 500, 1000]);
  assert.equal(sizes(2, [255, 45, 7], 200), undefined);
});
