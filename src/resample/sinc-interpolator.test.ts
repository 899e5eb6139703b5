import fc from 'fast-check';
import { test } from 'vitest';
import { heap } from '../dsp/heap.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import { Workspace } from '../dsp/workspace.js';
import { assertBelow, assertNear, assertSameSamples, decibels, gainDb, peak } from '../testing/measures.js';
import { between, forAll, ratioBetween } from '../testing/properties.js';
import { mix, sampled, scaled, whiteNoise } from '../testing/signals.js';
import { LIVE_SINC, SincDesign } from './sinc-design.js';
import { SincInterpolator } from './sinc-interpolator.js';

const FRAMES = 101;
const STEP = fc.oneof(ratioBetween(0.5, 2), ratioBetween(0.02, 50));

/** With a sample rate of 1, seconds are frames. */
const signal = (frames, valueAt) => sampled({ seconds: frames, sampleRate: 1 }, valueAt);

/** Reads at `origin + i × step`, in runs of `runFrames`. Outside its stated reach it finds NaN. */
function interpolate(makeChannels, origin, step, { design = LIVE_SINC, runFrames = FRAMES } = {}) {
  const workspace = new Workspace();
  const interpolator = new SincInterpolator(workspace, design, 64);
  const reachFrames = interpolator.reachFrames(step);
  const endFrame = Math.floor(origin + (FRAMES - 1) * step + reachFrames) + 1;
  const channelData = makeChannels(endFrame);
  const input = new SlidingWindow(workspace, channelData.length, endFrame + 64);
  const output = new SlidingWindow(workspace, channelData.length, FRAMES);
  workspace.open();
  channelData.forEach((samples, channel) => {
    heap.f32.fill(Number.NaN, input.index(0, channel), input.index(endFrame + 64, channel));
    const startFrame = Math.ceil(origin - reachFrames);
    heap.f32.set(samples.subarray(startFrame), input.index(startFrame, channel));
  });
  input.endFrame = endFrame;
  for (let first = 0; first < FRAMES; first += runFrames) {
    interpolator.render(input, { origin, first, step }, Math.min(runFrames, FRAMES - first), output);
  }
  return channelData.map((_, channel) => heap.f32.slice(output.index(0, channel), output.index(FRAMES, channel)));
}

const noise = (channels) => (frames) =>
  Array.from({ length: channels }, (_, seed) => whiteNoise({ seconds: frames, sampleRate: 1, seed, amplitude: 1 }));

/** The modified Bessel function I₀, by its power series. */
function bessel(x) {
  let sum = 1;
  for (let k = 1, term = 1; k < 40; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

test('it is the convolution with a Kaiser-windowed sinc, in every channel', () => {
  const shape = { reachFrames: 16, cutoff: 0.9, beta: 10, phases: 32 };
  const design = new SincDesign(shape);
  const tap = (frames) => {
    const taper = bessel(shape.beta * Math.sqrt(1 - (frames / shape.reachFrames) ** 2)) / bessel(shape.beta);
    return taper * (frames === 0 ? shape.cutoff : Math.sin(Math.PI * shape.cutoff * frames) / (Math.PI * frames));
  };
  // The filter widens in steps, and whole octaves are among them.
  const step = fc.oneof(ratioBetween(0.02, 1), fc.constantFrom(1, 2, 4));
  forAll(fc.tuple(fc.constantFrom(1, 2, 3, 6), between(100, 101), step), 15, ([channels, origin, step]) => {
    const width = Math.max(1, step);
    const inputs = noise(channels)(700);
    interpolate(noise(channels), origin, step, { design }).forEach((output, channel) => {
      for (let frame = 0; frame < FRAMES; frame++) {
        const expected = inputs[channel].reduce((sum, sample, index) => {
          const frames = (origin + frame * step - index) / width;
          return Math.abs(frames) < shape.reachFrames ? sum + (sample * tap(frames)) / width : sum;
        }, 0);
        assertNear(output[frame], expected, 3e-5, `channel ${channel}, frame ${frame}`);
      }
    });
  });
});

test('a tone in the pass band is read at its exact phase, to 80 dB', () => {
  forAll(fc.tuple(between(1300, 1301), STEP, between(0, 0.7)), 60, ([origin, step, shareOfNyquist]) => {
    const wave = (frame) => Math.cos((Math.PI * shareOfNyquist * frame) / Math.max(1, step));
    const [output] = interpolate((frames) => [signal(frames, wave)], origin, step);
    const ideal = signal(FRAMES, (frame) => wave(origin + frame * step));
    assertBelow(decibels(peak(mix(output, scaled(ideal, -1)))), -80, 'dB of error');
  });
});

test('a tone past the lower Nyquist frequency is 90 dB down', () => {
  forAll(fc.tuple(ratioBetween(1.01, 50), between(0, 1)), 60, ([step, share]) => {
    const radians = Math.PI * (1 / step) ** share;
    const tone = (frames) => [signal(frames, (frame) => Math.cos(radians * frame))];
    assertBelow(gainDb(interpolate(tone, 1300.3, step)[0], tone(1000)[0]), -90, 'dB of alias');
  });
});

test('runs of any length give the same samples', () => {
  forAll(
    fc.tuple(fc.constantFrom(1, 2, 3), STEP, fc.integer({ min: 1, max: 9 })),
    30,
    ([channels, step, runFrames]) => {
      const [whole, cut] = [{}, { runFrames }].map((options) => interpolate(noise(channels), 1300.3, step, options));
      assertSameSamples(cut, whole);
    },
  );
});
