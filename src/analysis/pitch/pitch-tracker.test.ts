import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { PitchTracker, trackPitch } from '../../index.js';
import { assertRefused } from '../../testing/errors.js';
import { assertBelow, assertNear } from '../../testing/measures.js';
import { forAll, ratioBetween, SEEDS } from '../../testing/properties.js';
import {
  busySignal,
  harmonicTone,
  joined,
  mix,
  sampled,
  scaled,
  seededRandom,
  sine,
  whiteNoise,
} from '../../testing/signals.js';
import { centsBetween } from '../../testing/spectrum.js';
import { METHODS } from './options.js';
import { newTrack } from './track.js';

const sampleRate = 44_100;
const span = { sampleRate, seconds: 0.6 };
const trackOf = (samples, options, rate = sampleRate) =>
  trackPitch({ sampleRate: rate, channelData: [samples] }, options);
/** The frames from one time to another, at the default hop. */
const between = (values, fromSeconds, toSeconds) => [...values.subarray(100 * fromSeconds, 100 * toSeconds)];
const worstCents = (frequencies, hz) => Math.max(...frequencies.map((each) => Math.abs(centsBetween(hz, each))));

describe.each(METHODS)('%s', (method) => {
  test.each([8000, 22_050, 44_100, 96_000])('a note at %i Hz is read within a cent, with its energy', (rate) => {
    const track = trackOf(sine({ hz: 196, seconds: 0.6, sampleRate: rate }), { method }, rate);
    assert.equal(track.hz.length, 60);
    assert.equal(track.seconds[59], 0.59);
    assertBelow(worstCents(between(track.hz, 0.1, 0.5), 196), 1, 'cents');
    assertBelow(1 - track.confidence[30], 0.2, 'doubt');
    assertNear(track.energy[30], 0.125, 0.003, 'mean square');
  });

  test('a bass note anywhere in the range is read within 3 cents', () => {
    forAll(fc.tuple(ratioBetween(20, 49), ratioBetween(1.02, 4)), 20, ([minHz, ratio]) => {
      const { hz } = trackOf(harmonicTone({ sampleRate, seconds: 1, hz: ratio * minHz }), { method, minHz });
      assertBelow(worstCents(between(hz, 0.3, 0.7), ratio * minHz), 3, 'cents');
    });
    assertBelow(
      worstCents(between(trackOf(harmonicTone({ ...span, hz: 55 }), { method }).hz, 0.2, 0.4), 55),
      3,
      'cents',
    );
  });

  test('a plucked bass line is followed from note to note', () => {
    const notesHz = [41.2, 82.41, 55, 30.87, 123.47, 49];
    const pluck = (hz) =>
      harmonicTone({ sampleRate, seconds: 0.4, hz }).map(
        (sample, frame) => sample * Math.exp((-3 * frame) / sampleRate),
      );
    const { hz } = trackOf(joined(notesHz.map(pluck)), { method, minHz: 30 });
    for (const [index, noteHz] of notesHz.entries()) {
      // Frames whose five periods on either side lie within the note.
      const edgeFrames = Math.ceil(500 / noteHz);
      const held = hz.subarray(40 * index + edgeFrames, 40 * (index + 1) - edgeFrames);
      assertBelow(worstCents([...held], noteHz), 5, `cents from ${noteHz} Hz`);
    }
  });

  test('a glide of 1000 Hz a second is followed on time', () => {
    const glide = sampled({ sampleRate, seconds: 0.3 }, (seconds) => {
      const radians = 2 * Math.PI * (120 * seconds + 500 * seconds ** 2);
      return 0.3 * Math.sin(radians) + 0.2 * Math.sin(2 * radians) + 0.1 * Math.sin(3 * radians);
    });
    const { hz } = trackOf(glide, { method, maxHz: 450 });
    for (let frame = 5; frame < 25; frame++) assertNear(centsBetween(120 + 10 * frame, hz[frame]), 0, 10, 'cents');
  });

  test('silence is unvoiced, and so are samples that are not numbers', () => {
    const { hz, confidence, energy } = trackOf(new Float32Array(8000).fill(Number.NaN, 4000), { method });
    assert.deepEqual([...new Set([...hz, ...confidence, ...energy])], [0]);
  });

  test('the track is the same however a stream is cut, and after reset', () => {
    const options = fc.record({ hopMs: fc.constantFrom(1.5, 10, 33), lookaheadMs: fc.constantFrom(0, 150) });
    forAll(
      fc.tuple(options, fc.nat(20_000), fc.integer({ min: 1, max: 3 }), SEEDS),
      10,
      ([each, frames, channels, seed]) => {
        const channelData = Array.from({ length: channels }, (_, channel) => busySignal(frames, seed + channel));
        // Not `trackPitch`, which judges hum by the level of the whole clip.
        const uncut = new PitchTracker({ sampleRate, method, ...each });
        uncut.write(channelData);
        uncut.end();
        const whole = newTrack(uncut.availableFrames);
        uncut.read(whole);
        assert.equal(whole.hz.length, Math.ceil((1000 * frames) / (each.hopMs * sampleRate)));

        const tracker = new PitchTracker({ sampleRate, method, ...each });
        tracker.write([busySignal(9000, 1)]);
        tracker.reset();
        const random = seededRandom(seed);
        const track = newTrack(whole.hz.length);
        let filled = 0;
        const read = () => {
          filled += tracker.read(
            Object.fromEntries(Object.entries(track).map(([name, all]) => [name, all.subarray(filled)])),
          );
        };
        for (let written = 0; written < frames; read()) {
          const count = Math.min(frames - written, Math.floor(3000 * random() ** 3));
          tracker.write(channelData, count, written);
          written += count;
        }
        tracker.end();
        read();
        assert.deepEqual(track, whole);
      },
    );
  });

  test('without hum, a stream gives the track of the whole clip', () => {
    const take = joined([
      harmonicTone({ ...span, hz: 233 }),
      whiteNoise({ ...span, seed: 1 }),
      sine({ ...span, hz: 440 }),
    ]);
    const whole = trackOf(take, { method });
    const tracker = new PitchTracker({ sampleRate, method });
    tracker.write([take]);
    tracker.end();
    const track = newTrack(whole.hz.length);
    tracker.read(track);
    assert.deepEqual(track, whole);
  });

  test('channels that cancel, or are silent, hide nothing', () => {
    const note = harmonicTone({ ...span, hz: 233 });
    for (const channelData of [
      [note, scaled(note, -1)],
      [scaled(note, 0), scaled(note, 0), note],
    ]) {
      assertBelow(
        worstCents(between(trackPitch({ sampleRate, channelData }, { method }).hz, 0.1, 0.5), 233),
        1,
        'cents',
      );
    }
  });
});

