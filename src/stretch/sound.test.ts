import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { Stretcher, stretch } from '../index.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  decibels,
  gainDb,
  largestTick,
  levelSwingDb,
  middle,
  peak,
  SWING_DB,
  TICK,
} from '../testing/measures.js';
import { clicks, harmonicTone, joined, mix, scaled, silence, sine, whiteNoise } from '../testing/signals.js';
import { bandDb, centsBetween, impurityDb, spectrumOf, strongestHz } from '../testing/spectrum.js';
import { play } from '../testing/streams.js';
import { ENGINES } from './options.js';

/** About the least mistuning heard on a held note. */
const AUDIBLE_CENTS = 3;
/** Sidebands this far down are a tremolo of 0.25 dB, which is not heard. */
const SIDEBAND_DB = -40;
/** The resampler's filters promise 90 dB, and an engine's own seams may take a little of that. */
const ALIAS_DB = -80;
/** The share of the band that a shift keeps, to the point where it is half as strong. */
const KEPT_SHARE = 0.96;
const HALF_POWER_DB = 3;

const sampleRate = 48_000;
const span = { seconds: 1, sampleRate };
const USUAL = [
  { tempo: 0.5 },
  { tempo: 0.8 },
  { tempo: 1.013 },
  { tempo: 2 },
  { semitones: -12 },
  { semitones: 0.25 },
  { semitones: 7 },
  { tempo: 0.8, semitones: -2 },
  { tempo: 0.9, semitones: 2, rate: 1.5 },
];
const pitchOf = ({ semitones = 0, rate = 1 }) => rate * 2 ** (semitones / 12);
const note = harmonicTone({ ...span, hz: 220 });
/** Held notes over drums and hiss. */
const band = mix(
  harmonicTone({ ...span, hz: 110, amplitude: 0.15 }),
  harmonicTone({ ...span, hz: 277.2, amplitude: 0.1 }),
  clicks({ ...span, atSeconds: [0.2, 0.45, 0.7] }),
  whiteNoise({ ...span, seed: 1, amplitude: 0.02 }),
);

/** How far noise is down around `KEPT_SHARE` of `topHz`, against the middle of its band. */
function trebleLossDb(noise, rate, topHz) {
  const spectrum = spectrumOf(noise, rate);
  const densityDb = (from, to) => bandDb(spectrum, from * topHz, to * topHz) - 10 * Math.log10(to - from);
  return densityDb(0.3, 0.7) - densityDb(KEPT_SHARE - 0.003, KEPT_SHARE + 0.003);
}

