import type { EngineFormat } from '../engine.js';

const NORMAL_MS = {
  /** Voices from 50 to 2200 Hz, which is past C7. Higher notes are taken a few cycles at a time. */
  maxPeriod: 20.2,
  minPeriod: 0.45,
  /** The decimated signal shows no shorter period. */
  minCoarsePeriod: 0.7,
  /** Periods under this are also sought at the full rate: always where the coarse period is short, or else this often. */
  highPeriod: 1.1,
  highStep: 20,
  /** A voice that is no pure tone is tested again this much later. */
  toneStep: 20,
  /** The window of the coarse period search. Less mistakes a formant for the pitch, and more blurs a glide. */
  match: 24,
  /** The shortest window of the fine search. */
  minMatch: 4,
  /** The time between marks in unvoiced sound. */
  markStep: 4,
  /** Unvoiced grains lie from one to two times this apart. */
  unvoicedHop: 3,
  /** Unvoiced sound jumps once it has drifted this far from the time map. Longer repeats would ring. */
  drift: 2.4,
  /** The width of the range that such a jump lands in at random, at a hop ratio of 1 or more. */
  scatter: 4,
  /** How far such a jump may be moved, to match the waveforms. */
  align: 0.4,
  /** A fade ends this much before an attack, whose position is no surer than that. */
  beforeAttack: 1,
  /** The part of an attack that is neither repeated nor skipped. */
  attack: 5,
  /** In a note that the input begins with, an attack this early keeps its distance from the start. */
  firstPulse: 10,
  /** The most that the input may get ahead of its time, or behind, for the sake of an attack. */
  maxLead: 33,
  maxLag: 25,
  /** Room for a mark after the time map's position, and for the search that finds it. */
  lookahead: 52,
} as const;

/** The longest period and the look-ahead make up the latency. They suffice for 80 Hz, even if sung flat. */
const LOW_LATENCY_MS = { maxPeriod: 13.3, match: 14, lookahead: 15.8 };

export type Spans = Readonly<Record<keyof typeof NORMAL_MS, number>>;

/** No span is shorter than a vector, however low the sample rate. */
const MIN_FRAMES = 4;

/** Every length that the engine works with, in frames. */
export function spansOf({ sampleRate, latency }: EngineFormat): Spans {
  const spansMs = Object.entries(latency === 'low' ? { ...NORMAL_MS, ...LOW_LATENCY_MS } : NORMAL_MS);
  const toFrames = (ms: number): number => Math.max(MIN_FRAMES, Math.round((ms * sampleRate) / 1000));
  return Object.fromEntries(spansMs.map(([name, ms]) => [name, toFrames(ms)])) as Spans;
}
