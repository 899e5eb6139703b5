import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Stretcher, stretch, TimeMap, timeMapOf } from '../index.js';
import { PROMISES } from '../testing/engines.js';
import { assertRefused } from '../testing/errors.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  largestTick,
  peak,
  rms,
  TICK,
} from '../testing/measures.js';
import { between, forAll, ratioBetween, SEEDS } from '../testing/properties.js';
import { busySignal, clicks, silence, sine } from '../testing/signals.js';
import { centsBetween, spectrumOf, strongestHz } from '../testing/spectrum.js';
import { play } from '../testing/streams.js';
import { ENGINES } from './options.js';

const sampleRate = 44_100;
const pointsOf = (...pairs) => pairs.map(([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds }));
const clipOf = (samples) => ({ sampleRate, channelData: [samples] });
const run = (samples, options) => stretch(clipOf(samples), options).channelData[0];
const during = (samples, from, to) => samples.subarray(Math.round(from * sampleRate), Math.round(to * sampleRate));

/** Steps that play, cut or wait, each with a moment in its middle. */
const STEPS = fc
  .array(fc.tuple(fc.constantFrom('play', 'play', 'cut', 'wait'), between(0.3, 0.45), ratioBetween(0.7, 1.5)), {
    minLength: 2,
    maxLength: 5,
  })
  .map((steps) => {
    let [input, output] = [0, 0];
    const moments = [];
    const pairs = steps.map(([kind, seconds, ratio]) => {
      if (kind !== 'wait') moments.push({ seconds: input + seconds / 2, isCut: kind === 'cut' });
      if (kind !== 'wait') input += seconds;
      if (kind !== 'cut') output += seconds * ratio;
      return [input, output];
    });
    moments.push({ seconds: input + 0.15, isCut: false });
    return { timeMap: pointsOf(...pairs), moments, seconds: input + 0.3 };
  });

describe.each(ENGINES)('%s', (engine) => {
  test('a click is where the map says, under any mix of tempo, map, cuts, silences, range and direction', () => {
    const others = fc.record({
      tempo: ratioBetween(0.7, 1.5),
      rate: fc.constantFrom(1, 1.1),
      reverse: fc.boolean(),
      startSeconds: fc.constantFrom(0, 0.07, 0.29),
    });
    forAll(fc.tuple(STEPS, others, between(0, 0.07)), 30, ([{ timeMap, moments, seconds }, more, lessSeconds]) => {
      fc.pre(seconds > 0.5);
      const options = { engine, timeMap, endSeconds: seconds - lessSeconds, ...more };
      const input = clicks({ sampleRate, seconds, atSeconds: moments.map((moment) => moment.seconds) });
      const map = timeMapOf(clipOf(input), options);

      const output = run(input, options);

      const heard = moments.filter((moment) => !moment.isCut && moment.seconds > more.startSeconds);
      const expected = heard.map((moment) => map.toOutputSeconds(moment.seconds));
      for (const [at, seconds] of expected.entries())
        assertNear(map.toInputSeconds(seconds), heard[at].seconds, 1e-9, 'back');
      if (more.reverse) expected.reverse();
      const found = eventFrames(output, 0.15, 48);
      assert.equal(found.length, heard.length);
      for (const [at, frame] of found.entries())
        assertNear(frame / sampleRate, expected[at], PROMISES[engine].attackSeconds, 'second');
      assertNear(output.length, map.points.at(-1).outputSeconds * sampleRate, 1.01, 'frames');
      const again = timeMapOf(clipOf(input), { timeMap: map.points });
      for (const { seconds } of moments)
        assertNear(again.toOutputSeconds(seconds), map.toOutputSeconds(seconds), 1e-9, 'second');
    });
  });

  test('a stream makes the same cuts and silences, whatever its blocks, and wherever it ends', () => {
    forAll(fc.tuple(STEPS, SEEDS, between(0.3, 1)), 12, ([{ timeMap, seconds }, cutSeed, share]) => {
      const input = busySignal(Math.round(share * seconds * sampleRate), cutSeed);
      const options = {
        engine,
        timeMap,
        tempo: 1.2,
        pitchMap: [
          { inputSeconds: 0.2, semitones: 0 },
          { inputSeconds: 0.9, semitones: 2 },
        ],
      };
      const stretcher = new Stretcher({ sampleRate, channels: 1, ...options });
      const streamed = play(stretcher, [input], { cutSeed });
      assert.equal(streamed[0].length, stretcher.outputFrames(input.length));
      fc.pre(timeMap.every(({ inputSeconds }) => Math.abs(inputSeconds - input.length / sampleRate) > 0.002));
      assertSameSamples(streamed, [run(input, options)]);
    });
  });

  test('a cut and a silence in a tone make no click, and the silence is silent', () => {
    const timeMap = pointsOf([0.5, 0.4], [0.7031, 0.4], [1.2, 0.8], [1.2, 1.3]);
    const output = run(sine({ sampleRate, seconds: 1.6, hz: 220 }), { engine, timeMap, tempo: 1.25 });
    assertBelow(largestTick(during(output, 0.05, 1.55)), TICK, 'tick');
    assertBelow(peak(during(output, 0.88, 1.22)), 1e-4, 'peak in the silence');
    assertNear(rms(during(output, 1.36, 1.5)), 0.354, 0.02, 'level after it');
  });

  test('a 2 s line in a 5 s slot at a least tempo of 0.8 lasts 2.5 s, and silence fills the rest exactly', () => {
    const line = sine({ sampleRate, seconds: 2, hz: 220 });
    const options = { engine, durationSeconds: 5, minTempo: 0.8 };
    const output = run(line, options);
    assert.equal(output.length, 5 * sampleRate);
    assertSameSamples([during(output, 0, 2.5)], [run(line, { engine, tempo: 0.8 })]);
    assert.equal(peak(during(output, 2.5, 5)), 0);
    const map = timeMapOf(clipOf(line), options);
    expect(map.points).toEqual(pointsOf([0, 0], [2, 2.5], [2, 5]));
    expect([map.toOutputSeconds(2), map.toInputSeconds(4)]).toEqual([2.5, 2]);
    const again = run(line, { engine, timeMap: map.points });
    assertBelow(peak(output.map((sample, frame) => sample - again[frame])), 1e-4, 'difference under the same map');
  });
});

