import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Resampler, resample } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import { assertSameSamples } from '../testing/measures.js';
import { busySignal, interleaved } from '../testing/signals.js';
import { toNodeStream } from './index.js';

const create = (outputSampleRate, options) =>
  toNodeStream(new Resampler({ inputSampleRate: 8000, outputSampleRate, channels: 2 }), options);
const channelData = [busySignal(40_000, 1), busySignal(40_000, 2)];
const STEPS = Int16Array.from(interleaved(channelData), (sample) => 16_000 * sample);

function through(stream, samples, chunkBytes) {
  const bytes = Buffer.from(samples.buffer);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, index) =>
    bytes.subarray(index * chunkBytes, (index + 1) * chunkBytes),
  );
  return buffer(Readable.from(chunks).pipe(stream));
}

test.each([7, 1001, 1e6])('chunks of %d bytes give what resample gives', async (chunkBytes) => {
  const bytes = await through(create(44_100, { sampleFormat: 'f32' }), interleaved(channelData), chunkBytes);
  const expected = resample({ sampleRate: 8000, channelData }, { sampleRate: 44_100 }).channelData;
  assertSameSamples([new Float32Array(Uint8Array.from(bytes).buffer)], [interleaved(expected)]);
});

test('16-bit PCM passes unchanged, can become float, and is dithered alike however it is cut', async () => {
  expect((await through(create(8000, { sampleFormat: 's16' }), STEPS, 999)).equals(Buffer.from(STEPS.buffer))).toBe(
    true,
  );
  const floats = await through(create(8000, { sampleFormat: 's16', outputSampleFormat: 'f32' }), STEPS, 999);
  assertSameSamples(
    [new Float32Array(Uint8Array.from(floats).buffer)],
    [Float32Array.from(STEPS, (step) => step / 32_768)],
  );
  const convert = (chunkBytes, dither) => through(create(11_025, { sampleFormat: 's16', dither }), STEPS, chunkBytes);
  const whole = await convert(1e6);
  expect([whole.equals(await convert(333)), whole.equals(await convert(1e6, false))]).toEqual([true, false]);
});

test('it waits for a slow reader, even within one chunk', async () => {
  const stream = create(768_000, { sampleFormat: 's16' });
  stream.end(Buffer.from(STEPS.buffer));
  await setImmediate();
  expect(stream.readableLength).toBeLessThan(200_000);
  expect((await buffer(stream)).length).toBe(96 * STEPS.byteLength);
});

test("a bad option throws at once, and a processor's error ends the stream", async () => {
  assertRefused(() => create(8000), 'BAD_OPTION', 'sampleFormat');
  assertRefused(() => create(8000, { sampleFormat: 's16le' }), 'BAD_OPTION', 's16le', 's24');
  const ended = new Resampler({ inputSampleRate: 8000, outputSampleRate: 8000, channels: 2 });
  ended.end();
  await expect(through(toNodeStream(ended, { sampleFormat: 's16' }), STEPS, 999)).rejects.toMatchObject({
    code: 'BAD_STATE',
  });
});
