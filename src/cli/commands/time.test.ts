import { expect, test } from 'vitest';
import { decodeAudio, encodeAudio } from '../../formats/index.js';
import { resample, stretch, timeMapOf } from '../../index.js';
import { sandbox } from '../../testing/cli.js';
import { assertNear, assertSameSamples } from '../../testing/measures.js';
import { harmonicTone, joined, mix, whiteNoise } from '../../testing/signals.js';
import { centsBetween, spectrumOf, strongestHz } from '../../testing/spectrum.js';
import { buildWav, parseWav, steppedTones } from '../../testing/wav.js';

const sampleRate = 8000;
const song = { sampleRate, channelData: steppedTones(2, 5 * sampleRate) };
const note = (hz, seconds) => harmonicTone({ sampleRate, hz, seconds });
const wavOf = (samples) => buildWav({ format: 'f32', channelData: [samples] });

function run(box, line, input?) {
  const { status, stdout, stderr } = box.glissa(line, input);
  expect([status, stderr]).toEqual([0, '']);
  return stdout;
}

test.each([
  ['--start 00:00:01,500 --end 4 --tempo 150%', { startSeconds: 1.5, endSeconds: 4, tempo: 1.5 }],
  ['--reverse --start 250ms --tempo 25/23.976', { reverse: true, startSeconds: 0.25, tempo: 25 / 23.976 }],
  ['--end 2 --duration 5 --min-tempo 0.8x', { endSeconds: 2, durationSeconds: 5, minTempo: 0.8 }],
])('%s gives what the library gives, from a file and from a pipe', async (flags, options) => {
  const flac = await encodeAudio(song, { format: 'flac' });
  const box = sandbox({ 'in.flac': flac });
  const { channelData } = stretch(song, { ...options, engine: 'fast' });
  run(box, `stretch in.flac a.wav --engine fast --bit-depth float ${flags}`);
  run(box, `stretch - b.wav --engine fast --bit-depth float ${flags}`, flac);
  for (const name of ['a.wav', 'b.wav']) assertSameSamples(parseWav(box.read(name)).channelData, channelData);
});

test('the saved map is the one that was followed, and can be followed again', () => {
  const gap = new Float32Array(1.5 * sampleRate);
  const talk = mix(
    joined([note(150, 1), gap, note(200, 1), gap, note(170, 1)]),
    whiteNoise({ sampleRate, seconds: 6, seed: 1, amplitude: 0.001 }),
  );
  const options = { tempo: 1.5, maxPauseSeconds: 0.3, startSeconds: 0.5, endSeconds: 5.5 };
  const box = sandbox({ 'in.wav': wavOf(talk) });

  for (const _ of ['once', 'again'])
    run(box, 'stretch in.wav a.wav --tempo 1.5 --max-pause 0.3 --start 0.5 --end 5.5 --save-map m.csv');
  run(box, 'stretch in.wav b.wav --time-map m.csv');

  const clip = { sampleRate, channelData: [talk] };
  const rows = timeMapOf(clip, options).points.map((point) => `${point.inputSeconds},${point.outputSeconds}\n`);
  expect(box.read('m.csv').toString()).toBe(`inputSeconds,outputSeconds\n${rows.join('')}`);
  const [first, second] = ['a.wav', 'b.wav'].map((name) => parseWav(box.read(name)));
  assertSameSamples(first.channelData, stretch(clip, options).channelData);
  assertNear(first.frames / sampleRate, (2 + 2 * 0.3) / 1.5, 0.15, 'seconds');
  expect(second.frames).toBe(first.frames);
});

