import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { PitchCorrector, Stretcher, stretch, trackPitch } from '../../index.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  gainDb,
  levelSwingDb,
  middle,
  peak,
  rms,
} from '../../testing/measures.js';
import { between, forAll, ratioBetween } from '../../testing/properties.js';
import { harmonicTone, joined, mix, sampled, scaled, sine, whiteNoise } from '../../testing/signals.js';
import { buzzedVowel } from '../../testing/singer.js';
import { bandDb, centsBetween, impurityDb, spectrumOf, strongestHz } from '../../testing/spectrum.js';

const sampleRate = 24_000;
const lasting = (seconds) => ({ sampleRate, seconds });
const framesIn = (seconds) => Math.round(seconds * sampleRate);
const gap = (seconds) => new Float32Array(framesIn(seconds));
const run = (samples, options) =>
  stretch({ sampleRate, channelData: [samples] }, { engine: 'voice', ...options }).channelData[0];
const pitchOf = (samples, seconds) => trackPitch({ sampleRate, channelData: [samples] }).hz[100 * seconds];
const atLevel = (samples, level) => scaled(samples, level / rms(samples));
const vowel = (seconds, hz, formantHz) =>
  atLevel(
    buzzedVowel(lasting(seconds), () => hz, formantHz),
    0.1,
  );
const burst = whiteNoise({ ...lasting(0.03), seed: 7, amplitude: 0.9 }).map(
  (sample, frame) => sample * Math.exp(-frame / framesIn(0.0015)),
);

/** The tallest peak of the autocorrelation at the lag of a pitch, as a mean over windows of 85 ms. */
function buzz(samples) {
  const heights = [];
  for (let start = 0; start + 2048 + 480 <= samples.length; start += 2048) {
    const productAt = (lag) => {
      let sum = 0;
      for (let frame = start; frame < start + 2048; frame++) sum += samples[frame] * samples[frame + lag];
      return sum;
    };
    heights.push(Math.max(...Array.from({ length: 440 }, (_, lag) => productAt(40 + lag))) / productAt(0));
  }
  return heights.reduce((sum, height) => sum + height) / heights.length;
}

