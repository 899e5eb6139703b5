import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heap } from '../dsp/heap.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import { Workspace } from '../dsp/workspace.js';
import { assertBelow, assertSameSamples, peak } from '../testing/measures.js';
import { between, forAll, ratioBetween } from '../testing/properties.js';
import { mix, scaled, whiteNoise } from '../testing/signals.js';
import { nearRatio } from './near-ratio.js';
import { PeriodicInterpolator } from './periodic-interpolator.js';
import { LIVE_SINC } from './sinc-design.js';
import { SincInterpolator } from './sinc-interpolator.js';

const FRAMES = 3300;
const SEMITONES = Array.from({ length: 49 }, (_, index) => 2 ** ((index - 24) / 12));
const STEP = fc.oneof(fc.constantFrom(...SEMITONES), ratioBetween(0.1, 8)).map(nearRatio);
const CASE = fc.tuple(fc.constantFrom(1, 2, 3), between(300, 301), STEP);

/** Reads noise in runs of `runFrames`. Past its stated reach, each run finds NaN. */
function interpolate(Interpolator, [channels, origin, step], runFrames = FRAMES) {
  const workspace = new Workspace();
  const interpolator = new Interpolator(workspace, LIVE_SINC, 64);
  const endOf = (frames) => Math.floor(origin + (frames - 1) * step + interpolator.reachFrames(step)) + 1;
  const input = new SlidingWindow(workspace, channels, endOf(FRAMES));
  const output = new SlidingWindow(workspace, channels, FRAMES);
  const noise = Array.from({ length: channels }, (_, seed) =>
    whiteNoise({ seconds: endOf(FRAMES), sampleRate: 1, seed, amplitude: 1 }),
  );
  const result = noise.map(() => new Float32Array(FRAMES));
  workspace.open();
  for (let first = 0; first < FRAMES; first += runFrames) {
    const frames = Math.min(runFrames, FRAMES - first);
    const endFrame = endOf(first + frames);
    noise.forEach((samples, channel) => {
      heap.f32.set(samples.subarray(input.endFrame, endFrame), input.index(input.endFrame, channel));
      heap.f32.fill(Number.NaN, input.index(endFrame, channel), input.index(endFrame + 40, channel));
    });
    input.endFrame = endFrame;
    output.restart(first);
    interpolator.render(input, { origin, first, step }, frames, output);
    result.forEach((samples, channel) => {
      samples.set(heap.f32.subarray(output.index(first, channel), output.index(output.endFrame, channel)), first);
    });
  }
  return result;
}

test('it gives what the plain interpolator gives, to 110 dB', () => {
  forAll(CASE, 60, (walk) => {
    const expected = interpolate(SincInterpolator, walk);
    interpolate(PeriodicInterpolator, walk).forEach((samples, channel) => {
      assertBelow(peak(mix(samples, scaled(expected[channel], -1))), 3e-6, 'of error');
    });
  });
});

test('runs of any length give the same samples', () => {
  forAll(fc.tuple(CASE, fc.integer({ min: 1, max: 700 })), 40, ([walk, runFrames]) => {
    assertSameSamples(interpolate(PeriodicInterpolator, walk, runFrames), interpolate(PeriodicInterpolator, walk));
  });
});

test('a step moves by 0.03 cents at most, and whole semitones become ratios', () => {
  forAll(ratioBetween(0.001, 1000), 500, (step) => {
    assertBelow(Math.abs(1200 * Math.log2(nearRatio(step) / step)), 0.03, 'cents');
  });
  const ratios = [3, 7, -7, 12].map((semitones) => nearRatio(2 ** (semitones / 12)));
  expect(ratios).toEqual([44 / 37, 442 / 295, 295 / 442, 2]);
});
