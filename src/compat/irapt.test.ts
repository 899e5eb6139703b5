import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { assertRefused } from '../testing/errors.js';
import { glide } from '../testing/glides.js';
import { assertBelow, assertNear, rms } from '../testing/measures.js';
import { buffersAllocatedBy } from '../testing/memory.js';
import { between, forAll, ratioBetween, SEEDS } from '../testing/properties.js';
import { busySignal, harmonicTone, joined, mix, scaled, sine, whiteNoise } from '../testing/signals.js';
import { Irapt, SampleQueue } from './index.js';

const sampleRate = 6000;
const HOP_FRAMES = 30;
const WINDOW_STEPS = 60;
/** The selection window, then half of the band filter and the sample in its middle. */
const FIRST_OUTPUT_FRAMES = (WINDOW_STEPS - 1) * HOP_FRAMES + 151;
const NOTE = harmonicTone({ hz: 220, seconds: 0.6, sampleRate });

function outputsOf(samples, irapt = new Irapt(), queue = new SampleQueue()) {
  queue.push(samples);
  const outputs = [];
  for (let output = irapt.process(queue); output; output = irapt.process(queue)) outputs.push(output);
  return outputs;
}

/** The final estimates from `fromSeconds` to `toSeconds`, of samples followed by enough silence to get them all. */
function track(samples, fromSeconds, toSeconds, parameters = {}) {
  const irapt = new Irapt(parameters);
  const rate = irapt.parameters.sampleRate;
  const estimates = outputsOf(joined([samples, new Float32Array(0.35 * rate)]), irapt)
    .map(({ finalEstimate }) => ({ ...finalEstimate, seconds: finalEstimate.positionFrames / rate }))
    .filter(({ seconds }) => seconds >= fromSeconds && seconds <= toSeconds);
  assert.notEqual(estimates.length, 0);
  return estimates;
}

const centsOff = ({ frequency, seconds }, hzAt) => 1200 * Math.log2(frequency / hzAt(seconds));

function assertInTune(estimates, hzAt, cents) {
  for (const estimate of estimates) assertNear(centsOff(estimate, hzAt), 0, cents, `cents at ${estimate.seconds} s`);
}

// The harmonics of low notes leak into each other's bands, and their beating makes the estimates waver.
for (const [minHz, maxHz, cents] of [
  [120, 450, 1],
  [100, 120, 4],
  [70, 100, 30],
]) {
  test(`a steady note from ${minHz} to ${maxHz} Hz reads within ${cents} cents`, () => {
    forAll(ratioBetween(minHz, maxHz), 15, (hz) => {
      assertInTune(track(harmonicTone({ hz, seconds: 0.4, sampleRate }), 0.1, 0.3), () => hz, cents);
    });
  });
}

test('a note without its fundamental keeps its pitch', () => {
  const partials = [2, 3, 4, 5].map((k) => sine({ hz: k * 130, amplitude: 0.2, seconds: 0.4, sampleRate }));
  assertInTune(track(mix(...partials), 0.1, 0.3), () => 130, 1);
});

test('a note 10 dB above noise stays within 25 cents', () => {
  const noise = whiteNoise({ seed: 1, amplitude: Math.sqrt(0.3) * rms(NOTE), seconds: 0.6, sampleRate });
  assertInTune(track(mix(NOTE, noise), 0.1, 0.5), () => 220, 25);
});

for (const hzPerSecond of [500, -1000, 2000, -2000]) {
  test(`a glide of ${hzPerSecond / 1000} Hz/ms reads within 8 cents, neither early nor late`, () => {
    const hz = hzPerSecond > 0 ? 100 : 360;
    const seconds = 260 / Math.abs(hzPerSecond);
    const estimates = track(glide({ hz, hzPerSecond, seconds, sampleRate }), 0.04, seconds - 0.04);
    const hzAt = (at) => hz + hzPerSecond * at;
    assertInTune(estimates, hzAt, 8);
    // At 2 Hz/ms, positions that are one sample off would shift the mean by 2.5 cents.
    const meanCents = estimates.reduce((sum, estimate) => sum + centsOff(estimate, hzAt), 0) / estimates.length;
    assertNear(meanCents, 0, 1, 'mean error in cents');
  });
}

test('a higher rate and range serve a high note', () => {
  const parameters = { sampleRate: 22_050, minHz: 200, maxHz: 1500, harmonicsEstimationIntervalSeconds: 0.01 };
  const estimates = track(harmonicTone({ hz: 1046.5, seconds: 0.3, sampleRate: 22_050 }), 0.1, 0.2, parameters);
  assertInTune(estimates, () => 1046.5, 1);
  assert.equal(estimates[1].positionFrames - estimates[0].positionFrames, 221);
});