describe('the default method', () => {
  test('any note from 25 to 4500 Hz is read within a cent, in the widest range', () => {
    forAll(fc.tuple(ratioBetween(25, 4500), fc.boolean()), 20, ([hz, isPure]) => {
      const note = (isPure || hz > 2500 ? sine : harmonicTone)({ ...span, hz });
      assertBelow(worstCents(between(trackOf(note, { minHz: 20, maxHz: 5000 }).hz, 0.2, 0.4), hz), 1, 'cents');
    });
  });

  test("a bass guitar's low E is found, and so is a pitch whose fundamental is missing", () => {
    assertBelow(
      worstCents(between(trackOf(harmonicTone({ ...span, hz: 41.2 }), { minHz: 30 }).hz, 0.1, 0.5), 41.2),
      3,
      'cents',
    );
    const thin = mix(...[3, 4, 5, 6].map((harmonic) => sine({ ...span, hz: 130 * harmonic, amplitude: 0.1 })));
    assertBelow(worstCents(between(trackOf(thin).hz, 0.1, 0.5), 130), 1, 'cents');
  });

  test.each([0.003, 0.35])('in noise of %d, notes are voiced and pauses are not, at any level', (amplitude) => {
    const pause = new Float32Array(0.6 * sampleRate);
    const notes = joined([pause, harmonicTone({ ...span, hz: 150 }), pause, harmonicTone({ ...span, hz: 300 })]);
    const noisy = mix(notes, whiteNoise({ sampleRate, seconds: 2.4, seed: 3, amplitude }));
    for (const gain of [1e-4, 1, 1e4]) {
      const { hz, confidence } = trackOf(scaled(noisy, gain));
      assertBelow(worstCents(between(hz, 0.65, 1.15), 150), 10, 'cents');
      assertBelow(worstCents(between(hz, 1.85, 2.35), 300), 10, 'cents');
      assert.deepEqual([...new Set([...between(hz, 0, 0.55), ...between(hz, 1.25, 1.75)])], [0]);
      assertBelow(
        Math.max(...between(confidence, 1.25, 1.75)),
        Math.min(...between(confidence, 0.65, 1.15)),
        'confidence',
      );
    }
  });

  test('without look-ahead, a new note of 110 Hz reads within 5 cents after 60 ms', () => {
    for (const before of [new Float32Array(22_050), harmonicTone({ sampleRate, seconds: 0.5, hz: 165 })]) {
      const tracker = new PitchTracker({ sampleRate, lookaheadMs: 0 });
      tracker.write([before]);
      tracker.write([harmonicTone({ sampleRate, seconds: 0.06, hz: 110 })]);
      const track = newTrack(100);
      assertNear(centsBetween(110, track.hz[tracker.read(track) - 1]), 0, 5, 'cents');
    }
  });
});

