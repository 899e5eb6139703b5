import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stretch, timeMapOf } from '../../stretch/stretch.js';
import { harmonicTone, joined, mix, sampled, scaled, sine, whiteNoise } from '../../testing/signals.js';
import { findPauses } from './find-pauses.js';
import { PauseFinder } from './pause-finder.js';

const RATE = 16_000;
const rms = (samples) => Math.sqrt(samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length);
/** With its level set, in dB from that of a vowel. */
const at = (db, samples) => scaled(samples, (0.1 * 10 ** (db / 20)) / rms(samples));
const gap = (seconds, sampleRate = RATE) => new Float32Array(Math.round(seconds * sampleRate));
const vowel = (seconds, sampleRate = RATE) => at(0, harmonicTone({ hz: 137, seconds, sampleRate }));
const white = (seconds, seed = 1, sampleRate = RATE) => whiteNoise({ seconds, sampleRate, seed });
const hiss = (db, seconds) =>
  at(
    db,
    white(seconds, 7).map((sample, frame, all) => sample - (all[frame - 1] ?? 0)),
  );
const lowPassed = (samples, pole) => {
  let last = 0;
  return samples.map((sample) => (last = pole * last + Math.sqrt(1 - pole) * sample));
};
const chord = (seconds, ...notes) => mix(...notes.map((hz) => harmonicTone({ hz, seconds, sampleRate: RATE })));
const pausesOf = (samples, sampleRate = RATE) => findPauses({ sampleRate, channelData: [samples] });
const over = (samples, db, noise) => mix(samples, at(db, noise(samples.length / RATE)));

const NOISES = {
  white,
  pink: (seconds) => mix(...[0.99, 0.95, 0.75, 0.2].map((pole, seed) => lowPassed(white(seconds, seed), pole))),
  rumble: (seconds) => lowPassed(white(seconds), 0.995),
  '50 Hz hum': (seconds) => mix(chord(seconds, 50.04), scaled(white(seconds), 0.02)),
  '60 Hz hum': (seconds) => chord(seconds, 59.97),
};

/** The pauses are these gaps: none reaches into a sound, and none falls short by more than `slackSeconds` at an edge. */
function expectGaps(pauses, gaps, slackSeconds = 0.03) {
  expect(pauses, JSON.stringify(pauses)).toHaveLength(gaps.length);
  gaps.forEach(([start, end], nth) => {
    for (const shortSeconds of [pauses[nth].startSeconds - start, end - pauses[nth].endSeconds]) {
      expect(shortSeconds, JSON.stringify(pauses)).toBeGreaterThanOrEqual(-1e-9);
      expect(shortSeconds, JSON.stringify(pauses)).toBeLessThanOrEqual(slackSeconds);
    }
  });
}

const twoWords = (rate = RATE) =>
  joined([gap(1, rate), vowel(0.5, rate), gap(2, rate), vowel(0.5, rate), gap(1, rate)]);
const GAPS = [
  [0, 1],
  [1.5, 3.5],
  [4, 5],
];

test.each([8000, 22_050, 44_100, 96_000])('gaps are found at %i Hz, at any level and offset', (sampleRate) => {
  const noisy = mix(twoWords(sampleRate), at(-45, white(5, 1, sampleRate)));
  for (const samples of [twoWords(sampleRate), noisy, scaled(noisy, 0.01), noisy.map((sample) => sample + 0.2)]) {
    expectGaps(pausesOf(samples, sampleRate), GAPS);
  }
});

describe.each(Object.keys(NOISES))('in %s', (name) => {
  test.each([30, 20, 10])('%i dB down, the gaps between bursts are found', (db) => {
    expectGaps(pausesOf(over(twoWords(), -db, NOISES[name])), GAPS, 0.06);
  });

  test.each([30, 20, 10])('%i dB down, a word keeps an "f" and a last "t" as weak as the noise', (db) => {
    const word = joined([hiss(-db, 0.18), vowel(0.3), gap(0.09), hiss(-db, 0.03)]);
    const samples = joined([gap(1), word, gap(2), word, gap(1)]);
    const gaps = [
      [0, 1],
      [1.6, 3.6],
      [4.2, 5.2],
    ];
    expectGaps(pausesOf(over(samples, -db, NOISES[name])), gaps, 0.14);
  });
});

test('a vowel that fades into noise is kept until it is 10 dB below it', () => {
  const fading = vowel(1).map((sample, frame) => sample * 10 ** ((-10 * frame) / RATE));
  const [pause] = pausesOf(over(joined([vowel(0.5), fading, gap(1), vowel(0.5)]), -20, white));
  // It falls by 200 dB a second.
  expect(pause.startSeconds).toBeGreaterThan(0.5 + 30 / 200);
  expect(pause.startSeconds).toBeLessThan(0.85);
});

