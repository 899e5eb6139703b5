import { expect, test } from 'vitest';
import { LiveProcessor, PitchCorrector, trackPitch, tune } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import { assertSameSamples } from '../testing/measures.js';
import { praatPitch } from '../testing/praat.js';
import { testWithProgram } from '../testing/programs.js';
import { joined, sampled, whiteNoise } from '../testing/signals.js';
import { carelessMelody, hzOf, sing, timed, VOWELS } from '../testing/singer.js';
import { bandDb, centsBetween, spectrumOf, strongestHz } from '../testing/spectrum.js';
import { play } from '../testing/streams.js';

const sampleRate = 48_000;
/** From 80 Hz (E2, 40 cents flat) to 784 Hz. */
const VOICES = [
  { name: 'bass', lowMidi: 40, vowel: VOWELS.o },
  { name: 'tenor', lowMidi: 52, vowel: VOWELS.e },
  { name: 'soprano', lowMidi: 67, vowel: VOWELS.a },
];
const clipOf = (samples) => ({ sampleRate, channelData: [samples] });
const tuned = (samples, options) => tune(clipOf(samples), options).channelData[0];
const cut = (samples, from, to) => samples.subarray(Math.round(from * sampleRate), Math.round(to * sampleRate));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const HELD = sing({ notes: [{ midi: 48, cents: 35, seconds: 1 }], vowel: VOWELS.e }, sampleRate);

function centsOff(frames, midi, from, to) {
  return frames.filter(({ seconds }) => seconds >= from && seconds < to).map(({ hz }) => centsBetween(hzOf(midi), hz));
}

function trackedCentsOff(samples, midi, from, to) {
  const { seconds, hz } = trackPitch(clipOf(samples));
  const frames = Array.from(hz, (_, index) => ({ seconds: seconds[index], hz: hz[index] }));
  return mean(centsOff(frames, midi, from, to));
}

/** A frame is held from 80 ms after its note's start to 60 ms before its end: half a slide, and half Praat's window. */
function shareInTune(samples, notes) {
  const frames = praatPitch(samples, sampleRate);
  const off = timed(notes).flatMap((note) =>
    centsOff(frames, note.midi, note.startSeconds + 0.08, note.endSeconds - 0.06),
  );
  return mean(off.map((cents) => Number(Math.abs(cents) <= 5)));
}

function live(samples, options) {
  const corrector = new LiveProcessor(new PitchCorrector({ sampleRate, channels: 1, latency: 'low', ...options }));
  const stream = joined([samples, new Float32Array(corrector.delayFrames)]);
  for (let start = 0; start < stream.length; start += 128) {
    const block = [stream.subarray(start, start + 128)];
    corrector.process(block, block);
  }
  return stream.subarray(corrector.delayFrames);
}

for (const { name, lowMidi, vowel } of VOICES) {
  testWithProgram('praat', `a ${name} up to 40 cents off is put within 5 cents, also live`, () => {
    const notes = [{ midi: lowMidi, cents: -40, seconds: 0.5 }, ...carelessMelody(lowMidi, 11, lowMidi)];
    const sung = sing({ notes, vowel, seed: lowMidi }, sampleRate);
    const shares = [sung, tuned(sung, { retuneMs: 0 }), live(sung, { retuneMs: 0 })].map((s) => shareInTune(s, notes));
    expect(shares[0]).toBeLessThan(0.4);
    expect(shares[1]).toBeGreaterThanOrEqual(0.95);
    expect(shares[2]).toBeGreaterThanOrEqual(0.95);
  });

  testWithProgram('praat', `a ${name}'s vibrato is centred and kept at retuneMs 200`, () => {
    const midi = lowMidi + 5;
    const sung = sing({ notes: [{ midi, cents: 35, seconds: 1.7 }], vibratoCents: 50, vowel }, sampleRate);
    const [before, ...after] = [sung, tuned(sung, { retuneMs: 200 }), live(sung, { retuneMs: 200 })].map((samples) => {
      // Seven whole cycles.
      const off = centsOff(praatPitch(samples, sampleRate), midi, 0.45, 0.45 + 7 / 5.5);
      const centre = mean(off);
      return { centre, depth: Math.sqrt(2 * mean(off.map((cents) => (cents - centre) ** 2))) };
    });
    for (const { centre, depth } of after) {
      expect(Math.abs(centre)).toBeLessThan(1);
      expect(depth / before.depth).toBeGreaterThan(0.93);
      expect(depth / before.depth).toBeLessThan(1.05);
    }
  });
}

