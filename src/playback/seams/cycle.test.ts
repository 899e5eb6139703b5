import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { resample, type StretchOptions, stretch, timeMapOf } from '../../index.js';
import { assertSmooth, beats, cycleOf, powerSwingDb, twice } from '../../testing/loops.js';
import { assertBelow, assertNear, assertSameSamples, gainDb, peak, SWING_DB } from '../../testing/measures.js';
import { scaled, sine, whiteNoise } from '../../testing/signals.js';
import { morph } from './morph.js';

const sampleRate = 16_000;
const clipOf = (...channelData: Float32Array[]) => ({ sampleRate, channelData });
const looped = (samples: Float32Array, options: StretchOptions) =>
  stretch(clipOf(samples), { ...options, loop: true }).channelData[0];
const errorOf = (actual: Float32Array, wanted: Float32Array) => peak(actual.map((value, at) => value - wanted[at]));

test('a resampled cycle is the same wave in the new length', () => {
  const cases = [fc.integer({ min: 100, max: 20_000 }), fc.integer({ min: 8000, max: 96_000 })] as const;
  const property = fc.property(...cases, fc.constantFrom('live', 'high', 'best'), (frames, rate, quality) => {
    const [result] = resample(clipOf(cycleOf(frames, [1, 7])), { sampleRate: rate, quality, loop: true }).channelData;
    assert.equal(result.length, Math.round((frames * rate) / sampleRate));
    assertBelow(errorOf(result, cycleOf(result.length, [1, 7])), quality === 'live' ? 1e-3 : 1e-5, 'error');
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test('neutral settings keep the bits', () => {
  const clip = clipOf(whiteNoise({ seconds: 0.5, sampleRate, seed: 1 }));
  assertSameSamples(stretch(clip, { loop: true }).channelData, clip.channelData);
  assertSameSamples(resample(clip, { sampleRate, loop: true }).channelData, clip.channelData);
  assert.deepEqual(timeMapOf(clip, { tempo: 2, loop: true }).points, timeMapOf(clip, { tempo: 2 }).points);
  assert.throws(() => stretch(clip, { loop: 'yes' as never }), /loop must be/);
});

for (const engine of ['music', 'voice', 'fast'] as const) {
  test.each([0.1, 1, 5])(`${engine}: a note of %d s has no seam and keeps its level`, (seconds) => {
    for (const options of [{ tempo: 0.813 }, { tempo: 1.17, semitones: 3, reverse: true }]) {
      const result = twice(looped(cycleOf(seconds * sampleRate, [200 * seconds]), { ...options, engine }));
      assertSmooth(result, 80 / 2 ** ((options.semitones ?? 0) / 12), JSON.stringify(options));
      assertBelow(powerSwingDb(result, 800), SWING_DB / 2, 'swing in dB');
    }
  });

  test.each([4, 20])(`${engine}: the first of %d beats stays whole at the start`, (count) => {
    const source = beats(count, 4000, sampleRate);
    for (const tempo of [0.813, 0.9, 1.21]) {
      const result = looped(source, { tempo, engine });
      assertBelow(peak(result.subarray(-400)), 0.1, 'peak at the end');
      assertNear(gainDb(result.subarray(0, 400), source.subarray(0, 400)), 0, 2, 'level of the attack in dB');
    }
  });
}

test.each([1, 5])('a chord of %d s keeps its level and its place between the speakers', (seconds) => {
  const chord = cycleOf(
    seconds * sampleRate,
    [110, 139, 165, 208].map((hz) => hz * seconds),
  );
  for (const tempo of [0.77, 0.9, 1.13]) {
    const [left, right] = stretch(clipOf(chord, scaled(chord, -0.5)), { tempo, loop: true }).channelData;
    assertSmooth(twice(left), sampleRate / 208, 'chord');
    assertBelow(powerSwingDb(twice(left), 3200), SWING_DB / 2, 'swing in dB');
    assertBelow(errorOf(right, scaled(left, -0.5)), 1e-3, 'difference between the channels');
  }
});

test('a single cycle stays a cycle of the same shape', () => {
  assertBelow(errorOf(looped(cycleOf(100, [1, 2, 3]), { tempo: 0.8 }), cycleOf(125, [1, 2, 3])), 1e-4, 'error');
  assertBelow(errorOf(looped(cycleOf(100, [1, 2, 3]), { tempo: 0.5 }), cycleOf(200, [2, 4, 6])), 1e-4, 'error');
});

test.each([2, 6])('maps and a part of %d s leave no seam, though it is cut in mid-wave', (seconds) => {
  const timeMap = [{ inputSeconds: 1, outputSeconds: 1.3 }];
  const pitchMap = [0, -2, 0].map((semitones, at) => ({ inputSeconds: 0.5 + at / 2, semitones }));
  const options = { timeMap, pitchMap, tempo: 0.9, startSeconds: 0.2, endSeconds: seconds + 0.2011 };
  const result = twice(looped(sine({ hz: 200, seconds: 7, sampleRate }), options));
  // The wave is led to the start within 3 ms, which bends it a little more.
  assertSmooth(result, 45, 'note');
  assertBelow(powerSwingDb(result, 1600), SWING_DB, 'swing in dB');
});

test('any cycle comes out as long as without the option, and finite', () => {
  const options = fc.record({
    tempo: fc.constantFrom(0.1, 0.7, 1, 1.5, 20),
    semitones: fc.constantFrom(-24, 0, 5, 48),
    engine: fc.constantFrom('music', 'voice', 'fast'),
  });
  const property = fc.property(fc.constantFrom(0, 1, 2, 33, 100, 1001), options, (frames, chosen) => {
    const source = whiteNoise({ seconds: frames / sampleRate, sampleRate, seed: 2 });
    const result = looped(source, chosen);
    assert.equal(result.length, Math.round(frames / chosen.tempo));
    assertBelow(peak(result), 2, 'peak');
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a morph cancels neither opposite phases nor noise', () => {
  const tone = sine({ hz: 203, seconds: 0.5, sampleRate });
  morph([tone], [scaled(tone, -1)]);
  assertBelow(powerSwingDb(tone, 400), 0.2, 'swing of a tone in dB');
  const [noise, other] = [1, 2].map((seed) => whiteNoise({ seconds: 1, sampleRate, seed }));
  morph([noise], [other]);
  assertBelow(powerSwingDb(noise, 3200), SWING_DB, 'swing of noise in dB');
});