describe.each(['normal', 'low'])('at %s latency', (latency) => {
  test.each([
    [{ semitones: 7, preserveFormants: true }, 7, 0],
    [{ semitones: 12, preserveFormants: true, tempo: 0.8 }, 12, 0],
    [{ semitones: -5, preserveFormants: true }, -5, 0],
    [{ rate: 1.5, preserveFormants: true }, 12 * Math.log2(1.5), 0],
    [{ formantSemitones: 5 }, 0, 5],
    [{ semitones: 4, preserveFormants: true, formantSemitones: -4 }, 4, -4],
    [{ semitones: 4, formantSemitones: 3 }, 4, 7],
  ])(
    'with %j a vowel moves its pitch by %d and its formant by %d semitones',
    (options, semitones, formantSemitones) => {
      const input = vowel(1, 100, 1500);
      const output = middle(run(input, { ...options, latency }));
      const hz = 100 * 2 ** (semitones / 12);
      const strongest = strongestHz(spectrumOf(output, sampleRate));
      assertNear(strongest, 1500 * 2 ** (formantSemitones / 12), 0.7 * hz, 'Hz of the strongest harmonic');
      assertNear(centsBetween(hz, trackPitch({ sampleRate, channelData: [output] }).hz[15]), 0, 3, 'cents');
      assertNear(gainDb(output, input), 0, 1, 'dB');
    },
  );

  test('a whistle stays as pure, as loud and as steady when it moves against its formants', () => {
    const rate = 44_100;
    const shifts = fc.oneof(between(-12, 12), fc.constantFrom(-12, 12));
    forAll(fc.tuple(ratioBetween(85, 3500), shifts, fc.boolean()), 40, ([hz, shift, movesPitch]) => {
      const input = sine({ sampleRate: rate, seconds: 0.6, hz });
      const options = movesPitch ? { semitones: shift, preserveFormants: true } : { formantSemitones: shift };
      const clip = { sampleRate: rate, channelData: [input, scaled(input, -0.5)] };
      const wantedHz = movesPitch ? hz * 2 ** (shift / 12) : hz;
      for (const [channel, samples] of stretch(clip, { engine: 'voice', latency, ...options }).channelData.entries()) {
        const output = middle(samples);
        assertBelow(impurityDb(spectrumOf(output, rate), wantedHz, 25), -50, 'dB of all but the tone');
        assertNear(gainDb(output, clip.channelData[channel]), 0, 0.2, 'dB');
        assertBelow(levelSwingDb(output, framesIn(0.05)), 0.2, 'dB of swing');
      }
    });
  });

  test.each([-12, -5, 7, 12])('a breathy whistle with vibrato gains no harmonic at a shift of %d', (semitones) => {
    const whistle = sampled(lasting(0.8), (t) => 0.3 * Math.sin(2 * Math.PI * 1200 * t + 3 * Math.sin(35 * t)));
    const input = mix(whistle, whiteNoise({ ...lasting(0.8), seed: 2, amplitude: 0.02 }));
    const output = middle(run(input, { semitones, preserveFormants: true, latency }));
    const spectrum = spectrumOf(output, sampleRate);
    const hz = 1200 * 2 ** (semitones / 12);
    const harmonicDb = (nth) => bandDb(spectrum, nth * hz - 100, nth * hz + 100);
    for (const nth of [2, 3]) assertBelow(harmonicDb(nth) - harmonicDb(1), -35, `dB of harmonic ${nth}`);
    assertNear(gainDb(output, input), 0, 0.3, 'dB');
  });

  test('a gliding voice keeps its pitch at every moment, and its pulses stay as sharp', () => {
    const hzAt = (seconds) => 140 * 2 ** (0.3 * Math.sin(2 * Math.PI * seconds));
    const input = buzzedVowel(lasting(1), hzAt, 900);
    for (const tempo of [0.4, 0.8, 2]) {
      const output = run(input, { tempo, latency });
      const track = trackPitch({ sampleRate, channelData: [output] });
      for (let frame = 5; frame < track.hz.length - 5; frame++) {
        assertNear(centsBetween(hzAt(track.seconds[frame] * tempo), track.hz[frame]), 0, 20, `cents at tempo ${tempo}`);
      }
      assertNear(peak(output) / rms(output) / (peak(input) / rms(input)), 1, 0.06, 'crest, against the input');
    }
  });

  test.each([0.1, 0.25, 0.5])('a fricative does not buzz at tempo %d', (tempo) => {
    const hiss = whiteNoise({ ...lasting(0.6 * tempo + 0.1), seed: 5, amplitude: 0.1 });
    const input = joined([vowel(0.1, 120, 700), hiss, vowel(0.1, 120, 700)]);
    const output = run(input, { tempo, latency }).subarray(framesIn(0.15 / tempo), -framesIn(0.15 / tempo));
    // Fresh noise gives 0.07, and pieces repeated at one spacing 0.5 or more.
    assertBelow(buzz(output), 0.2, 'periodicity');
    assertNear(gainDb(output, hiss), 0, 1, 'dB');
  });

  test.each([50, 60, 100, 120])('hum at %i Hz passes a shift untouched, but a note there is shifted', (hz) => {
    const options = { semitones: 5, preserveFormants: true, latency };
    const hum = harmonicTone({ ...lasting(1.4), hz, amplitude: 0.001 });
    const take = mix(hum, joined([gap(0.4), vowel(0.4, 233, 700)]));
    for (const input of [take, scaled(take, 0.01)]) {
      const output = run(input, options);
      for (const seconds of [0.1, 1]) {
        const part = (samples) => samples.subarray(framesIn(seconds), framesIn(seconds + 0.25));
        assertBelow(gainDb(mix(part(output), scaled(part(input), -1)), part(input)), -100, 'dB of change');
      }
      assertNear(pitchOf(output, 0.6), 233 * 2 ** (5 / 12), 2, 'Hz of the voice');
    }
    if (latency === 'low' && hz < 80) return;
    const note = harmonicTone({ ...lasting(0.5), hz, amplitude: 0.01 });
    assertNear(pitchOf(run(note, options), 0.25), hz * 2 ** (5 / 12), 1, 'Hz of the note');
  });

  test('a note up to C7 is shifted, to a note up to C7', () => {
    const notes = fc.tuple(ratioBetween(800, 2093), ratioBetween(0.75, 1.33), fc.constantFrom(sine, harmonicTone));
    forAll(fc.tuple(notes, fc.constantFrom(22_050, 44_100, 48_000)), 30, ([[hz, ratio, tone], rate]) => {
      const span = { sampleRate: rate, seconds: 0.3 };
      const input = mix(tone({ ...span, hz }), whiteNoise({ ...span, seed: 1, amplitude: 0.02 }));
      const options = { engine: 'voice', semitones: 12 * Math.log2(ratio), preserveFormants: true, latency };
      const track = trackPitch(stretch({ sampleRate: rate, channelData: [input] }, options), { maxHz: 3000 });
      for (const each of track.hz.subarray(8, 22)) assertNear(centsBetween(ratio * hz, each), 0, 5, 'cents');
    });
  });

  test.each([
    [1568, 1975.5],
    [1760, 2093],
  ])('the corrector takes %i Hz a third up in C major', (hz, wantedHz) => {
    for (const tone of [sine, harmonicTone]) {
      const format = { sampleRate: 44_100, channels: 1 };
      const corrector = new PitchCorrector({ ...format, scale: 'C major', shiftDegrees: 2, latency });
      const samples = tone({ ...format, seconds: 0.5, hz });
      corrector.write([samples]);
      corrector.end();
      corrector.read([samples]);
      const track = trackPitch({ sampleRate: 44_100, channelData: [samples] }, { maxHz: 3000 });
      assertNear(centsBetween(wantedHz, track.hz[35]), 0, 3, 'cents');
    }
  });

  test('unvoiced sound passes a shift with its formants untouched', () => {
    const input = joined([vowel(0.2, 150, 700), whiteNoise({ ...lasting(0.3), seed: 6, amplitude: 0.1 })]);
    const output = run(input, { semitones: 5, preserveFormants: true, latency });
    assertSameSamples([output.subarray(framesIn(0.26))], [input.subarray(framesIn(0.26))]);
  });
});

