import assert from 'node:assert/strict';
import { test } from 'vitest';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  gainDb,
  largestTick,
  levelSwingDb,
  peak,
  rms,
} from './measures.js';
import { busySignal, clicks, harmonicTone, joined, mix, sampled, scaled, sine, whiteNoise } from './signals.js';
import { bandDb, centsBetween, impurityDb, spectrumOf, strongestHz } from './spectrum.js';

const sampleRate = 48_000;
const span = { seconds: 0.5, sampleRate };
const tone = sine({ ...span, hz: 220 });

test('a seed gives one signal, and another seed another', () => {
  for (const make of [(seed) => whiteNoise({ ...span, seed }), (seed) => busySignal(20_000, seed)]) {
    assertSameSamples([make(1)], [make(1)]);
    assert.throws(() => assertSameSamples([make(1)], [make(2)]), /frame \d+/);
  }
});

test('the assertions fail on NaN, on a missing frame and on a missing channel', () => {
  assert.throws(() => assertNear(Number.NaN, 0, 1, 'x'));
  assert.throws(() => assertNear(1.1, 0, 1, 'x'));
  assert.throws(() => assertBelow(Number.NaN, 0, 'x'));
  assert.throws(() => assertBelow(peak(Float32Array.of(0, Number.NaN, 0)), 1, 'x'));
  assert.throws(() => assertSameSamples([Float32Array.of(Number.NaN)], [Float32Array.of(Number.NaN)]));
  assert.throws(() => assertSameSamples([tone], [tone.subarray(0, -1)]));
  assert.throws(() => assertSameSamples([tone, tone], [tone]));
});

test('levels are those of the formulas', () => {
  assertNear(rms(tone), 0.5 / Math.SQRT2, 1e-6, 'RMS');
  assertNear(gainDb(scaled(tone, 0.5), tone), -6.02, 0.01, 'dB');
  assertNear(bandDb(spectrumOf(tone, sampleRate), 200, 240), -9.03, 0.01, 'dB');
  const noise = spectrumOf(whiteNoise({ ...span, seed: 1, amplitude: 1 }), sampleRate);
  assertNear(bandDb(noise, 0, 12_000), 10 * Math.log10(1 / 6), 0.3, 'dB in half of the band');
});

test('a note one cent out is measured as one cent out', () => {
  for (const hz of [55, 440, 3001]) {
    const note = harmonicTone({ ...span, hz: hz * 2 ** (1 / 1200) });
    assertNear(centsBetween(hz, strongestHz(spectrumOf(note, sampleRate))), 1, 0.2, 'cents');
  }
});

test('a stray partial is found at its level, down to −80 dB', () => {
  assertBelow(impurityDb(spectrumOf(tone, sampleRate), 220, 15), -90, 'dB');
  for (const hz of [150, 9000]) {
    const stained = mix(tone, sine({ ...span, hz, amplitude: 0.5e-4 }));
    assertNear(impurityDb(spectrumOf(stained, sampleRate), 220, 15), -80, 0.5, 'dB');
  }
});

test('a tremolo shows as a swing in level', () => {
  const depth = sampled(span, (seconds) => 1 + 0.1 * Math.sin(2 * Math.PI * 6 * seconds));
  const wavering = tone.map((sample, frame) => sample * depth[frame]);
  assertBelow(levelSwingDb(tone, 240), 0.01, 'dB');
  assertNear(levelSwingDb(wavering, 240), 1.74, 0.05, 'dB');
});

test('five dropped frames show as a tick', () => {
  assertBelow(largestTick(tone), 0.001, 'tick');
  assertNear(largestTick(joined([tone.subarray(0, 2400), tone.subarray(2405)])), 0.144, 0.005, 'tick');
});

test('clicks are placed to a hundredth of a frame, and a doubled one counts twice', () => {
  const atSeconds = [0.10001, 0.3, 0.305];
  const found = eventFrames(clicks({ ...span, atSeconds }), 0.05, 96);
  assert.equal(found.length, 3);
  for (const [index, at] of atSeconds.entries()) assertNear(found[index], at * sampleRate, 0.01, 'frames');
});
