import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pitchFile, processFile, stretchFile, writeAudio } from '../node/index.js';
import { Resampler } from '../resample/resampler.js';
import { until } from '../testing/batch.js';
import { CLI_PATH, sandbox } from '../testing/cli.js';
import { testWithProgram } from '../testing/programs.js';
import { buildWav, parseWav, steppedTones } from '../testing/wav.js';

const wav = (frames: number) => Buffer.from(buildWav({ sampleRate: 8000, channelData: steppedTones(1, frames) }));
const TAKES = { 'take1.wav': wav(4000), 'take2.wav': wav(3000) };
const REFUSED = { status: 2, stderr: expect.stringMatching(/is already there.* give --overwrite to replace it/) };

test.each([
  'stretch take*.wav --tempo 0.8',
  'resample take*.wav --sample-rate 4000',
  'tune take*.wav',
  'pitch take*.wav --format csv',
  'fx take*.wav --plugin pitch-shift',
  'plugin info pitch-shift --save-state take2.wav',
])('glissa %s spares the second take, unless told, and can then be run again', (line) => {
  const box = sandbox(TAKES);
  expect(box.shell(`glissa ${line}`)).toMatchObject(REFUSED);
  expect([box.list(), box.read('take2.wav')]).toEqual([Object.keys(TAKES), TAKES['take2.wav']]);
  expect(box.shell(`glissa ${line} --overwrite; glissa ${line}`).status).toBe(0);
  expect(box.read('take2.wav').equals(TAKES['take2.wav'])).toBe(false);
});

test.each(['tsv', 'json', 'PitchTier', 'mid', 'svg', 'png'])(
  'a track as %s replaces an earlier one',
  async (format) => {
    const { path, read } = sandbox(TAKES);
    const track = (take) => pitchFile(path(take), path(`out.${format}`)).then(() => read(`out.${format}`));
    expect((await track('take1.wav')).equals(await track('take2.wav'))).toBe(false);
  },
);

test.each([
  ['film.mkv', '\x1aE\xdf\xa3 a film'],
  ['take.raw', '\x01\x02\x03\x04'],
  ['notes.csv', 'time,hz\n0,220\n'],
  ['truth.tsv', '0.000\t0.0\n0.010\t220.0\n'],
  ['song.mid', 'MThd\0\0\0\x06\0\0\0\x01\x01\xe0MTrk\0\0\0\x0b\0\xffQ\x03\x07\xa1 \0\xff/\0'],
  [
    'praat.PitchTier',
    'File type = "ooTextFile"\nObject class = "PitchTier"\n\nxmin = 0 \nxmax = 1 \npoints: size = 0 \n',
  ],
  ['logo.svg', '<svg xmlns="http://www.w3.org/2000/svg"/>'],
])("a user's %s stays, also behind a link", async (name, text) => {
  const box = sandbox({ ...TAKES, [name]: Buffer.from(text, 'latin1') });
  symlinkSync(name, box.path('link'));
  for (const run of [stretchFile, pitchFile]) {
    const refusal = { code: 'BAD_OPTION', option: 'overwrite' };
    await expect(run(box.path('take1.wav'), box.path('link'))).rejects.toMatchObject(refusal);
  }
  expect(box.read(name).toString('latin1')).toBe(text);
});

test('raw PCM can be written again, but not over other samples', () => {
  const box = sandbox(TAKES);
  expect(box.shell('for n in 1 2; do glissa stretch take1.wav out.raw --tempo 2; done').status).toBe(0);
  expect(box.glissa('stretch take2.wav out.raw')).toMatchObject(REFUSED);
  expect([box.read('out.raw').length, box.list()]).toEqual([4000, ['out.raw', ...Object.keys(TAKES)]]);
});

test("a track never replaces audio, not even glissa's", () => {
  const box = sandbox(TAKES);
  const script = 'for n in 1 2; do glissa stretch take$n.wav slow$n.wav; done; glissa pitch slow*.wav --format csv';
  expect(box.shell(script)).toMatchObject(REFUSED);
  expect(parseWav(box.read('slow2.wav')).frames).toBe(3000);
});

test('an empty file and a device need no flag, and neither do the drop-ins', () => {
  const box = sandbox({ ...TAKES, 'take3.wav': wav(10) });
  const script = `glissa stretch take1.wav "$(mktemp)" --format wav; glissa pitch take1.wav /dev/null
    glissa soundstretch take1.wav take2.wav -tempo=100; glissa rubberband -T 2 take1.wav take3.wav`;
  expect(box.shell(script).status).toBe(0);
  expect([2, 3].map((take) => parseWav(box.read(`take${take}.wav`)).frames)).toEqual([2000, 2000]);
});

test('writeAudio and processFile replace any file, and a job does with overwrite', async () => {
  const box = sandbox({ ...TAKES, 'a.wav': wav(1), 'b.wav': wav(1) });
  await writeAudio(box.path('a.wav'), { sampleRate: 8000, channelData: [new Float32Array(5)] });
  const halving = new Resampler({ inputSampleRate: 8000, outputSampleRate: 4000, channels: 1 });
  await processFile(box.path('take1.wav'), box.path('b.wav'), halving);
  await stretchFile(box.path('take1.wav'), box.path('take2.wav'), { overwrite: true });
  expect(['a', 'b', 'take2'].map((name) => parseWav(box.read(`${name}.wav`)).frames)).toEqual([5, 2000, 4000]);
});

test('a recording that appears during the work stays', async () => {
  const box = sandbox({ 'in.wav': wav(4000) });
  const onProgress = () => writeFileSync(box.path('out.wav'), wav(7));
  await expect(stretchFile(box.path('in.wav'), box.path('out.wav'), { onProgress })).rejects.toThrow(/during the work/);
  expect([box.list(), box.read('out.wav')]).toEqual([['in.wav', 'out.wav'], wav(7)]);
});

testWithProgram('script', 'a terminal is asked, and only yes replaces', async () => {
  const box = sandbox(TAKES);
  for (const [answer, status, frames] of [
    ['\n', 2, 3000],
    ['\x03', 130, 3000],
    ['y\n', 0, 5000],
  ]) {
    const line = `${process.execPath} ${CLI_PATH} stretch take1.wav take2.wav --tempo 0.8`;
    const child = spawn('script', ['-qec', line, '/dev/null'], { cwd: box.path('.') });
    let text = '';
    child.stdout.on('data', (more) => (text += more));
    await until(() => text.includes('Replace it? [y/N]'));
    child.stdin.write(answer);
    expect([(await once(child, 'exit'))[0], parseWav(box.read('take2.wav')).frames]).toEqual([status, frames]);
  }
});
