import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeAudio, encodeAudio } from '../../formats/index.js';
import { PitchCorrector, Resampler, resample, Stretcher, stretch } from '../../index.js';
import { processFile, tuneFile } from '../../node/index.js';
import { PluginChain } from '../../plugin/plugin-chain.js';
import { sandbox } from '../../testing/cli.js';
import { assertSmooth, cycleOf, powerSwingDb, twice } from '../../testing/loops.js';
import { assertBelow, assertNear, assertSameSamples, SWING_DB } from '../../testing/measures.js';
import { pairsOf } from '../../testing/properties.js';
import { joined, whiteNoise } from '../../testing/signals.js';

const sampleRate = 27_778;
const PERIOD_FRAMES = 100;
const note = (periods, amplitude?) => cycleOf(periods * PERIOD_FRAMES, [periods], amplitude);
const loopsOf = (spans) =>
  spans.map(([start, end]) => ({
    startFrame: Math.round(start * PERIOD_FRAMES),
    endFrame: Math.round(end * PERIOD_FRAMES),
    direction: 'forward',
    count: 0,
  }));
const fileOf = (samples, spans = [], format = 'wav') =>
  encodeAudio({ sampleRate, channelData: [samples], loops: loopsOf(spans), rootMidi: 61 }, { format, bitDepth: 24 });

async function convert(bytes, line, isPiped = false) {
  const box = sandbox({ in: bytes });
  const [command, ...flags] = line.split(' ');
  const { status, stderr } = box.glissa(
    `${command} ${isPiped ? '-' : 'in'} out.wav ${flags.join(' ')}`,
    isPiped ? bytes : undefined,
  );
  expect(status, stderr).toBe(0);
  return decodeAudio(box.read('out.wav'));
}

/** As a sampler plays it: the way in, the loop twice more, and the release. Without the sound's own start and end. */
function played({ channelData: [samples] }, { startFrame, endFrame }) {
  const loop = samples.subarray(startFrame, endFrame);
  const [first, last] = [Math.min(startFrame, 1000), Math.max(endFrame, samples.length - 1000)];
  return joined([samples.subarray(first, endFrame), loop, loop, samples.subarray(endFrame, Math.max(endFrame, last))]);
}

const LINES: [line: string, periodFrames: number][] = [
  ['resample --sample-rate 44100', 158.76],
  ['stretch --tempo 0.813', 100],
  ['stretch --tempo 1.21 --semitones 2 --engine voice --sample-rate 22050 --reverse', 70.7],
  ['tune --scale chromatic --reference-hz 446', 94],
];
const LAYOUTS: [name: string, periods: number, spans: number[][]][] = [
  ['to the last frame', 300, [[101, 300]]],
  ['from frame 0', 300, [[0, 133]]],
  ['of the whole file', 211, [[0, 211]]],
  [
    'that share frame 0',
    400,
    [
      [0, 400],
      [0, 117],
    ],
  ],
  [
    'whose starts are a few frames apart',
    400,
    [
      [0, 400],
      [0.08, 117.08],
    ],
  ],
  ['of five seconds', 1800, [[200, 1601]]],
  [
    'that share a start, and lie within another',
    900,
    [
      [100, 801],
      [100, 333],
      [450, 611],
    ],
  ],
];

for (const [[line, periodFrames], [layout, periods, spans]] of pairsOf(LINES, LAYOUTS)) {
  test(`${line}: loops ${layout} stay seamless`, async () => {
    const result = await convert(await fileOf(note(periods), spans), line);
    expect(result.loops).toHaveLength(spans.length);
    for (const loop of result.loops) {
      assertSmooth(played(result, loop), periodFrames, 'as played');
      assertBelow(powerSwingDb(played(result, loop), 1200), SWING_DB, 'swing in dB');
    }
  });
}

test.each([
  ['resample --sample-rate 44100', 0, 1],
  ['stretch --tempo 0.8 --semitones 5', 5, 2],
])('%s: a loop of one period stays in tune, by its root note', async (line, semitones, periods) => {
  const result = await convert(await fileOf(note(200), [[120, 121]], 'aiff'), line, true);
  const [loop] = result.loops;
  const hz = (periods * result.sampleRate) / (loop.endFrame - loop.startFrame);
  const shift = 12 * Math.log2(hz / (sampleRate / PERIOD_FRAMES));
  assertNear(shift, semitones, 0.1, 'shift of the loop');
  assertNear(result.rootMidi - 61, shift, 0.005, 'shift of the root note');
  assertSmooth(played(result, loop), result.sampleRate / hz, 'as played');
});

test.each([1, 10])('tune: a loop of %d periods takes the pitch of its note', async (periods) => {
  const result = await convert(await fileOf(note(300), [[150, 150 + periods]]), 'tune --reference-hz 446');
  const [loop] = result.loops;
  const hz = (periods * sampleRate) / (loop.endFrame - loop.startFrame);
  // C♯4, to within the rounding of the loop's length.
  assertNear(1200 * Math.log2(hz / (446 * 2 ** (-8 / 12))), 0, 1 + 9 / periods, 'cents');
  assertSmooth(played(result, loop), 94, 'as played');
});

