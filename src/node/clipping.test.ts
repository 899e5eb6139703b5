import { expect, test } from 'vitest';
import { encodeAudio } from '../formats/index.js';
import { Stretcher } from '../index.js';
import { corpus } from '../testing/batch.js';
import { sandbox } from '../testing/cli.js';
import { assertBelow, assertNear, assertSameSamples, decibels, gainDb, peak } from '../testing/measures.js';
import { testWithProgram } from '../testing/programs.js';
import { harmonicTone, mix, scaled, sine, whiteNoise } from '../testing/signals.js';
import { buildWav, parseWav } from '../testing/wav.js';
import { processFile, readAudio, stretchFile, writeAudio } from './index.js';

const span = { seconds: 2, sampleRate: 44_100 };
const { sampleRate } = span;
const chordAndNoise = mix(
  ...[110, 139, 165].map((hz) => harmonicTone({ ...span, hz, amplitude: 0.4 })),
  whiteNoise({ ...span, seed: 1, amplitude: 0.2 }),
);
/** Struck twice a second, and pressed against −0.3 dB as a loud master is. */
const master = chordAndNoise.map(
  (sample, frame) => 0.966 * Math.tanh(sample * Math.exp(-4 * ((frame / sampleRate) % 0.5))),
);
const MASTER = buildWav({ sampleRate, channelData: [master.map((sample) => Math.round(32_768 * sample) / 32_768)] });
const overTone = { sampleRate, channelData: [sine({ ...span, hz: 220, amplitude: 2 })] };
const LIMITED = /^glissa: warning: Peaks were limited by up to \d+\.\d dB, so that nothing clips\.[^\n]*\n$/;

const stuckSamples = (samples: Float32Array) => samples.filter((sample) => Math.abs(sample) >= 32_767 / 32_768).length;
const samplesOf = (bytes: Uint8Array): Float32Array => parseWav(bytes).channelData[0];

test('a loud master that is slowed down does not clip, stays within 1 dB, and one line tells of it', () => {
  const box = sandbox({ 'in.wav': MASTER });
  box.glissa('stretch in.wav clipped.wav --tempo 0.8 --clipping clip');
  expect(stuckSamples(samplesOf(box.read('clipped.wav')))).toBeGreaterThan(50);

  expect(box.glissa('stretch in.wav out.wav --tempo 0.8').stderr).toMatch(LIMITED);
  const output = samplesOf(box.read('out.wav'));
  expect(output).toHaveLength(master.length / 0.8);
  assertBelow(stuckSamples(output), 5, 'the samples that touch full scale');
  assertNear(gainDb(output, master), 0, 1, 'the level in dB');
  assertSameSamples([samplesOf(box.glissa('stretch - - --tempo 0.8', MASTER).stdout)], [output]);
});

// Stretching gives a flattened wave its peaks back: a fifth of these samples pass full scale, by up to 8.7 dB. Even
// cutting them off loses 1.5 dB, so no limiter can do it. It would take a stretcher that keeps the shape of the wave.
test.fails('a steady, saturated chord that is slowed down stays within 1 dB too', () => {
  const saturated = chordAndNoise.map((sample) => 0.966 * Math.tanh(3 * sample));
  const box = sandbox({
    'in.wav': buildWav({ sampleRate, channelData: [saturated.map((sample) => Math.round(32_768 * sample) / 32_768)] }),
  });
  box.glissa('stretch in.wav out.wav --tempo 0.8');
  assertNear(gainDb(samplesOf(box.read('out.wav')), saturated), 0, 1, 'the level in dB');
});

test('a pipe is limited as it comes, before it ends', async () => {
  const child = sandbox().start('stretch - - --raw s16le:44100:1 --format raw --gain 6');
  child.stdin.write(new Int16Array(sampleRate).fill(30_000));
  const first = await new Promise<Buffer>((resolve) => child.stdout.once('data', resolve));
  child.stdin.end();
  await new Promise((resolve) => child.once('close', resolve));
  expect(decibels(first.readInt16LE(0) / 32_768)).toBeCloseTo(-0.1, 2);
});

test.each([
  'resample in.wav out.wav --sample-rate 48000 --gain 3',
  'tune in.wav out.wav --gain 6',
  'fx in.wav out.wav --plugin tune --gain 6',
])('%s limits', (line) => {
  expect(sandbox({ 'in.wav': MASTER }).glissa(line).stderr).toMatch(LIMITED);
});

test('soundstretch limits', () => {
  const square = overTone.channelData[0].map((sample) => (31 / 32) * Math.sign(sample));
  const box = sandbox({ 'in.wav': buildWav({ sampleRate, channelData: [square] }) });
  expect(box.glissa('soundstretch in.wav out.wav -pitch=2').stderr).toMatch(LIMITED);
});

