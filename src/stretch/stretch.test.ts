import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { Stretcher, stretch } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import { assertSameSamples } from '../testing/measures.js';
import { forAll, ratioBetween } from '../testing/properties.js';
import { busySignal, silence } from '../testing/signals.js';
import { play } from '../testing/streams.js';
import { ENGINES } from './options.js';

const sampleRate = 44_100;
const clip = { sampleRate, channelData: [busySignal(22_050, 4), busySignal(22_050, 5)] };

describe.each(ENGINES)('%s', (engine) => {
  const options = { engine, tempo: 0.8, semitones: -2 };

  test('a clip gives the samples of a stream, at its own sample rate', () => {
    const result = stretch(clip, options);
    assert.equal(result.sampleRate, sampleRate);
    const stretcher = new Stretcher({ sampleRate, channels: 2, ...options });
    assertSameSamples(result.channelData, play(stretcher, clip.channelData, { blockFrames: 37 }));
  });

  test('an AudioBuffer gives the same as a clip', () => {
    const buffer = { sampleRate, numberOfChannels: 2, getChannelData: (channel) => clip.channelData[channel] };
    assertSameSamples(stretch(buffer, options).channelData, stretch(clip, options).channelData);
  });

  test('the input is never changed, not even its bad samples, and never handed back', () => {
    const samples = clip.channelData[0].with(100, Number.NaN).with(200, 1e-40).with(300, Infinity);
    const before = samples.slice();
    for (const each of [{ engine }, options]) {
      const result = stretch({ sampleRate, channelData: Object.freeze([samples]) }, Object.freeze(each));
      result.channelData[0].fill(1);
      assert.deepEqual(samples, before);
    }
  });

  test('an empty clip gives an empty clip', () => {
    for (const each of [options, { engine, tempo: 0.02 }, { engine, durationSeconds: 0 }]) {
      assertSameSamples(stretch({ sampleRate, channelData: silence(2, 0) }, each).channelData, silence(2, 0));
    }
  });

  test('durationSeconds is met to the frame, whatever the rate and shift', () => {
    const cases = fc.tuple(fc.integer({ min: 100, max: 3000 }), ratioBetween(0.05, 20), ratioBetween(0.5, 2));
    forAll(cases, 30, ([frames, ratio, rate]) => {
      const durationSeconds = (frames * ratio) / sampleRate;
      const short = { sampleRate, channelData: [clip.channelData[0].subarray(0, frames)] };
      const [output] = stretch(short, { engine, durationSeconds, rate, semitones: 1 }).channelData;
      assert.equal(output.length, Math.round(durationSeconds * sampleRate));
    });
  });

  test('durationSeconds is a tempo by another name', () => {
    const { channelData } = stretch(clip, { engine, tempo: 0.5 });
    assertSameSamples(stretch(clip, { engine, durationSeconds: 1 }).channelData, channelData);
  });
});

test('without options a clip is copied', () => {
  assertSameSamples(stretch(clip).channelData, clip.channelData);
});

test('a duration that cannot be met is refused with the range that can', () => {
  for (const durationSeconds of [0, 0.009, 26]) {
    assertRefused(() => stretch(clip, { durationSeconds }), 'BAD_OPTION', 'durationSeconds', durationSeconds, 0.01, 25);
  }
  for (const durationSeconds of [-1, Number.NaN, '3']) {
    assertRefused(() => stretch(clip, { durationSeconds }), 'BAD_OPTION', 'durationSeconds', durationSeconds);
  }
  assertRefused(() => stretch(clip, { durationSeconds: 1, tempo: 2 }), 'BAD_OPTION', 'durationSeconds', 'tempo');
});

test('what is not a clip is refused', () => {
  const [left, right] = clip.channelData;
  for (const audio of [
    undefined,
    left,
    [left],
    { sampleRate, channelData: left },
    { sampleRate, channelData: [[0]] },
  ]) {
    assertRefused(() => stretch(audio), 'BAD_AUDIO', 'Float32Array');
  }
  assertRefused(() => stretch({ sampleRate, channelData: [left, right.subarray(1)] }), 'BAD_AUDIO', 22_050, 22_049);
  assertRefused(() => stretch({ sampleRate, channelData: [] }), 'BAD_OPTION', 'channels', 1, 32);
  assertRefused(() => stretch({ sampleRate: 44.1, channelData: [left] }), 'BAD_OPTION', 'sampleRate', 44.1);
});

test('a bare number or a misspelt option is refused with the options there are', () => {
  assertRefused(() => stretch(clip, 0.8), 'BAD_OPTION', 0.8, 'tempo');
  assertRefused(() => stretch(clip, { pitch: 2 }), 'BAD_OPTION', 'pitch', 'semitones');
});

test('a result too long for memory is refused before any work', () => {
  const long = { sampleRate, channelData: silence(1, 12_000_000) };
  assertRefused(() => stretch(long, { tempo: 0.02 }), 'BAD_OPTION', 600_000_000, 'stream');
});
