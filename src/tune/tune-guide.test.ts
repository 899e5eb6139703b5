// The decisions alone, on a singer's exact cycles. `tune.test.ts` measures the sound.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { between, forAll, SEEDS } from '../testing/properties.js';
import { seededRandom } from '../testing/signals.js';
import { carelessMelody, cyclesOf, hzOf, timed } from '../testing/singer.js';
import { changeSettings, DEFAULTS } from './options.js';
import { TuneGuide } from './tune-guide.js';

const RATE = 48_000;
const ENGINE_AHEAD_SECONDS = { normal: 0.03, low: 0 };
const centsOf = (hz) => 6900 + 1200 * Math.log2(hz / 440);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** Each voiced cycle as sung and as played. `measure` stands for the engine's errors. */
function steer(song, { latency = 'normal', ...options }, measure = (hz, _index) => hz) {
  const guide = new TuneGuide(RATE, latency, changeSettings(DEFAULTS, options));
  const aheadSeconds = ENGINE_AHEAD_SECONDS[latency] + guide.lookaheadFrames / RATE;
  const cycles = cyclesOf(song).map((cycle, index) => ({ ...cycle, seenHz: measure(cycle.hz, index) }));
  let next = 0;
  return cycles.flatMap(({ seconds, hz, seenHz }) => {
    for (; cycles[next]?.seconds <= seconds + aheadSeconds; next++) {
      guide.observe(cycles[next].seconds * RATE, cycles[next].seenHz);
    }
    if (hz === 0) return [];
    return { seconds, sung: centsOf(hz), played: centsOf(hz * guide.ratioAt(seconds * RATE, seenHz)) };
  });
}

const during = (cycles, from, to) => cycles.filter(({ seconds }) => seconds >= from && seconds < to);
const playedIn = (cycles, from, to) => during(cycles, from, to).map(({ played }) => played);
const stepsOf = (cents) => cents.map((each) => Math.round(each)).filter((each, at, all) => each !== all[at - 1]);
const held = (midi, cents = 0) => ({ notes: [{ midi, cents, seconds: 0.5 }] });
const landing = (song, options) => mean(playedIn(steer(song, { retuneMs: 0, ...options }), 0.3, 0.5));

