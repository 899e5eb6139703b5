// What only a whole take can give. `tune.test.ts` holds what it shares with a stream.
import { expect, test } from 'vitest';
import { findNotes, PitchCorrector, trackPitch, tune } from '../../index.js';
import { assertRefused } from '../../testing/errors.js';
import { assertBelow, assertSameSamples, peak } from '../../testing/measures.js';
import { harmonicTone, joined, scaled, whiteNoise } from '../../testing/signals.js';
import { hzOf, sing, timed } from '../../testing/singer.js';

const sampleRate = 24_000;
const clipOf = (samples) => ({ sampleRate, channelData: [samples] });
const sung = (song) => clipOf(sing(song, sampleRate));
const midisOf = (clip) => findNotes(trackPitch(clip, { maxHz: 2200 })).map(({ midi }) => midi);
/** Within 5 cents. */
const near = (...midis) => midis.map((midi) => expect.closeTo(midi, 1));
const NOTES = [57.3, 60.7, 64.25].map((midi) => ({ midi, seconds: 0.5, restSeconds: 0.15 }));
const TAKE = sung({ notes: NOTES, driftCents: 2 });
const [FIRST, SECOND] = timed(NOTES).map(({ startSeconds, endSeconds }) => ({ startSeconds, endSeconds }));

function pitchesOf(clip, from, to) {
  const { hz } = trackPitch(clip);
  return Array.from(hz.subarray(100 * from, 100 * to), (each) => 69 + 12 * Math.log2(each / 440));
}

test.each([50, 100])(
  'a note near halfway, with a vibrato of ±%i cents, is on one degree throughout',
  (vibratoCents) => {
    for (let seed = 1; seed <= 6; seed++) {
      const take = sung({ notes: [{ midi: 57, cents: 42, seconds: 1 }], vibratoCents, seed, driftCents: 2 });
      const pitches = pitchesOf(tune(take, { retuneMs: 0 }), 0.15, 1.05);
      expect(Math.max(...pitches.map((midi) => Math.abs(midi - 57)))).toBeLessThan(0.15);
    }
  },
);

test('notes win over the scale, and may have their own amount', () => {
  const notes = [
    { ...FIRST, midi: 57, amount: 0 },
    { ...SECOND, midi: 61 },
  ];
  expect(midisOf(tune(TAKE, { scale: 'A minor', notes }))).toEqual(near(57.3, 61, 64));
  expect(midisOf(tune(TAKE, { notes }))).toEqual(near(57.3, 61, 64.25));
  const harmony = tune(TAKE, { scale: 'A minor', notes: [{ ...SECOND, midi: 62 }], shiftDegrees: 2 });
  expect(midisOf(harmony)).toEqual(near(60, 65, 67));
});

test('a note with its own retuneMs of 0 loses its vibrato, and the next keeps it', () => {
  const output = tune(sung({ notes: NOTES, vibratoCents: 50 }), {
    scale: 'chromatic',
    notes: [{ ...FIRST, midi: 57, retuneMs: 0 }],
  });
  const widthOf = (pitches) => Math.max(...pitches) - Math.min(...pitches);
  expect(widthOf(pitchesOf(output, 0.2, 0.5))).toBeLessThan(0.1);
  expect(widthOf(pitchesOf(output, 0.85, 1.15))).toBeGreaterThan(0.85);
});

test('the notes that were found change nothing, in any tuning', () => {
  const notes = findNotes(trackPitch(TAKE));
  for (const options of [{}, { referenceHz: 432 }, { latency: 'low' as const }]) {
    assertSameSamples(tune(TAKE, { notes, ...options }).channelData, TAKE.channelData);
  }
});

test('an edit of one note leaves the pitch of the others as it was', () => {
  const plain = tune(TAKE, { scale: 'A minor' });
  const edited = tune(TAKE, { scale: 'A minor', notes: [{ ...SECOND, midi: 65 }] });
  const before = (clip) => [clip.channelData[0].subarray(0, 0.65 * sampleRate)];
  assertSameSamples(before(edited), before(plain));
  const after = pitchesOf(plain, 1.5, 1.8);
  expect(pitchesOf(edited, 1.5, 1.8)).toEqual(near(...after));
});

test('a note below minHz is not moved', () => {
  expect(midisOf(tune(TAKE, { minHz: 300 }))).toEqual(near(57.3, 60.7, 64));
});

test('hum before the first note is no note, and is not moved', () => {
  const hum = scaled(harmonicTone({ hz: 60, seconds: 1, sampleRate }), 0.03);
  const take = clipOf(joined([hum, scaled(TAKE.channelData[0], 2)]));
  const [output] = tune(take).channelData;
  assertBelow(peak(hum.map((sample, frame) => sample - output[frame])), 1e-9, 'the change of the hum');
});

test('a note that ends in breath is corrected to its end', () => {
  const [voice] = sung({ notes: [{ midi: 58, cents: 35, seconds: 1 }] }).channelData;
  const breath = whiteNoise({ sampleRate, seconds: 1.3, seed: 2, amplitude: 0.35 });
  const take = clipOf(voice.map((sample, frame) => sample + (frame > 0.6 * sampleRate ? breath[frame] : 0)));
  const pitches = pitchesOf(tune(take, { scale: 'A minor pentatonic' }), 0.2, 1.05);
  expect(Math.max(...pitches.map((midi) => Math.abs(midi - 57)))).toBeLessThan(0.3);
});

test.each([
  [91, 95],
  [93, 96],
  [96, 93],
])('a harmony takes MIDI %i to %i, up to C7', (midi, expected) => {
  const take = {
    sampleRate: 48_000,
    channelData: [harmonicTone({ hz: hzOf(midi + 0.2), seconds: 0.6, sampleRate: 48_000 })],
  };
  expect(midisOf(tune(take, { scale: 'C major', shiftDegrees: Math.sign(expected - midi) * 2 }))).toEqual(
    near(expected),
  );
});

const TUNE = [60, 62, 64, 65, 67, 64, 60, 67, 65, 64, 62, 59, 60, 60];
const FLAT = sung({
  notes: TUNE.map((midi, index) => ({ midi, cents: index % 2 ? -40 : -24, seconds: 0.4, restSeconds: 0.1 })),
});

test("auto corrects to the take's own key and A4, unless referenceHz is given", () => {
  const offsets = midisOf(tune(FLAT, { scale: 'auto' })).map((midi, index) => midi - TUNE[index]);
  expect(offsets).toEqual(near(...TUNE.map(() => -0.32)));
  expect(midisOf(tune(FLAT, { scale: 'auto', referenceHz: 440 }))).toEqual(near(...TUNE));
});

test('shiftDegrees without a scale is a harmony in the key that is detected', () => {
  const thirds = [64, 65, 67, 69, 71, 67, 64, 71, 69, 67, 65, 62, 64, 64];
  expect(midisOf(tune(FLAT, { shiftDegrees: 2, referenceHz: 440 }))).toEqual(near(...thirds));
});

test('without a key, auto is chromatic, and a stream refuses it', () => {
  const noise = clipOf(whiteNoise({ sampleRate, seconds: 1, seed: 1, amplitude: 0.1 }));
  assertSameSamples(tune(noise, { scale: 'auto' }).channelData, noise.channelData);
  assertRefused(() => new PitchCorrector({ sampleRate, channels: 1, scale: 'auto' }), 'BAD_OPTION', 'whole recording');
});
