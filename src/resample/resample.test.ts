import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { Resampler, resample } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import { assertBelow, assertNear, assertSameSamples, decibels, gainDb, peak, rms } from '../testing/measures.js';
import { between, forAll, ratioBetween } from '../testing/properties.js';
import { mix, sampled, scaled, silence, whiteNoise } from '../testing/signals.js';
import { play } from '../testing/streams.js';

/**
 * In dB, and as a share of the lower Nyquist frequency. Up to `exactTo`, the gain is 1 to within `noiseDb`.
 * At `best`, that is the rounding of the three 32-bit signals: the input, the output and the ideal.
 */
const PROMISES = {
  live: { noiseDb: -80, exactTo: 0.7, aliasDb: -90, flatTo: 0.79 },
  high: { noiseDb: -132, exactTo: 0.9, aliasDb: -130, flatTo: 0.94 },
  best: { noiseDb: -148, exactTo: 0.9, aliasDb: -149, flatTo: 0.96 },
};
/** Frames of the lower rate: enough for several blocks, and at each end, for a filter to settle. */
const [TONE_FRAMES, EDGE_FRAMES] = [9000, 400];
const RATE = fc.oneof(fc.constantFrom(8000, 16_000, 22_050, 44_100, 48_000, 96_000), ratioBetween(8000, 96_000));
const PAIR = fc.tuple(RATE, RATE).filter(([from, to]) => from !== to);

const toneAt = (sampleRate, seconds, hz) =>
  sampled({ sampleRate, seconds }, (time) => 0.5 * Math.sin(2 * Math.PI * hz * time + 1));

/** A tone at `share` of the lower Nyquist frequency, as it comes out and as it would if sampled at the new rate. */
function convertTone([from, to], share, quality) {
  const lowRate = Math.min(from, to);
  const [seconds, hz] = [TONE_FRAMES / lowRate, (share * lowRate) / 2];
  const [output] = resample(
    { sampleRate: from, channelData: [toneAt(from, seconds, hz)] },
    { sampleRate: to, quality },
  ).channelData;
  const steady = (samples) =>
    samples.subarray((EDGE_FRAMES * to) / lowRate, ((TONE_FRAMES - EDGE_FRAMES) * to) / lowRate);
  return { got: steady(output), ideal: steady(toneAt(to, seconds, hz)) };
}

const errorDb = ({ got, ideal }) => decibels(rms(mix(got, scaled(ideal, -1))) / rms(ideal));

describe.each(Object.entries(PROMISES))('%s', (quality, { noiseDb, exactTo, aliasDb, flatTo }) => {
  test('a tone comes out as if it had been sampled at the new rate', () => {
    forAll(fc.tuple(PAIR, between(0.01, exactTo)), 30, ([pair, share]) => {
      assertBelow(errorDb(convertTone(pair, share, quality)), noiseDb, 'dB of error');
    });
  });

  test.each([
    [768_000, 1000],
    [1000, 768_000],
    [767_999, 1001],
    [44_100, 44_100.01],
    [48_000, 11_025],
    [3000.3, 1000.1],
  ])('so it does from %d to %d Hz', (...pair) => {
    assertBelow(errorDb(convertTone(pair, 0.613, quality)), noiseDb, 'dB of error');
  });

  test('the band is flat to its stated edge', () => {
    forAll(PAIR, 10, (pair) => {
      const { got, ideal } = convertTone(pair, flatTo, quality);
      assertNear(gainDb(got, ideal), 0, 0.1, 'dB');
    });
  });

  test('a tone that the new rate cannot hold leaves no alias', () => {
    forAll(fc.tuple(PAIR, between(0.001, 0.999)), 30, ([pair, depth]) => {
      const [from, to] = pair.toSorted((a, b) => b - a);
      const { got } = convertTone([from, to], (from / to) ** (depth ** 3), quality);
      assertBelow(decibels(rms(got) / (0.5 * Math.SQRT1_2)), aliasDb, 'dB of alias');
    });
  });

  test('each channel is as it would be alone, so a silent one stays exactly silent beside a loud one', () => {
    const loud = (seed) => whiteNoise({ sampleRate: 1, seconds: 6000, seed, amplitude: 100 });
    const channelData = [loud(1), new Float32Array(6000), loud(2), loud(3), new Float32Array(6000)];
    forAll(fc.tuple(PAIR, fc.boolean()), 12, ([[inputSampleRate, outputSampleRate], variable]) => {
      const convert = (input) =>
        play(new Resampler({ inputSampleRate, outputSampleRate, channels: input.length, quality, variable }), input);
      const together = convert(channelData);
      assertSameSamples(
        together,
        channelData.flatMap((samples) => convert([samples])),
      );
      assert.deepEqual([peak(together[1]), peak(together[4])], [0, 0]);
    });
  });
});

test('live looks ahead at most 32 frames of the lower rate', () => {
  const rate = fc.oneof(RATE, ratioBetween(1000, 768_000));
  forAll(fc.tuple(rate, rate, fc.boolean()), 200, ([inputSampleRate, outputSampleRate, variable]) => {
    const { latencyFrames } = new Resampler({
      inputSampleRate,
      outputSampleRate,
      channels: 1,
      quality: 'live',
      variable,
    });
    assertBelow(latencyFrames / Math.max(1, inputSampleRate / outputSampleRate), 32, 'frames');
  });
});

