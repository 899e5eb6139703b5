import { expect, test } from 'vitest';
import { stretch } from '../../index.js';
import { sandbox } from '../../testing/cli.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav, infoList, parseWav, steppedTones, withoutMark } from '../../testing/wav.js';

/** Five seconds: several blocks. */
const channelData = steppedTones(2, 40_000);
const SONG = buildWav({ channelData });
const peakOf = (samples) => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

function stretched(input, flags = '') {
  const box = sandbox({ 'in.wav': input });
  const { status, stderr } = box.glissa(`stretch in.wav out.wav ${flags}`);
  expect(status, stderr).toBe(0);
  expect(box.list()).toEqual(['in.wav', 'out.wav']);
  return { ...parseWav(box.read('out.wav')), bytes: box.read('out.wav'), stderr };
}

test.each([
  ['--tempo 0.8 --semitones -2', { tempo: 0.8, semitones: -2 }],
  ['--pitch=3 --rate 1.1 --engine fast', { semitones: 3, rate: 1.1, engine: 'fast' }],
  ['--semitones 4 --preserve-formants', { semitones: 4, preserveFormants: true }],
  ['--formant-semitones -3 --latency low', { formantSemitones: -3, latency: 'low' }],
])('%s gives what the library gives', (flags, options) => {
  const expected = stretch({ sampleRate: 8000, channelData }, options);
  expect(stretched(SONG, `${flags} --bit-depth float`)).toMatchObject({ ...expected, stderr: '' });
});

test.each([16, 24])('%d-bit audio comes back unchanged from a neutral stretch', (bits) => {
  const input = buildWav({ format: `s${bits}`, channelData: steppedTones(2, 20_000, bits) });
  expect(withoutMark(stretched(input).bytes).equals(input)).toBe(true);
});

test('the rate, the speakers, the sample format and the tags follow the input', () => {
  const list = infoList({ INAM: 'Take 1', IENG: Buffer.of(0x83, 0x65), ISFT: 'glissa' });
  const header = { sampleRate: 22_050, format: 's24', channelMask: 0x60f };
  const output = stretched(
    buildWav({
      ...header,
      channelData: steppedTones(6, 1000),
      after: [infoList({ INAM: 'Take 1', IENG: Buffer.of(0x83, 0x65) })],
    }),
    '--tempo 2',
  );
  expect(output).toMatchObject({ ...header, frames: 500, chunks: { LIST: list.subarray(8) } });
});

test('files and pipes give the same bytes, whatever the header knows', () => {
  const after = [infoList({ INAM: 'Late' })];
  const box = sandbox({ 'in.wav': SONG, 'unsized.wav': buildWav({ channelData, statedSize: 0 }) });
  const flags = '--tempo 0.8 --semitones 1';
  const expected = withoutMark(stretched(SONG, flags).bytes);

  expect(box.glissa(`stretch - - ${flags}`, SONG).stdout.equals(expected)).toBe(true);
  expect(box.glissa(`stretch unsized.wav - ${flags}`).stdout.equals(expected)).toBe(true);
  box.glissa(`stretch - out.wav ${flags}`, box.read('unsized.wav'));
  expect(withoutMark(box.read('out.wav')).equals(expected)).toBe(true);
  box.glissa(`stretch - out.wav ${flags}`, buildWav({ channelData, after }));
  // Tags that come late on a pipe go after the audio.
  const { chunks } = stretched(buildWav({ channelData, after }), flags);
  expect(parseWav(box.read('out.wav')).chunks).toEqual(chunks);
});

test('--duration is exact, even from a pipe whose header is wrong', () => {
  const box = sandbox();
  const { stdout, stderr } = box.glissa('stretch - - --duration 1:01.5 --rate 1.1', SONG.subarray(0, 100_000));
  expect(parseWav(stdout).frames).toBe(61.5 * 8000);
  expect(stderr).toMatch(/^glissa: warning: standard input: It is cut short/);
  expect(box.list()).toEqual([]);
});

test('a file of 0 frames gives a valid empty file', () => {
  expect(stretched(buildWav({ channelData: [[], []] }), '--tempo 0.5 --normalize').frames).toBe(0);
});

test('one NaN in a float file leaves finite output, and normal sound after it', () => {
  const [samples] = steppedTones(1, 8000);
  samples[2000] = NaN;
  const [output] = stretched(buildWav({ format: 'f32', channelData: [samples] }), '--tempo 0.8 --pitch 1').channelData;
  expect(output.every(Number.isFinite)).toBe(true);
  expect(peakOf(output.subarray(5000, 9000))).toBeCloseTo(0.5, 1);
});

const LOUD = buildWav({ format: 'f32', channelData: steppedTones(1, 8000, 16, 2) });

test('float input that peaks at 2 keeps its level as float, without a warning', () => {
  const output = stretched(LOUD, '--tempo 0.8');
  // Half a decibel: a spectral engine moves phases, and with them the peak.
  expect(Math.abs(20 * Math.log10(peakOf(output.channelData[0]) / 2))).toBeLessThan(0.5);
  expect(output.stderr).toBe('');
});

test('--clipping clip is reported, and the gain that the warning names cures it', () => {
  const { stderr } = stretched(LOUD, '--bit-depth 16 --gain 1 --clipping clip');
  expect(stderr).toMatch(/\d+ samples clipped: the peak is 7.02 dB over full scale. Use --gain -6.1, --normalize/);
  expect(stretched(LOUD, '--bit-depth 16 --gain -6.1').stderr).toBe('');
});

test('--normalize brings the peak of a pipe to −0.1 dB', () => {
  const { stdout, stderr } = sandbox().glissa('stretch - - --tempo 1.3 --pitch 2 --normalize --bit-depth 16', LOUD);
  expect(20 * Math.log10(peakOf(parseWav(stdout).channelData[0]))).toBeCloseTo(-0.1, 2);
  expect(stderr).toBe('');
});

test('a level between two steps is dithered, unless --no-dither says not to', () => {
  const input = buildWav({ format: 'f32', channelData: [Array(500).fill(0.3 / 32_768)] });
  expect(peakOf(stretched(input, '--bit-depth 16').channelData[0])).toBe(1 / 32_768);
  expect(peakOf(stretched(input, '--bit-depth 16 --no-dither').channelData[0])).toBe(0);
});

const PIPED_BY = {
  soundstretch: 'soundstretch in.wav stdout 2>/dev/null',
  sox: 'tail -c +45 in.wav | sox -V1 -t s16 -r 8000 -c 2 - -b 24 -t wav -',
  ffmpeg: 'ffmpeg -v error -i in.wav -rf64 always -f wav -',
};
for (const [program, command] of Object.entries(PIPED_BY)) {
  testWithProgram(program, `what ${program} writes into a pipe is read to the frame, without a warning`, () => {
    const box = sandbox({ 'in.wav': SONG });
    expect(box.shell(`${command} | glissa stretch - out.wav --tempo 2`)).toMatchObject({ status: 0, stderr: '' });
    expect(parseWav(box.read('out.wav')).frames).toBe(20_000);
  });
}

test.each([
  ['--engine fast --preserve-formants', '--preserve-formants must be left out'],
  ['--engine fast --formant-semitones 2', '--formant-semitones must be left out'],
  ['--formant-semitones 49', '--formant-semitones must be a number from -48 to 48'],
  ['--latency none', '--latency must be one of'],
])('%s is refused in the words of the flags', (flags, message) => {
  const result = sandbox({ 'in.wav': SONG }).glissa(`stretch in.wav out.wav ${flags}`);
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