const busy = busySignal(sampleRate, 1);

test('a slot that the least tempo can fill has no silence, and silence comes last in reverse too', () => {
  assertSameSamples([run(busy, { durationSeconds: 1.1, minTempo: 0.8 })], [run(busy, { durationSeconds: 1.1 })]);
  const output = run(busy, { durationSeconds: 100, minTempo: 1, reverse: true });
  assertSameSamples([during(output, 0, 1)], [busy.slice().reverse()]);
  assert.equal(output.length, 100 * sampleRate);
});

test('a part is stretched as if it were the whole, and a duration is that of the part', () => {
  const part = { startSeconds: 0.25, endSeconds: 0.75 };
  assertSameSamples([run(busy, { ...part, tempo: 0.8 })], [run(during(busy, 0.25, 0.75), { tempo: 0.8 })]);
  const timeMap = pointsOf([0.3001, 0.3], [0.4, 0.3]);
  assert.equal(run(busy, { ...part, timeMap, durationSeconds: 3 }).length, 3 * sampleRate);
  assertSameSamples([run(busy, { startSeconds: 0.5, endSeconds: 99 })], [during(busy, 0.5, 1)]);
});

test('at tempo 1, what is not cut keeps its bits', () => {
  const output = run(busy, { timeMap: pointsOf([0.1, 0], [0.3, 0.2], [0.6, 0.2], [0.7, 0.3], [0.7, 0.5]) });
  assertSameSamples([during(output, 0, 0.19)], [during(busy, 0.1, 0.29)]);
  assertSameSamples([during(output, 0.2, 0.29)], [during(busy, 0.6, 0.69)]);
  assertSameSamples([during(output, 0.5, 1)], [during(busy, 0.7, 1)]);
});

test("a pitch map stays in the input's time, through a cut, a part and a turn", () => {
  const pitchMap = [
    { inputSeconds: 1, semitones: 0 },
    { inputSeconds: 1, semitones: 7 },
  ];
  const options = { pitchMap, timeMap: pointsOf([0.8, 0.8], [1.5, 0.8]), startSeconds: 0.3 };
  const centsIn = (samples) => centsBetween(strongestHz(spectrumOf(samples, sampleRate)), 440);
  for (const reverse of [false, true]) {
    const output = run(sine({ sampleRate, seconds: 2, hz: 440 }), { ...options, reverse });
    assertNear(Math.abs(centsIn(during(output, 0.1, 0.4))), reverse ? 700 : 0, 3, 'cents');
    assertNear(Math.abs(centsIn(during(output, 0.6, 0.9))), reverse ? 0 : 700, 3, 'cents');
  }
});

test('a stream holds nothing of a long cut, which adds no latency', () => {
  const format = { sampleRate, channels: 2, tempo: 2 };
  const stretcher = new Stretcher({ ...format, timeMap: pointsOf([1, 0.5], [3600, 0.5]) });
  assert.equal(stretcher.latencyFrames, new Stretcher(format).latencyFrames);
  const [second, out] = [silence(2, sampleRate), silence(2, sampleRate)];
  const before = process.memoryUsage().arrayBuffers;
  for (let written = 0; written < 3601; written++) {
    stretcher.write(second);
    stretcher.read(out);
  }
  assertBelow(process.memoryUsage().arrayBuffers - before, 20e6, 'bytes');
  assertNear(stretcher.positionFrames / sampleRate, 3601, 0.3, 'position');
});

test('a span shrinks in a cut, and takes in no silence at its edges', () => {
  const map = new TimeMap(pointsOf([1, 1], [3, 1], [4, 2], [4, 5]), 2);
  const moved = (startSeconds, endSeconds) => Object.values(map.toOutputSpan({ startSeconds, endSeconds }));
  expect([moved(0.5, 2), moved(1.5, 2.5), moved(3.5, 4), moved(4, 6), moved(4, 4)]).toEqual([
    [0.5, 1],
    [1, 1],
    [1.5, 2],
    [5, 6],
    [5, 5],
  ]);
});

test.each([
  [{ startSeconds: 1 }, 'startSeconds', 'before the end', 1],
  [{ startSeconds: 0.5, endSeconds: 0.5 }, 'endSeconds', 'after'],
  [{ minTempo: 0.8 }, 'minTempo', 'durationSeconds'],
  [{ reverse: 'yes' }, 'reverse'],
  [{ maxPauseSeconds: -1 }, 'maxPauseSeconds'],
  [{ tempo: 40, rate: 2 }, 'tempo', 'rate'],
])('%j is refused by name', (options, ...words) => {
  for (const call of [stretch, timeMapOf]) assertRefused(() => call(clipOf(busy), options), 'BAD_OPTION', ...words);
});

test('a stream refuses a map that runs backwards', () => {
  const timeMap = pointsOf([1, 0], [0, 1]);
  assertRefused(() => new Stretcher({ sampleRate, channels: 1, timeMap }), 'BAD_OPTION', 'timeMap', 'forwards');
  assertSameSamples([run(busy, { timeMap })], [busy.slice().reverse()]);
});
