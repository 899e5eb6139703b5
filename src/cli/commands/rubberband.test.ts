import { expect, test } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { assertNear, eventFrames, peak } from '../../testing/measures.js';
import { clicks, sampled, sine } from '../../testing/signals.js';
import { spectrumOf, strongestHz } from '../../testing/spectrum.js';
import { buildWav, parseWav } from '../../testing/wav.js';

const SPAN = { seconds: 2, sampleRate: 8000 };
const TONE = sine({ ...SPAN, hz: 440 });
const hzOf = (samples) => strongestHz(spectrumOf(samples, SPAN.sampleRate));

/** As pyrubberband calls it: quietly, and onto an empty file. */
function rubberband(flags: string, input = TONE, map = '') {
  const box = sandbox({ 'in.wav': buildWav({ channelData: [input] }), 'out.wav': '', map });
  const { status, stderr } = box.glissa(`rubberband -q ${flags} in.wav out.wav`);
  const bytes = box.read('out.wav');
  return { status, stderr, samples: Float32Array.from(bytes.length > 0 ? parseWav(bytes).channelData[0] : []) };
}

test.each([
  ['--tempo 2 --pitch -12', 8000, 220],
  ['-3Ft2 -T100:125 -t1.5 -f1.5 -p12 --crisp 4 --centre-focus', 38_400, 1320],
  ['--dur=3 -t 2', 24_000, 440],
])('%s gives %d frames at %d Hz', (flags, frames, hz) => {
  const { samples, ...outcome } = rubberband(flags);
  expect({ ...outcome, frames: samples.length }).toEqual({ status: 0, stderr: '', frames });
  assertNear(hzOf(samples), hz, 1, 'pitch');
});

test.each([
  ['--time 1.5', '0 0\n4000 8000\n4000 8000\n12000 14000\n16000 24000\n', /^$/],
  ['--time 1.5', '0 0\n0 100\n4000 8000\n6000 8000\n12000 14000\n16000 24000\n', /2 of the time map's points/],
  ['--duration 3', '4000 8000\n12000 14000\n', /^$/],
])('%s sets the total length under the time map %j', (flags, map, warning) => {
  const { samples, stderr } = rubberband(`${flags} --timemap map`, clicks({ ...SPAN, atSeconds: [0.25, 1.5] }), map);
  expect(stderr).toMatch(warning);
  expect(samples).toHaveLength(24_000);
  expect(eventFrames(samples, 0.2, 400).map((frame) => Math.round(frame / 200) * 200)).toEqual([4000, 14_000]);
});

test.each([
  ['--pitchmap', '8000 -12\n'],
  ['--freqmap', '8000 0.5\n'],
])('%s steps on top of --pitch, and keeps the length', (flag, map) => {
  const { samples } = rubberband(`--pitch 12 ${flag} map`, TONE, map);
  expect(samples).toHaveLength(16_000);
  assertNear(hzOf(samples.subarray(0, 7000)), 880, 2, 'first pitch');
  assertNear(hzOf(samples.subarray(9000)), 440, 2, 'second pitch');
});

test('a result that would clip is made quieter, unless --ignore-clipping', () => {
  const square = sampled(SPAN, (seconds) => (Math.sin(1400 * seconds) > 0 ? 0.98 : -0.98));
  assertNear(peak(rubberband('-p 3', square).samples), 0.9886, 0.001, 'peak');
  expect(peak(rubberband('-p 3 --ignore-clipping', square).samples)).toBe(1);
});

test('floats that peak at 2 keep their level', () => {
  const box = sandbox({ 'in.wav': buildWav({ channelData: [TONE.map((sample) => 4 * sample)], format: 'f32' }) });
  expect(box.glissa('rubberband -q -t 1.5 in.wav out.wav')).toMatchObject({ status: 0, stderr: '' });
  assertNear(peak(parseWav(box.read('out.wav')).channelData[0].subarray(4000, 20_000)), 2, 0.02, 'peak');
});

test('values past the limits are clamped, with one warning each', () => {
  const { status, stderr, samples } = rubberband('-T 80 -p 50 --pitchmap map', TONE, '8000 60\n');
  expect(stderr.match(/is \d+, past the limits/g)).toHaveLength(3);
  expect({ status, frames: samples.length }).toEqual({ status: 0, frames: 320 });
});

test.each([
  [2, '-M map', '', /at least one of --time/],
  [2, '-t 2 --bogus', '', /unknown option/],
  [1, '-t 0', '', /--time must be/],
  [1, '-t 1 -M map', '8000 8000\n4000 9000\n', /line 2.*backwards/],
  [1, '-t 1 -M map', '0.5 0.75\n', /line 1.*frames/],
  [1, '--freqmap map', '8000 0\n', /line 1.*above 0/],
])('exit %d, and nothing written: %s', (status, flags, map, message) => {
  expect(rubberband(flags, TONE, map)).toEqual({
    status,
    stderr: expect.stringMatching(message),
    samples: new Float32Array(0),
  });
});