test.each([
  ['low', 30],
  ['normal', 175],
] as const)('live at %s latency, the delay is at most %i ms', (latency, ms) => {
  const corrector = new PitchCorrector({ sampleRate, channels: 2, latency });
  expect(new LiveProcessor(corrector).delayFrames).toBeLessThanOrEqual((ms / 1000) * sampleRate);
});

test.each([48_000, 22_050, 16_000, 11_025, 8000])(
  'at %i Hz, a sawtooth up to 40 cents from an A lands within 2 cents, also live',
  (sampleRate) => {
    for (const midi of [69, 81, 93]) {
      for (const cents of [-40, -24, -12, 12, 28, 40]) {
        const hz = hzOf(midi + cents / 100);
        const sawtooth = sampled({ sampleRate, seconds: 0.5 }, (seconds) => {
          let sum = 0;
          for (let k = 1; k * hz < sampleRate / 2; k++) sum += (0.3 * Math.sin(2 * Math.PI * k * hz * seconds)) / k;
          return sum;
        });
        const [whole] = tune({ sampleRate, channelData: [sawtooth] }, { retuneMs: 0 }).channelData;
        const streamed = ['low', 'normal'].map((latency) => live(sawtooth, { sampleRate, retuneMs: 0, latency }));
        for (const output of [whole, ...streamed]) {
          const spectrum = spectrumOf(output.subarray(0.2 * sampleRate, 0.4 * sampleRate), sampleRate);
          expect(Math.abs(centsBetween(hzOf(midi), strongestHz(spectrum)))).toBeLessThan(2);
        }
      }
    }
  },
);

// With a period of 12.5 frames and harmonics up to Nyquist, five cycles repeat far better at a whole lag than one does.
test.fails('live, a pulse train near A6 lands within 2 cents too', () => {
  const sampleRate = 22_050;
  for (const cents of [-40, -24, -12, 12, 28, 40]) {
    const hz = hzOf(93 + cents / 100);
    const pulses = sampled({ sampleRate, seconds: 0.5 }, (seconds) =>
      mean([1, 2, 3, 4, 5, 6].map((k) => 0.5 * Math.sin(2 * Math.PI * k * hz * seconds))),
    );
    const output = live(pulses, { sampleRate, retuneMs: 0 }).subarray(0.2 * sampleRate, 0.4 * sampleRate);
    const spectrum = spectrumOf(output, sampleRate);
    const fundamental = { ...spectrum, power: spectrum.power.slice(0, 2600 / spectrum.binHz) };
    expect(Math.abs(centsBetween(1760, strongestHz(fundamental)))).toBeLessThan(2);
  }
});

test('a harmony a fifth up leaves the formants where they were', () => {
  const harmony = tuned(HELD, { scale: 'C major', shiftDegrees: 4 });
  expect(Math.abs(trackedCentsOff(harmony, 55, 0.3, 0.9))).toBeLessThan(5);
  const spectrum = spectrumOf(cut(harmony, 0.3, 0.9), sampleRate);
  const around = (hz) => bandDb(spectrum, hz - 150, hz + 150);
  const [first, second] = VOWELS.e;
  // Had they moved with the pitch, the second of each pair would be the louder.
  expect(around(first) - around(1.5 * first + 100)).toBeGreaterThan(6);
  expect(around(second) - around(1.5 * second + 100)).toBeGreaterThan(6);
});