test.each([16_000, 11_025, 4001])('live to %d Hz takes NaN as silence, in blocks of any size', (outputSampleRate) => {
  const noise = whiteNoise({ sampleRate: 1, seconds: 2000, seed: 1 });
  const convert = (gap, blockFrames) => {
    const resampler = new Resampler({ inputSampleRate: 48_000, outputSampleRate, channels: 1, quality: 'live' });
    return play(resampler, [noise.map((sample, frame) => (frame % 3 ? sample : gap))], { blockFrames });
  };
  for (let blockFrames = 1; blockFrames <= 32; blockFrames++) {
    assertSameSamples(convert(Number.NaN, blockFrames), convert(0, blockFrames));
  }
});

test('a clip keeps its samples, may be empty, and is refused bad options by name', () => {
  const samples = whiteNoise({ sampleRate: 8000, seconds: 0.1, seed: 1 });
  const clip = { sampleRate: 8000, channelData: [samples.slice()] };
  assert.equal(resample(clip, { sampleRate: 11_025 }).sampleRate, 11_025);
  assertSameSamples(clip.channelData, [samples]);
  assert.equal(resample({ ...clip, channelData: silence(2, 0) }, { sampleRate: 16_000 }).channelData[1].length, 0);
  assertRefused(() => resample(clip), 'BAD_OPTION', 'sampleRate');
  assertRefused(() => resample(clip, { sampleRate: 44.1 }), 'BAD_OPTION', 'sampleRate', 44.1, 1000);
  assertRefused(() => resample(clip, { sampleRate: 8000, quality: 'vhq' }), 'BAD_OPTION', 'vhq', 'best');
});

// At a step of 40, the rounding of thousands of 32-bit sums sets the level of aliases.
describe.each([
  { quality: 'live', noiseDb: -80, aliasDb: -90 },
  { quality: 'high', noiseDb: -125, aliasDb: -118 },
  { quality: 'best', noiseDb: -128, aliasDb: -118 },
])('variable, $quality', ({ quality, noiseDb, aliasDb }) => {
  const [SAMPLE_RATE, BLOCK] = [48_000, 64];

  /** Plays a tone with a new rate for each block. `ideal` is the tone itself, read where those rates lead. */
  function follow(hz, rates) {
    const resampler = new Resampler({
      inputSampleRate: SAMPLE_RATE,
      outputSampleRate: SAMPLE_RATE,
      channels: 1,
      quality,
      variable: true,
    });
    const cues = rates.map((rate, block) => ({ frame: block * BLOCK, run: () => resampler.set({ rate }) }));
    const [output] = play(resampler, [toneAt(SAMPLE_RATE, (rates.length * BLOCK) / SAMPLE_RATE, hz)], { cues });
    const ideal = [];
    let outputStart = 0;
    rates.forEach((rate, block) => {
      while (ideal.length < outputStart + BLOCK / rate) {
        const position = block * BLOCK + (ideal.length - outputStart) * rate;
        ideal.push(0.5 * Math.sin((2 * Math.PI * hz * position) / SAMPLE_RATE + 1));
      }
      outputStart += BLOCK / rate;
    });
    assert.equal(output.length, Math.round(outputStart));
    const steady = (samples) => samples.subarray(200 / Math.min(1, rates[0]), output.length - 200);
    return { got: steady(output), ideal: steady(Float32Array.from(ideal)) };
  }

  const sweep = (from, to) => Array.from({ length: 400 }, (_, block) => from * (to / from) ** (block / 399));

  test.each([1e-6, 1e-4])('a tone stays clean while the clock is nudged by %d', (drift) => {
    const rates = Array.from({ length: 400 }, (_, block) => 1 + (block % 3 ? drift : -drift));
    assertBelow(errorDb(follow(1000, rates)), noiseDb, 'dB of error');
  });

  test('a tone follows a tape sweep over six octaves', () => {
    assertBelow(errorDb(follow(1000, sweep(1 / 8, 8))), noiseDb, 'dB of error');
  });

  test('a tone that a sweep takes past Nyquist leaves no alias, even if the rate jumps', () => {
    for (const rates of [sweep(2.01, 12), sweep(2.01, 3).map((rate, block) => (block % 50 === 25 ? 40 : rate))]) {
      const { got, ideal } = follow(12_000, rates);
      assertBelow(gainDb(got, ideal), aliasDb, 'dB of alias');
    }
  });
});

test('a change at every frame, with nothing read until the end, gives the exact length', () => {
  const resampler = new Resampler({
    inputSampleRate: 8000,
    outputSampleRate: 8000,
    channels: 1,
    quality: 'live',
    variable: true,
  });
  for (let frame = 0; frame < 1000; frame++) {
    resampler.set({ rate: frame % 2 ? 0.5 : 0.25 });
    resampler.write([Float32Array.of(0.5)]);
  }
  resampler.end();
  const [output] = silence(1, 4000);
  assert.equal(resampler.read([output]), 3000);
  assertNear(rms(output.subarray(200, 2800)), 0.5, 1e-4, 'level');
});

test('rate needs variable, and may not take the step past 1024', () => {
  const options = { inputSampleRate: 768_000, outputSampleRate: 1000, channels: 1, quality: 'live' };
  assertRefused(() => new Resampler(options).set({ rate: 1.1 }), 'BAD_OPTION', 'variable: true');
  assertRefused(() => new Resampler({ ...options, rate: 1.1 }), 'BAD_OPTION', 'variable: true');
  assertRefused(() => new Resampler({ ...options, variable: true }).set({ rate: 2 }), 'BAD_OPTION', 'rate', '1.33');
});
