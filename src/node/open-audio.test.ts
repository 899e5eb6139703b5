import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { encodeAudio } from '../formats/index.js';
import { SeekCache } from '../formats/seek/seek-cache.js';
import { sandbox } from '../testing/cli.js';
import { ffmpeg, refusal } from '../testing/lossy.js';
import { assertSpan, busyClip } from '../testing/opened.js';
import { testWithProgram } from '../testing/programs.js';
import { readAudio } from './files.js';
import { Input } from './input.js';
import { openAudio } from './open-audio.js';

const song = await encodeAudio(busyClip(6), { format: 'flac', bitDepth: 16 });

test('a path or a file: URL gives what readAudio has there, until it is closed', async () => {
  const path = sandbox({ song }).path('song');
  for (const source of [path, pathToFileURL(path)]) {
    const audio = await openAudio(source);
    await assertSpan(audio, await readAudio(path), 200_001, 30_000);
    const waiting = audio.blocks({ startSeconds: 3 }).next();
    audio.close();
    await assert.rejects(waiting, refusal('BAD_STATE', /closed/));
  }
});

test('errors name the file, or the openAudio that takes an address', async () => {
  const { path } = sandbox({ empty: '' });
  await assert.rejects(openAudio(path('none')), refusal('IO', /none: no such file/));
  await assert.rejects(openAudio(path('empty')), refusal('BAD_FILE', /empty: It is empty/));
  await assert.rejects(openAudio(path('.')), refusal('IO', /^Cannot read .*: it is a folder/));
  await assert.rejects(openAudio('http://127.0.0.1/song'), refusal('BAD_OPTION', /glissa\/formats/));
});

test('a file that is overwritten with another kind of audio is refused', async () => {
  const path = sandbox({ song }).path('song');
  const audio = await openAudio(path);
  writeFileSync(path, await encodeAudio(busyClip(1, 8000, 1), { format: 'flac' }));
  await assert.rejects(audio.blocks().next(), refusal('IO', /has changed/));
  audio.close();
});

testWithProgram('mkfifo', 'a signal ends the wait for a pipe that has no writer, or a silent one', async () => {
  const reason = new Error('Enough');
  for (const hasWriter of [false, true]) {
    const path = sandbox().path('pipe');
    execFileSync('mkfifo', [path]);
    const connect = (): number => openSync(path, constants.O_RDWR);
    const writer = hasWriter ? connect() : undefined;
    const controller = new AbortController();
    const opening = openAudio(path, { signal: controller.signal });
    await setTimeout(50);
    controller.abort(reason);
    await assert.rejects(opening, (error) => error === reason);
    closeSync(writer ?? connect());
  }
});

test('the standard input can be read more than once', () => {
  const program = `
    const audio = await (await import('${new URL('../../dist/node.js', import.meta.url)}')).openAudio('-');
    let frames = 0;
    for (const startSeconds of [5, 4]) for await (const clip of audio.blocks({ startSeconds })) frames += clip.channelData[0].length;
    audio.close();
    console.log(frames);`;
  const { stdout, stderr } = sandbox().run(process.execPath, ['--input-type=module', '-e', program], song);
  assert.deepEqual([`${stdout}`.trim(), stderr], [`${3 * 44_100}`, '']);
});

for (const [words, skips] of [
  ['-c:a aac -f mp4', false],
  ['-c:a aac -f adts', false],
  ['-c:a alac -f mp4', true],
  ['-f caf', true],
  ['-f w64', true],
  ['-f au', true],
  ['-f wv', true],
] as const) {
  testWithProgram(
    'ffmpeg',
    `through FFmpeg, ${words} is exact${skips ? ', and skips what lies before' : ''}`,
    async () => {
      const path = sandbox({ file: ffmpeg({ song }, `-i song ${words}`) }).path('file');
      const [audio, whole] = [await openAudio(path), await readAudio(path)];
      assert.ok(Math.abs(audio.info.durationSeconds - 6) < 0.05);
      for (const frame of [140_001, 260_000]) await assertSpan(audio, whole, frame, 10_000);
      assert.equal(audio.info.frames, whole.channelData[0].length);
      audio.close();

      const input = await Input.open(path);
      assert.equal(await (await input.reader()).seek?.(5 * 44_100, new SeekCache()), skips ? 4 * 44_100 : 0);
      input.close();
    },
  );
}
