import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { assertBelow } from '../testing/measures.js';
import { seededRandom } from '../testing/signals.js';
import { isFftSize, nearestFftSize, RealFft, SINGLE } from './fft.js';
import { DOUBLE } from './fft64.js';
import { heap } from './heap.js';
import { Workspace } from './workspace.js';

const UNTOUCHED = 7;

function plainDft(samples) {
  const size = samples.length;
  const cosines = samples.map((_, n) => Math.cos((2 * Math.PI * n) / size));
  const sines = samples.map((_, n) => -Math.sin((2 * Math.PI * n) / size));
  const part = (wave) =>
    Array.from({ length: size / 2 + 1 }, (_, k) => samples.reduce((sum, x, n) => sum + x * wave[(k * n) % size], 0));
  return [part(cosines), part(sines)];
}

function relativeError(got, wanted) {
  return Math.hypot(...wanted.map((value, index) => value - got[index])) / Math.hypot(...wanted);
}

describe.each([
  { precision: SINGLE, view: 'f32', tolerance: 3e-7 },
  { precision: DOUBLE, view: 'f64', tolerance: 1e-14 },
])('in $view', ({ precision, view, tolerance }) => {
  const small = Array.from({ length: 1000 }, (_, size) => size).filter((size) => isFftSize(size, precision));

  test('every size gives the plain DFT and its inverse, and writes nowhere else', () => {
    const random = seededRandom(1);
    for (const size of [...small, 2048, 2352, 2560, 4096]) {
      const workspace = new Workspace();
      const fft = new RealFft(workspace, size, 1, precision);
      const offsets = [0, 1, 2, 3].map(() => workspace.reserve(8 * (size + 8)));
      const base = workspace.open();
      const [input, real, imaginary, output] = offsets.map((offset) => base + offset + 16);
      const at = (address, length) => heap[view].subarray(address / precision.sampleBytes).subarray(0, length);
      for (const offset of offsets) at(base + offset, size + 8).fill(UNTOUCHED);
      const samples = Array.from({ length: size }, () => Math.fround(random() - 0.5));
      at(input, size).set(samples);

      fft.forward(input, real, imaginary);
      const spectrum = [...at(real, fft.bins), ...at(imaginary, fft.bins)];
      assertBelow(relativeError(spectrum, plainDft(samples).flat()), tolerance, `forward error at ${size}`);
      // A real signal has no such parts, so they must not count.
      at(imaginary, fft.bins).fill(1, 0, 1).fill(1, -1);
      fft.inverse(real, imaginary, output);
      const restored = at(output, size).map((sample) => sample / (size / 2));
      assertBelow(relativeError(restored, samples), tolerance, `round-trip error at ${size}`);

      assert.deepEqual([...at(input, size)], samples);
      for (const address of [real, imaginary, output]) {
        assert.equal(at(address - precision.sampleBytes, 1)[0], UNTOUCHED);
        assert.equal(at(address, size + 1)[address === output ? size : fft.bins], UNTOUCHED);
      }
    }
  });
});

test('the nearest size is a multiple of 32 with no prime factor above 7', () => {
  const asked = [1, 64, 100, 352, 2048, 2200, 4410];
  assert.deepEqual(
    asked.map((frames) => nearestFftSize(frames)),
    [64, 64, 96, 320, 2048, 2240, 4480],
  );
  assert.equal(nearestFftSize(2200, 256), 2304);
});
