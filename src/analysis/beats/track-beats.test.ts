import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectTempo, trackBeats } from '../../index.js';
import { drifting, drums, type Groove, PATTERNS } from '../../testing/drums.js';
import { assertNear } from '../../testing/measures.js';
import { between, forAll, SEEDS } from '../../testing/properties.js';
import { harmonicTone, joined, mix, sampled, scaled, seededRandom, whiteNoise } from '../../testing/signals.js';

const sampleRate = 16_000;
const NAMES = Object.keys(PATTERNS) as Groove['pattern'][];
const mono = (samples) => ({ sampleRate, channelData: [samples] });
const around = (bpm) => ({ minBpm: bpm / 1.4, maxBpm: bpm * 1.4 });
const worstMs = (found, played) =>
  1000 * Math.max(...played.map((seconds) => Math.min(...found.map((each) => Math.abs(each - seconds)))));
const times = (count, timeOf) => Array.from({ length: count }, (_, index) => timeOf(index));

/** A chord that is struck and dies away. */
function chord(rootHz, seconds) {
  return sampled({ seconds, sampleRate }, (t) => {
    const partials = [1, 1.26, 1.5, 2].reduce((sum, ratio) => sum + Math.sin(2 * Math.PI * rootHz * ratio * t), 0);
    return 0.05 * Math.min(1, t / 0.01) * Math.exp(-t / 2) * partials;
  });
}

test.each(NAMES)('each beat of %s is found within 4 ms, while the tempo swings by six percent', (pattern) => {
  forAll(fc.tuple(between(80, 160), between(15, 40), SEEDS), 3, ([bpm, cycleSeconds, seed]) => {
    const timeOf = drifting(0.06, cycleSeconds);
    const clip = mono(drums({ seconds: 20, sampleRate, pattern, bpm, seed, firstSeconds: 0.2, timeOf }));
    const played = times(60, (beat) => 0.2 + timeOf((60 * beat) / bpm)).filter((seconds) => seconds < 19.9);
    const found = trackBeats(clip, around(bpm)).beatSeconds.filter((seconds) => seconds < 19.9);
    expect(worstMs(found, played.slice(0, -1))).toBeLessThan(4);
    expect(Math.abs(found.length - played.length)).toBeLessThanOrEqual(1);
  });
});

test.fails('a syncopated pattern is followed while the tempo swings by six percent every ten seconds', () => {
  const timeOf = drifting(0.06, 10);
  const clip = mono(drums({ seconds: 20, sampleRate, pattern: 'syncopated', bpm: 80, firstSeconds: 0.2, timeOf }));
  expect(
    worstMs(
      trackBeats(clip, around(80)).beatSeconds,
      times(25, (beat) => 0.2 + timeOf(0.75 * beat)),
    ),
  ).toBeLessThan(10);
});

test('beats go on evenly through a break, and not through the silence at the ends', () => {
  const samples = drums({ seconds: 20, sampleRate, pattern: 'rock', bpm: 113, firstSeconds: 2 });
  samples.fill(0, 8 * sampleRate, 11 * sampleRate).fill(0, 17.2 * sampleRate);
  const { beatSeconds } = trackBeats(mono(samples));
  expect(beatSeconds).toHaveLength(29);
  expect(
    worstMs(
      beatSeconds,
      times(29, (beat) => 2 + (60 * beat) / 113),
    ),
  ).toBeLessThan(4);
});

test('beats follow a change to another tempo', () => {
  const part = (bpm) => drums({ seconds: (32 * 60) / bpm, sampleRate, pattern: 'rock', bpm, firstSeconds: 0 });
  const { beatSeconds } = trackBeats(mono(joined([part(100), part(125)])));
  const played = [...times(32, (beat) => 0.6 * beat), ...times(32, (beat) => 19.2 + 0.48 * beat)];
  expect(beatSeconds).toHaveLength(64);
  expect(worstMs(beatSeconds, played)).toBeLessThan(4);
});

test.each([
  ['rock', 4],
  ['four on the floor', 4],
  ['waltz', 3],
] as const)('bars of %s have %d beats and start with the chords, wherever the clip starts', (pattern, beatsPerBar) => {
  const barSeconds = beatsPerBar / 2;
  const chords = joined(times(10, (bar) => chord([131, 175, 147, 196][bar % 4], barSeconds)));
  const band = mix(chords, drums({ seconds: 10 * barSeconds, sampleRate, pattern, bpm: 120, firstSeconds: 0 }));
  for (const cutSeconds of [0.3, 0.8]) {
    const found = trackBeats(mono(band.subarray(cutSeconds * sampleRate)));
    expect(found.beatsPerBar).toBe(beatsPerBar);
    expect(found.downbeatSeconds).toHaveLength(9);
    expect(
      worstMs(
        found.downbeatSeconds,
        times(9, (bar) => (bar + 1) * barSeconds - cutSeconds),
      ),
    ).toBeLessThan(10);
  }
});