test.each(['normal', 'low'])('hiss before and after a corrected note passes untouched at %s latency', (latency) => {
  const hiss = whiteNoise({ sampleRate, seconds: 0.3, seed: 1, amplitude: 0.1 });
  const input = joined([hiss, cut(HELD, 0.1, 1.1), hiss]);
  const output = tuned(input, { retuneMs: 0, latency });
  expect(Math.abs(trackedCentsOff(output, 48, 0.5, 1.1))).toBeLessThan(2);
  assertSameSamples([cut(output, 0, 0.27), cut(output, 1.35, 1.6)], [cut(input, 0, 0.27), cut(input, 1.35, 1.6)]);
});

test('a voice passes bit for bit at amount 0, and where nothing is asked of it', () => {
  for (const options of [{ amount: 0 }, { scale: [] }, { notes: [] }, { target: { seconds: [], hz: [] } }]) {
    assertSameSamples([tuned(HELD, options)], [HELD]);
  }
});

test('a PitchTrack is a target', () => {
  const target = trackPitch(clipOf(sing({ notes: [{ midi: 52, seconds: 1 }] }, sampleRate)));
  expect(Math.abs(trackedCentsOff(tuned(HELD, { target }), 52, 0.3, 0.9))).toBeLessThan(5);
});

test('set replaces one kind of goal with another at its frame, and keeps no array of the caller', () => {
  const corrector = new PitchCorrector({ sampleRate, channels: 1, scale: [200], retuneMs: 0 });
  const notes = [{ startSeconds: 0, endSeconds: Infinity, midi: 45 }];
  const run = () => {
    corrector.set({ notes });
    notes[0].midi = 60;
  };
  const [output] = play(corrector, [HELD], { cues: [{ frame: 0.6 * sampleRate, run }] });
  expect(Math.abs(trackedCentsOff(output, 50, 0.45, 0.56))).toBeLessThan(5);
  expect(Math.abs(trackedCentsOff(output, 45, 0.65, 0.75))).toBeLessThan(5);
});

test.each([
  [{ scale: 'H minor' }, 'scale', 'H minor', 'dorian'],
  [{ scale: 'minor' }, 'key', 'A minor'],
  [{ scale: '' }, 'scale'],
  [{ scale: null }, 'scale', 'null'],
  [{ scale: [0, '200'] }, 'scale[1]', '200'],
  [{ scale: new Array(10_001).fill(0) }, 10_000, 10_001],
  [{ scale: 'C major', target: { seconds: [], hz: [] } }, 'scale and target'],
  [{ notes: [{ startSeconds: 0, endSeconds: 1, midi: 60, amount: 2 }] }, 'notes[0].amount'],
  [{ minHz: 5 }, 'minHz', 20],
  [{ scale: 'C major', rootHz: 200 }, 'rootHz', 'referenceHz'],
  [{ scale: [0], periodCents: 0 }, 'periodCents', 0],
  [{ notes: {} }, 'notes', 'array'],
  [{ notes: [null] }, 'notes[0].startSeconds'],
  [{ notes: [{ startSeconds: 2, endSeconds: 1, midi: 60 }] }, 'notes[0].endSeconds'],
  [{ notes: [{ startSeconds: 0, endSeconds: 1, midi: 440 }] }, 'notes[0].midi', 127],
  [{ target: null }, 'target.seconds'],
  [{ target: { seconds: [0, 1], hz: [100] } }, 'one length'],
  [{ target: { seconds: [1, 0], hz: [100, 100] } }, 'target.seconds[1]', 'fall'],
  [{ target: { seconds: [0], hz: [Number.NaN] } }, 'target.hz[0]'],
  [{ shiftDegrees: 1.5 }, 'shiftDegrees', 'whole'],
  [{ latency: 'lowest' }, 'latency', 'low'],
  [{ sampleRate: 8000 }, 'tune', 'sampleRate'],
])('bad options %# are refused by name', (options, ...words) => {
  assertRefused(() => tuned(HELD, options), 'BAD_OPTION', ...words);
});
