import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { concatBytes } from '../formats/bytes.js';
import { encodeAudio } from '../formats/index.js';
import { pageBytes, pagesIn } from '../formats/ogg/page.js';
import { sandbox } from '../testing/cli.js';
import { assertSurvives, decode, pipeOf } from '../testing/codecs.js';
import { assertBelow, assertNear, assertSameSamples, rms } from '../testing/measures.js';
import { testWithProgram } from '../testing/programs.js';
import { silence, sine, whiteNoise } from '../testing/signals.js';
import { readAudio } from './index.js';

const sampleRate = 44_100;
const noise = () =>
  encodeAudio(
    { sampleRate, channelData: [whiteNoise({ sampleRate, seconds: 4, seed: 1, amplitude: 0.2 })] },
    { bitDepth: 16 },
  );

function run(box: ReturnType<typeof sandbox>, script: string): string {
  const { status, stderr } = box.shell(script);
  assert.equal(status, 0, stderr);
  return stderr;
}

for (const codec of ['aac', 'alac', 'flac']) {
  testWithProgram('ffmpeg', `fragmented MP4 of ${codec} loses no audio without a warning`, async () => {
    const box = sandbox({ 'a.wav': await noise() });
    run(
      box,
      `ffmpeg -v error -i a.wav -c:a ${codec} -strict -2 -movflags empty_moov -frag_duration 1000000 -f mp4 a.m4a`,
    );
    expect((await readAudio(box.path('a.m4a'))).warnings).toEqual([]);
    const file = box.read('a.m4a');
    const start = file.indexOf('moof', file.length / 2) - 4;
    const end = start + file.readUInt32BE(start);
    const zeroed = (from: number, to: number) => Buffer.from(file).fill(0, from, to);
    for (const bytes of [
      zeroed(start, end),
      zeroed(start + 8, end),
      zeroed(start + 4, start + 8),
      file.subarray(0, end),
    ]) {
      writeFileSync(box.path('b.m4a'), bytes);
      await assertSurvives(() => readAudio(box.path('b.m4a')), 5 * sampleRate, 4 * sampleRate);
    }
  });
}

testWithProgram(
  'ffmpeg',
  'FLAC in Ogg keeps its bits, and warns of any page that is lost or out of place',
  async () => {
    const box = sandbox({ 'a.wav': await noise() });
    run(box, 'ffmpeg -v error -i a.wav -c:a flac a.oga');
    const file = new Uint8Array(box.read('a.oga'));
    const { channelData } = await readAudio(box.path('a.wav'));
    for (const whole of [await decode(file), await decode(pipeOf(file))]) {
      expect([whole.info.format, whole.info.codec, whole.warnings]).toEqual(['ogg', 'flac', []]);
      assertSameSamples(whole.channelData, channelData);
    }
    const chain = await decode(concatBytes([file, file]));
    expect([chain.channelData[0].length, chain.warnings]).toEqual([8 * sampleRate, []]);
    const pages = [...pagesIn(file)].map(pageBytes);
    for (let at = 2; at < pages.length; at++) {
      const swapped = pages.with(at, pages[at - 1]).with(at - 1, pages[at]);
      for (const changed of [pages.toSpliced(at, 1), swapped]) {
        expect((await decode(concatBytes(changed))).warnings.join()).toMatch(/damaged|cut short/);
      }
    }
  },
);

const KINDS = { aac: 'aac', ac3: 'ac3', oga: 'flac', flac: 'flac', mp3: 'libmp3lame', ogg: 'libvorbis' };
for (const [kind, codec] of Object.entries(KINDS)) {
  testWithProgram(
    'ffmpeg',
    `${kind} that starts in mono keeps its later stereo, and says only that it changes`,
    async () => {
      const tone = sine({ sampleRate, seconds: 1, hz: 440 });
      const box = sandbox({
        '1.wav': await encodeAudio({ sampleRate, channelData: [tone] }, { bitDepth: 16 }),
        '2.wav': await encodeAudio({ sampleRate, channelData: [tone, ...silence(1, sampleRate)] }, { bitDepth: 16 }),
      });
      for (const laterRate of [sampleRate, 48_000]) {
        const said = run(
          box,
          `ffmpeg -v error -y -i 1.wav -i 2.wav -map 0 -c:a ${codec} 1.${kind} -map 1 -ar ${laterRate} -c:a ${codec} 2.${kind}
        cat 1.${kind} 2.${kind} > in.${kind}; glissa stretch in.${kind} out.wav --bit-depth float`,
        );
        expect(said).toMatch(
          new RegExp(`^[^\\n]*It changes to [^\\n]*stereo at ${laterRate} Hz[^\\n]*stereo at 44100 Hz.\\n$`),
        );
        for (const name of [`in.${kind}`, 'out.wav']) {
          const { channelData } = await readAudio(box.path(name));
          const levelsAt = (seconds: number) =>
            channelData.map(
              (samples) => rms(samples.subarray(seconds * sampleRate, (seconds + 0.5) * sampleRate)) / rms(tone),
            );
          const [early, late] = [levelsAt(0.25), levelsAt(1.25)];
          for (const level of [early[0], early[1], late[0]]) assertNear(level, 1, 0.07, `the level in ${name}`);
          assertBelow(late[1], 0.02, `the silent side in ${name}`);
        }
      }
    },
  );
}

testWithProgram('ffmpeg', 'a batch with several outputs keeps the stereo of a file that starts in mono', async () => {
  const box = sandbox({ 'a.wav': await noise() });
  run(box, 'ffmpeg -v error -i a.wav 1.flac -ac 2 2.flac; cat 1.flac 2.flac > a.flac');
  run(box, 'glissa batch stretch a.flac --out-dir out --tempo 1,2; mv out/*2/a.flac b.flac');
  const { channelData } = await readAudio(box.path('b.flac'));
  expect(channelData.map(({ length }) => length)).toEqual([4 * sampleRate, 4 * sampleRate]);
});
