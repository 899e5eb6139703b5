// How much of the sharpness of a recording's onsets is left.

import { best, mean, sum, TINY, times, type Values } from '../../shared/numbers.js';
import type { Audio } from '../audio.js';
import type { Change } from '../settings.js';
import { type Band, bandPowers, centresOver, layBands, loudnessOf, topHzAt } from './bands.js';
import type { LagAt } from './distance.js';

/** The loudness of each band on both sides of a hop. */
type Sides = Readonly<Record<'before' | 'after', number[]>>;

const [WINDOW, HOP] = [256, 128];
// In hops of about 3 ms: the span after an onset, the gap and the span before it, and how far it may have moved.
const [AFTER, GAP, BEFORE, SEARCH, APART] = [4, 2, 7, 10, 30];
const MAX_RISE = loudnessOf(10 ** (30 / 10));
const ONSETS_PER_HOP = 0.012;

function createSides(audio: Audio, bands: readonly Band[], ratio: number): (hop: number) => Sides {
  const frames = bandPowers(audio, centresOver(audio[0].length, HOP), WINDOW, bands, ratio);
  const tracks = bands.map((_, band) => Float64Array.from(frames, (row) => row[band]));
  return (n) => {
    const after = tracks.map((track) => loudnessOf(sum(track, n, n + AFTER) / AFTER) + TINY);
    const before = tracks.map((track) => loudnessOf(sum(track, n - GAP - BEFORE, n - GAP) / BEFORE));
    return { after, before: before.map((value, band) => Math.max(value, after[band] / MAX_RISE)) };
  };
}

const stepsOf = ({ before, after }: Sides): number[] => after.map((value, band) => Math.max(0, value - before[band]));
const riseDb = ({ before, after }: Sides, weights: Values): number =>
  mean(
    after.map((value, band) => 40 * Math.log10(value / before[band])),
    weights,
  );

/** The dB by which the level's rise at the input's strongest onsets has shrunk, or has grown by more than 3 dB. */
export function measureOnsets(output: Audio, input: Audio, { tempo, ratio }: Change, lagAt: LagAt): number {
  const bands = layBands({ lowHz: 300 * Math.max(1, ratio), highHz: topHzAt(ratio), erbs: 4, minHz: 400 });
  const [found, wanted] = [createSides(output, bands, 1), createSides(input, bands, ratio)];
  const strengths = times(Math.floor(input[0].length / HOP), (n) => sum(stepsOf(wanted(n))));
  const onsets = [...strengths.keys()]
    .slice(APART, -APART)
    .filter((n) => best(n - APART, n + APART, (m) => strengths[m]) === n)
    .sort((a, b) => strengths[b] - strengths[a])
    .slice(0, Math.ceil(ONSETS_PER_HOP * strengths.length));
  const losses = onsets.map((n) => {
    const weights = stepsOf(wanted(n));
    const expected = Math.round(n / tempo + lagAt((n * HOP) / tempo) / HOP);
    const at = best(expected - SEARCH, expected + SEARCH, (m) => mean(stepsOf(found(m)), weights));
    const loss = riseDb(wanted(n), weights) - riseDb(found(at), weights);
    return Math.max(0, loss, -loss - 3);
  });
  return mean(
    losses,
    onsets.map((n) => strengths[n]),
  );
}