test('mistakes are named', () => {
  const note = sine({ ...span, hz: 200 });
  assertRefused(() => trackOf(note, { minHz: 10 }), 'BAD_OPTION', 'minHz', 10, 20);
  assertRefused(() => trackOf(note, { minHz: 600, maxHz: 500 }), 'BAD_OPTION', 'minHz', 600, 500);
  assertRefused(() => trackOf(note, { maxHz: 4000 }, 8000), 'BAD_OPTION', 'maxHz', 3200);
  assertRefused(() => trackOf(note, { method: 'yin' }), 'BAD_OPTION', 'yin', 'irapt');
  assertRefused(() => trackOf(note, { hop: 5 }), 'BAD_OPTION', 'hop', 'hopMs');
  const tracker = new PitchTracker({ sampleRate });
  tracker.write([note]);
  assertRefused(() => tracker.write([note, note]), 'BAD_AUDIO', 'array of 1');
  assertRefused(() => tracker.read([]), 'BAD_OPTION', 'seconds');
  tracker.end();
  assertRefused(() => tracker.write([note]), 'BAD_STATE', 'reset');
});

describe.each(METHODS)('%s, on awkward input', (method) => {
  test.each([82, 110, 440])('a sine of %i Hz is not taken for the top of the range', (hz) => {
    assertBelow(worstCents(between(trackOf(sine({ ...span, hz }), { method }).hz, 0.1, 0.5), hz), 30, 'cents');
  });

  test('an offset hides no quiet note, in its own channel or beside it', () => {
    const note = harmonicTone({ ...span, hz: 200, amplitude: 0.001 });
    const offset = sampled(span, () => 0.2);
    for (const channelData of [[mix(note, offset)], [offset, note]]) {
      assertBelow(
        worstCents(between(trackPitch({ sampleRate, channelData }, { method }).hz, 0.1, 0.5), 200),
        1,
        'cents',
      );
    }
  });
});

test('a bang does not mute the quiet note after it', () => {
  const note = harmonicTone({ ...span, hz: 200, amplitude: 0.001 });
  note[100] = 1000;
  assertBelow(worstCents(between(trackOf(note).hz, 0.2, 0.5), 200), 1, 'cents');
});