test('a weak start is no background, even before a long sound', () => {
  const samples = joined([gap(1), hiss(-35, 0.25), at(0, white(4)), gap(1)]);
  expectGaps(pausesOf(samples), [
    [0, 1],
    [5.25, 6.25],
  ]);
});

test('a breath belongs to its pause, but a word as faint does not', () => {
  const between = (sound) => over(joined([vowel(1), gap(1), at(-38, sound), gap(1), vowel(1)]), -55, white);
  expectGaps(pausesOf(between(white(0.5, 3))), [[1, 3.5]]);
  const gaps = [
    [1, 2],
    [2.5, 3.5],
  ];
  expectGaps(pausesOf(between(vowel(0.5))), gaps, 0.06);
});

test('noisy parts and digital silence each have their pauses', () => {
  const noisy = over(joined([vowel(0.5), gap(2), vowel(0.5)]), -30, white);
  const gaps = [
    [0, 1],
    [1.5, 3.5],
    [4, 5],
  ];
  expectGaps(pausesOf(joined([gap(1), noisy, gap(1)])), gaps, 0.05);
});

test('a long pause stays whole while its noise swells', () => {
  const swelling = at(-35, white(40)).map((sample, frame) => sample * 10 ** (frame / RATE / 80));
  expectGaps(pausesOf(mix(joined([vowel(1), gap(38), vowel(1)]), swelling)), [[1, 39]], 0.06);
});

test('a long pause goes on between small knocks, far from any word', () => {
  const knocks = joined([vowel(1), gap(10), hiss(-25, 0.02), gap(10), hiss(-25, 0.02), gap(10), vowel(1)]);
  const seconds = pausesOf(over(knocks, -25, NOISES.pink)).map((pause) => pause.endSeconds - pause.startSeconds);
  expect(seconds.map(Math.round)).toEqual([10, 10, 10]);
});

test('speech counts in one channel alone, and in opposite phase', () => {
  const samples = over(twoWords(), -45, white);
  for (const other of [gap(5), scaled(samples, -1), at(-45, white(5, 2))]) {
    expectGaps(findPauses({ sampleRate: RATE, channelData: [other, samples] }), GAPS);
  }
});

test.each([
  ['a tone', sine({ hz: 440, seconds: 6, sampleRate: RATE })],
  ['a faint tone', sine({ hz: 440, seconds: 6, sampleRate: RATE, amplitude: 1e-4 })],
  ['a chord', chord(6, 220, 277.2, 329.6)],
  ['loud noise', white(6)],
  ['a soft note between loud ones', joined([vowel(1), at(-25, chord(4, 196)), vowel(1)])],
  ['speech over a chord', over(twoWords(), -20, (seconds) => chord(seconds, 130.8, 164.8, 196))],
  ['speech over a round tone', over(twoWords(), -20, (seconds) => sine({ hz: 1000, seconds, sampleRate: RATE }))],
  ['a stop inside a word', joined([vowel(0.3), gap(0.1), vowel(0.3)])],
  ['no input', gap(0)],
])('%s has no pause', (_, samples) => {
  expect(pausesOf(samples)).toEqual([]);
});

test.each([0.001, 0.05, 0.125, 10])('%f s of silence, or of NaN, is one pause', (seconds) => {
  for (const value of [0, Number.NaN, Infinity]) {
    expect(pausesOf(sampled({ seconds, sampleRate: RATE }, () => value))).toEqual([
      { startSeconds: 0, endSeconds: seconds },
    ]);
  }
});

test('the blocks of a stream do not matter', () => {
  const samples = over(joined([twoWords(), twoWords(), twoWords()]), -35, NOISES.pink);
  const whole = pausesOf(samples);
  expect(whole).toHaveLength(7);
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 1 }), (sizes) => {
    const finder = new PauseFinder(RATE, 1);
    for (let start = 0, nth = 0; start < samples.length; nth++) {
      const frames = Math.min(sizes[nth % sizes.length], samples.length - start);
      finder.write([samples.subarray(start)], frames);
      start += frames;
    }
    expect(finder.end()).toEqual(whole);
  });
  fc.assert(property, { numRuns: 10 });
});

test('maxPauseSeconds shortens the long pauses of a part, and leaves the short ones', () => {
  const clip = { sampleRate: RATE, channelData: [joined([twoWords(), vowel(0.5), gap(0.25), vowel(0.5)])] };
  const options = { maxPauseSeconds: 0.3, startSeconds: 1.2 };
  const map = timeMapOf(clip, options);
  const lengthOf = (start, end) => map.toOutputSeconds(end) - map.toOutputSeconds(start);
  expect(lengthOf(1.5, 3.5)).toBeCloseTo(0.3, 1);
  expect(lengthOf(3.5, 4)).toBeCloseTo(0.5, 6);
  expect(lengthOf(5, 6.25)).toBeCloseTo(1.25, 6);
  expect(stretch(clip, options).channelData[0].length).toBe(Math.round(lengthOf(1.2, 6.25) * RATE));
});