test('tune: a loop stays seamless under a melody', async () => {
  const box = sandbox({ 'in.wav': await fileOf(note(400), [[150, 301]]) });
  await tuneFile(box.path('in.wav'), box.path('out.wav'), { notes: [{ startSeconds: 0, endSeconds: 2, midi: 62 }] });
  const result = await decodeAudio(box.read('out.wav'));
  assertSmooth(played(result, result.loops[0]), 90, 'as played');
});

test('resampling leaves the sound before and after a loop as it is', async () => {
  const noise = whiteNoise({ seconds: 2, sampleRate, seed: 1 });
  const [looped, plain] = await Promise.all(
    [[[200, 300]], []].map(async (spans) =>
      convert(await fileOf(noise, spans), 'resample --sample-rate 44100 --bit-depth float'),
    ),
  );
  const [{ startFrame, endFrame }] = looped.loops;
  const outside = ({ channelData: [samples] }) => [
    samples.subarray(0, startFrame - 300),
    samples.subarray(endFrame + 300),
  ];
  assertSameSamples(outside(looped), outside(plain));
});

test('a loud end of a loop is not limited away from its start', async () => {
  const swelling = note(200, 0.9).map(
    (sample, frame) => sample * (0.7 - 0.3 * Math.sin((2 * Math.PI * frame) / 20_000 - 1.2)),
  );
  const result = await convert(
    await fileOf(joined([note(100, 0), swelling]), [[100, 300]]),
    'resample --sample-rate 44100 --gain 9',
  );
  const [{ startFrame }] = result.loops;
  assertSmooth(twice(result.channelData[0].subarray(startFrame)), 158, 'loop');
});

test.each([1, 6])('--loop on %d s gives what the library gives, from a pipe too', async (seconds) => {
  const bytes = await fileOf(cycleOf(seconds * sampleRate, [200 * seconds, 251 * seconds]));
  const clip = await decodeAudio(bytes);
  const stretched = await convert(bytes, 'stretch --loop --tempo 0.9 --reverse --bit-depth float', true);
  assertSameSamples(stretched.channelData, stretch(clip, { loop: true, tempo: 0.9, reverse: true }).channelData);
  const [resampled] = (await convert(bytes, 'resample --loop --sample-rate 44100 --end 0:09', true)).channelData;
  expect(resampled.length).toBe(resample(clip, { loop: true, sampleRate: 44_100 }).channelData[0].length);
  assertSmooth(twice(resampled), 44_100 / 251, 'resampled');
});

const LOOPED = () => fileOf(note(400), [[150, 301]]);
async function assertSeamless(bytes, periodFrames) {
  const result = await decodeAudio(bytes);
  assertSmooth(played(result, result.loops[0]), periodFrames, 'as played');
}

test.each([
  'rubberband -q -T 0.813 in.wav out.wav',
  'soundstretch in.wav out.wav -tempo=-18.7',
  'fx in.wav out.wav --plugin pitch-shift --set semitones=1',
])('%s keeps a loop seamless', async (line) => {
  const box = sandbox({ 'in.wav': await LOOPED() });
  const { status, stderr } = box.glissa(line);
  expect(status, stderr).toBe(0);
  await assertSeamless(box.read('out.wav'), 94);
});

test.each([
  ['Stretcher', 100, () => new Stretcher({ sampleRate, channels: 1, tempo: 0.813 })],
  ['Resampler', 158.76, () => new Resampler({ inputSampleRate: sampleRate, outputSampleRate: 44_100, channels: 1 })],
  ['PitchCorrector', 94, () => new PitchCorrector({ sampleRate, channels: 1, referenceHz: 446 })],
])('processFile keeps a loop seamless through a %s', async (_, periodFrames, create) => {
  const box = sandbox({ 'in.wav': await LOOPED() });
  await processFile(box.path('in.wav'), box.path('out.wav'), create());
  await assertSeamless(box.read('out.wav'), periodFrames);
});

test('an effect that leaves a seam smooth is not touched, and one processor serves for turning a file down', async () => {
  const samples = note(400).map((sample, frame) => sample * Math.min(1, frame / 14_000));
  const box = sandbox({ 'in.wav': await fileOf(samples, [[150, 301]]) });
  await processFile(box.path('in.wav'), box.path('out.wav'), new PluginChain({ sampleRate, channels: 1, plugins: [] }));
  const [before, after] = await Promise.all(['in.wav', 'out.wav'].map((name) => decodeAudio(box.read(name))));
  assertSameSamples(after.channelData, before.channelData);

  const loud = { sampleRate, channelData: [note(400, 2)], loops: loopsOf([[150, 301]]) };
  writeFileSync(box.path('loud.wav'), await encodeAudio(loud, { format: 'wav', bitDepth: 'float' }));
  const stretcher = new Stretcher({ sampleRate, channels: 1, tempo: 0.813 });
  const { warnings } = await processFile(box.path('loud.wav'), box.path('out.wav'), stretcher, { bitDepth: 24 });
  expect(warnings.join()).toMatch(/lowered by 6/);
  await assertSeamless(box.read('out.wav'), 100);
});
