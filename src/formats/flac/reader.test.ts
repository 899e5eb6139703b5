import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assertSurvives, damaged, decode, pipeOf } from '../../testing/codecs.js';
import { randomFlac } from '../../testing/flac.js';
import { busyClip, framesOf } from '../../testing/opened.js';
import { testWithProgram } from '../../testing/programs.js';
import { forAllAsync, SEEDS } from '../../testing/properties.js';
import { interleaved } from '../../testing/signals.js';
import { concatBytes } from '../bytes.js';
import { encodeAudio, openAudio } from '../index.js';

const STEREO = { seed: 3, bitDepth: 16, channels: 2, blockSizes: [200, 200, 200, 200, 77], isVariable: false };
const MD5_AT = 26;
const ascii = (text: string) => new TextEncoder().encode(text);

test('every depth, channel count, predictor and residual coding decodes exactly, from a file or a pipe', () => {
  const shapes = fc.record({
    seed: SEEDS,
    bitDepth: fc.oneof(fc.integer({ min: 4, max: 32 }), fc.constant(32)),
    channels: fc.oneof(fc.integer({ min: 1, max: 8 }), fc.constant(2)),
    blockSizes: fc.array(fc.constantFrom(16, 33, 64, 120, 272), { minLength: 1, maxLength: 3 }),
    isVariable: fc.constant(true),
    hasLength: fc.boolean(),
  });
  return forAllAsync(fc.tuple(shapes, fc.boolean()), 30, async ([shape, isPipe]) => {
    const { bytes, channelData } = randomFlac(shape);
    const decoded = await decode(isPipe ? pipeOf(bytes, 61) : bytes);
    expect(decoded.channelData).toEqual(channelData);
    expect(decoded.warnings).toEqual([]);
    expect(decoded.info).toMatchObject({ sampleRate: 8000, bitDepth: shape.bitDepth, frames: channelData[0].length });
  });
});

testWithProgram('flac', 'the reference decoder reads those random files as we do', async () => {
  for (const seed of [1, 2, 3]) {
    const { bytes } = randomFlac({ ...STEREO, seed, blockSizes: Array(12).fill(96) });
    const raw = ['--force-raw-format', '--endian=little', '--sign=signed'];
    const pcm = execFileSync('flac', ['-dcs', ...raw, '-'], { input: bytes, stdio: 'pipe' });
    const [left] = (await decode(bytes)).channelData;
    expect(Float32Array.from({ length: pcm.length / 4 }, (_, at) => pcm.readInt16LE(4 * at) / 32768)).toEqual(left);
  }
});

testWithProgram('flac', 'frames of the largest size, far past a read window, decode exactly', async () => {
  const samples = Int32Array.from({ length: 2 * 70_000 }, (_, at) => Math.imul(at * at, 0x9e3779b1));
  const raw = ['--force-raw-format', '--endian=little', '--sign=signed', '--channels=2', '--bps=32'];
  const words = ['-cs', '--lax', '-b', '65535', ...raw, '--sample-rate=8000', '-'];
  const { channelData, warnings } = await decode(execFileSync('flac', words, { input: samples, stdio: 'pipe' }));
  expect(warnings).toEqual([]);
  expect(channelData[1].length).toBe(70_000);
  expect(channelData[1].every((sample, at) => sample === Math.fround(samples[2 * at + 1] / 2 ** 31))).toBe(true);
});

test('a changed bit anywhere in a frame silences that frame alone, with a warning', () => {
  const files = [false, true].map((isVariable) => randomFlac({ ...STEREO, isVariable }));
  return forAllAsync(fc.tuple(fc.nat(1), fc.nat(3), fc.nat()), 40, async ([file, index, place]) => {
    const { bytes, channelData, starts } = files[file];
    const [start, end] = starts.slice(index);
    const broken = bytes.slice();
    broken[start.byte + ((place >> 3) % (end.byte - start.byte))] ^= 1 << (place & 7);
    const decoded = await decode(broken);
    expect(decoded.channelData).toEqual(channelData.map((samples) => samples.slice().fill(0, start.frame, end.frame)));
    const seconds = (start.frame / 8000).toFixed(2);
    expect(decoded.warnings).toEqual([`It is damaged at ${seconds} s: 200 frames were replaced by silence.`]);
  });
});