test('cues and loops follow a part and a turn, and those outside it go', async () => {
  const cues = [{ frame: 100 }, { frame: 9000, label: 'in' }, { frame: 20_000, endFrame: 30_000 }];
  const loops = [{ startFrame: 10_000, endFrame: 12_000, direction: 'backward', count: 0 }];
  const box = sandbox({ 'in.wav': await encodeAudio({ ...song, cues, loops }, { format: 'wav' }) });
  run(box, 'stretch in.wav out.wav --start 1 --end 3 --reverse');
  expect(await decodeAudio(box.read('out.wav'))).toMatchObject({
    cues: [
      { frame: 0, endFrame: 4000 },
      { frame: 15_000, label: 'in' },
    ],
    loops: [{ startFrame: 12_000, endFrame: 14_000 }],
  });
});

test("every command takes a part, and what it reads or writes beside the audio is in the input's time", () => {
  const take = joined([note(200, 1), note(300, 1), note(400, 1)]);
  const box = sandbox({ 'in.wav': wavOf(take), 'goal.csv': 'time,frequency\n0,200\n0.99,200\n1,320\n3,320\n' });
  const part = '--start 1 --end 2';

  expect(JSON.parse(run(box, `info in.wav --json ${part}`)).frames).toBe(sampleRate);
  const [seconds, hz] = run(box, `pitch in.wav ${part}`).toString().split('\n')[51].split(',').map(Number);
  expect([seconds, Math.round(hz)]).toEqual([1.5, 300]);
  run(box, `resample in.wav r.wav --sample-rate 16000 ${part}`);
  const expected = resample({ sampleRate, channelData: [take.subarray(8000, 16_000)] }, { sampleRate: 16_000 });
  assertSameSamples(parseWav(box.read('r.wav')).channelData, expected.channelData);
  run(box, `tune in.wav t.wav --target goal.csv ${part}`);
  const [tuned] = parseWav(box.read('t.wav')).channelData;
  assertNear(centsBetween(strongestHz(spectrumOf(tuned.subarray(2000, 6000), sampleRate)), 320), 0, 5, 'cents');
});

test.each([
  ['stretch in.wav out.wav --start 5', /--start must be before the end of the input, at 5 s/],
  ['stretch in.flac out.wav --start 9', /--start must be before the end of the input, at 5 s/],
  ['pitch in.wav out.csv --start 2 --end 1', /--end must be after --start/],
  ['stretch in.wav out.wav --min-tempo 0.8', /Give --duration too/],
  ['stretch in.wav out.wav --save-map out.wav', /--save-map must name a file other than the output/],
  ['stretch in.wav out.wav --save-map in.wav', /same file as the input/],
  ['stretch in.wav out.wav --save-map in.flac', /in.flac is already there/],
  ['stretch in.wav out.wav --time-map m.csv --save-map m.csv', /same file as the time map/],
  ['stretch in.wav out.wav --start 9 --save-map new.csv', /--start/],
])('%s is refused, and nothing is written', async (line, message) => {
  const flac = await encodeAudio(song, { format: 'flac' });
  const box = sandbox({ 'in.wav': buildWav(song), 'in.flac': flac, 'm.csv': 'inputSeconds,outputSeconds\n0,0\n1,2\n' });
  const { status, stderr } = box.glissa(line);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(box.list()).toEqual(['in.flac', 'in.wav', 'm.csv']);
});

test.each([
  ['wav', '--min-tempo 0.8 --sample-rate 48000'],
  ['flac', '--min-tempo 0.8 --sample-rate 44100 --normalize'],
  ['opus', '--min-tempo 0.8 --gain 20'],
  ['mp3', '--sample-rate 48000 --gain 20'],
])('a slot is exact at the rate of the output: %s %s', async (extension, flags) => {
  const box = sandbox({ 'in.wav': buildWav(song) });
  for (const seconds of [2.000_06, 1.999_94]) {
    const { status, stderr } = box.glissa(`stretch in.wav out.${extension} --end 1 --duration ${seconds} ${flags}`);
    expect(status, stderr).toBe(0);
    const result = await decodeAudio(box.read(`out.${extension}`));
    expect(result.channelData[0].length).toBe(Math.round(seconds * result.sampleRate));
  }
});