test.each([
  [51, {}],
  [55, {}],
  [41.2, { minHz: 40, maxHz: 45 }],
])('a low note of %d Hz reads steadily with %j', (hz, options) => {
  assertBelow(worstCents(between(trackOf(harmonicTone({ ...span, hz }), options).hz, 0.2, 0.4), hz), 3, 'cents');
});

test('a rough low voice under one sharp formant is not taken for the formant', () => {
  const [hz, formantHz, rate] = [120, 450, 16_000];
  const random = seededRandom(1);
  const voice = new Float32Array(1.5 * rate);
  const ring = sampled(
    { seconds: 0.06, sampleRate: rate },
    (seconds) => 0.2 * Math.exp(-30 * seconds) * Math.sin(2 * Math.PI * formantHz * seconds),
  );
  for (let start = 0.3 * rate; start < voice.length; start += Math.round((rate / hz) * (0.92 + 0.16 * random()))) {
    for (let i = 0; i < ring.length && start + i < voice.length; i++) voice[start + i] += ring[i];
  }
  const frames = between(trackOf(voice, { maxHz: 500 }, rate).hz, 0.4, 1.4);
  assertBelow(frames.filter((each) => Math.abs(each / hz - 1) > 0.1).length, 10, 'frames astray');
});

describe.each(METHODS)('%s, at the edges of what it tracks', (method) => {
  const rate = 16_000;
  const lasting = (seconds) => ({ sampleRate: rate, seconds });
  /** The second harmonic is the strongest, as in many a bass. */
  const hollow = (tone) =>
    mix(...[0.1, 0.3, 0.1, 0.1].map((amplitude, k) => sine({ ...tone, hz: (k + 1) * tone.hz, amplitude })));
  const streamed = (samples, options) => {
    const tracker = new PitchTracker({ sampleRate: rate, method, ...options });
    tracker.write([samples]);
    tracker.end();
    const track = newTrack(tracker.availableFrames);
    tracker.read(track);
    return track;
  };
  const assertTrueOrNone = (samples, hz, options) => {
    const voiced = between(trackOf(samples, { method, ...options }, rate).hz, 0.1, 0.4).filter((each) => each > 0);
    assertBelow(Math.max(0, worstCents(voiced, hz)), 50, `cents from ${hz} Hz`);
  };

  test('a tone above the range has its true pitch or none', () => {
    assertTrueOrNone(sine({ ...lasting(0.5), hz: 1568 }), 1568, {});
    forAll(
      fc.tuple(fc.constantFrom(400, 1100), ratioBetween(1, 6), fc.constantFrom(sine, harmonicTone)),
      20,
      ([maxHz, ratio, tone]) =>
        assertTrueOrNone(tone({ ...lasting(0.5), hz: ratio * maxHz }), ratio * maxHz, { maxHz }),
    );
  });

  test('a tone below the range has its true pitch or none', () => {
    forAll(
      fc.tuple(fc.constantFrom(50, 100, 200), ratioBetween(0.45, 0.9), fc.constantFrom(sine, harmonicTone, hollow)),
      20,
      ([minHz, ratio, tone]) =>
        assertTrueOrNone(tone({ ...lasting(0.5), hz: ratio * minHz }), ratio * minHz, { minHz }),
    );
  });

  test.each([50, 60, 100, 120])('hum at %i Hz is no voice, before the first note too, at any level', (hz) => {
    const hum = harmonicTone({ ...lasting(2), hz, amplitude: 0.002 });
    const take = mix(hum, joined([new Float32Array(0.7 * rate), harmonicTone({ ...lasting(0.5), hz: 233 })]));
    const tracks = [
      ...[0.01, 1, 30].map((gain) => trackOf(scaled(take, gain), { method }, rate)),
      ...[0.01, 1].flatMap((gain) => [0, 150].map((lookaheadMs) => streamed(scaled(take, gain), { lookaheadMs }))),
    ];
    for (const track of tracks) {
      assert.deepEqual([...new Set([...between(track.hz, 0.05, 0.65), ...between(track.hz, 1.3, 1.95)])], [0]);
      assertBelow(worstCents(between(track.hz, 0.85, 1.15), 233), 5, 'cents');
    }
  });

  test.each([50, 60, 100, 120])('a test tone of %i Hz is no hum, though it is quiet or dies away', (hz) => {
    const tone = sine({ ...lasting(1), hz });
    const plucked = tone.map((sample, frame) => sample * 10 ** ((-1.5 * frame) / rate));
    for (const track of [
      streamed(scaled(tone, 0.01)),
      streamed(plucked),
      trackOf(scaled(tone, 1e-4), { method }, rate),
    ]) {
      assertBelow(worstCents(between(track.hz, 0.15, 0.9), hz), 50, 'cents');
    }
  });
});

