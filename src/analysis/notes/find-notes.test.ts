import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findNotes, trackPitch } from '../../index.js';
import { assertRefused } from '../../testing/errors.js';
import { between, forAll, SEEDS } from '../../testing/properties.js';
import { carelessMelody, cyclesOf, sing, timed } from '../../testing/singer.js';
import { newTrack } from '../pitch/track.js';
import { findQuantisedNotes } from './quantise.js';

/** `midiAt` gives undefined for a rest. */
function trackOf(
  seconds,
  midiAt,
  { energyAt = (_time) => 0.1, confidenceAt = (_time) => 0.9, hopSeconds = 0.01 } = {},
) {
  const track = newTrack(Math.round(seconds / hopSeconds));
  track.hz.forEach((_, frame) => {
    const time = frame * hopSeconds;
    track.seconds[frame] = time;
    track.hz[frame] = 440 * 2 ** ((midiAt(time) - 69) / 12) || 0;
    track.confidence[frame] = confidenceAt(time);
    track.energy[frame] = energyAt(time);
  });
  return track;
}
const melodyOf = (seconds, midiAt, options?) => findQuantisedNotes(trackOf(seconds, midiAt, options));
const keysOf = (notes) => notes.map(({ midi }) => midi);

test('a legato tune gives its notes and their times, at any hop', () => {
  const steps = fc.array(fc.constantFrom(-7, -2, -1, 1, 2, 12), { minLength: 1, maxLength: 6 });
  forAll(fc.tuple(steps, between(0.15, 1), fc.constantFrom(0.001, 0.01, 0.02)), 40, ([moves, length, hopSeconds]) => {
    const keys = moves.map((_, index) => moves.slice(0, index + 1).reduce((sum, move) => sum + move, 60));
    const notes = melodyOf(keys.length * length, (time) => keys[Math.floor(time / length)], { hopSeconds });
    expect(keysOf(notes)).toEqual(keys);
    for (const [index, note] of notes.entries()) {
      expect(Math.abs(note.startSeconds - index * length)).toBeLessThan(0.011);
    }
  });
});

test('a long note with a wide vibrato is one note', () => {
  forAll(fc.tuple(between(5, 7), between(0, 1)), 20, ([hz, depth]) => {
    expect(keysOf(melodyOf(5, (time) => 64 + depth * Math.sin(2 * Math.PI * hz * time)))).toEqual([64]);
  });
});

test('a singer who is a quarter tone off keeps the intervals', () => {
  const sung = [60.45, 62.55, 64.47, 65.53, 67.44];
  expect(keysOf(melodyOf(2.5, (time) => sung[Math.floor(2 * time)]))).toEqual([60, 62, 64, 65, 67]);
});

test('a dip in level or a rest repeats a note, but one lost frame does not, and a blip is no note', () => {
  const energyAt = (time) => Math.min(0.1, 0.002 + 2 * Math.abs(time - 0.5));
  const without = (seconds) => (time) => (Math.abs(time - 0.5) < seconds / 2 ? undefined : 57);
  expect(keysOf(melodyOf(1, () => 57, { energyAt }))).toEqual([57, 57]);
  expect(keysOf(melodyOf(1, without(0.1)))).toEqual([57, 57]);
  expect(keysOf(melodyOf(1, without(0.01)))).toEqual([57]);
  expect(melodyOf(1, (time) => (time < 0.04 ? 57 : undefined))).toEqual([]);
});

/** Of the singer's exact cycles, averaged over 30 ms as a tracker would. */
function sungNotes(song) {
  const cycles = cyclesOf(song);
  const midiAt = (time) => {
    const near = cycles.filter(({ seconds }) => Math.abs(seconds - time) < 0.015);
    return near.reduce((sum, { hz }) => sum + (hz ? 69 + 12 * Math.log2(hz / 440) : Number.NaN), 0) / near.length;
  };
  return findNotes(trackOf(cycles.at(-1).seconds, midiAt));
}

function expectNotes(found, notes, maxCents) {
  expect(found.length).toBe(notes.length);
  for (const [index, { midi, cents = 0 }] of notes.entries()) {
    expect(Math.abs(100 * (found[index].midi - midi) - cents)).toBeLessThan(maxCents);
  }
}

test('a vibrato of up to ±100 cents from the first moment is one note, with its centre', () => {
  forAll(fc.tuple(SEEDS, between(4.5, 7.5), between(20, 100), between(0.6, 2)), 300, (drawn) => {
    const [seed, vibratoHz, vibratoCents, seconds] = drawn;
    const notes = [{ midi: 57, cents: 40, seconds }];
    expectNotes(sungNotes({ notes, seed, vibratoHz, vibratoCents }), notes, 8);
  });
});