test.each(['', '--clipping lower', '--clipping clip'])('a batch with "%s" gives the bytes of the command', (flags) => {
  const box = corpus({ 'in/a.wav': MASTER, 'in/b.wav': MASTER });
  box.glissa(`stretch in/a.wav one.wav --tempo 0.8 ${flags}`);
  expect(box.glissa(`batch stretch in --out-dir out --tempo 0.8 --jobs 1 ${flags}`).status).toBe(0);
  for (const name of ['a', 'b']) expect(box.read(`out/${name}.wav`).equals(box.read('one.wav'))).toBe(true);
});

test('--clipping lower turns all of it down alike, in a file and in a pipe', () => {
  const box = sandbox({ 'in.wav': buildWav({ ...overTone, format: 'f32' }) });
  const flags = '--bit-depth 24 --gain 1 --clipping lower';
  const [file, pipe] = [
    box.glissa(`stretch in.wav out.wav ${flags}`),
    box.glissa(`stretch - - ${flags}`, box.read('in.wav')),
  ];
  for (const { stderr } of [file, pipe])
    expect(stderr).toMatch(/^glissa: warning: The level was lowered by 7\.1 dB[^\n]*\n$/);
  const error = mix(samplesOf(box.read('out.wav')), scaled(overTone.channelData[0], -(10 ** (-0.1 / 20)) / 2));
  assertBelow(decibels(peak(error)), -100, 'the difference in dB');
  assertSameSamples([samplesOf(pipe.stdout)], [samplesOf(box.read('out.wav'))]);
});

test.each([undefined, 'lower'] as const)(
  'with clipping %s, writeAudio clips nothing and leaves floats alone',
  async (clipping) => {
    const path = sandbox().path('out.wav');
    expect(await writeAudio(path, overTone, { bitDepth: 16, clipping })).toEqual({
      peak: expect.closeTo(2),
      clippedSamples: 0,
    });
    expect(decibels(peak((await readAudio(path)).channelData[0]))).toBeCloseTo(-0.1, 2);
    await writeAudio(path, overTone, { clipping });
    assertSameSamples((await readAudio(path)).channelData, overTone.channelData);
  },
);

test('processFile limits, and says so', async () => {
  const box = sandbox({ 'in.wav': MASTER });
  const slower = (format) => new Stretcher({ ...format, tempo: 0.8 });
  const result = await processFile(box.path('in.wav'), box.path('out.flac'), slower);
  expect(result).toMatchObject({ clippedSamples: 0, warnings: [expect.stringMatching(/limited by up to/)] });
});

async function expectLimitedIn(format: string): Promise<void> {
  const box = sandbox({ 'in.wav': buildWav({ ...overTone, format: 'f32' }) });
  const paths = [box.path('in.wav'), box.path(`out.${format}`)] as const;
  const { warnings, clippedSamples } = await stretchFile(...paths);
  expect([clippedSamples, ...warnings]).toEqual([0, expect.stringMatching(/limited by up to 6\.[68] dB/)]);
  // A sine just under full scale. Clipped, it would be 1.9 dB louder.
  assertNear(gainDb((await readAudio(paths[1])).channelData[0], overTone.channelData[0]), -6.7, 1, 'the gain in dB');
  expect((await stretchFile(...paths, { clipping: 'clip' })).warnings).toEqual([
    expect.stringMatching(/samples clipped/),
  ]);
}

test.each(['mp3', 'ogg', 'opus'])('%s is limited too', expectLimitedIn);
testWithProgram('ffmpeg', 'M4A is limited too', () => expectLimitedIn('m4a'));

test.each(['mp3', 'ogg', 'opus'])('a loud master in %s does not clip as it is decoded', async (format) => {
  const box = sandbox({ 'in.wav': MASTER });
  const paths = [box.path('in.wav'), box.path(`out.${format}`)] as const;
  for (const options of [{ clipping: 'lower' }, { normalize: true }, {}] as const) {
    const { warnings } = await stretchFile(...paths, { tempo: 0.8, ...options });
    expect(warnings).toHaveLength('normalize' in options ? 0 : 1);
    assertBelow(peak((await readAudio(paths[1])).channelData[0]), 1, 'the decoded peak');
  }
  assertNear(gainDb((await readAudio(paths[1])).channelData[0], master), 0, 1, 'the level in dB');
});

test('audio that leaves a lossy codec its room is not touched', async () => {
  const clip = { sampleRate, channelData: [scaled(master, 0.94 / peak(master))] };
  const [limited, left] = [
    await encodeAudio(clip, { format: 'mp3' }),
    await encodeAudio(clip, { format: 'mp3', clipping: 'clip' }),
  ];
  expect(Buffer.from(limited).equals(left)).toBe(true);
});

test('an unknown way is refused, with those that there are', () => {
  const { status, stderr } = sandbox({ 'in.wav': MASTER }).glissa('stretch in.wav out.wav --clipping soft');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--clipping.*limit.*lower.*clip/)]);
});
