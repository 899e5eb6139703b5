import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { testWithProgram } from '../testing/programs.js';
import { describeFile, stretchFile } from './file-jobs.js';
import { readAudio, writeAudio } from './files.js';
import { writtenByGlissa } from './own-mark.js';

const folder = mkdtempSync(join(tmpdir(), 'glissa-mark-'));
const at = (name) => join(folder, name);
const clip = { sampleRate: 44_100, channelData: [Float32Array.from({ length: 8000 }, (_, i) => Math.sin(i / 9) / 2)] };
beforeAll(async () => {
  await writeAudio(at('plain.wav'), clip, { bitDepth: 16 });
  await writeAudio(at('tagged.wav'), clip, { bitDepth: 16, tags: { title: 'T', software: 'Recorder' } });
});
afterAll(() => rmSync(folder, { recursive: true }));

for (const format of ['wav', 'aiff', 'flac', 'mp3', 'ogg', 'opus', 'm4a']) {
  testWithProgram(
    ['ffmpeg', 'sox', 'flac'],
    `${format}: an output is known, until another program writes it anew`,
    async () => {
      for (const [input, tags] of [
        ['plain', {}],
        ['tagged', { title: 'T' }],
      ]) {
        const [first, second] = [at(`${input}-1.${format}`), at(`${input}-2.${format}`)];
        await stretchFile(at(`${input}.wav`), first);
        await stretchFile(first, second);
        expect([await writtenByGlissa(first), await writtenByGlissa(second)]).toEqual([true, true]);
        expect((await readAudio(second)).tags).toEqual(tags);
        expect((await describeFile(second)).tags).toEqual(tags);
        expect(readFileSync(second, 'latin1').split('glissa').length).toBe(2);
      }
      const [own, copy] = [at(`tagged-1.${format}`), at(`copy.${format}`)];
      const rewrites = [['ffmpeg', '-y', '-i', own, '-c', 'copy', copy]];
      if (['wav', 'aiff', 'flac'].includes(format)) rewrites.push(['sox', own, copy]);
      if (format === 'flac') rewrites.push(['flac', '-f', own, '-o', copy]);
      for (const [program, ...words] of rewrites) {
        execFileSync(program, words, { stdio: 'ignore' });
        expect(await writtenByGlissa(copy), program).toBe(false);
      }
    },
  );
}

test('the audio of a WAV without tags still starts at byte 44', async () => {
  await stretchFile(at('plain.wav'), at('out.wav'));
  expect(readFileSync(at('out.wav'), 'latin1').slice(36, 40)).toBe('data');
});

test("recordings, scraps, folders and missing files are not glissa's", async () => {
  const scraps = ['', 'RIFF', 'fLaC', 'OggS', 'ID3', '\0\0\0\0ftyp'];
  for (const [index, scrap] of scraps.entries()) writeFileSync(at(`scrap${index}`), scrap);
  for (const name of ['tagged.wav', 'missing.wav', '.', ...scraps.map((_, index) => `scrap${index}`)]) {
    expect(await writtenByGlissa(at(name)), name).toBe(false);
  }
});
