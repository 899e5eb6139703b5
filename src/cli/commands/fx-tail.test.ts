// How long the output of `glissa fx` is, for plugins that state no tail.
import { expect, test } from 'vitest';
import { decodeAudio } from '../../formats/index.js';
import { sandbox } from '../../testing/cli.js';
import { assertNear, assertSameSamples, peak } from '../../testing/measures.js';
import { pluginModule } from '../../testing/plugin-modules.js';
import { testWithFile } from '../../testing/programs.js';
import { sine } from '../../testing/signals.js';
import { buildWav, parseWav } from '../../testing/wav.js';

const RATE = 8000;
const NOISE = '(this.seed = (this.seed * 16807) % 2147483647) / 2 ** 30 - 1';

/** A plugin whose `step` gives each output sample from the input `x`, at the frame `n`. */
const effect = (step: string) =>
  pluginModule(`n = 0; seed = 1; y1 = 0; y2 = 0; line = new Float32Array(${70 * RATE});
    process([input], [output]) { input.forEach((x, at) => { const n = this.n++; output[at] = ${step}; }); }`);
const echo = (seconds: number, feedback: number) =>
  `(this.line[n] = x + ${feedback} * (this.line[n - ${seconds * RATE}] ?? 0))`;
const reverb = (rt60Seconds: number) => echo(0.025, 0.001 ** (0.025 / rt60Seconds));

/** A bell that doubles the level at `hz`. */
function bell(hz: number, q: number): string {
  const radius = Math.exp((-Math.PI * hz) / (q * RATE));
  const angle = (2 * Math.PI * hz) / RATE;
  const ring = `x + ${2 * radius * Math.cos(angle)} * this.y1 - ${radius ** 2} * this.y2`;
  return `x + ${2 * (1 - radius) * Math.sin(angle)} * ([this.y1, this.y2] = [${ring}, this.y1])[0]`;
}

/** The output for half a second of a note that is cut off at its full level. */
function render(step: string, { flags = '', hz = 440 } = {}) {
  const take = buildWav({
    sampleRate: RATE,
    channelData: [sine({ hz, seconds: 0.5, sampleRate: RATE })],
    format: 'f32',
  });
  const box = sandbox({ 'in.wav': take, 'fx.mjs': effect(step) });
  const { status, stderr } = box.glissa(`fx in.wav out.wav --plugin fx.mjs ${flags}`.trim());
  expect([status, stderr]).toEqual([0, '']);
  return parseWav(box.read('out.wav')).channelData[0];
}

test.each([
  ['a reverb of 2 s', reverb(2), 2, 3.1],
  ['a small room', reverb(0.5), 0.5, 0.8],
  ['a reverb over noise at −60 dB', `${reverb(2)} + 0.001 * (${NOISE})`, 1.8, 2.6],
  ['a reverb over a DC offset', `${reverb(2)} + 0.1`, 2, 3.1],
  ['a slapback', 'x + 0.4 * ((this.line[n] = x), this.line[n - 800] ?? 0)', 0.1, 0.12],
  ['echoes 4 s apart', echo(4, 0.1), 12, 16.1],
  ['a reverb of two minutes', reverb(120), 60, 60],
])('%s sounds on until it has died away', (_, step, leastSeconds, mostSeconds) => {
  const samples = render(step);
  const tailSeconds = samples.length / RATE - 0.5;
  expect(tailSeconds).toBeGreaterThanOrEqual(leastSeconds);
  expect(tailSeconds).toBeLessThanOrEqual(mostSeconds);
  assertSameSamples([samples], [render(step, { flags: `--tail ${tailSeconds}` })]);
});

test.each([
  ['an EQ', bell(440, 8), 440],
  ['an EQ on a bass note', bell(60, 8), 60],
  ['a compressor', 'x / (1 + 4 * (this.y1 += 0.001 * (Math.abs(x) - this.y1)))', 440],
  ['a noise floor', `x + 0.01 * (${NOISE})`, 440],
  ['a DC offset', 'x + 0.1', 440],
  ['a drone that swells and fades', 'x + 0.2 * Math.sin(n / 3) * Math.sin(n / 20000)', 440],
])('%s leaves the length as it is', (_, step, hz) => {
  expect(render(step, { hz }).length).toBe(RATE / 2);
});

test('a pipe gets the whole tail too', async () => {
  const take = buildWav({ sampleRate: RATE, channelData: [sine({ hz: 440, seconds: 0.5, sampleRate: RATE })] });
  const { stdout } = sandbox({ 'fx.mjs': effect(reverb(2)) }).glissa('fx - - --plugin fx.mjs', take);
  const { channelData, warnings } = await decodeAudio(stdout);
  expect([channelData[0].length > 2.5 * RATE, warnings]).toEqual([true, []]);
});

test('--tail cuts a reverb where it says', () => {
  expect(render(reverb(2), { flags: '--tail 0.25' }).length).toBe(0.75 * RATE);
});

const REVERB = '/usr/lib/vst/MVerb-vst.so';
testWithFile(REVERB, 'dpf-plugins-vst', 'a VST2-compatible reverb ends in silence, also in FLAC and normalised', () => {
  const note = sine({ hz: 440, seconds: 0.5, sampleRate: 48_000 });
  const box = sandbox({ 'in.wav': buildWav({ sampleRate: 48_000, channelData: [note, note], format: 'f32' }) });
  const script = `glissa fx in.wav out.flac --plugin ${REVERB} --normalize; glissa stretch out.flac out.wav`;
  expect(box.shell(script)).toMatchObject({ status: 0, stderr: '' });
  const { channelData, frames } = parseWav(box.read('out.wav'));
  expect(frames).toBeGreaterThan(48_000);
  assertNear(peak(channelData[0].subarray(-960)), 0, 0.001, 'the level at the end');
});