test('a whistle above the range is not read an octave low in noise', () => {
  const { hz } = trackOf(mix(sine({ ...span, hz: 1568, amplitude: 0.2 }), whiteNoise({ ...span, seed: 2 })));
  assert.deepEqual([...new Set(hz)], [0]);
});

test('a melody that leaps is followed in noise as loud as itself, and the noise alone has no pitch', () => {
  const notesHz = [196, 220, 440, 392, 165, 330, 660, 247];
  const notes = joined(notesHz.map((hz) => harmonicTone({ sampleRate, seconds: 0.4, hz, amplitude: 0.1 })));
  forAll(SEEDS, 3, (seed) => {
    const { hz } = trackOf(mix(notes, whiteNoise({ sampleRate, seconds: 9, seed, amplitude: 0.2 })));
    for (const [nth, noteHz] of notesHz.entries()) {
      assertBelow(worstCents([...hz.subarray(40 * nth + 5, 40 * nth + 35)], noteHz), 30, `cents from ${noteHz} Hz`);
    }
    assertBelow(hz.subarray(330).filter((each) => each > 0).length, 20, 'voiced frames of 570');
  });
});

test('a note is tracked over loud hum that is below the range', () => {
  const take = mix(harmonicTone({ ...span, hz: 220 }), sine({ ...span, hz: 60, amplitude: 0.15 }));
  assertBelow(worstCents(between(trackOf(take, { minHz: 100 }).hz, 0.1, 0.5), 220), 5, 'cents');
});

test('every clean tone has a confidence above 0.9', () => {
  const rates = fc.constantFrom(8000, 16_000, 22_050, 44_100, 48_000, 96_000);
  const assertSure = ([hz, rate, tone, options]) => {
    const { confidence } = trackOf(tone({ sampleRate: rate, seconds: 0.5, hz }), options, rate);
    assertBelow(1 - Math.min(...between(confidence, 0.1, 0.4)), 0.1, `doubt at ${hz} Hz`);
  };
  const tones = fc.constantFrom(sine, harmonicTone);
  assertSure([82.4, sampleRate, sine]);
  forAll(fc.tuple(ratioBetween(50, 1100), rates, tones), 40, assertSure);
  forAll(
    fc.tuple(ratioBetween(22, 5000), fc.constant(48_000), tones, fc.constant({ minHz: 20, maxHz: 5000 })),
    20,
    assertSure,
  );
});

test.each([0, 20])('a leap up is no octave low with a look-ahead of %d ms', (lookaheadMs) => {
  for (const hz of [330, 349, 370, 392]) {
    const take = joined([220, hz].map((each) => sine({ sampleRate, seconds: 0.25, hz: each })));
    // From the first frame whose window holds only the new note.
    const heard = [...trackOf(take, { lookaheadMs }).hz.subarray(27, 40)].filter((each) => each > 0);
    assert.ok(Math.min(...heard) > 210, `${Math.min(...heard)} Hz for ${hz}`);
  }
});
