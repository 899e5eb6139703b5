// A seeded drummer. It shares no code with the product.
import { type Span, sampled, seededRandom } from './signals.js';

const TURN = 2 * Math.PI;

/** One bar for each drum, in even steps: `x` is a stroke and `o` a soft one. */
export const PATTERNS = {
  clicks: { beats: 4, click: 'xxxx' },
  rock: { beats: 4, kick: 'x...xx..', snare: '..x...x.', hat: 'xoxoxoxo' },
  'four on the floor': { beats: 4, kick: 'xxxx', snare: '.x.x', hat: '.x.x.x.x' },
  syncopated: { beats: 4, kick: 'x..x..x...x..x..', snare: '....x..o.o..x...', hat: 'xoxoxoxoxoxoxoxo' },
  swung: { beats: 4, kick: 'x....ox.....', snare: '...x.....x..', hat: 'x.ox.ox.ox.o' },
  waltz: { beats: 3, kick: 'x..', snare: '.oo', hat: 'xxx' },
};

export interface Groove extends Span {
  pattern: keyof typeof PATTERNS;
  bpm: number;
  /** Each stroke is up to this early or late. */
  jitterSeconds?: number;
  seed?: number;
  /** When the first bar starts. By default, at random within 0.3 s. */
  firstSeconds?: number;
  /** When a moment of the steady pattern is played, for a tempo that drifts. */
  timeOf?: (steadySeconds: number) => number;
}

export function drums({
  pattern,
  bpm,
  jitterSeconds = 0,
  seed = 1,
  firstSeconds: given,
  timeOf = (steady) => steady,
  ...span
}: Groove): Float32Array {
  const { sampleRate, seconds } = span;
  const random = seededRandom(seed);
  const spread = () => 2 * random() - 1;
  let lastNoise = 0;
  const hiss = () => {
    const before = lastNoise;
    lastNoise = spread();
    return lastNoise - before;
  };
  const voices: Record<string, (t: number) => number> = {
    click: (t) => 0.6 * Math.exp(-t / 0.002) * Math.cos(TURN * 400 * t),
    kick: (t) => 0.5 * Math.exp(-t / 0.06) * Math.sin(TURN * (50 * t + 2 * (1 - Math.exp(-t / 0.025)))),
    snare: (t) => 0.2 * Math.exp(-t / 0.04) * (spread() + Math.sin(TURN * 190 * t)),
    hat: (t) => 0.05 * Math.exp(-t / 0.015) * hiss(),
  };
  const { beats, ...lines } = PATTERNS[pattern];
  const samples = new Float32Array(Math.round(seconds * sampleRate));
  const firstSeconds = given ?? 0.3 * random();
  for (const [drum, line] of Object.entries(lines)) {
    const stroke = sampled({ seconds: 0.4, sampleRate }, voices[drum]);
    const stepSeconds = (60 * beats) / bpm / line.length;
    for (let step = 0; timeOf(step * stepSeconds) < seconds - 1e-6; step++) {
      const mark = line[step % line.length];
      if (mark === '.') continue;
      const gain = (mark === 'x' ? 1 : 0.5) * (1 + 0.1 * spread());
      const start = Math.max(
        0,
        Math.round((firstSeconds + timeOf(step * stepSeconds) + jitterSeconds * spread()) * sampleRate),
      );
      for (let i = 0; i < stroke.length && start + i < samples.length; i++) samples[start + i] += gain * stroke[i];
    }
  }
  return samples;
}

/** A `timeOf` for a player whose tempo swings by `share` to each side, once in `cycleSeconds`. */
export function drifting(share: number, cycleSeconds: number): (steadySeconds: number) => number {
  return (steady) => steady + ((share * cycleSeconds) / TURN) * (1 - Math.cos((TURN * steady) / cycleSeconds));
}