describe.each(['normal', 'low'])('at %s latency', (latency) => {
  const isLow = latency === 'low';

  test('vibrato of ±50 cents around a note sung 40 off stays on that note', () => {
    forAll(fc.tuple(SEEDS, between(4.5, 7), fc.constantFrom(-40, 40), fc.constantFrom(41, 57, 76)), 40, (drawn) => {
      const [seed, vibratoHz, cents, midi] = drawn;
      const song = { notes: [{ midi, cents, seconds: 2 }], vibratoCents: 50, vibratoHz, seed, driftCents: 3 };
      // The centre shows only after the scoop and a cycle or so of vibrato.
      const played = playedIn(steer(song, { retuneMs: 0, latency }), isLow ? 0.5 : 0.38, 2.1);
      expect(stepsOf(played)).toEqual([100 * midi]);
    });
  });

  test('a sharp note that slides by 32 cents into a flat one nearly always lands on both', () => {
    const landed = Array.from({ length: 100 }, (_, seed) => {
      const [side, midi] = [seed % 2 === 0 ? 1 : -1, seed < 50 ? 52 : 69];
      const notes = [
        { midi, cents: 34 * side, seconds: 0.6 },
        { midi: midi + side, cents: -34 * side, seconds: 0.5 },
      ];
      const cycles = steer({ notes, seed }, { retuneMs: 0, latency });
      const played = [...playedIn(cycles, 0.3, 0.64), ...playedIn(cycles, isLow ? 0.95 : 0.8, 1.2)];
      return stepsOf(played).join() === [100 * midi, 100 * (midi + side)].join();
    });
    expect(landed.filter(Boolean).length).toBeGreaterThanOrEqual(95);
  });

  test('a vibrato of ±80 cents is one note, and no trill', () => {
    forAll(SEEDS, 10, (seed) => {
      const song = { notes: [{ midi: 57, cents: 20, seconds: 1.5 }], vibratoCents: 80, seed };
      expect(stepsOf(playedIn(steer(song, { retuneMs: 0, latency }), 0.5, 1.6))).toEqual([5700]);
    });
  });

  test('wild measurements give a finite pitch, and the next clean note is corrected', () => {
    const notes = [60, 57].map((midi) => ({ midi, cents: 30, seconds: 0.6 }));
    forAll(fc.tuple(SEEDS, fc.constantFrom(0, 3, 100)), 20, ([seed, retuneMs]) => {
      const random = seededRandom(seed);
      const wild = (hz, index) => (index < 150 ? hz * 4 ** ((2 * random() - 1) ** 5) : hz);
      const cycles = steer({ notes, seed }, { retuneMs, latency }, wild);
      expect(cycles.every(({ played }) => Number.isFinite(played))).toBe(true);
      expect(Math.abs(mean(playedIn(cycles, 0.85, 1.25)) - 5700)).toBeLessThan(5);
    });
  });

  test('a note that drifts about the middle between two degrees does not flutter', () => {
    forAll(SEEDS, 30, (seed) => {
      const song = { notes: [{ midi: 57, cents: 50, seconds: 4 }], driftCents: 10, seed };
      expect(stepsOf(playedIn(steer(song, { retuneMs: 0, latency }), 0.25, 4)).length).toBeLessThanOrEqual(2);
    });
  });

  test.each([
    [0, 0, 0.045],
    [0, -40, 0.135],
    [30, -30, 0.145],
  ])('a semitone step from %i cents off to %i is followed promptly', (from, to, lowSeconds) => {
    const notes = [
      { midi: 57, cents: from, seconds: 0.5 },
      { midi: 58, cents: to, seconds: 0.5 },
    ];
    forAll(SEEDS, 10, (seed) => {
      const cycles = steer({ notes, seed, driftCents: 3 }, { retuneMs: 0, latency });
      expect(stepsOf(playedIn(cycles, 0.25, 0.57))).toEqual([5700]);
      expect(stepsOf(playedIn(cycles, 0.6 + (isLow ? lowSeconds : 0.03), 1.1))).toEqual([5800]);
    });
  });

  test('a slow retune centres each note at once, and keeps the slide between them', () => {
    const notes = [
      { midi: 57, cents: 35, seconds: 0.6 },
      { midi: 62, cents: -35, seconds: 0.6 },
    ];
    const cycles = steer({ notes }, { retuneMs: 400, latency });
    expect(Math.abs(mean(playedIn(cycles, 0.5, 0.65)) - 5700)).toBeLessThan(6);
    expect(Math.abs(mean(playedIn(cycles, 0.8, 0.9)) - 6200)).toBeLessThan(6);
    for (const { sung, played } of during(cycles, 0.6, 0.8)) expect(Math.abs(played - sung)).toBeLessThan(50);
  });

  test.each([0, 100])('a cycle that is measured an octave off makes no blip at retuneMs %i', (retuneMs) => {
    const song = held(57, 30);
    for (const goal of [{ scale: 'A major', shiftDegrees: 2 }, { notes: [{ ...timed(song.notes)[0], midi: 60 }] }]) {
      for (const factor of [0.5, 2]) {
        const options = { ...goal, retuneMs, latency };
        const clean = steer(song, options);
        steer(song, options, (hz, index) => (index === 90 ? factor * hz : hz)).forEach(({ played }, index) => {
          expect(Math.abs(played - clean[index].played)).toBeLessThan(20);
        });
      }
    }
  });

  test('careless melodies land on their notes', () => {
    const hits = [];
    forAll(fc.tuple(SEEDS, fc.constantFrom(40, 52, 67)), 30, ([seed, lowMidi]) => {
      const notes = carelessMelody(lowMidi, 12, seed);
      const cycles = steer({ notes, seed }, { retuneMs: 0, latency });
      for (const { startSeconds, endSeconds, midi } of timed(notes)) {
        const played = playedIn(cycles, startSeconds + 0.08, endSeconds - 0.05);
        hits.push(mean(played.map((cents) => Number(Math.abs(cents - 100 * midi) < 0.01))));
      }
    });
    expect(mean(hits)).toBeGreaterThan(0.98);
  });
});

