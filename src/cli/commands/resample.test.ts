import { expect, test } from 'vitest';
import { resample, stretch } from '../../index.js';
import { sandbox } from '../../testing/cli.js';
import { assertBelow, assertNear, assertSameSamples, peak } from '../../testing/measures.js';
import { testWithProgram } from '../../testing/programs.js';
import { mix, scaled } from '../../testing/signals.js';
import { buildWav, parseWav, steppedTones, withoutMark } from '../../testing/wav.js';

const channelData = steppedTones(2, 40_000);
const clip = { sampleRate: 8000, channelData };
const SONG = buildWav({ channelData });

function converted(input, line) {
  const box = sandbox({ 'in.wav': input });
  const [command, ...flags] = line.split(' ');
  expect(box.glissa(`${command} in.wav out.wav ${flags.join(' ')}`)).toMatchObject({ status: 0, stderr: '' });
  return parseWav(box.read('out.wav'));
}

test.each([undefined, 'live', 'best'])('quality %s gives what the library gives', (quality) => {
  const output = converted(
    SONG,
    `resample --sample-rate 11025 --bit-depth float ${quality ? `--quality ${quality}` : ''}`,
  );
  expect(output.sampleRate).toBe(11_025);
  assertSameSamples(output.channelData, resample(clip, { sampleRate: 11_025, quality }).channelData);
});

test('the same rate changes nothing, an empty file stays empty, and the layout follows the input', () => {
  assertSameSamples(converted(SONG, 'resample --sample-rate 8000').channelData, channelData);
  expect(converted(buildWav({ channelData: steppedTones(2, 0) }), 'resample --sample-rate 16000').frames).toBe(0);
  const header = { format: 's24', channelMask: 0x60f };
  const surround = buildWav({ ...header, channelData: steppedTones(6, 1000) });
  expect(converted(surround, 'resample --sample-rate 16000 --channels 6')).toMatchObject({ ...header, frames: 2000 });
});

test('another command picks its channel first, and resamples last', () => {
  const output = converted(SONG, 'stretch --tempo 0.8 --channel 2 --sample-rate 12000 --bit-depth float');
  const expected = resample(stretch({ ...clip, channelData: [channelData[1]] }, { tempo: 0.8 }), {
    sampleRate: 12_000,
  });
  expect(output.sampleRate).toBe(12_000);
  assertSameSamples(output.channelData, expected.channelData);
});

test('a pipe gives the bytes that a file gives, normalized after the mix and the resampling', () => {
  const box = sandbox({ 'in.wav': SONG });
  const flags = '--tempo 2 --channels 1 --sample-rate 44100 --normalize';
  box.glissa(`stretch in.wav out.wav ${flags}`);
  expect(box.glissa(`stretch - - ${flags}`, SONG).stdout.equals(withoutMark(box.read('out.wav')))).toBe(true);
  assertNear(peak(parseWav(box.read('out.wav')).channelData[0]), 10 ** (-0.1 / 20), 1e-4, 'peak');
});

test('stereo becomes its average, in which NaN counts as silence, and mono becomes two copies', () => {
  const spoilt = buildWav({
    format: 'f32',
    channelData: [Float32Array.of(0.5, Number.NaN), Float32Array.of(0.25, 0.5)],
  });
  assertSameSamples(converted(spoilt, 'resample --sample-rate 8000 --channels 1').channelData, [
    Float32Array.of(0.375, 0.25),
  ]);
  const [left] = channelData;
  assertSameSamples(
    converted(buildWav({ channelData: [left] }), 'resample --sample-rate 8000 --channels 2').channelData,
    [left, left],
  );
});

testWithProgram('ffmpeg', '5.1 and 7.1 are mixed down to stereo as FFmpeg mixes them', () => {
  for (const [channels, channelMask] of [
    [6, 0x3f],
    [8, 0x63f],
  ]) {
    const input = buildWav({ channelMask, channelData: steppedTones(channels, 20_000) });
    const box = sandbox({ 'in.wav': input });
    box.run('ffmpeg', ['-i', 'in.wav', '-ac', '2', 'theirs.wav']);
    const theirs = parseWav(box.read('theirs.wav')).channelData;
    converted(input, 'resample --sample-rate 8000 --channels 2').channelData.forEach((ours, channel) => {
      // Both round to 16 bits, and ours is dithered.
      assertBelow(32_768 * peak(mix(ours, scaled(theirs[channel], -1))), 4, 'steps apart');
    });
  }
});

test.each([
  ['', '--sample-rate is missing'],
  ['--sample-rate 44.1', '--sample-rate must be a whole number from 1000 to 768000'],
  ['--sample-rate 8000 --quality vhq', '"best"'],
  ['--sample-rate 8000 --channel 3', '--channel must be from 1 to 2'],
  ['--sample-rate 8000 --channels 6', '--channels must be from 1 to 2'],
  ['--sample-rate 8000 --channels 1 --channel 1', 'cannot be used together'],
])('"%s" is refused, and leaves no file', (flags, message) => {
  const box = sandbox({ 'in.wav': SONG });
  expect(box.glissa(`resample in.wav out.wav ${flags}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(box.list()).toEqual(['in.wav']);
});
