import { symlinkSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { stretch } from '../index.js';
import { sandbox } from '../testing/cli.js';
import { assertSameSamples } from '../testing/measures.js';
import { buildWav, parseWav, steppedTones } from '../testing/wav.js';

/** Three seconds. */
const clip = { sampleRate: 8000, channelData: steppedTones(1, 24_000) };
const FILES = {
  'in.wav': buildWav(clip),
  'time.txt': '0 0\n8000 12000\n',
  'time.csv': 'inputSeconds,outputSeconds\n1,1.5\n',
  'whole.txt': '8000 12000\n24000 32000\n',
  'long.csv': 'inputSeconds,outputSeconds\n6,12\n',
  'pitch.txt': '8000 3\n',
  'pitch.csv': 'inputSeconds,semitones\n0,0\n2,3\n',
  'bad.txt': '0 0\n1.5 2\n',
};
const timeMap = [{ inputSeconds: 1, outputSeconds: 1.5 }];
const pitchMap = (...points) => points.map(([inputSeconds, semitones]) => ({ inputSeconds, semitones }));

test.each([
  ['--time-map time.txt --tempo 2', { timeMap, tempo: 2 }, 20_000],
  ['--time-map time.csv --duration 5', { timeMap, durationSeconds: 5 }, 40_000],
  ['--pitch-map pitch.txt --semitones -1', { pitchMap: pitchMap([1, 0], [1, 3]), semitones: -1 }, 24_000],
  ['--pitch-map pitch.csv --time-map time.csv', { pitchMap: pitchMap([0, 0], [2, 3]), timeMap }, 28_000],
])('%s gives what the library gives', (flags, options, frames) => {
  const box = sandbox(FILES);
  expect(box.glissa(`stretch in.wav out.wav --bit-depth float ${flags}`)).toMatchObject({ status: 0, stderr: '' });
  const output = parseWav(box.read('out.wav'));
  expect(output.frames).toBe(frames);
  assertSameSamples(output.channelData, stretch(clip, options).channelData);
});

test('a map may come from a pipe, and may end where the input does', () => {
  const box = sandbox(FILES);
  const result = box.shell('glissa stretch in.wav out.wav --time-map <(cat whole.txt) --duration 4');
  expect(result).toMatchObject({ status: 0, stderr: '' });
  expect(parseWav(box.read('out.wav')).frames).toBe(32_000);
});

test('a map that reaches past the end gets one warning, even if a pipe hides the length', () => {
  const box = sandbox(FILES);
  const unsized = buildWav({ ...clip, statedSize: 0 });
  const { status, stderr } = box.glissa('stretch - out.wav --time-map long.csv --normalize', unsized);
  expect(status).toBe(0);
  expect(stderr).toMatch(/^glissa: warning: long.csv reaches to 6.000 s, past the end of the input at 3.000 s.*\n$/);
  expect(parseWav(box.read('out.wav')).frames).toBe(48_000);
});

test.each([
  ['--time-map bad.txt', 1, /bad.txt, line 2: 1.5 is not a whole number of frames/],
  ['--pitch-map none.txt', 1, /Cannot read none.txt: no such file/],
  ['--pitch-map .', 1, /it is a folder/],
  ['--time-map whole.txt --duration 9', 2, /--duration must be left out/],
  ['--time-map time.txt --duration 1', 2, /--duration must be from 1.54 /],
  ['--pitch-map pitch.txt --semitones 47', 2, /--semitones \+ --pitch-map must be from -48 to 48, got 50/],
])('%s is refused, and nothing is written', (flags, status, message) => {
  const box = sandbox(FILES);
  expect(box.glissa(`stretch in.wav out.wav ${flags}`)).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
  expect(box.list()).toEqual(Object.keys(FILES).sort());
});

test('the output never replaces a map, by name or by a link', () => {
  const box = sandbox(FILES);
  symlinkSync('pitch.txt', box.path('link.wav'));
  for (const words of ['time.txt --format wav --time-map time.txt', 'link.wav --pitch-map pitch.txt']) {
    const refusal = { status: 2, stderr: expect.stringMatching(/same file as the (time|pitch) map/) };
    expect(box.glissa(`stretch in.wav ${words}`)).toMatchObject(refusal);
  }
  for (const name of ['time.txt', 'pitch.txt']) expect(box.read(name).toString()).toBe(FILES[name]);
});

test('a map past the size limit is refused, as a file or as an endless pipe', () => {
  const box = sandbox(FILES);
  truncateSync(box.path('time.txt'), 16_000_001);
  for (const map of ['time.txt', '<(yes 0 0)']) {
    const refusal = { status: 1, stderr: expect.stringContaining('larger than 16 MB') };
    expect(box.shell(`glissa stretch in.wav out.wav --time-map ${map}`)).toMatchObject(refusal);
  }
});
