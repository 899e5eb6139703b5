import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { onTestFinished, test, vi } from 'vitest';
import { encodeAudio } from '../../formats/index.js';
import { until } from '../../testing/batch.js';
import { sandbox } from '../../testing/cli.js';
import { assertBelow, assertNear, assertSameSamples, gainDb } from '../../testing/measures.js';
import { skipOnWindows, testWithProgram } from '../../testing/programs.js';
import { mix, scaled, seededRandom, sine } from '../../testing/signals.js';
import { spectrumOf, strongestHz } from '../../testing/spectrum.js';
import { readAudio, writeAudio } from '../index.js';

const sampleRate = 44_100;
const tonesOf = (frequencies) => ({
  sampleRate,
  channelData: frequencies.map((hz) => sine({ sampleRate, seconds: 0.5003, hz })),
});
const clip = tonesOf([440, 660]);
const tags = { title: 'Für Élise', artist: '-y $(x)', album: 'Été' };

testWithProgram('ffmpeg', 'M4A has the exact length, its tags and its cover, under any name', async () => {
  const { path, shell, read, list } = sandbox();
  shell('ffmpeg -v error -f lavfi -i color=red:8x8 -frames:v 1 cover.png');
  const cover = { mimeType: 'image/png', bytes: new Uint8Array(read('cover.png')) };
  await writeAudio(path('-i pipe:0.m4a'), clip, { tags, cover, bitrateKbps: 256 });
  const back = await readAudio(path('-i pipe:0.m4a'));
  assert.deepEqual([back.format, back.codec, back.tags, back.cover, back.warnings], ['mp4', 'aac', tags, cover, []]);
  assert.equal(back.channelData[0].length, clip.channelData[0].length);
  assertBelow(
    gainDb(mix(back.channelData[0], scaled(clip.channelData[0], -1)), clip.channelData[0]),
    -20,
    'dB of difference',
  );
  assert.deepEqual(list(), ['-i pipe:0.m4a', 'cover.png']);
});

testWithProgram(
  'ffmpeg',
  'ALAC keeps every bit and its depth, also from a pipe, with nothing left behind',
  async () => {
    const { path, shell, list } = sandbox({ 'in.wav': await encodeAudio(clip, { bitDepth: 24 }) });
    const { status, stderr } = shell(
      'ffmpeg -v error -i in.wav -c:a alac in.m4a; cat in.m4a | glissa stretch - out.flac',
    );
    assert.deepEqual([status, stderr], [0, '']);
    const [before, after] = await Promise.all([readAudio(path('in.wav')), readAudio(path('out.flac'))]);
    assert.equal(after.bitDepth, 24);
    assertSameSamples(after.channelData, before.channelData);
    assert.deepEqual(list(), ['in.m4a', 'in.wav', 'out.flac']);
  },
);

testWithProgram('ffmpeg', 'surround keeps its channels in order through Vorbis and Opus', async () => {
  const frequencies = [300, 400, 500, 60, 700, 800];
  for (const name of ['six.ogg', 'six.opus']) {
    const path = sandbox().path(name);
    await writeAudio(path, tonesOf(frequencies));
    const back = await readAudio(path);
    for (const [channel, hz] of frequencies.entries()) {
      assertNear(strongestHz(spectrumOf(back.channelData[channel], back.sampleRate)), hz, 1, `Hz in ${name}`);
    }
  }
});

testWithProgram(
  'ffmpeg',
  'a playlist, random bytes, a film without sound and a broken file are each refused with the reason',
  async () => {
    const random = seededRandom(1);
    const { path, shell, read } = sandbox({
      'in.wav': await encodeAudio(clip),
      'list.wav': "ffconcat version 1.0\nfile 'in.wav'\n",
      'noise.mp3': Uint8Array.from({ length: 50_000 }, () => 256 * random()),
    });
    shell('ffmpeg -v error -f lavfi -i color=red:8x8 -frames:v 1 film.avi; ffmpeg -v error -i in.wav whole.caf');
    writeFileSync(path('broken.caf'), read('whole.caf').subarray(0, 30));
    await assert.rejects(
      readAudio(path('list.wav')),
      /list.wav: This is not audio in a known format: it starts with "ffconcat/,
    );
    await assert.rejects(readAudio(path('noise.mp3')), /not audio in a known format/);
    await assert.rejects(readAudio(path('film.avi')), /holds no audio/);
    await assert.rejects(readAudio(path('broken.caf')), /Core Audio.*FFmpeg cannot read it: \w/);
  },
);

testWithProgram('ffmpeg', 'AAC whose edit list counts in milliseconds has the exact length too', async () => {
  const { path, shell, read } = sandbox({ 'in.wav': await encodeAudio(clip) });
  const frames = clip.channelData[0].length;
  shell('ffmpeg -v error -i in.wav in.m4a');
  // As FFmpeg 4 gives the media's length: without the encoder's lead.
  const old = read('in.m4a');
  old.writeUInt32BE(frames, old.lastIndexOf('mdhd') + 20);
  writeFileSync(path('old.m4a'), old);
  for (const name of ['in.m4a', 'old.m4a']) assert.equal((await readAudio(path(name))).channelData[0].length, frames);
});

