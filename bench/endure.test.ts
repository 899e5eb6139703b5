import assert from 'node:assert/strict';
import { test } from 'vitest';
import { Resampler } from '../src/index.js';
import { endure, PARTS } from './endure.js';

const SECONDS = 100;

/** A resampler on trial, with `spoil` done to each block that is read. It may return another count. */
function trial(spoil = (_samples, _frames, _position) => undefined) {
  let position = 0;
  class Spoilt extends Resampler {
    read(output) {
      const frames = super.read(output);
      position += frames;
      return frames && (spoil(output[0], frames, position) ?? frames);
    }
  }
  const stream = new Spoilt({ inputSampleRate: 1000, outputSampleRate: 1100, channels: 1, variable: true });
  const change = (random) => {
    const parts = 700 + Math.floor(600 * random());
    stream.set({ rate: PARTS / parts });
    return parts;
  };
  return { stream, change };
}

/** Does it to one block, late in the stream. */
function once(spoil) {
  let times = 0;
  return (samples, frames, position) => (position > 90_000 && times++ === 0 ? spoil(samples, frames) : undefined);
}

test('a sound processor endures', () => {
  const { inputFrames, changes } = endure(trial(), SECONDS);
  assert.equal(inputFrames, 100_000);
  assert.ok(changes > SECONDS);
});

const leaked = [];
test.each([
  ['one lost frame', once((_, frames) => frames - 1), /frames came out/],
  ['one NaN', once((samples) => void samples.fill(Number.NaN, 0, 1)), /not finite/],
  ['one infinite sample', once((samples) => void samples.fill(-Infinity, 0, 1)), /not finite/],
  ['a leak', (samples) => void leaked.push(samples.slice()), /memory grew/],
  ['a stream that dies', (samples, _, position) => void (position > 50_000 && samples.fill(0)), /silent/],
])('%s fails the trial', (_, spoil, complaint) => {
  assert.throws(() => endure(trial(spoil), SECONDS), complaint);
});
