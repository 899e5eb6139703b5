import { expect, test } from 'vitest';
import { InterleavedProcessor, Resampler, resample } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import { assertSameSamples } from '../testing/measures.js';
import { busySignal, interleaved } from '../testing/signals.js';

const create = (outputSampleRate, channels) =>
  new InterleavedProcessor(new Resampler({ inputSampleRate: 8000, outputSampleRate, channels }));

test.each([Float32Array, Float64Array])('interleaved floats give what planar ones give', (Samples) => {
  const channelData = [1, 2, 3].map((seed) => busySignal(9000, seed));
  const stream = create(12_000, 3);
  stream.write(Samples.from(interleaved(channelData)));
  stream.processor.end();
  const output = new Samples(3 * 13_500);
  expect(stream.read(output, 100)).toBe(100);
  expect(stream.read(output.subarray(300))).toBe(13_400);
  const expected = resample({ sampleRate: 8000, channelData }, { sampleRate: 12_000 }).channelData;
  assertSameSamples([Float32Array.from(output)], [interleaved(expected)]);
});

test('every 16-bit value passes unchanged, and full scale is 1', () => {
  const all = Int16Array.from({ length: 65_536 }, (_, index) => index - 32_768);
  const stream = create(8000, 2);
  stream.write(all);
  stream.write(Int16Array.of(-32_768, 16_384, 5, 5), 1);
  const [steps, floats] = [new Int16Array(65_536), new Float32Array(5)];
  expect([stream.read(steps), stream.read(floats)]).toEqual([32_768, 1]);
  expect(steps).toEqual(all);
  expect([...floats]).toEqual([-1, 0.5, 0, 0, 0]);
});

test('16-bit output is rounded, and clips rather than wraps', () => {
  const stream = create(8000, 1);
  stream.write(Float32Array.of(1.5, -1.5, 1, 0.6 / 32_768, -0.6 / 32_768));
  const output = new Int16Array(5);
  stream.read(output);
  expect([...output]).toEqual([32_767, -32_768, 32_767, 1, -1]);
});

test('mistakes are refused', () => {
  assertRefused(() => new InterleavedProcessor(null), 'BAD_OPTION', 'Processor');
  assertRefused(() => create(8000, 2).write(new Uint8Array(4)), 'BAD_AUDIO', 'Int16Array');
  assertRefused(() => create(8000, 2).write(new Int16Array(3)), 'BAD_AUDIO', 'whole frames');
  assertRefused(() => create(8000, 2).read(new Int16Array(4), 3), 'BAD_AUDIO', '3 frames');
});