test.each([
  ['louder', 1000, 2],
  ['higher', 1500, 1],
  ['higher and louder', 2000, 1.5],
])('the bars of a metronome start with the click that is %s', (_, firstHz, firstGain) => {
  forAll(fc.tuple(between(70, 180), fc.constantFrom(3, 4)), 4, ([bpm, beatsPerBar]) => {
    const period = 60 / bpm;
    const samples = sampled({ seconds: 17.5 * period, sampleRate }, (t) => {
      const [hz, gain] = Math.floor(t / period) % beatsPerBar === 1 ? [firstHz, firstGain] : [1000, 1];
      return 0.4 * gain * Math.exp(-(t % period) / 0.01) * Math.sin(2 * Math.PI * hz * (t % period));
    });
    const found = trackBeats(mono(samples), around(bpm));
    expect(found.beatsPerBar).toBe(beatsPerBar);
    expect(
      worstMs(
        found.downbeatSeconds,
        times(5, (bar) => (1 + bar * beatsPerBar) * period),
      ),
    ).toBeLessThan(4);
  });
});

test.each([132, 174])('at half of %d BPM, the beats stay on the kick, and off a syncopated snare', (bpm) => {
  const beat = 60 / bpm;
  const random = seededRandom(5);
  const samples = sampled({ seconds: 16, sampleRate }, (t) => {
    const k = t % beat;
    const s = Math.min((t + 1.25 * beat) % (2 * beat), (t + 0.5 * beat) % (2 * beat));
    const kick = Math.exp(-k / 0.07) * Math.sin(2 * Math.PI * (48 * k + 2 * (1 - Math.exp(-k / 0.02))));
    return 0.5 * (kick + Math.exp(-s / 0.05) * (random() - 0.5 + 0.3 * Math.sin(2 * Math.PI * 190 * s)));
  });
  const { beatSeconds } = trackBeats(mono(samples), around(bpm / 2));
  expect(
    worstMs(
      times(50, (index) => index * beat),
      beatSeconds,
    ),
  ).toBeLessThan(10);
});

test.each([110, 220, 440, 880])('a kick at 140 is the beat, under a riff at %d Hz on every third sixteenth', (hz) => {
  const [beat, riff] = [60 / 140, (0.75 * 60) / 140];
  const samples = sampled({ seconds: 20, sampleRate }, (t) => {
    const [k, r] = [t % beat, t % riff];
    const kick = Math.exp(-k / 0.06) * Math.sin(2 * Math.PI * (50 * k + 2 * (1 - Math.exp(-k / 0.025))));
    const note = [1, 2, 3, 4].reduce((sum, n) => sum + Math.sin(2 * Math.PI * n * hz * r) / n, 0) * Math.exp(-r / 0.08);
    return 0.5 * (kick + 10 ** (-9 / 20) * note);
  });
  assertNear(detectTempo(mono(samples))?.bpm, 140, 0.1, 'BPM');
});

test.each(NAMES)('one bar of %s gives its tempo, half or double, and exactly as a loop', (pattern) => {
  forAll(fc.tuple(between(70, 180), SEEDS), 10, ([bpm, seed]) => {
    const seconds = (60 * PATTERNS[pattern].beats) / bpm;
    const bar = drums({ seconds, sampleRate, pattern, bpm, seed, firstSeconds: 0 });
    const exactBpm = (bpm * seconds * sampleRate) / bar.length;
    const error = (found) => Math.min(...[0.5, 1, 2].map((octave) => Math.abs(found?.bpm / octave / exactBpm - 1)));
    expect(error(detectTempo(mono(bar)))).toBeLessThan(0.005);
    expect(error(detectTempo(mono(bar), { loop: true }))).toBeLessThan(1e-9);
  });
});

test('chords that are played freely have beats', () => {
  const random = seededRandom(3);
  const samples = joined(times(24, (index) => chord(131 * 2 ** (((5 * index) % 12) / 12), 0.55 + 0.3 * random())));
  expect(trackBeats(mono(samples))?.beatSeconds.length).toBeGreaterThan(15);
});

test('rumble has no beat, nor has a note over noise, even as a loop', () => {
  forAll(fc.tuple(between(1.5, 15), SEEDS, fc.boolean()), 6, ([seconds, seed, loop]) => {
    const noise = whiteNoise({ seconds, sampleRate, seed });
    let level = 0;
    const rumble = noise.map((sample) => (level += 0.02 * (sample - level)));
    const note = mix(harmonicTone({ seconds, sampleRate, hz: 196 }), scaled(noise, 0.1));
    for (const samples of [noise, rumble, note]) expect(trackBeats(mono(samples), { loop })).toBeUndefined();
  });
});