describe.each(ENGINES)('%s', (engine) => {
  const run = (channelData, options, rate = sampleRate) =>
    stretch({ sampleRate: rate, channelData }, { engine, ...options }).channelData;
  const assertInTune = (samples, hz, rate, where) => {
    const cents = centsBetween(hz, strongestHz(spectrumOf(middle(samples), rate)));
    assertNear(cents, 0, AUDIBLE_CENTS, `cents, ${JSON.stringify(where)}`);
  };

  test.each(USUAL)('a note stays in tune and keeps its level at %j', (options) => {
    for (const hz of [55, 220, 1567]) {
      const input = harmonicTone({ ...span, hz });
      const [output] = run([input], options);
      assertInTune(output, hz * pitchOf(options), sampleRate, { hz });
      assertNear(gainDb(middle(output), input), 0, SWING_DB / 2, `dB at ${hz} Hz`);
    }
  });

  test('a note stays in tune at every sample rate', () => {
    for (const rate of [1000, 8000, 22_050, 44_100, 96_000, 768_000]) {
      // The lowest rate gets a period of whole frames here, and any other in the next test.
      const hz = rate === 1000 ? 100 : 110;
      const [output] = run([sine({ hz, seconds: 0.5, sampleRate: rate })], { tempo: 0.8, semitones: 3 }, rate);
      assertInTune(output, hz * pitchOf({ semitones: 3 }), rate, { rate });
    }
  });

  // `fast` splices on whole frames, and a low note gives it few to choose from.
  (engine === 'fast' ? test.fails : test).each([
    [1000, 110, 0.5],
    [8000, 71.8, 2],
  ])('at a rate of %i Hz, a note of %d Hz stays in tune at tempo %d', (rate, hz, tempo) => {
    const [output] = run([sine({ hz, seconds: 2, sampleRate: rate })], { tempo }, rate);
    assertInTune(output, hz, rate, { rate });
  });

  test('the most channels at the highest rate all keep their sound', () => {
    const tone = sine({ hz: 440, seconds: 0.02, sampleRate: 768_000 });
    const output = run(new Array(32).fill(tone), { tempo: 0.8, semitones: 3 }, 768_000);
    assertNear(gainDb(middle(output[0]), tone), 0, 3, 'dB');
    assertSameSamples([output[31]], [output[0]]);
  });

  test('a note stays in tune at the limits of every setting', () => {
    const limits = [
      { tempo: 0.02 },
      { tempo: 50 },
      { semitones: -48 },
      { semitones: 48 },
      { rate: 0.02 },
      { rate: 50 },
    ];
    for (const options of limits) {
      const hz = 440 / Math.sqrt(pitchOf(options));
      const seconds = (options.tempo ?? 1) * (options.rate ?? 1);
      const [output] = run([sine({ hz, seconds: Math.max(seconds / 2, 0.1), sampleRate })], options);
      assertInTune(output, hz * pitchOf(options), sampleRate, options);
    }
  });

  test('noise and a full band keep their level', () => {
    const noise = whiteNoise({ ...span, seed: 2 });
    for (const tempo of [0.5, 0.8, 1.25, 2]) {
      assertNear(gainDb(run([noise], { tempo })[0], noise), 0, SWING_DB, `dB of noise at tempo ${tempo}`);
      assertNear(gainDb(run([band], { tempo })[0], band), 0, SWING_DB, `dB of the band at tempo ${tempo}`);
    }
  });

  test.each([{ semitones: -5 }, { semitones: 3 }, { tempo: 0.7 }, { tempo: 1.5 }])(
    'a steady tone stays one steady tone at %j, with no tremolo and no sidebands',
    (options) => {
      for (const hz of [82.4, 440, 1234, 3000]) {
        const output = middle(run([sine({ ...span, hz })], options)[0]);
        const outputHz = hz * pitchOf(options);
        assertBelow(levelSwingDb(output, Math.ceil(sampleRate / 50)), 0.25, `dB of tremolo at ${hz} Hz`);
        assertBelow(
          impurityDb(spectrumOf(output, sampleRate), outputHz, 8),
          SIDEBAND_DB,
          `dB of sidebands at ${hz} Hz`,
        );
      }
    },
  );

  test.each([{ semitones: 3 }, { semitones: 12 }, { semitones: 31 }, { rate: 1.5 }, { rate: 10, tempo: 0.2 }])(
    'what %j lifts past Nyquist is gone, not folded back',
    (options) => {
      const edgeHz = sampleRate / 2 / pitchOf(options);
      for (const hz of [1.1 * edgeHz, (edgeHz + sampleRate / 2) / 2]) {
        // A whole number of periods in 10 ms lets an engine splice without a seam, so that only aliases are left.
        const input = sine({ ...span, hz: 100 * Math.round(hz / 100) });
        assertBelow(gainDb(middle(run([input], options)[0]), input), ALIAS_DB, `dB of alias from ${hz} Hz`);
      }
    },
  );

  test('a shift down leaves no images above the lowered band', () => {
    const [output] = run([whiteNoise({ ...span, seed: 3 })], { semitones: -12 });
    const spectrum = spectrumOf(output, sampleRate);
    assertBelow(bandDb(spectrum, 12_100, 24_000) - bandDb(spectrum, 0, 12_000), ALIAS_DB, 'dB of images');
  });

  describe('a shift keeps the treble', () => {
    const hiss = whiteNoise({ seconds: 3, sampleRate, seed: 4 });
    const assertKept = (output, pitch, rate = sampleRate) =>
      assertBelow(trebleLossDb(output, rate, (Math.min(1, pitch) * rate) / 2), HALF_POWER_DB, `dB lost at ${rate} Hz`);

    test.each([
      { semitones: 0.3 },
      { semitones: 4 },
      { semitones: 15 },
      { semitones: -5 },
      { semitones: -12 },
      { rate: 1.1 },
      { rate: 0.8 },
    ])('to 96%% of the band at %j', (options) => {
      for (const rate of [16_000, 96_000]) assertKept(run([hiss], options, rate)[0], pitchOf(options), rate);
    });

    test('through a slide up', () => {
      const pitchMap = [
        { inputSeconds: 0, semitones: 0 },
        { inputSeconds: 3, semitones: 14 },
      ];
      assertKept(run([hiss], { pitchMap })[0], 1);
    });

    test.each([3, -3])('under a new pitch on every block, around %d semitones', (semitones) => {
      const stretcher = new Stretcher({ sampleRate, channels: 1, engine, semitones });
      // Shifted down, the top of the band moves with the pitch. So there the vibrato is slight.
      const depth = semitones > 0 ? 2 : 0.05;
      const cues = Array.from({ length: hiss.length / 128 }, (_, block) => ({
        frame: 128 * block,
        run: () => stretcher.set({ semitones: semitones + depth * Math.sin(block / 20) ** 2 }),
      }));
      assertKept(play(stretcher, [hiss], { cues })[0], pitchOf({ semitones }));
    });

    test('of speech at 16 kHz: a fricative after a vowel is as bright a tone lower', () => {
      const speech = { seconds: 1, sampleRate: 16_000 };
      const input = joined([harmonicTone({ ...speech, hz: 130 }), whiteNoise({ ...speech, seed: 5, amplitude: 0.1 })]);
      const [output] = run([input], { semitones: -2 }, 16_000);
      const tiltDb = (samples, pitch) => {
        const spectrum = spectrumOf(samples.subarray(16_000), 16_000);
        return bandDb(spectrum, 6800 * pitch, 7600 * pitch) - bandDb(spectrum, 2000 * pitch, 4000 * pitch);
      };
      assertNear(tiltDb(output, pitchOf({ semitones: -2 })), tiltDb(input, 1), 1, 'dB at the top');
    });
  });

  test.each([{ tempo: 0.8 }, { tempo: 1.5, semitones: 3 }])('the stereo image stays put at %j', (options) => {
    const [left, right] = run([band, scaled(band, 0.25)], options);
    assertBelow(gainDb(mix(scaled(left, -0.25), right), right), -60, 'dB that strayed from the pan position');

    const [plus, minus] = run([band, scaled(band, -1)], options);
    assertBelow(gainDb(mix(plus, minus), plus), -60, 'dB by which anti-phase channels fail to cancel');
  });

  test('an anti-phase note is stretched as cleanly as one in phase', () => {
    const tone = sine({ ...span, hz: 193 });
    for (const tempo of [0.7, 1.4]) {
      for (const output of run([tone, scaled(tone, -1)], { tempo })) {
        assertBelow(impurityDb(spectrumOf(middle(output), sampleRate), 193, 8), SIDEBAND_DB, 'dB of sidebands');
      }
    }
  });

  test.each([2, 3, 6, 32])('of %i channels, any one can lead, and the silent ones stay silent', (channels) => {
    const tone = sine({ hz: 193, seconds: 0.4, sampleRate: 16_000 });
    for (const loud of new Set([0, channels >> 1, channels - 1])) {
      const input = silence(channels, tone.length).with(loud, tone);
      const output = run(input, { tempo: 0.8, semitones: 2 }, 16_000);
      assertBelow(levelSwingDb(middle(output[loud]), 160), SWING_DB, `dB of swing in channel ${loud}`);
      assert.equal(Math.max(...output.toSpliced(loud, 1).map(peak)), 0);
    }
  });

  test('a centred voice stays in the centre at tempo 1.013, and the mono sum keeps its level and spectrum', () => {
    const voice = harmonicTone({ ...span, hz: 196 });
    const input = [1, 2].map((seed) => mix(voice, whiteNoise({ ...span, seed, amplitude: 0.05 })));
    const [left, right] = run(input, { tempo: 1.013 });
    const [before, after] = [mix(...input), mix(left, right)].map((sum) => spectrumOf(sum, sampleRate));
    for (let hz = 140; hz < 10_000; hz *= 2) {
      assertNear(bandDb(after, hz, 2 * hz), bandDb(before, hz, 2 * hz), SWING_DB, `dB in the octave from ${hz} Hz`);
    }
    const side = spectrumOf(mix(left, scaled(right, -1)), sampleRate);
    assertBelow(bandDb(side, 186, 206) - bandDb(after, 186, 206), -40, 'dB of the voice at the sides');
  });

  test('a new pitch on every block, swept through 0 semitones, makes no ticks and no dips', () => {
    const tone = sine({ ...span, hz: 220 });
    for (const from of [-3, 3]) {
      const stretcher = new Stretcher({ sampleRate, channels: 1, engine, semitones: from });
      const cues = Array.from({ length: 375 }, (_, block) => ({
        frame: 128 * block,
        run: () => stretcher.set({ semitones: from * (1 - block / 180) }),
      }));
      const output = middle(play(stretcher, [tone], { cues })[0]);
      // The pitch has no steps to speak of, so far less bend is allowed than at a jump.
      assertBelow(largestTick(output), TICK / 10, 'tick');
      assertBelow(levelSwingDb(output, 280), SWING_DB / 4, 'dB of swing');
    }
  });

  test('one NaN leaves the sound after it as it should be', () => {
    const [output] = run([note.with(12_000, Number.NaN)], { tempo: 0.8, semitones: 2 });
    assertBelow(peak(output), 1, 'peak');
    assertInTune(output.subarray(24_000), 220 * pitchOf({ semitones: 2 }), sampleRate, 'after the NaN');
    assertNear(gainDb(output.subarray(24_000), note), 0, SWING_DB / 2, 'dB');
  });

  test('a tone that peaks at 2 still peaks at 2', () => {
    const [output] = run([sine({ ...span, hz: 440, amplitude: 2 })], { tempo: 0.8, semitones: -2 });
    assertNear(decibels(peak(middle(output)) / 2), 0, 0.1, 'dB');
  });

  test('a very quiet recording is stretched just as a loud one is', () => {
    const gain = 2 ** -10;
    const [quiet] = run([scaled(note, gain)], { tempo: 0.8 });
    assertInTune(quiet, 220, sampleRate, 'at −60 dB');
    assertBelow(levelSwingDb(middle(quiet), 240), SWING_DB, 'dB of swing');
  });

  test('rate is tape: the same as a tempo and a shift that match', () => {
    assertSameSamples(run([band], { rate: 2 }), run([band], { tempo: 2, semitones: 12 }));
    const [output] = run([sine({ ...span, hz: 1000 })], { rate: 0.8 });
    const ideal = sine({ hz: 800, seconds: 1.25, sampleRate });
    assertBelow(gainDb(middle(mix(output, scaled(ideal, -1))), ideal), ALIAS_DB, 'dB off the ideal wave');
  });
});
