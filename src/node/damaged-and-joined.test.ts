import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { concatBytes } from '../formats/bytes.js';
import { decodeAudio, encodeAudio, openAudio as openBytes } from '../formats/index.js';
import { pageBytes, pagesIn } from '../formats/ogg/page.js';
import { sandbox } from '../testing/cli.js';
import { assertSurvives, decode, pipeOf } from '../testing/codecs.js';
import { assertBelow, assertNear, assertSameSamples, rms } from '../testing/measures.js';
import { pluginModule } from '../testing/plugin-modules.js';
import { testWithProgram } from '../testing/programs.js';
import { joined, silence, sine, whiteNoise } from '../testing/signals.js';
import { openAudio, readAudio } from './index.js';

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

/** A second of mono, and then one with the right side silent. */
async function turningStereo(format: 'flac' | 'mp3' | 'ogg' | 'opus'): Promise<Uint8Array> {
  const tone = sine({ sampleRate, seconds: 1, hz: 440 });
  const parts = [[tone], [tone, ...silence(1, sampleRate)]];
  return concatBytes(
    await Promise.all(parts.map((channelData) => encodeAudio({ sampleRate, channelData }, { format }))),
  );
}

function expectLeftOnly({ sampleRate, channelData }, what: string): void {
  const levels = channelData.map((samples) => rms(samples.subarray(1.25 * sampleRate, 1.75 * sampleRate)));
  expect(levels.length, what).toBe(2);
  assertBelow(levels[1] / levels[0], 0.01, `the right side of ${what}`);
}

for (const format of ['flac', 'mp3', 'ogg', 'opus'] as const) {
  test(`${format} that turns stereo is stereo in decodeAudio and openAudio`, async () => {
    const bytes = await turningStereo(format);
    const box = sandbox({ in: bytes });
    const whole = await readAudio(box.path('in'));
    expectLeftOnly(whole, 'readAudio');
    assertSameSamples((await decodeAudio(bytes)).channelData, whole.channelData);
    for (const audio of [await openBytes(bytes), await openAudio(box.path('in'))]) {
      expect(audio.info.channels).toBe(2);
      const blocks = [];
      for await (const { channelData } of audio.blocks()) blocks.push(channelData);
      assertSameSamples(
        [0, 1].map((side) => joined(blocks.map((block) => block[side]))),
        whole.channelData,
      );
      expect(audio.warnings).toEqual(whole.warnings);
      audio.close();
    }
  });

  test(`${format} that turns stereo is stereo through a plugin, and into a pipe`, async () => {
    const box = sandbox({ in: await turningStereo(format), 'copy.mjs': pluginModule('') });
    run(box, 'glissa fx in fx.wav --plugin ./copy.mjs; glissa stretch in - | cat > piped.wav');
    for (const name of ['fx.wav', 'piped.wav']) expectLeftOnly(await readAudio(box.path(name)), name);
  });
}

test('a plugin that would refuse stereo still gets such a file, as mono', async () => {
  const spread = pluginModule('process([input], outputs) { for (const each of outputs) each.set(input); }', {
    outputs: 2,
  });
  const box = sandbox({ in: await turningStereo('flac'), 'spread.mjs': spread });
  expect(run(box, 'glissa fx in out.wav --plugin ./spread.mjs')).toMatch(/changes to .*stereo.*mono/);
});

test('all of two joined FLAC files comes out of a pipe, and one alone has its length in the header', async () => {
  const one = await encodeAudio({ sampleRate, channelData: silence(2, sampleRate) }, { format: 'flac' });
  const box = sandbox({ one, two: concatBytes([one, one]) });
  const [single, both] = ['one', 'two'].map((name) => box.glissa(`stretch ${name} - --bit-depth 16`).stdout);
  expect(Buffer.from(single).readUInt32LE(40)).toBe(4 * sampleRate);
  expect((await decodeAudio(both)).channelData[0].length).toBe(2 * sampleRate);
});