test('a breathy G6 stays in tune when it is slowed', () => {
  const span = { sampleRate: 44_100, seconds: 0.5 };
  const input = mix(sine({ ...span, hz: 1540, amplitude: 0.3 }), whiteNoise({ ...span, seed: 1, amplitude: 0.02 }));
  const output = stretch({ sampleRate: 44_100, channelData: [input] }, { engine: 'voice', tempo: 0.7 });
  for (const hz of trackPitch(output, { maxHz: 3000 }).hz.subarray(15, 60))
    assertNear(centsBetween(1540, hz), 0, 3, 'cents');
});

test('a plosive before a vowel is heard once, and as loud', () => {
  forAll(fc.tuple(ratioBetween(0.25, 3), between(0.04, 0.1), between(90, 240)), 30, ([tempo, closure, hz]) => {
    const voice = scaled(vowel(0.15, hz, 600), 0.2);
    const output = run(joined([voice, gap(closure), burst, voice]), { tempo });
    const found = eventFrames(output, 0.3, framesIn(0.002));
    assert.equal(found.length, 1);
    assertNear(
      found[0] / sampleRate,
      (0.15 + closure) / tempo,
      tempo > 1 && tempo < 1.6 ? 0.01 : 0.005,
      'second of the burst',
    );
    assertNear(peak(output) / peak(burst), 1, 0.25, 'height, against the input');
  });
});

test.each([-12, -7, 12])('a plosive after mains hum is on time at a shift of %d', (semitones) => {
  for (let seconds = 0.3; seconds < 0.34; seconds += 0.004) {
    const hum = atLevel(harmonicTone({ ...lasting(seconds), hz: 60, amplitude: 0.1 }), 0.004);
    const output = run(joined([hum, burst, gap(0.1)]), { semitones, preserveFormants: true });
    const found = eventFrames(output, 0.3, framesIn(0.002));
    assert.equal(found.length, 1);
    // Half a cycle of the hum.
    assertNear(found[0] / sampleRate, seconds, 0.009, 'second of the burst');
  }
});

