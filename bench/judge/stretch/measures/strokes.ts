// Figures for drum strokes at known times.

import { clamp } from '../../../../src/core/samples.js';
import { best, mean, median, outside, rms, smooth, sum, TINY, times, toDb } from '../../shared/numbers.js';
import { type Audio, RATE } from '../audio.js';
import { powerEnvelope } from '../fourier.js';
import type { Measure } from '../suite.js';

interface Stroke {
  readonly start: number;
  readonly power: Float64Array;
}

interface Verdict extends Record<'preEchoDb' | 'postEchoDb' | 'riseMs' | 'punchDb' | 'lateMs', number> {
  faulty: boolean;
}

/** Frames in a quarter of a millisecond. */
const STEP = 11;
const STEP_MS = (1000 * STEP) / RATE;
const steps = (ms: number): number => Math.round(ms / STEP_MS);
const [SEARCH, BEFORE, AFTER, EDGE] = [60, 60, 100, 4].map(steps);

/** The power above about `lowHz`, in steps of a quarter of a millisecond. */
function envelopeOf(samples: Float32Array, lowHz: number, order: number): Float64Array {
  const power = powerEnvelope(samples, (cycles) => {
    const x = lowHz / (cycles * RATE + 1);
    let fall = x;
    for (let n = 1; n < order; n++) fall *= x;
    return 1 / (1 + fall);
  });
  return new Float64Array(Math.floor(power.length / STEP)).map((_, n) => sum(power, n * STEP, (n + 1) * STEP));
}

const riseAt = (power: Float64Array, n: number): number =>
  Math.sqrt(sum(power, n, n + EDGE)) - Math.sqrt(sum(power, n - EDGE, n));

/** The stroke nearest to step `expected`: where it starts, and its envelope from BEFORE to AFTER that. */
function findStroke(power: Float64Array, expected: number): Stroke {
  const start = best(expected - SEARCH, expected + SEARCH, (n) => riseAt(power, n));
  return { start, power: new Float64Array(BEFORE + AFTER).map((_, n) => power[start - BEFORE + n] ?? 0) };
}

const energyOf = ({ power }: Stroke, fromMs: number, toMs: number): number =>
  sum(power, BEFORE + steps(fromMs), BEFORE + steps(toMs));

/** The energy ahead of the stroke, leaving out the last moment, which the stroke itself masks. */
const leadOf = ({ power }: Stroke): number =>
  sum(times(BEFORE, (n) => power[n] * clamp(((BEFORE - n) * STEP_MS - 2) / 6, 0, 1)));

/** Milliseconds from 15% to 60% of the peak amplitude. */
function riseOf({ power }: Stroke): number {
  const near = smooth(power, 2).subarray(BEFORE - steps(30), BEFORE + steps(20));
  const peak = Math.max(...near);
  const reaches = (share: number): number => near.findIndex((value) => value >= peak * share ** 2);
  return (reaches(0.6) - reaches(0.15)) * STEP_MS;
}

/** The sharpest rise at least 8 ms from the stroke's own. */
function secondRiseOf({ power }: Stroke): number {
  const apart = (n: number): number => (Math.abs(n - BEFORE) < steps(8) ? 0 : riseAt(power, n));
  return apart(best(EDGE, power.length - EDGE, apart));
}

function judgeStroke(stroke: Stroke, bounds: readonly Stroke[]): Verdict {
  const most = (figure: (bound: Stroke) => number): number => Math.max(...bounds.map(figure));
  const energy = energyOf(stroke, -2, 30) + TINY;
  const punchOf = (each: Stroke): number => toDb(energyOf(each, -1, 7));
  const punchDb = Math.min(30, outside(punchOf(stroke), punchOf(bounds[0]), punchOf(bounds[1])));
  const [heard, ...allowed] = [stroke, ...bounds].map(({ power }) => smooth(power, steps(2)));
  const excess = heard.map((value, n) => Math.max(0, value - 3 * Math.max(allowed[0][n], allowed[1][n])));
  const doubled = secondRiseOf(stroke) > most(secondRiseOf) + 0.25 * riseAt(stroke.power, BEFORE);
  return {
    preEchoDb: toDb(Math.min(10, (leadOf(stroke) - 2 * most(leadOf)) / energy), -60),
    postEchoDb: toDb(Math.min(10, sum(excess, BEFORE + steps(8)) / energy), -60),
    riseMs: Math.max(0, riseOf(stroke) - most(riseOf)),
    punchDb,
    faulty: doubled || punchDb > 10,
    lateMs: (stroke.start - mean(bounds.map(({ start }) => start))) * STEP_MS,
  };
}

/** Averages decibels by loudness, so that a few bad strokes count for more than in a plain mean. */
const meanByLoudness = (levels: readonly number[]): number => 10 * Math.log2(mean(levels.map((db) => 2 ** (db / 10))));

/**
 * Measures the strokes at `seconds`, given the two mono `bounds` and a high-pass
 * filter of `lowHz` and `order`.
 */
export function createStrokeMeasure(bounds: Audio, seconds: readonly number[], lowHz: number, order: number): Measure {
  const strokesOf = (samples: Float32Array): Stroke[] => {
    const power = envelopeOf(samples, lowHz, order);
    return seconds.map((at) => findStroke(power, steps(1000 * at)));
  };
  const wanted = bounds.map(strokesOf);
  return ([samples], lagMs) => {
    const strokes = strokesOf(samples).map((stroke, n) =>
      judgeStroke(
        stroke,
        wanted.map((bound) => bound[n]),
      ),
    );
    const all = (name: keyof Verdict): number[] => strokes.map((stroke) => Number(stroke[name]));
    const lateMs = median(all('lateMs'));
    return {
      preEchoDb: meanByLoudness(all('preEchoDb')),
      postEchoDb: meanByLoudness(all('postEchoDb')),
      riseMs: mean(all('riseMs')),
      punchDb: mean(all('punchDb')),
      faultyPercent: 100 * mean(all('faulty')),
      jitterMs: rms(all('lateMs').map((each) => each - lateMs)),
      offsetMs: Math.abs(lateMs + lagMs),
    };
  };
}
