import { expect, test } from 'vitest';
import { Setting, SoundTouch } from '../../compat/index.js';
import { sandbox } from '../../testing/cli.js';
import { drums } from '../../testing/drums.js';
import { assertNear, assertSameSamples } from '../../testing/measures.js';
import { testWithProgram } from '../../testing/programs.js';
import { busySignal, sine } from '../../testing/signals.js';
import { spectrumOf, strongestHz } from '../../testing/spectrum.js';
import { buildWav, parseWav } from '../../testing/wav.js';

const sampleRate = 44_100;
const TONE = buildWav({ sampleRate, format: 's24', channelData: [sine({ seconds: 2, sampleRate, hz: 440 })] });
const BEAT = buildWav({ channelData: [drums({ seconds: 10, sampleRate: 8000, pattern: 'rock', bpm: 120 })] });

test('tempo and pitch give the length of the original program, under any name', () => {
  const box = sandbox({ 'in.wav': TONE });
  expect(box.glissa('soundstretch in.wav out.tmp -tempo=+15 -pitch=-3')).toMatchObject({ status: 0, stderr: '' });
  const { frames, format, channelData } = parseWav(box.read('out.tmp'));
  expect({ frames, format }).toEqual({ frames: 76_696, format: 's24' });
  assertNear(strongestHz(spectrumOf(Float32Array.from(channelData[0]), sampleRate)), 370, 1, 'pitch');
});

test('with no switches, audio passes through the pipes unchanged', () => {
  const { stdout } = sandbox().glissa('soundstretch stdin stdout', TONE);
  expect(parseWav(stdout).channelData).toEqual(parseWav(TONE).channelData);
});

test('-speech, -quick and -naa are the settings of the SoundTouch class', () => {
  const samples = busySignal(20_000, 1);
  const input = buildWav({ sampleRate, format: 'f32', channelData: [samples] });
  const { stdout } = sandbox().glissa('soundstretch stdin stdout -t=25 -p=4 -speech -quick -naa', input);
  const touch = new SoundTouch().setSampleRate(sampleRate).setChannels(1).setTempo(1.25).setPitchSemitones(4);
  touch.setSetting(Setting.SEQUENCE_MS, 40);
  touch.setSetting(Setting.SEEKWINDOW_MS, 15);
  touch.setSetting(Setting.USE_QUICKSEEK, 1);
  touch.setSetting(Setting.USE_AA_FILTER, 0);
  assertSameSamples([Float32Array.from(parseWav(stdout).channelData[0])], [touch.generateAudio(samples)]);
});

test('-bpm analyses a pipe, and -bpm=N replaces -tempo but not -rate', () => {
  const box = sandbox();
  expect(box.glissa('soundstretch stdin -bpm', BEAT)).toMatchObject({ status: 0, stderr: 'Detected BPM rate 120.0\n' });
  const { stdout } = box.glissa('soundstretch stdin stdout -bpm=150 -tempo=-50 -rate=100', BEAT);
  assertNear(parseWav(stdout).frames, 32_000, 32, 'frames');
});

test('with no beat, -bpm=N leaves the tempo alone', () => {
  const { stdout, ...outcome } = sandbox().glissa('soundstretch stdin stdout -bpm=150', TONE);
  expect(outcome).toEqual({ status: 0, stderr: "Couldn't detect BPM rate.\n" });
  expect(parseWav(stdout).frames).toBe(88_200);
});

test('values past the limits are clamped, with a warning for each', () => {
  const { status, stdout, stderr } = sandbox().glissa('soundstretch stdin stdout -t=5000 -r=100 -p=-60', TONE);
  expect(stderr).toMatch(/-pitch is -60.*-tempo is 5000.*together is 100/s);
  expect({ status, frames: parseWav(stdout).frames }).toEqual({ status: 0, frames: 88_200 / 50 });
});

test.each([
  ['in.wav', /Usage:/],
  ['in.wav out.wav --tempo=50', /Illegal parameter "--tempo=50"/],
  ['missing.wav out.wav', /Cannot read missing.wav/],
])('soundstretch %s exits with 255', (line, message) => {
  const box = sandbox({ 'in.wav': TONE });
  expect(box.glissa(`soundstretch ${line}`)).toMatchObject({ status: 255, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(['in.wav']);
});

testWithProgram('bash', 'help into a pipe that is already closed ends quietly', () => {
  expect(sandbox().shell('glissa soundstretch --help | true')).toMatchObject({ status: 0, stderr: '' });
});