test.each([
  ['A minor', 61, -20, 6000],
  ['  a   MINOR ', 61, 20, 6200],
  ['F♯ major pentatonic', 60, 0, 6100],
  ['f sharp Major-Pentatonic', 60, 0, 6100],
  ['Bb dorian', 62, 20, 6300],
  ['B♭dorian', 62, -20, 6100],
  ['B blues', 63, 20, 6400],
  ['Bb blues', 63, 20, 6300],
  ['Chromatic', 61, 30, 6100],
  [[0, 200, 400, 700, 900], 47, 0, 4800],
  [[900, -500, 1600, 1200, 200], 66, 20, 6700],
  [[400], 60, 0, 6400],
  [[], 60, 30, 6030],
])('the scale %j takes MIDI %i, %i cents off, to %i', (scale, midi, cents, expected) => {
  expect(landing({ ...held(midi, cents), driftCents: 0 }, { scale })).toBeCloseTo(expected, scale.length ? 3 : -0.5);
});

test('rootHz, periodCents and referenceHz place the scale', () => {
  const tritave = 1200 * Math.log2(3);
  const options = { scale: [884.36, tritave], periodCents: tritave, rootHz: 100 };
  expect(landing(held(62), options)).toBeCloseTo(centsOf(300), 3);
  expect(landing(held(62), { ...options, shiftDegrees: -1 })).toBeCloseTo(centsOf(100) + 884.36, 3);
  const notes = [{ startSeconds: 0, endSeconds: Infinity, midi: 69 }];
  for (const goal of [{}, { scale: [900] }, { notes }]) {
    expect(landing(held(69), { ...goal, referenceHz: 432 })).toBeCloseTo(centsOf(432), 3);
  }
});

test('a harmony follows the scale, and amount takes a share of the change', () => {
  expect(landing(held(60, 20), { scale: 'C major', shiftDegrees: 2 })).toBeCloseTo(6400, 3);
  expect(landing(held(62, 20), { scale: 'C major', shiftDegrees: 2 })).toBeCloseTo(6500, 3);
  expect(landing(held(60, 20), { scale: 'C major', shiftDegrees: -8 })).toBeCloseTo(4700, 3);
  expect(landing({ ...held(60, 40), driftCents: 0 }, { amount: 0.25 })).toBeCloseTo(6030, -0.5);
});

test('the latest note that still sounds counts, and a rest leaves the voice alone', () => {
  const notes = [
    { startSeconds: 0.5, endSeconds: 0.7, midi: 55 },
    { startSeconds: 0.3, endSeconds: 0.9, midi: 62 },
    { startSeconds: 0.3, endSeconds: 0.9, midi: 59 },
  ];
  const cycles = steer({ notes: [{ midi: 57, cents: 30, seconds: 1 }] }, { notes, retuneMs: 0 });
  expect(stepsOf(playedIn(cycles, 0.3, 0.9))).toEqual([6200, 5500, 6200]);
  for (const { sung, played } of [...during(cycles, 0, 0.3), ...during(cycles, 0.9, 2)]) expect(played).toBe(sung);
});

test.each([-0.05, 0.05])('a slow retune keeps the slide of a singer who is %f s off the melody', (lateSeconds) => {
  const sung = [57, 62].map((midi) => ({ midi, cents: 30, seconds: 0.5 }));
  const notes = [
    { startSeconds: 0, endSeconds: 0.6 - lateSeconds, midi: 57 },
    { startSeconds: 0.6 - lateSeconds, endSeconds: 2, midi: 62 },
  ];
  for (const { sung: from, played } of during(steer({ notes: sung }, { notes }), 0.3, 1)) {
    expect(Math.abs(played - from + 30)).toBeLessThan(20);
  }
});

test('a contour is linear in Hz, held at its ends, and leaves the voice alone at 0', () => {
  const song = { notes: [{ midi: 57, seconds: 1 }] };
  for (const { seconds, played } of steer(song, { target: { seconds: [0.3, 0.8], hz: [200, 300] } })) {
    expect(played).toBeCloseTo(centsOf(Math.max(200, Math.min(300, 200 + 200 * (seconds - 0.3)))), 6);
  }
  for (const { seconds, sung, played } of steer(song, { target: { seconds: [0.4, 0.6], hz: [hzOf(60), 0] } })) {
    expect(played).toBeCloseTo(seconds < 0.5 ? 6000 : sung, 6);
  }
});

test('a slow retune moves the voice to a contour with its own vibrato', () => {
  const song = { notes: [{ midi: 57, seconds: 1.5 }], vibratoCents: 50, driftCents: 0 };
  const cycles = steer(song, { target: { seconds: [0], hz: [hzOf(60)] }, retuneMs: 200 });
  for (const { sung, played } of during(cycles, 0.5, 1.4)) expect(Math.abs(played - sung - 300)).toBeLessThan(5);
});
