import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectKey, tune } from '../../index.js';
import { assertNear } from '../../testing/measures.js';
import { between, forAll, SEEDS } from '../../testing/properties.js';
import { clicks, harmonicTone, joined, mix, scaled, seededRandom, sine, whiteNoise } from '../../testing/signals.js';
import { hzOf, sing } from '../../testing/singer.js';
import { centsBetween } from '../../testing/spectrum.js';
import { KeyDetector } from './key-detector.js';
import { keyName } from './keys.js';

const sampleRate = 16_000;
const keyOf = (...channelData) => detectKey({ sampleRate, channelData });
const KEY_NUMBERS = fc.integer({ min: 0, max: 23 });
const SCALES = [
  [0, 2, 4, 5, 7, 9, 11],
  [0, 2, 3, 5, 7, 8, 10],
];
const midiOf = (key, degree) =>
  48 + (key % 12) + 12 * Math.floor(degree / 7) + SCALES[Math.floor(key / 12)][degree % 7];

/** Triads on `roots`, which are degrees from 0, over a bass. */
function chords(key, roots, cents, tone = harmonicTone) {
  const note = (degree) =>
    tone({ sampleRate, seconds: 0.8, amplitude: 0.1, hz: hzOf(midiOf(key, degree) + cents / 100) });
  return joined(roots.map((root) => mix(note(root), ...[7, 9, 11].map((above) => note(root + above)))));
}

test('chords have their key and their own A4, as pure or as rich tones', () => {
  const roots = fc.constantFrom([0, 3, 4, 0], [0, 5, 3, 4, 0], [0, 1, 4, 0], [0, 4, 5, 3]);
  forAll(
    fc.tuple(KEY_NUMBERS, roots, between(-45, 45), fc.constantFrom(sine, harmonicTone)),
    60,
    ([key, roots, cents, tone]) => {
      const found = keyOf(chords(key, roots, cents, tone));
      expect(found.key).toBe(keyName(key));
      assertNear(centsBetween(440, found.referenceHz), cents, 3, 'cents');
    },
  );
});

/** Up and down the scale, with the weight on the triad. */
const TUNE = [7, 8, 9, 7, 9, 10, 11, 11, 12, 11, 10, 9, 8, 6, 4, 8, 7];

function sung(key, seed, tuningCents, errorCents, vibratoCents) {
  const random = seededRandom(seed);
  const notes = TUNE.map((degree) => ({
    midi: midiOf(key, degree),
    cents: tuningCents + errorCents * (2 * random() - 1),
    seconds: 0.4,
    restSeconds: random() < 0.3 ? 0.1 : 0,
  }));
  return sing({ notes, seed, vibratoCents }, sampleRate);
}

test('one voice has its key and its own A4, with vibrato too', () => {
  forAll(fc.tuple(KEY_NUMBERS, SEEDS, between(-40, 40), between(0, 60)), 20, ([key, seed, cents, vibratoCents]) => {
    const found = keyOf(sung(key, seed, cents, 10, vibratoCents));
    expect(found.key).toBe(keyName(key));
    assertNear(centsBetween(440, found.referenceHz), cents, 7, 'cents');
  });
});

test('a singer who is up to 35 cents off still has the key', () => {
  forAll(fc.tuple(KEY_NUMBERS, SEEDS), 20, ([key, seed]) => {
    expect(keyOf(sung(key, seed, 0, 35, 20)).key).toBe(keyName(key));
  });
});

test('one chord has a key, though it repeats as clearly as one voice', () => {
  expect(keyOf(chords(0, [0, 0], 0))?.key).toBe('C major');
  expect(keyOf(chords(21, [0, 0], 0, sine))?.key).toBe('A minor');
});

test('three chords over and over keep their mode', () => {
  expect(keyOf(chords(7, Array(12).fill([0, 3, 4, 0]).flat(), 0, sine)).key).toBe('G major');
});

test('the level, drums, noise and channels that cancel change nothing', () => {
  const song = chords(21, [0, 3, 4, 0], 0);
  const span = { sampleRate, seconds: song.length / sampleRate };
  const busy = mix(
    song,
    whiteNoise({ ...span, seed: 1, amplitude: 0.2 }),
    clicks({ ...span, atSeconds: [0.4, 1.2, 2, 2.8] }),
  );
  for (const found of [keyOf(scaled(song, 1e-3)), keyOf(busy), keyOf(song, scaled(song, -1))])
    expect(found.key).toBe('A minor');
});

test('the blocks of a stream change nothing', () => {
  const take = sung(3, 1, 0, 10, 0);
  const detector = new KeyDetector(sampleRate, 1);
  for (let at = 0; at < take.length; at += 777)
    detector.write([take.subarray(at, at + 777)], Math.min(777, take.length - at));
  expect(detector.key()).toEqual(keyOf(take));
});

const span = { sampleRate, seconds: 4 };
test.each(
  Object.entries({
    nothing: new Float32Array(0),
    silence: new Float32Array(sampleRate),
    NaN: new Float32Array(sampleRate).fill(Number.NaN),
    noise: whiteNoise({ ...span, seed: 2 }),
    clicks: clicks({ ...span, atSeconds: [0.5, 1, 1.5, 2, 2.5, 3] }),
    'one tone': harmonicTone({ ...span, hz: 220 }),
  }),
)('%s has no key', (_, samples) => {
  expect(keyOf(samples)).toBeUndefined();
});

test('every key is a scale', () => {
  const clip = { sampleRate, channelData: [new Float32Array(100)] };
  for (let key = 0; key < 24; key++) expect(tune(clip, { scale: keyName(key) })).toEqual(clip);
});