test('a selection window of one step gives each estimate at once', () => {
  const parameters = { candidateSelectionWindowSeconds: 0.005 };
  assert.equal(outputsOf(NOTE, new Irapt(parameters))[0].pitchEstimates.length, 1);
  assertInTune(track(NOTE, 0.1, 0.5, parameters), () => 220, 1);
});

test('a path that may not jump holds one note through a leap', () => {
  const leap = joined([NOTE, harmonicTone({ hz: 300, amplitude: 0.1, seconds: 0.1, sampleRate }), NOTE]);
  assertInTune(track(leap, 0.645, 0.655), () => 300, 5);
  assertInTune(track(leap, 0.645, 0.655, { candidateMaxJump: 0 }), () => 220, 300);
});

test('energy is the mean square, and the level changes nothing else', () => {
  const [loud] = track(NOTE, 0.3, 0.3);
  const [faint] = track(scaled(NOTE, 2 ** -20), 0.3, 0.3);
  assertNear(loud.energy / rms(NOTE) ** 2, 1, 0.01, 'energy over mean square');
  assert.deepEqual(faint, { ...loud, energy: loud.energy * 2 ** -40 });
});

test('confidence parts a note from noise and silence', () => {
  for (const { confidence } of track(NOTE, 0.1, 0.5)) assertNear(confidence, 1, 0.02, 'confidence in a note');
  for (const { confidence } of track(whiteNoise({ seed: 1, seconds: 1, sampleRate }), 0.1, 0.9)) {
    assertBelow(confidence, 0.7, 'confidence in noise');
  }
  for (const { confidence, energy } of track(new Float32Array(600), 0, 0.1))
    assert.deepEqual([confidence, energy], [0, 0]);
});

test('outputs come a hop apart from sample 0, each with its window newest first', () => {
  const outputs = outputsOf(NOTE);
  assert.equal(outputs.length, 1 + Math.floor((NOTE.length - FIRST_OUTPUT_FRAMES) / HOP_FRAMES));
  outputs.forEach(({ pitchEstimates, finalEstimate }, index) => {
    assert.deepEqual(
      pitchEstimates.map(({ positionFrames }) => positionFrames),
      Array.from({ length: WINDOW_STEPS }, (_, age) => (index + WINDOW_STEPS - 1 - age) * HOP_FRAMES),
    );
    assert.equal(pitchEstimates.at(-1), finalEstimate);
    assertNear(pitchEstimates[0].frequency, 220, 0.2, 'the newest estimate in Hz');
  });
});

test('a tentative estimate is revised by the sound that follows', () => {
  // A sine fits every multiple of its period. The louder note an octave below decides which it was.
  const opening = sine({ hz: 300, amplitude: 0.01, seconds: 0.35, sampleRate });
  const samples = joined([opening, harmonicTone({ hz: 150, seconds: 0.4, sampleRate })]);
  const readings = outputsOf(samples, new Irapt({ candidateMaxJump: 1 }))
    .flatMap(({ pitchEstimates }) => pitchEstimates.filter(({ positionFrames }) => positionFrames === 1860))
    .map(({ frequency }) => frequency);
  assertNear(readings[0], 300, 1, 'the first reading in Hz');
  assertBelow(readings.at(-1), 250, 'the final reading in Hz');
});

test('process waits for enough samples, and removes those it has used', () => {
  const [irapt, queue] = [new Irapt(), new SampleQueue()];
  assert.equal(irapt.process(queue), undefined);
  assert.equal(outputsOf(NOTE.subarray(0, FIRST_OUTPUT_FRAMES - 1), irapt, queue).length, 0);
  assert.equal(queue.length, HOP_FRAMES - 1);
  queue.push(NOTE.subarray(0, 101));
  assert.equal(irapt.process(queue).finalEstimate.positionFrames, 0);
  assert.equal(queue.length, 100);
  assert.equal(irapt.process(queue).finalEstimate.positionFrames, HOP_FRAMES);
  assert.equal(queue.length, 100 - HOP_FRAMES);
  queue.clear();
  assert.equal(queue.length, 0);
  assert.equal(irapt.process(queue), undefined);
});

test('the outputs are the same however the samples are pushed', () => {
  forAll(fc.tuple(SEEDS, fc.array(fc.nat(900), { maxLength: 12 })), 10, ([seed, sizes]) => {
    const samples = busySignal(6000, seed);
    const [irapt, queue] = [new Irapt(), new SampleQueue()];
    let start = 0;
    const outputs = [...sizes, samples.length].flatMap((size) => {
      const block = samples.subarray(start, start + size);
      start += size;
      return outputsOf(size % 2 ? Float64Array.from(block) : block, irapt, queue);
    });
    assert.deepEqual(outputs, outputsOf(samples));
  });
});

test('after reset it is as new', () => {
  forAll(fc.tuple(SEEDS, fc.nat(6000)), 6, ([seed, frames]) => {
    const [irapt, queue] = [new Irapt(), new SampleQueue()];
    outputsOf(busySignal(frames, seed), irapt, queue);
    irapt.reset();
    queue.clear();
    assert.deepEqual(outputsOf(NOTE, irapt, queue), outputsOf(NOTE));
  });
});

