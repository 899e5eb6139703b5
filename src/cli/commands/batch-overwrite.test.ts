import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readAudio } from '../../node/index.js';
import { corpus, filesUnder, until } from '../../testing/batch.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav, parseWav, steppedTones } from '../../testing/wav.js';

const wav = (frames: number) => Buffer.from(buildWav({ sampleRate: 8000, channelData: steppedTones(1, frames) }));
const INPUTS = { 'in/a.wav': wav(4000), 'in/b.wav': wav(4000) };
const LINE = 'batch stretch in --out-dir out --engine fast --jobs 1';

test('a foreign file refuses the whole batch, unless it may be overwritten', () => {
  const box = corpus({ ...INPUTS, 'out/b.wav': wav(7) });
  expect(box.glissa(LINE)).toMatchObject({ status: 2, stderr: expect.stringMatching(/b.wav is already.*--overwrite/) });
  expect([filesUnder(box.path('out')), box.read('out/b.wav')]).toEqual([['b.wav'], wav(7)]);
  expect(box.glissa(`${LINE} --overwrite`).stderr).toMatch(/2 done/);
  expect(box.glissa(LINE).stderr).toMatch(/0 done, 2 already there/);
});

test.each(['stretch', 'pitch', 'info'])('without its report, batch %s knows its outputs', (name) => {
  const box = corpus(INPUTS);
  const line = `glissa batch ${name} in --out-dir out --jobs 1`;
  expect(box.shell(`${line}; rm out/*.jsonl; ${line}`)).toMatchObject({ status: 0 });
});

test('an edit that keeps the mark is seen, also after that output has failed', () => {
  const box = corpus(INPUTS);
  box.glissa(LINE);
  writeFileSync(box.path('in/a.wav'), '');
  expect(box.glissa(LINE).stderr).toMatch(/1 failed/);
  for (const name of ['a', 'b']) appendFileSync(box.path(`out/${name}.wav`), 'edit');
  expect(box.glissa(LINE).stderr).toMatch(/a.wav has changed since a batch wrote it. In all, 2 files/);
});

test('the outputs of version 0.1.0, which have no mark, are known by its report', () => {
  const box = corpus({ ...INPUTS, 'out/a.wav': wav(7), 'out/b.wav': wav(7) });
  const { size, mtimeMs } = statSync(box.path('out/a.wav'));
  const entries = [
    { version: 1, output: 'a.wav', status: 'done', stamps: `settings 1@1 ${size}@${mtimeMs}` },
    { version: 1, output: 'b.wav', status: 'failed', stamps: 'unfinished' },
  ];
  writeFileSync(box.path('out/glissa-report.jsonl'), entries.map((entry) => `${JSON.stringify(entry)}\n`).join(''));
  expect(box.glissa(LINE).stderr).toMatch(/2 done/);
});

for (const format of ['wav', 'raw']) {
  testWithProgram('mkfifo', `${format} that a killed run made and did not note is the batch's own`, async () => {
    const box = corpus({ 'in/a.wav': wav(4000) });
    const line = `${LINE} --format ${format} --rate 1,2`;
    const [made, held] = [1, 2].map((rate) => box.path(`out/rate-${rate}/a.${format}`));
    const madeMs = () => statSync(made, { throwIfNoEntry: false })?.mtimeMs;
    mkdirSync(box.path('out/rate-2'), { recursive: true });
    // First into an empty folder, then over a whole run. The job stops at the pipe.
    for (const gain of [-1, -2]) {
      rmSync(held, { force: true });
      box.run('mkfifo', [held]);
      const beforeMs = madeMs();
      const child = box.start(`${line} --gain ${gain}`);
      await until(() => madeMs() !== beforeMs);
      child.kill('SIGKILL');
      await once(child, 'exit');
      rmSync(held);
      expect(box.glissa(line).stderr).toMatch(/2 done/);
    }
  });
}

testWithProgram('mkfifo', 'a file that appears during the work stays, and in the next run too', async () => {
  const box = corpus({ 'in/a.wav': wav(4000) });
  for (const rate of [2, 3]) mkdirSync(box.path(`out/rate-${rate}`), { recursive: true });
  box.run('mkfifo', ['out/rate-2/a.wav']);
  const child = box.start(`${LINE} --rate 1,2,3`);
  const exit = once(child, 'exit');
  await until(() => existsSync(box.path('out/rate-1/a.wav')));
  writeFileSync(box.path('out/rate-3/a.wav'), wav(7));
  box.run('cat', ['out/rate-2/a.wav']);
  await exit;
  expect(box.glissa(`${LINE} --rate 1,3`).status).toBe(2);
  expect(parseWav(box.read('out/rate-3/a.wav')).frames).toBe(7);
});

testWithProgram('ffmpeg', 'a codec stays itself in another container, and the rest are named once', async () => {
  const box = corpus({ 'a.wav': buildWav({ sampleRate: 48_000, channelData: steppedTones(1, 9600) }) });
  const cases = [
    ['1.webm', 'libopus', '1.opus', 'opus'],
    ['2.webm', 'libvorbis', '2.ogg', 'vorbis'],
    ['3.aac', 'aac', '3.m4a', 'aac'],
    ['4.m4b', 'aac', '4.m4b', 'aac'],
    ['5.caf', 'alac', '5.m4a', 'alac'],
    ['6.mka', 'flac', '6.flac', 'flac'],
    ['7.mp4', 'libmp3lame', '7.mp3', 'mp3'],
    ['8.wma', 'wmav2', '8.wav', 'pcm'],
    ['9.mp2', 'mp2', '9.wav', 'pcm'],
  ];
  const outputs = cases.map(([name, encoder]) => `-c:a ${encoder} in/${name}`).join(' ');
  const { stderr } = box.shell(
    `mkdir in; ffmpeg -v error -i a.wav ${outputs}; glissa batch stretch in/* --out-dir out`,
  );
  expect(stderr.match(/become WAV.*|\d+ done/g)).toEqual([expect.stringMatching(/: 2, such as .*8.wma/), '9 done']);
  for (const [, , name, codec] of cases) expect((await readAudio(box.path(`out/${name}`))).codec).toContain(codec);
});
