import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildWav, FORMATS, parseWav, steppedTones } from '../../testing/wav.js';
import { PcmEncoder } from './encoder.js';

function encode(format, channelData, { gain = 1, dither = true, blockFrames = 1000 } = {}) {
  const encoder = new PcmEncoder(format, channelData.length, { gain, dither });
  const pieces = [];
  for (let at = 0; at < channelData[0].length; at += blockFrames) {
    pieces.push(Buffer.from(encoder.encode(channelData, Math.min(blockFrames, channelData[0].length - at), at)));
  }
  return { bytes: Buffer.concat(pieces), ...encoder.levels };
}

const stepsOf = (bytes, width) =>
  Array.from({ length: bytes.length / width }, (_, i) => bytes.readIntLE(i * width, width));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test('samples that a format can hold are written untouched, dither or not', () => {
  const channelCounts = fc.constantFrom(1, 2, 3, 32);
  const property = fc.property(
    fc.constantFrom(...FORMATS),
    channelCounts,
    fc.nat(1100),
    fc.boolean(),
    (format, channels, frames, dither) => {
      const channelData = steppedTones(channels, frames, Math.min(24, Number(format.slice(1))), 0.99);
      const expected = parseWav(buildWav({ format, channelData })).chunks.data;
      expect(encode(format, channelData, { dither }).bytes.equals(expected)).toBe(true);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 80 });
});

test('dither does not depend on how the audio is cut into blocks', () => {
  const channelData = steppedTones(2, 3000, 24);
  const whole = encode('s16', channelData, { blockFrames: 3000 }).bytes;
  for (const blockFrames of [1, 7, 1001])
    expect(encode('s16', channelData, { blockFrames }).bytes.equals(whole)).toBe(true);
  expect(encode('s16', channelData, { dither: false }).bytes.equals(whole)).toBe(false);
});

// Triangular dither leaves an error with a mean of 0 and a variance of ¼ step², wherever between two steps a signal lies.
test.each([
  ['s16', 0.1],
  ['s16', -1000.5],
  ['s24', 0.25],
  ['s24', 6_000_000.5],
])('%s: a level of %d steps gets white, unbiased noise of its own in each channel', (format, level) => {
  const width = format === 's16' ? 2 : 3;
  const samples = new Float32Array(40_000).fill(level / 2 ** (8 * width - 1));
  const errors = stepsOf(encode(format, [samples, samples]).bytes, width).map((step) => step - level);

  // Five standard errors of an estimate from 80,000 samples.
  const tolerance = 0.01;
  expect(Math.abs(mean(errors))).toBeLessThan(tolerance);
  expect(Math.abs(mean(errors.map((error) => error ** 2)) - 0.25)).toBeLessThan(tolerance);
  for (const lag of [1, 2, 8]) {
    expect(Math.abs(mean(errors.slice(lag).map((error, index) => error * errors[index])))).toBeLessThan(tolerance);
  }
});

test('silence beside sound stays exactly silent', () => {
  const samples = steppedTones(1, 200, 24)[0].fill(0, 51, 150);
  expect(stepsOf(encode('s16', [samples]).bytes, 2).slice(51, 150)).toEqual(Array(99).fill(0));
});

test.each([
  ['s16', 2],
  ['s24', 3],
  ['s32', 4],
])('%s: too loud a sample stops at full scale, and is counted', (format, width) => {
  const { bytes, ...levels } = encode(format, [Float32Array.of(0.5, -0.5, 1.5, -2e9, 0.75)], {
    gain: 2,
    blockFrames: 4,
  });
  const full = 2 ** (8 * width - 1);
  expect(stepsOf(bytes, width)).toEqual([full - 1, -full, full - 1, -full, full - 1]);
  expect(levels).toEqual({ peak: 4e9, clippedSamples: 3 });
});
