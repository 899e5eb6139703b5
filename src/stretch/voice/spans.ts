import type { EngineFormat } from '../engine.js';

export const X: Record<string, number> = ((globalThis as { X?: Record<string, number> }).X ??= {});

const NORMAL_MS = {
  /** Voices from 50 to 1400 Hz. Higher notes are taken a few cycles at a time. */
  maxPeriod: 20.2,
  minPeriod: 0.7,
  /** Compared to find a period roughly. Less mistakes a formant for the pitch, and more blurs a glide. */
  match: 20,
  /** The least that is compared to find it exactly, and the least time between two rough searches. */
  minMatch: 4,
  /** The time between marks in unvoiced sound. */
  step: 4,
  /** A piece of unvoiced sound lasts from one of these to two. */
  piece: 3,
  /** How far unvoiced sound may stray from its time. */
  drift: 8,
  /** A fade ends this much before an attack, whose position is no surer than that. */
  beforeAttack: 1,
  /** The part of an attack that is neither repeated nor skipped. */
  attack: 5,
  /** Room for a mark after the timeline's position, and for the search that finds it. */
  lookahead: 52,
} as const;

/** With the longest period, the look-ahead makes up the latency. Both are what a voice from 80 Hz needs, sung flat. */
const LOW_LATENCY_MS = { maxPeriod: 13.3, match: 14, drift: 5, lookahead: 15.9 };

export type Spans = Readonly<Record<keyof typeof NORMAL_MS, number>>;

/** No span is shorter than a vector, however low the sample rate. */
const MIN_FRAMES = 4;

/** Every length that the engine works with, in frames. */
export function spansOf({ sampleRate, latency }: EngineFormat): Spans {
  const spansMs = Object.entries(latency === 'low' ? { ...NORMAL_MS, ...LOW_LATENCY_MS } : NORMAL_MS);
  const toFrames = (ms: number): number => Math.max(MIN_FRAMES, Math.round((ms * sampleRate) / 1000));
  return Object.fromEntries(spansMs.map(([name, ms]) => [name, toFrames(X[name] ?? ms)])) as Spans;
}
