import fc from 'fast-check';
import { expect, test } from 'vitest';
import { between, forAll } from '../../testing/properties.js';
import { findMelody } from './melody.js';
import { newTrack } from './track.js';

/** `midiAt` gives undefined for a rest. */
function melodyOf(seconds, midiAt, { energyAt = (_time) => 0.1, hopSeconds = 0.01 } = {}) {
  const track = newTrack(Math.round(seconds / hopSeconds));
  track.hz.forEach((_, frame) => {
    const time = frame * hopSeconds;
    track.seconds[frame] = time;
    track.hz[frame] = 440 * 2 ** ((midiAt(time) - 69) / 12) || 0;
    track.energy[frame] = energyAt(time);
  });
  return findMelody(track, hopSeconds);
}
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