test('a careless legato with vibrato gives each note', () => {
  let right = 0;
  for (let seed = 0; seed < 40; seed++) {
    const notes = carelessMelody(52, 8, seed).map((note) => ({ ...note, cents: note.cents / 2 }));
    const found = sungNotes({ notes, seed, vibratoCents: 40 });
    for (const { startSeconds, endSeconds, midi } of timed(notes)) {
      const within = found.filter(
        (note) => note.startSeconds < endSeconds - 0.12 && note.endSeconds > startSeconds + 0.12,
      );
      right += Number(within.length === 1 && Math.round(within[0].midi) === midi);
    }
  }
  expect(right).toBeGreaterThanOrEqual(0.98 * 320);
});

test.each([1, 2])('a trill of %i semitones gives each of its notes', (semitones) => {
  for (const seconds of [0.08, 0.1, 0.14]) {
    const midiAt = (time) => 69 + semitones * (Math.floor(time / seconds) % 2);
    let turns = 0;
    const samples = new Float32Array(12 * seconds * 16_000).map((_, frame) => {
      turns += (440 * 2 ** ((midiAt(frame / 16_000) - 69) / 12)) / 16_000;
      return 0.3 * Math.sin(2 * Math.PI * turns) + 0.1 * Math.sin(4 * Math.PI * turns);
    });
    const notes = Array.from({ length: 12 }, (_, index) => ({ midi: 69 + semitones * (index % 2) }));
    expectNotes(findNotes(trackPitch({ sampleRate: 16_000, channelData: [samples] })), notes, 15);
  }
});

test('a step of 32 cents makes two notes, and a drift of 60 does not', () => {
  const notes = [
    { midi: 57, cents: 34, seconds: 0.6 },
    { midi: 58, cents: -34, seconds: 0.5 },
  ];
  forAll(SEEDS, 50, (seed) => expectNotes(sungNotes({ notes, seed }), notes, 6));
  expectNotes(findNotes(trackOf(2, (time) => 57 + 0.3 * time)), [{ midi: 57, cents: 30 }], 2);
});

test('a scoop and a fall belong to their note, and do not move its centre', () => {
  forAll(fc.tuple(between(0.5, 3), between(0.04, 0.15)), 100, ([semitones, seconds]) => {
    const below = (time) => semitones * Math.max(0, 1 - time / seconds);
    const found = findNotes(trackOf(0.55, (time) => 60.3 - below(time) - below(0.55 - time)));
    expect(found).toEqual([{ startSeconds: 0, endSeconds: 0.545, midi: expect.closeTo(60.3, 0.9) }]);
  });
});

test('a doubtful pitch far from the tune is breath, but a sure one is a note', () => {
  const midiAt = (time) => (time < 0.2 ? 93 : time > 0.3 ? 57 : undefined);
  expect(keysOf(melodyOf(1, midiAt, { confidenceAt: (time) => (time < 0.2 ? 0.6 : 0.9) }))).toEqual([57]);
  expect(keysOf(melodyOf(1, midiAt))).toEqual([93, 57]);
});

test('a sung melody is found in its audio', () => {
  const notes = carelessMelody(52, 10, 3);
  const track = trackPitch({ sampleRate: 16_000, channelData: [sing({ notes }, 16_000)] });
  expectNotes(findNotes(track), notes, 6);
});

test('an empty track has no notes, and what is no track is refused', () => {
  expect(findNotes(newTrack(0))).toEqual([]);
  assertRefused(() => findNotes({ sampleRate: 8000 } as never), 'BAD_OPTION', 'findNotes', 'trackPitch');
});

test('a scoop that rests on its way has no say in the pitch of a short note', () => {
  const corners = [
    [0, 46.4],
    [0.07, 46.4],
    [0.12, 48],
    [0.15, 48],
    [0.18, 48.9],
    [0.26, 48.9],
    [0.29, 47.3],
  ];
  const notes = findNotes(
    trackOf(0.29, (time) => {
      const next = corners.findIndex(([seconds]) => seconds > time);
      const [[from, low], [to, high]] = [corners[next - 1], corners[next]];
      return low + ((high - low) * (time - from)) / (to - from) + (time < 0.07 ? 0.08 * Math.sin(90 * time) : 0);
    }),
  );
  expect(notes.map(({ midi }) => midi)).toEqual([expect.closeTo(48.9, 1)]);
});
