import { expect, test } from 'vitest';
import { TimeMap } from '../../core/time-map.js';
import { retimeFile } from '../../node/index.js';
import { sandbox } from '../../testing/cli.js';
import { buildWav } from '../../testing/wav.js';

const cue = (start: number, end: number, words = 'Café') =>
  Buffer.from(`1\r\n00:00:0${start},000 --> 00:00:0${end},000\r\n${words}\r\n`, 'latin1');
const FILES = {
  'talk.srt': cue(3, 6),
  'edits.csv': 'inputSeconds,outputSeconds\n4,4\n5,4\n',
  'frames.txt': '8000 16000\n',
};

test.each([
  ['--tempo 150%', cue(2, 4)],
  ['--time-map edits.csv', cue(3, 5)],
  ['--time-map edits.csv --tempo 0.5', cue(3, 6)],
  ['--time-map frames.txt --sample-rate 8000', cue(4, 7)],
])('%s moves a file and a pipe alike', (flags, expected) => {
  const box = sandbox(FILES);
  expect(box.glissa(`retime talk.srt out.srt ${flags}`)).toMatchObject({ status: 0, stderr: '' });
  expect(box.read('out.srt')).toEqual(expected);
  expect(box.glissa(`retime - - ${flags}`, cue(3, 6)).stdout).toEqual(expected);
});

test('an earlier output is replaced, and other subtitles only with --overwrite', () => {
  const box = sandbox({ ...FILES, 'out.srt': cue(1, 2), 'german.srt': cue(3, 6, 'Kaffee') });
  expect(box.glissa('retime talk.srt out.srt --tempo 1.5').status).toBe(0);
  expect(box.read('out.srt')).toEqual(cue(2, 4));
  expect(box.glissa('retime talk.srt german.srt --tempo 1.5').stderr).toMatch(/--overwrite/);
  expect(box.read('german.srt')).toEqual(cue(3, 6, 'Kaffee'));
  expect(box.glissa('retime talk.srt german.srt --tempo 1.5 --overwrite').status).toBe(0);
  expect(box.read('german.srt')).toEqual(cue(2, 4));
});

test.each([
  ['talk.srt out.srt', 2, /Give --tempo or --time-map/],
  ['talk.srt out.srt --tempo 0', 2, /--tempo must be/],
  ['talk.srt out.srt --time-map frames.txt', 2, /needs the audio's --sample-rate/],
  ['talk.srt out.vtt --tempo 2', 2, /the input is SubRip/],
  ['talk.srt talk.srt --tempo 2 --overwrite', 2, /same file as the input/],
  ['talk.srt edits.csv --time-map edits.csv --overwrite', 2, /same file as the time map/],
  ['talk.srt talk.wav --tempo 2 --overwrite', 2, /is not text/],
  ['talk.wav out.srt --tempo 2', 1, /is not text/],
  ['bad.srt out.srt --tempo 2', 1, /bad.srt, line 2: expected times/],
])('retime %s is refused, and nothing is written', (words, status, message) => {
  const wav = Buffer.from(buildWav({ sampleRate: 8000, channelData: [new Float32Array(80)], format: 'f32' }));
  const files = { ...FILES, 'talk.wav': wav, 'bad.srt': '1\n00:00:01,000 --> soon\n' };
  const box = sandbox(files);
  expect(box.glissa(`retime ${words}`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(Object.keys(files).sort());
  for (const [name, bytes] of Object.entries(files)) expect(box.read(name)).toEqual(Buffer.from(bytes));
});

test('retimeFile takes a path, points or a TimeMap, and runs again', async () => {
  const box = sandbox(FILES);
  const points = [{ inputSeconds: 1, outputSeconds: 2 }];
  for (const [timeMap, expected] of [
    [box.path('edits.csv'), cue(3, 5)],
    [points, cue(4, 7)],
    [new TimeMap([], 3), cue(1, 2)],
  ] as const) {
    expect(await retimeFile(box.path('talk.srt'), box.path('out.srt'), { timeMap })).toEqual({ warnings: [] });
    expect(box.read('out.srt')).toEqual(expected);
  }
});
