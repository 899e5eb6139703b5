import { expect, test } from 'vitest';
import { stretch, timeMapOf } from '../index.js';
import { drifting, drums } from '../testing/drums.js';
import { assertRefused } from '../testing/errors.js';
import { sine } from '../testing/signals.js';

const sampleRate = 22_050;
const mono = (samples) => ({ sampleRate, channelData: [samples] });
const timeOf = drifting(0.06, 16);
const groove = { seconds: 16, sampleRate, bpm: 110, firstSeconds: 0.25, timeOf };
const ROCK = mono(drums({ ...groove, pattern: 'rock' }));
const PLAYED = Array.from({ length: 28 }, (_, beat) => 0.25 + timeOf((60 * beat) / 110));
const worstMs = (times, periodSeconds) =>
  1000 * Math.max(...times.map((seconds, beat) => Math.abs(seconds - times[0] - beat * periodSeconds)));

test.each(['music', 'fast'] as const)('%s: warped, the clicks of a drifting player sound on the grid', (engine) => {
  const [samples] = stretch(mono(drums({ ...groove, pattern: 'clicks' })), {
    bpm: 120,
    warp: true,
    engine,
  }).channelData;
  const heard = [];
  for (const [frame, sample] of samples.entries()) {
    if (Math.abs(sample) > 0.2 && frame / sampleRate > (heard.at(-1) ?? -1) + 0.2) heard.push(frame / sampleRate);
  }
  expect(heard).toHaveLength(29);
  expect(worstMs(heard, 0.5)).toBeLessThan(10);
});

test.each([
  [{ bpm: 90 }, 60 / 90],
  [{ bpm: [55, 60] }, 0.5],
  [{ bpm: 120, rate: 2 }, 0.25],
  [{ bpm: 120, startSeconds: 4 }, 0.5],
] as const)('the map of a warp with %j has the beats on a grid', (options, periodSeconds) => {
  const map = timeMapOf(ROCK, { ...options, warp: true });
  const played = PLAYED.filter((seconds) => seconds > ('startSeconds' in options ? options.startSeconds : 0) + 1).slice(
    0,
    -1,
  );
  // At half the tempo, every other beat is between two points of the map.
  const boundMs = Array.isArray(options.bpm) ? 10 : 4;
  expect(
    worstMs(
      played.map((seconds) => map.toOutputSeconds(seconds)),
      periodSeconds,
    ),
  ).toBeLessThan(boundMs);
});

test('without warp, bpm is one change of tempo', () => {
  const steady = mono(drums({ seconds: 6, sampleRate, pattern: 'rock', bpm: 100 }));
  expect(timeMapOf(steady, { bpm: 125 }).toOutputSeconds(6)).toBeCloseTo(4.8, 2);
  expect(stretch(steady, { bpm: [90, 120] })).toEqual(stretch(steady, { tempo: 120 / 90 }));
});

test.each([false, true])('a loop of one bar lasts one bar of the new tempo to the frame, with warp %s', (warp) => {
  const bar = mono(
    drums({ seconds: 240 / 97, sampleRate, pattern: 'rock', bpm: 97, firstSeconds: 0, jitterSeconds: 0.004 }),
  );
  expect(stretch(bar, { bpm: 120, loop: true, warp }).channelData[0]).toHaveLength(2 * sampleRate);
});

test('what cannot be done is refused by name', () => {
  const tone = mono(sine({ seconds: 3, sampleRate, hz: 440 }));
  assertRefused(() => stretch(tone, { bpm: 120 }), 'UNSUPPORTED', 'no steady beat');
  assertRefused(() => stretch(tone, { bpm: [100, 120], warp: true }), 'UNSUPPORTED', 'timeMap');
  assertRefused(() => stretch(tone, { warp: true }), 'BAD_OPTION', 'bpm');
  assertRefused(() => stretch(tone, { bpm: 120, tempo: 2 }), 'BAD_OPTION', 'tempo', 'bpm');
  assertRefused(() => stretch(tone, { bpm: 120, warp: true, timeMap: [] }), 'BAD_OPTION', 'warp', 'timeMap');
});
