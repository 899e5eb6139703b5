import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectTempo, trackBeats } from '../../index.js';
import { drums, type Groove, PATTERNS } from '../../testing/drums.js';
import { assertRefused } from '../../testing/errors.js';
import { assertNear } from '../../testing/measures.js';
import { between, forAll, ratioBetween, SEEDS } from '../../testing/properties.js';
import { clicks, harmonicTone, joined, mix, sampled, scaled, sine, whiteNoise } from '../../testing/signals.js';
import { FeatureExtractor } from './features.js';
import { findBeats } from './find-beats.js';
import { DEFAULT_BEAT_SETTINGS } from './options.js';

const SPAN = { seconds: 10, sampleRate: 16_000 };
const NAMES = Object.keys(PATTERNS) as Groove['pattern'][];
const ROCK = drums({ ...SPAN, pattern: 'rock', bpm: 123.4 });
const mono = (samples, sampleRate = SPAN.sampleRate) => ({ sampleRate, channelData: [samples] });
const assertBpm = (found, bpm) => assertNear(found?.bpm, bpm, 0.1, 'BPM');

test.each(NAMES)('%s is found within 0.1 BPM in a range without its double or half', (pattern) => {
  const cases = fc.record({
    bpm: between(70, 180),
    sampleRate: fc.constantFrom(8000, 11_025, 22_050, 44_100),
    jitterSeconds: between(0, 0.005),
    seed: SEEDS,
    below: between(1, 1.9),
    above: between(1.01, 1.9),
  });
  forAll(cases, 5, ({ below, above, ...groove }) => {
    const clip = mono(drums({ ...groove, pattern, seconds: 10 }), groove.sampleRate);
    assertBpm(detectTempo(clip, { minBpm: groove.bpm / below, maxBpm: groove.bpm * above }), groove.bpm);
  });
});

test.each([
  ['clicks', 60],
  ['clicks', 180],
  ['clicks', 200],
  ['four on the floor', 128],
  ['syncopated', 110],
  ['swung', 84],
  ['waltz', 150],
] as const)('in the default range, %s at %d is neither halved nor doubled', (pattern, bpm) => {
  assertBpm(detectTempo(mono(drums({ ...SPAN, pattern, bpm }))), bpm);
});

test('in the default range, rock from 70 to 170 BPM comes out as played', () => {
  const check = (bpm: number, seed?: number): void =>
    assertBpm(detectTempo(mono(drums({ ...SPAN, pattern: 'rock', bpm, seed }))), bpm);
  for (const bpm of [70, 170]) check(bpm);
  forAll(fc.tuple(between(70, 170), SEEDS), 3, ([bpm, seed]) => check(bpm, seed));
});

test('the range picks the octave, and the answer is no rounded half doubled', () => {
  const clip = mono(drums({ ...SPAN, pattern: 'rock', bpm: 175 }));
  assertBpm(detectTempo(clip, { minBpm: 120, maxBpm: 190 }), 175);
  assertBpm(detectTempo(clip, { minBpm: 60, maxBpm: 110 }), 87.5);
  expect(detectTempo(clip, { minBpm: 145, maxBpm: 165 })).toBeUndefined();
});

test('a tempo just past the end of the range is halved, and not cut to fit', () => {
  assertBpm(detectTempo(mono(drums({ ...SPAN, pattern: 'clicks', bpm: 200.4 }))), 100.2);
});

test.each([1000, 12_345.6, 192_000])('a sample rate of %d Hz', (sampleRate) => {
  assertBpm(detectTempo(mono(drums({ seconds: 10, sampleRate, pattern: 'rock', bpm: 97 }), sampleRate)), 97);
});

test('neither channels, level, bad samples, silence nor held notes hide the beat', () => {
  const silent = new Float32Array(ROCK.length);
  const spoilt = ROCK.map((sample, frame) => (frame % 9973 === 0 ? [Number.NaN, Infinity, 1e30][frame % 3] : sample));
  for (const channelData of [
    [ROCK, scaled(ROCK, -1)],
    [silent, ROCK],
    [scaled(ROCK, 1e-5)],
    [scaled(ROCK, 1e9)],
    [spoilt],
    [joined([silent, ROCK, silent])],
    [mix(scaled(ROCK, 0.3), harmonicTone({ ...SPAN, hz: 110 }))],
  ]) {
    assertBpm(detectTempo({ sampleRate: SPAN.sampleRate, channelData }), 123.4);
  }
});

test('loose playing lowers the confidence', () => {
  const confidenceAt = (jitterSeconds) =>
    detectTempo(mono(drums({ ...SPAN, pattern: 'clicks', bpm: 120, jitterSeconds })))?.confidence;
  expect(confidenceAt(0)).toBeGreaterThan(0.9);
  expect(confidenceAt(0.025)).toBeLessThan(0.7);
});

test('a held note has no beat, with or without vibrato', () => {
  const cases = fc.record({ hz: ratioBetween(30, 900), vibratoHz: between(2, 7), depth: between(0, 0.06) });
  forAll(cases, 6, ({ hz, vibratoHz, depth }) => {
    const radians = 2 * Math.PI * vibratoHz;
    const voice = sampled({ ...SPAN, seconds: 5 }, (t) => {
      const phase = 2 * Math.PI * hz * (t + (depth * Math.sin(radians * t)) / radians);
      return [1, 2, 3, 4].reduce((sum, k) => sum + (0.3 * Math.sin(k * phase)) / k, 0);
    });
    expect(detectTempo(mono(voice))).toBeUndefined();
  });
});

test.each([
  ['a sine', sine({ ...SPAN, hz: 440 })],
  ['noise', whiteNoise({ ...SPAN, seed: 1 })],
  ['silence', new Float32Array(160_000)],
  ['two clicks', clicks({ ...SPAN, atSeconds: [1, 3] })],
  ['a second of drums', ROCK.subarray(0, 16_000)],
  ['one frame', ROCK.subarray(0, 1)],
  ['an empty clip', new Float32Array(0)],
])('%s has no beat', (_, samples) => {
  expect(detectTempo(mono(samples))).toBeUndefined();
});

test('a stream gives the same answer however it is cut', () => {
  const whole = trackBeats(mono(ROCK));
  forAll(fc.integer({ min: 7, max: 20_000 }), 3, (blockFrames) => {
    const extractor = new FeatureExtractor(SPAN.sampleRate, 1);
    for (let start = 0; start < ROCK.length; start += blockFrames) {
      const block = ROCK.subarray(start, start + blockFrames);
      extractor.write([block], block.length);
    }
    expect(findBeats(extractor.end(), DEFAULT_BEAT_SETTINGS)).toEqual(whole);
  });
});

test('bad options are refused by name', () => {
  const detect = (options) => () => detectTempo(mono(ROCK), options);
  assertRefused(detect({ minBpm: 10 }), 'BAD_OPTION', 'minBpm', 30, 400);
  assertRefused(detect({ maxBpm: 50 }), 'BAD_OPTION', 'maxBpm', 60, 50);
  assertRefused(detect({ bpm: 120 }), 'BAD_OPTION', 'no option bpm');
});