test('NaN, infinite and absurd samples count as silence', () => {
  const withValues = (values) => Float64Array.from(NOTE, (sample, frame) => values[frame - 900] ?? sample);
  assert.deepEqual(outputsOf(withValues([Number.NaN, -Infinity, 1e300, 1e12])), outputsOf(withValues([0, 0, 0, 0])));
});

test('once warm, it allocates no buffers', () => {
  const [irapt, queue] = [new Irapt(), new SampleQueue()];
  outputsOf(NOTE, irapt, queue);
  const allocated = buffersAllocatedBy(() => {
    for (let round = 0; round < 4; round++) outputsOf(NOTE, irapt, queue);
    irapt.reset();
  });
  assert.deepEqual(allocated, []);
});

test('any parameters give estimates near their range, for any sound', () => {
  const cases = fc.record({
    sampleRate: ratioBetween(1000, 12_000),
    harmonicsEstimationIntervalSeconds: ratioBetween(0.001, 0.1),
    harmonicsEstimationWindowSeconds: ratioBetween(0.005, 0.2),
    candidateSelectionWindowSeconds: ratioBetween(0.1, 0.2),
    minHz: ratioBetween(20, 200),
    maxHz: ratioBetween(201, 500),
    halfInterpolationWindowFrames: fc.constant(1),
    interpolationFactor: fc.integer({ min: 1, max: 5 }),
    candidateTaper: between(0, 1),
    candidateStepDecay: between(0, 1),
    candidateMaxJump: fc.nat(60),
  });
  forAll(fc.tuple(cases, SEEDS), 20, ([parameters, seed]) => {
    const samples = busySignal(Math.round(0.3 * parameters.sampleRate), seed);
    for (const { frequency, energy, confidence } of track(samples, 0, 1, parameters)) {
      assert.ok(frequency > 0 && frequency < 2 * parameters.maxHz, `${frequency} Hz`);
      assert.ok(energy >= 0 && energy < Infinity && confidence >= 0 && confidence <= 1, `${energy}, ${confidence}`);
    }
  });
});

test('parameters gives back those given, and the defaults for the rest', () => {
  assert.equal(Irapt.defaults.harmonicsEstimationIntervalSeconds, 0.005);
  assert.equal(Irapt.defaults.candidateSelectionWindowSeconds, 0.3);
  assert.deepEqual(new Irapt().parameters, Irapt.defaults);
  assert.deepEqual(new Irapt({ minHz: 80, maxHz: undefined }).parameters, { ...Irapt.defaults, minHz: 80 });
});

test('too long an interpolation window is refused with the longest allowed', () => {
  for (const [parameters, longest] of [
    [{ halfInterpolationWindowFrames: 14 }, 13],
    [{ maxHz: 1000 }, 6],
    [{ candidateGeneratorFftSize: 128 }, 8],
  ]) {
    assertRefused(() => new Irapt(parameters), 'BAD_OPTION', 'halfInterpolationWindowFrames', `at most ${longest},`);
    assert.throws(() => new Irapt(parameters), { cause: { maxHalfInterpolationWindowFrames: longest } });
    const { parameters: accepted } = new Irapt({ ...parameters, halfInterpolationWindowFrames: longest });
    assert.equal(accepted.halfInterpolationWindowFrames, longest);
  }
});

test('a bad parameter is refused by name', () => {
  for (const name of Object.keys(Irapt.defaults)) {
    for (const value of [-1, Number.NaN, Infinity, '2']) {
      assertRefused(() => new Irapt({ [name]: value }), 'BAD_OPTION', name, value);
    }
  }
  for (const [parameters, ...words] of [
    [null, 'options object'],
    [{ pitchRange: [50, 450] }, 'pitchRange', 'minHz'],
    [{ interpolationFactor: 1.5 }, 'whole number'],
    [{ minHz: 450 }, 'minHz', 'below maxHz'],
    [{ maxHz: 3001 }, 'maxHz', 3000],
    [{ candidateGeneratorFftSize: 64 }, 'candidateGeneratorFftSize', 120],
    [{ candidateSelectionWindowSeconds: 0.002 }, 'candidateSelectionWindowSeconds', 0.005],
    [{ sampleRate: 192_000, candidateSelectionWindowSeconds: 60 }, 'MB', 'candidateSelectionWindowSeconds'],
  ]) {
    assertRefused(() => new Irapt(parameters), 'BAD_OPTION', ...words);
  }
});

test('samples in the wrong container are refused', () => {
  assertRefused(() => new Irapt().process(NOTE), 'BAD_AUDIO', 'SampleQueue', 'Float32Array');
  assertRefused(() => new SampleQueue().push([NOTE]), 'BAD_AUDIO', 'Float32Array', 'an array of 1');
});