test.each([true, false])('a file cut short gives its whole frames (length stated: %s)', async (hasLength) => {
  const { bytes, channelData, starts } = randomFlac({ ...STEREO, hasLength });
  const decoded = await decode(bytes.subarray(0, starts[3].byte - 1));
  expect(decoded.channelData).toEqual(channelData.map((samples) => samples.slice(0, 400)));
  expect(decoded.info.frames).toBe(400);
  expect(decoded.warnings).toEqual([expect.stringContaining('cut short')]);
});

test.each([
  ['ID3v1', false, ascii('TAGTitle'.padEnd(128, '\0'))],
  ['junk', true, new Uint8Array(3000).fill(0xff)],
])('%s after the audio is passed over in silence', async (_, hasLength, tail) => {
  const { bytes, channelData } = randomFlac({ ...STEREO, hasLength });
  expect(await decode(concatBytes([bytes, tail]))).toMatchObject({ channelData, warnings: [] });
});

test('two files joined end to end give the audio of both, and are not damaged', async () => {
  const { bytes } = randomFlac(STEREO);
  const { info, warnings } = await decode(concatBytes([bytes, bytes]));
  expect(info.frames).toBe(2 * 877);
  expect(warnings).toEqual([]);
});

test.each([false, true])('swapped or missing frames are reported (sizes vary: %s)', async (isVariable) => {
  const { bytes, starts } = randomFlac({ ...STEREO, isVariable, hasLength: false });
  const frame = (index: number) => bytes.subarray(starts[index].byte, starts[index + 1].byte);
  for (const order of [
    [0, 1, 3, 2, 4],
    [0, 1, 3, 4],
  ]) {
    const { warnings } = await decode(concatBytes([bytes.subarray(0, starts[0].byte), ...order.map(frame)]));
    expect(warnings).toEqual(['It is damaged: audio is missing or out of order, first at 0.05 s.']);
  }
});

test('a wrong MD5 signature is reported, and a right one is not, at every depth and channel count', async () => {
  for (const [bitDepth, channels] of [
    [8, 1],
    [12, 2],
    [16, 1],
    [16, 2],
    [20, 3],
    [24, 2],
  ]) {
    const { bytes, channelData } = randomFlac({ ...STEREO, bitDepth, channels, blockSizes: [2101, 2101, 77] });
    const sampleBytes = Math.ceil(bitDepth / 8);
    const samples = interleaved(channelData);
    const pcm = Buffer.alloc(samples.length * sampleBytes);
    for (const [at, sample] of samples.entries())
      pcm.writeIntLE(sample * 2 ** (bitDepth - 1), at * sampleBytes, sampleBytes);
    bytes.set(createHash('md5').update(pcm).digest(), MD5_AT);
    expect((await decode(bytes)).warnings).toEqual([]);
    bytes[MD5_AT] ^= 1;
    expect(await decode(pipeOf(bytes))).toMatchObject({ channelData, warnings: [expect.stringContaining('MD5')] });
  }
});

test('the signature is checked by a loop from the start, and not after a seek', async () => {
  const file = await encodeAudio(busyClip(5), { format: 'flac' });
  file[MD5_AT] ^= 1;
  const audio = await openAudio(file);
  await framesOf(audio, 150_000);
  expect(audio.warnings).toEqual([]);
  await framesOf(audio, 0);
  expect(audio.warnings).toEqual([expect.stringContaining('MD5')]);
});

test('a header that is cut short is refused', async () => {
  const cut = decode(randomFlac(STEREO).bytes.subarray(0, 30));
  await expect(cut).rejects.toMatchObject({ code: 'BAD_FILE', message: expect.stringContaining('STREAMINFO') });
});

test('any damage gives audio or an error of ours', () => {
  const { bytes } = randomFlac(STEREO);
  return forAllAsync(fc.tuple(damaged(bytes), fc.boolean()), 100, ([file, isPipe]) =>
    assertSurvives(isPipe ? pipeOf(file) : file, 877, 877),
  );
});
