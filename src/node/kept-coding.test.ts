import { expect, test } from 'vitest';
import { encodeAudio } from '../formats/index.js';
import { corpus } from '../testing/batch.js';
import { assertNear, assertSameSamples } from '../testing/measures.js';
import { testWithProgram } from '../testing/programs.js';
import { whiteNoise } from '../testing/signals.js';
import { readAudio } from './index.js';

const span = { seconds: 3, sampleRate: 44_100 };
const noise = (channels: number) => ({
  sampleRate: span.sampleRate,
  channelData: Array.from({ length: channels }, (_, seed) => whiteNoise({ ...span, seed: seed + 1, amplitude: 0.2 })),
});
const kbpsOf = (bytes: Uint8Array): number => (8 * bytes.length) / span.seconds / 1000;
/** Headers and padding add a little to a short file. The nearest other bitrates are 14% away. */
const SIZE_TOLERANCE = 0.07;
const assertKbps = (bytes: Uint8Array, kbps: number) =>
  assertNear(kbpsOf(bytes), kbps, SIZE_TOLERANCE * kbps, 'kbit/s');

function run(box: ReturnType<typeof corpus>, script: string): string {
  const { status, stdout, stderr } = box.shell(script);
  expect(status, stderr).toBe(0);
  return stdout.toString();
}

const mp3s: Record<string, Promise<Uint8Array>> = {};

test.each([
  [320, 2, 'glissa stretch a.mp3 b.mp3', 320],
  [256, 1, 'glissa stretch a.mp3 b.mp3', 256],
  [192, 2, 'glissa stretch a.mp3 b.mp3', 192],
  [64, 2, 'glissa stretch a.mp3 b.mp3', 192],
  [320, 2, 'glissa stretch a.mp3 b.mp3 --bitrate 128', 128],
  [320, 2, 'glissa stretch a.mp3 b.mp3 --channels 1', 160],
  [320, 2, 'glissa resample a.mp3 b.mp3 --sample-rate 22050', 160],
  [320, 2, 'cat a.mp3 | glissa stretch - b.mp3', 320],
  [320, 2, 'tail -c +1500 a.mp3 > cut.mp3; glissa stretch cut.mp3 b.mp3', 320],
  [320, 2, 'glissa rubberband -q -p 1 a.mp3 b.mp3', 320],
  [320, 2, 'glissa batch stretch a.mp3 --out-dir out --semitones 0,1 --engine fast; mv out/*1/a.mp3 b.mp3', 320],
])('an MP3 of %d kbit/s in %d channels, through "%s", has %d', async (bitrateKbps, channels, script, expectedKbps) => {
  const key = `${bitrateKbps} ${channels}`;
  mp3s[key] ??= encodeAudio(noise(channels), { format: 'mp3', bitrateKbps });
  const box = corpus({ 'a.mp3': await mp3s[key] });
  run(box, script);
  assertKbps(box.read('b.mp3'), expectedKbps);
});

test.each(['ogg', 'opus'] as const)('%s at 256 kbit/s keeps its bitrate', async (format) => {
  const input = await encodeAudio(noise(2), { format, bitrateKbps: 256 });
  const box = corpus({ [`a.${format}`]: input });
  run(box, `glissa stretch a.${format} b.${format}`);
  assertKbps(box.read(`b.${format}`), kbpsOf(input));
});

testWithProgram('ffmpeg', 'AAC, MP3 of a variable bitrate and surround Vorbis keep their bitrates', async () => {
  const box = corpus({ 'a.wav': await encodeAudio(noise(2)), 'quad.wav': await encodeAudio(noise(4)) });
  run(box, 'ffmpeg -v error -i a.wav -b:a 256k a.m4a -q:a 0 a.mp3; ffmpeg -v error -i quad.wav -q:a 8 a.ogg');
  run(box, 'for kind in m4a mp3 ogg; do glissa stretch a.$kind b.$kind; done');
  for (const kind of ['m4a', 'mp3', 'ogg']) {
    const ratio = box.read(`b.${kind}`).length / box.read(`a.${kind}`).length;
    // MP3 goes up to its next standard bitrate.
    assertNear(ratio, 1.1, 0.1 + SIZE_TOLERANCE, `the growth of ${kind}`);
  }
});