testWithProgram('ffmpeg', 'an output that FFmpeg had no room to finish is an error, and is not kept', async () => {
  const { path, list } = sandbox();
  // With the signal ignored, a limit on file size fails a write just as a full disk does.
  writeFileSync(path('cramped'), '#!/bin/sh\ntrap "" XFSZ; ulimit -f 2; exec ffmpeg "$@"\n', { mode: 0o755 });
  vi.stubEnv('GLISSA_FFMPEG', path('cramped'));
  vi.stubEnv('TMPDIR', path(''));
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ['out.m4a', 'out.ogg']) {
    await assert.rejects(writeAudio(path(name), tonesOf([300, 400, 500])), /FFmpeg cannot write into .*too large/);
  }
  assert.deepEqual(list(), ['cramped']);
});

testWithProgram('ffmpeg', 'M4A states its exact length without an option that FFmpeg 4.4 lacks', async () => {
  const { path, read } = sandbox();
  const script = '#!/bin/sh\ncase "$*" in *-movie_timescale*) exit 1;; esac\nexec ffmpeg "$@"\n';
  writeFileSync(path('old'), script, { mode: 0o755 });
  vi.stubEnv('GLISSA_FFMPEG', path('old'));
  onTestFinished(() => vi.unstubAllEnvs());
  await writeAudio(path('out.m4a'), clip);
  const bytes = read('out.m4a');
  const field = (box, at) => bytes.readUInt32BE(bytes.indexOf(box) + 4 + at);
  const frames = clip.channelData[0].length;
  assert.deepEqual([field('mvhd', 12), field('mvhd', 16), field('elst', 8)], [sampleRate, frames, frames]);
});

test('an FFmpeg that was built without an encoder is named as the cause', async () => {
  skipOnWindows('shell scripts');
  const { path } = sandbox();
  const script = `#!/bin/sh\necho "[error] Unrecognized option 'mapping_family'." >&2; exit 1\n`;
  writeFileSync(path('bare'), script, { mode: 0o755 });
  vi.stubEnv('GLISSA_FFMPEG', path('bare'));
  onTestFinished(() => vi.unstubAllEnvs());
  await assert.rejects(writeAudio(path('out.opus'), tonesOf([300, 400, 500])), /built without libopus.*GLISSA_FFMPEG/);
});

// Only root can change its user.
if (process.getuid?.() === 0) {
  testWithProgram('ffmpeg', 'a server that has given up its privileges still writes M4A', async () => {
    const script = `
      import { chmodSync } from 'node:fs';
      import { writeAudio } from '${new URL('../../../dist/node.js', import.meta.url)}';
      const clip = { sampleRate: 8000, channelData: [new Float32Array(4000)] };
      // This loads the code while it can be read.
      await writeAudio('before.m4a', clip);
      chmodSync('.', 0o777);
      process.setuid(65534);
      await writeAudio('after.m4a', clip);`;
    const { run, read, list } = sandbox({ 'server.mjs': script });
    assert.equal(run(process.execPath, ['server.mjs']).stderr, '');
    assert.deepEqual(read('after.m4a'), read('before.m4a'));
    assert.deepEqual(list(), ['after.m4a', 'before.m4a', 'server.mjs']);
  });
}

test('a batch that is interrupted while FFmpeg writes leaves nothing in the temporary folder', async () => {
  skipOnWindows('shell scripts');
  vi.stubEnv('PATH', `.:${process.env.PATH}`);
  onTestFinished(() => vi.unstubAllEnvs());
  const { path, list, start } = sandbox({ 'in.wav': await encodeAudio(clip) });
  // It holds the batch up for as long as that lives.
  writeFileSync(path('ffmpeg'), '#!/bin/sh\n: > begun\nwhile kill -0 $PPID; do sleep 0.05; done\n', { mode: 0o755 });
  const child = start('batch stretch in.wav --out-dir out --format m4a --jobs 1');
  await until(() => existsSync(path('begun')));
  child.kill('SIGINT');
  await once(child, 'exit');
  assert.deepEqual(list(), ['begun', 'ffmpeg', 'in.wav', 'out']);
});

test('without FFmpeg, the error says how to get it, and no output is left', async () => {
  const { path, list } = sandbox({ 'in.caf': 'caff and more' });
  vi.stubEnv('GLISSA_FFMPEG', path('none'));
  vi.stubEnv('TMPDIR', path(''));
  onTestFinished(() => vi.unstubAllEnvs());
  await assert.rejects(readAudio(path('in.caf')), /in.caf: This is Core Audio.*through FFmpeg.*apt install ffmpeg/);
  await assert.rejects(writeAudio(path('out.m4a'), clip), /AAC in M4A through FFmpeg.*brew install ffmpeg/);
  assert.deepEqual(list(), ['in.caf']);
  await assert.rejects(encodeAudio(clip, { format: 'm4a' }), { code: 'UNSUPPORTED' });
});