test.each([19, 24])('a soft voice raised by %d semitones gains no rumble in either channel', (semitones) => {
  const voice = vowel(0.4, 220, 300);
  const options = { engine: 'voice', semitones, preserveFormants: true };
  for (const samples of stretch({ sampleRate, channelData: [voice, scaled(voice, -0.5)] }, options).channelData) {
    const output = middle(samples);
    const mean = output.reduce((sum, sample) => sum + sample) / output.length;
    assertBelow(Math.abs(mean) / rms(output), 0.03, 'mean, against the level');
  }
});

test('a chord that is taken for one voice and raised has no burst', () => {
  const channelData = [254, 329].map((hz) => sine({ ...lasting(0.5), hz }));
  for (const semitones of [7, 12, 19, 22]) {
    const output = stretch({ sampleRate, channelData }, { engine: 'voice', semitones, preserveFormants: true });
    assertBelow(Math.max(...output.channelData.map(peak)), 1.25, `peak at ${semitones} semitones, from 0.5`);
  }
});

test('no syllable is lost at tempo 3', () => {
  // Each has a formant of its own, 400 Hz or more from the others, and lasts as long as a quick speaker's.
  const formantsHz = [500, 2300, 900, 1800, 1300, 2700];
  forAll(fc.tuple(between(0.08, 0.14), between(0, 0.05), between(95, 240)), 20, ([seconds, restSeconds, hz]) => {
    const syllables = formantsHz.map((formantHz) => joined([vowel(seconds, hz, formantHz), gap(restSeconds)]));
    const output = run(joined(syllables), { tempo: 3 });
    for (const [index, formantHz] of formantsHz.entries()) {
      // The shortest is left with under three cycles, so it can only be placed to within half of one.
      const isHeard = [0, -0.5, 0.5].some((cycles) => {
        const startFrame = Math.max(0, Math.round((index * syllables[0].length) / 3) + framesIn(cycles / hz));
        const part = output.subarray(startFrame, startFrame + framesIn(seconds / 3));
        const offHz = strongestHz(spectrumOf(part, sampleRate)) - formantHz;
        return Math.abs(offHz) <= 200 && Math.abs(gainDb(part, vowel(seconds, hz, formantHz))) <= 3;
      });
      assert.ok(isHeard, `syllable ${index} has its formant and its level`);
    }
  });
});

test.each([0.7, 1.4])('two speakers and a chord keep their level and their spectrum at tempo %d', (tempo) => {
  const speakers = mix(vowel(1, 113, 600), vowel(1, 197, 1700));
  const chord = mix(...[262, 330, 392].map((hz) => harmonicTone({ ...lasting(1), hz, amplitude: 0.1 })));
  for (const input of [speakers, chord]) {
    const output = middle(run(input, { tempo }));
    const [before, after] = [input, output].map((samples) => spectrumOf(samples, sampleRate));
    for (const hz of [225, 450, 900])
      assertNear(bandDb(after, hz, 2 * hz), bandDb(before, hz, 2 * hz), 3, `dB from ${hz} Hz`);
    for (let start = 0; start + 1200 <= output.length; start += 1200) {
      assertNear(gainDb(output.subarray(start, start + 1200), input), 0, 3, 'dB in 50 ms');
    }
  }
});

test('under maxSemitones the latency holds for any formants in that range, and others are refused', () => {
  const stretcher = new Stretcher({ sampleRate, channels: 1, engine: 'voice', maxSemitones: 7 });
  const { latencyFrames } = stretcher;
  for (const change of [{ semitones: -7 }, { preserveFormants: true }, { formantSemitones: -7, semitones: 7 }]) {
    stretcher.set(change);
    assert.equal(stretcher.latencyFrames, latencyFrames);
  }
  assert.throws(() => stretcher.set({ formantSemitones: 8 }), /formantSemitones.*±7.*8.*maxSemitones/);
});
