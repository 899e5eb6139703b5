import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { beatsFile, readAudio, writeAudio } from '../../node/index.js';
import { sandbox } from '../../testing/cli.js';
import { drifting, drums } from '../../testing/drums.js';
import { buildWav, parseWav, steppedTones } from '../../testing/wav.js';

const sampleRate = 8000;
const wavOf = (groove) => buildWav({ channelData: [drums({ sampleRate, ...groove })] });
/** It starts on the last beat of a bar. */
const WALTZ = buildWav({
  channelData: [drums({ seconds: 6.75, sampleRate, pattern: 'waltz', bpm: 120, firstSeconds: 0 }).subarray(6000)],
});
const TONE = buildWav({ channelData: steppedTones(1, 24_000) });
const near = (times) => times.map((seconds) => expect.closeTo(seconds, 2));
const numbersIn = (text) => (text.match(/[\d.]+/g) ?? []).map(Number);

test.each(['csv', 'json', 'txt'])('beats as %s are written as they were first stored', (format) => {
  const stored = readFileSync(new URL(`../../../test/fixtures/beats-1.${format}`, import.meta.url), 'utf8');
  const written = sandbox().glissa(`beats - --format ${format}`, WALTZ).stdout.toString();
  const [storedText, writtenText] = [stored, written].map((text) => text.replace(/"confidence": [\d.]+/, ''));
  expect(writtenText.replace(/[\d.]+/g, '0')).toBe(storedText.replace(/[\d.]+/g, '0'));
  expect(numbersIn(writtenText)).toEqual(
    numbersIn(storedText).map((value) => expect.closeTo(value, value > 100 ? 1 : 2)),
  );
});

test('a part keeps the times of the input, and counts bars from its first downbeat', () => {
  const box = sandbox({ 'in.wav': WALTZ });
  const rows = box.glissa('beats in.wav --start 1.5').stdout.toString().split('\n').slice(1, 4).map(numbersIn);
  expect(rows).toEqual([near([1.75, 0, 3]), near([2.25, 1, 1]), near([2.75, 1, 2])]);
});

test.each(['csv', 'json', 'txt', 'svg', 'png'])(
  "its own %s is replaced, and another program's is not",
  async (format) => {
    const box = sandbox({ 'in.wav': WALTZ, [`theirs.${format}`]: '0.250000\t0.250000\t1:1\n' });
    for (const _ of [1, 2])
      expect((await beatsFile(box.path('in.wav'), box.path(`out.${format}`))).warnings).toEqual([]);
    expect(box.glissa(`beats in.wav theirs.${format}`).stderr).toContain('--overwrite');
  },
);

test('the plot has the tempo, a line for each beat, and the name as text', () => {
  const box = sandbox({ 'a&b.wav': WALTZ });
  const svg = box.glissa('beats a&b.wav --format svg').stdout.toString();
  expect(svg).toMatch(/a&#38;b\.wav.*120\.0 BPM · 12 beats, 3 to a bar/s);
  expect(svg.match(/<line [^>]*#f6b08c/g)).toHaveLength(12);
});

test('without a beat, the output is empty and a warning says why', () => {
  const box = sandbox();
  const { status, stdout, stderr } = box.glissa('beats - --format json', TONE);
  expect(status).toBe(0);
  expect(stderr).toContain('no steady beat from 60 to 200 BPM');
  expect(JSON.parse(stdout)).toMatchObject({ bpm: null, beatSeconds: [], downbeatSeconds: [] });
  expect(
    box.glissa('beats - --format svg', buildWav({ channelData: [new Float32Array(0)] })).stdout.toString(),
  ).not.toContain('NaN');
});

test('a program and a batch write what the command does', async () => {
  const box = sandbox({ 'in.wav': WALTZ });
  const { beats } = await beatsFile(box.path('in.wav'), box.path('one.csv'));
  expect(beats?.downbeatSeconds).toEqual(near([0.75, 2.25, 3.75, 5.25]));
  box.glissa('batch beats in.wav --out-dir all');
  expect(box.read('all/in.csv')).toEqual(box.read('one.csv'));
  expect(box.glissa('beats in.wav').stdout).toEqual(box.read('one.csv'));
});

test('--loop gives the tempo of one bar from its length', () => {
  const box = sandbox({
    'in.wav': wavOf({ seconds: 2.5, pattern: 'rock', bpm: 96, firstSeconds: 0, jitterSeconds: 0.005 }),
  });
  for (const words of ['info in.wav --json --bpm', 'beats in.wav --format json']) {
    expect(JSON.parse(box.glissa(`${words} --loop`).stdout).bpm).toBe(96);
  }
  box.glissa('stretch in.wav out.wav --bpm 120 --loop');
  expect(parseWav(box.read('out.wav')).frames).toBe(2 * sampleRate);
  expect(box.glissa('info in.wav --loop').stderr).toContain('Use it with --bpm');
});

test('--warp steadies a drifting drummer, and the tag has the new tempo', async () => {
  const box = sandbox();
  const samples = drums({ seconds: 15, sampleRate, pattern: 'rock', bpm: 100, timeOf: drifting(0.06, 15) });
  await writeAudio(box.path('in.flac'), { sampleRate, channelData: [samples] }, { tags: { BPM: '95' } });
  expect(box.glissa('stretch in.flac out.flac --bpm 100:120 --warp').stderr).toMatch(/tempo factor is 1\.\d+\.\n$/);
  expect((await readAudio(box.path('out.flac'))).tags).toEqual({ BPM: '120' });
  const { beatSeconds } = JSON.parse(box.glissa('beats out.flac --format json').stdout);
  expect(beatSeconds).toHaveLength(25);
  for (const [beat, seconds] of beatSeconds.entries())
    expect(Math.abs(seconds - beatSeconds[0] - beat / 2)).toBeLessThan(0.01);
});
