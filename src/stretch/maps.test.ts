import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { Stretcher, stretch } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  largestTick,
  middle,
  TICK,
} from '../testing/measures.js';
import { between, forAll, ratioBetween } from '../testing/properties.js';
import { busySignal, clicks, silence, sine } from '../testing/signals.js';
import { centsBetween, spectrumOf, strongestHz } from '../testing/spectrum.js';
import { ENGINES } from './options.js';

const sampleRate = 48_000;
const timeMapOf = (...pairs) => pairs.map(([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds }));
const pitchMapOf = (...pairs) => pairs.map(([inputSeconds, semitones]) => ({ inputSeconds, semitones }));

describe.each(ENGINES)('%s', (engine) => {
  const run = (samples, options) =>
    stretch({ sampleRate, channelData: [samples] }, { engine, ...options }).channelData[0];

  test('under a time map, clicks on its points and between them land within 2 ms', () => {
    const pieces = fc.array(fc.tuple(between(0.25, 0.5), ratioBetween(0.3, 3)), { minLength: 1, maxLength: 4 });
    forAll(fc.tuple(pieces, fc.constantFrom(0, -4, 5)), 25, ([lengthsAndRatios, semitones]) => {
      const places = [[0, 0]];
      for (const [seconds, ratio] of lengthsAndRatios) {
        const [input, output] = places.at(-1);
        places.push([input + seconds / 2, output + (seconds * ratio) / 2], [input + seconds, output + seconds * ratio]);
      }
      const [lastInput, lastOutput] = places.at(-1);
      const input = clicks({ sampleRate, seconds: lastInput + 0.2, atSeconds: places.slice(1).map(([at]) => at) });
      const timeMap = timeMapOf(...places.filter((_, index) => index % 2 === 0));

      const output = run(input, { timeMap, tempo: 2, semitones });

      assertNear(output.length, lastOutput * sampleRate + (input.length - lastInput * sampleRate) / 2, 0.501, 'frames');
      const found = eventFrames(output, 0.15, 48);
      assert.equal(found.length, places.length - 1);
      for (const [index, frame] of found.entries())
        assertNear(frame / sampleRate, places[index + 1][1], 0.002, 'second');
    });
  });

  test('a pitch map holds at its ends, slides, steps, and adds to semitones, all without a click', () => {
    const pitchMap = pitchMapOf([0.5, 0], [1.5, 6], [2, 6], [2, -3]);
    const output = run(sine({ sampleRate, seconds: 2.5, hz: 220 }), { pitchMap, semitones: 1, tempo: 0.5 });
    assert.equal(output.length, 5 * sampleRate);
    for (const [inputSeconds, semitones] of [
      [0.25, 1],
      [0.75, 2.5],
      [1.25, 5.5],
      [1.95, 7],
      [2.05, -2],
      [2.4, -2],
    ]) {
      const frame = 2 * inputSeconds * sampleRate;
      const hz = strongestHz(spectrumOf(output.subarray(frame - 2048, frame + 2048), sampleRate));
      assertNear(centsBetween(220, hz), 100 * semitones, 4, `cents at ${inputSeconds} s`);
    }
    assertBelow(largestTick(middle(output)), TICK, 'tick');
  });

  test('with maps and a change, a stream is blind to its blocks and keeps what requiredFrames promises', () => {
    const input = [busySignal(30_000, 5)];
    const options = {
      timeMap: timeMapOf([0.1, 0.2], [0.3, 0.27], [0.5, 0.9]),
      pitchMap: pitchMapOf([0.05, 0], [0.4, -7], [0.4, 4]),
    };
    const play = (wantedFrames) => {
      const stretcher = new Stretcher({ sampleRate, channels: 1, engine, ...options });
      const output = silence(1, 60_000);
      let filled = 0;
      for (let written = 0; written < 30_000; ) {
        if (written === 15_000) stretcher.set({ semitones: 2, tempo: 1.5 });
        const required = stretcher.requiredFrames(wantedFrames);
        const frames = Math.min(required, 15_000 - (written % 15_000));
        stretcher.write(input, frames, written);
        written += frames;
        assert.equal(stretcher.availableFrames >= wantedFrames, frames === required);
        filled += stretcher.read(output, undefined, filled);
      }
      stretcher.end();
      assert.equal(filled + stretcher.read(output, undefined, filled), 0.9 * sampleRate + 6000 / 1.5);
      return output;
    };
    forAll(fc.integer({ min: 20, max: 5000 }), 4, (frames) => assertSameSamples(play(frames), play(100_000)));
  });
});

describe('options', () => {
  const clip = { sampleRate, channelData: [busySignal(sampleRate, 1)] };

  test('a map may reach past the input, and durationSeconds fits what follows its last point', () => {
    const framesOf = (options) => stretch(clip, { engine: 'fast', ...options }).channelData[0].length;
    assert.equal(framesOf({ timeMap: timeMapOf([4, 2]) }), sampleRate / 2);
    assert.equal(framesOf({ timeMap: timeMapOf([0.5, 2]), durationSeconds: 2.25 }), 2.25 * sampleRate);
    assert.equal(framesOf({ timeMap: timeMapOf([1, 2]), durationSeconds: 2 }), 2 * sampleRate);
    assertRefused(() => framesOf({ timeMap: timeMapOf([0.5, 2]), durationSeconds: 1 }), 'BAD_OPTION', 2.01);
    assertRefused(() => framesOf({ timeMap: timeMapOf([1, 2]), durationSeconds: 3 }), 'BAD_OPTION', 'time map');
  });

  test.each([
    [{ timeMap: timeMapOf([1, 1], [2, 0.5]) }, 'timeMap[1]', 'backwards'],
    [{ timeMap: timeMapOf([1, 1], [0.5, 2]) }, 'timeMap[1]', 'backwards'],
    [{ timeMap: timeMapOf([1, 100]) }, 'timeMap[0]', 0.01, 0.02],
    [{ timeMap: timeMapOf([1, 25]), rate: 0.1 }, 'rate', 0.04],
    [{ timeMap: [{ inputSeconds: 1 }] }, 'timeMap[0].outputSeconds', 'undefined'],
    [{ timeMap: [[1, 2]] }, 'timeMap[0]', 'inputSeconds'],
    [{ timeMap: 'map.csv' }, 'timeMap', 'array'],
    [{ pitchMap: pitchMapOf([1, 0], [0.5, 1]) }, 'pitchMap[1]', 'backwards'],
    [{ pitchMap: pitchMapOf([0, 40]), semitones: 10 }, 'pitchMap', 50, 48],
    [{ pitchMap: pitchMapOf([0, -3]), maxSemitones: 2 }, 'pitchMap', -3, 'maxSemitones'],
  ])('%j is refused by name', (options, ...words) => {
    assertRefused(() => stretch(clip, options), 'BAD_OPTION', ...words);
  });
});