testWithProgram(
  'ffmpeg',
  'in a batch each codec stays itself, and a lossless one keeps its bits and tags',
  async () => {
    const tags = { title: 'Rain' };
    const box = corpus({
      '16.wav': await encodeAudio(noise(2), { bitDepth: 16, tags }),
      '24.wav': await encodeAudio(noise(2), { bitDepth: 24, tags }),
    });
    const lossless = { '16.m4a': 'alac', '24.m4a': 'alac', '16.ogg': 'flac', '24.oga': 'flac' };
    const codecs = {
      ...lossless,
      '16-aac.m4a': 'aac',
      '16-opus.m4a': 'libopus',
      '16-opus.ogg': 'libopus',
      '16-vorbis.oga': 'libvorbis',
    };
    const making = Object.entries(codecs).map(
      ([name, codec]) =>
        `ffmpeg -v error -i ${name.slice(0, 2)}.wav -c:a ${codec} ${name === '16-opus.m4a' ? '-f mp4' : ''} in/${name}`,
    );
    run(box, `mkdir in; ${making.join('; ')}; glissa batch stretch in --out-dir out`);

    for (const [name, codec] of Object.entries(codecs)) {
      const [input, output] = [await readAudio(box.path(`in/${name}`)), await readAudio(box.path(`out/${name}`))];
      expect([name, output.codec, output.bitDepth]).toEqual([name, codec.replace('lib', ''), input.bitDepth]);
      const { software, ...tags } = input.tags;
      expect([name, output.tags]).toEqual([name, tags]);
      if (name in lossless) assertSameSamples(output.channelData, input.channelData, name);
    }
    expect((await readAudio(box.path('out/16.m4a'))).tags).toMatchObject(tags);
  },
);

testWithProgram('ffmpeg', 'a folder batch takes in Matroska and AC-3', async () => {
  const box = corpus({ 'a.wav': await encodeAudio(noise(1), { bitDepth: 16 }) });
  run(box, 'mkdir in; ffmpeg -v error -i a.wav -c:a flac in/a.mka in/b.ac3; glissa batch stretch in --out-dir out');
  expect(run(box, 'ls out')).toBe('a.flac\nb.wav\nglissa-report.jsonl\n');
});

testWithProgram('ffmpeg', 'FLAC and PCM in MP4 keep every bit in M4A', async () => {
  const box = corpus({ 'a.wav': await encodeAudio(noise(1), { bitDepth: 24 }) });
  const { channelData } = await readAudio(box.path('a.wav'));
  for (const [name, words] of Object.entries({ flac: 'flac -strict -2 -f mp4', pcm: 'pcm_s24le -f mov' })) {
    run(box, `ffmpeg -v error -i a.wav -c:a ${words} ${name}.m4a; glissa stretch ${name}.m4a ${name}-out.m4a`);
    assertSameSamples((await readAudio(box.path(`${name}-out.m4a`))).channelData, channelData, name);
  }
});

testWithProgram('ffmpeg', 'a named format or a bitrate makes ALAC into AAC', async () => {
  const box = corpus({ 'a.wav': await encodeAudio(noise(1), { bitDepth: 16 }) });
  run(box, 'ffmpeg -v error -i a.wav -c:a alac a.m4a');
  for (const flags of ['--format m4a', '--bitrate 96']) {
    run(box, `rm -f b.m4a; glissa stretch a.m4a b.m4a ${flags}`);
    expect((await readAudio(box.path('b.m4a'))).codec).toBe('aac');
  }
});
