import type { EngineFormat } from '../engine.js';

/** What the `SoundTouch` class lets its users set. 0 leaves a length to the engine. */
export interface FastTuning {
  /** The length of each piece, its crossfade included. */
  readonly sequenceMs: number;
  /** The span searched for each splice. */
  readonly seekWindowMs: number;
  /** The crossfade in restless sound. Steady sound gets up to `STEADY_FADES` times as much. */
  readonly overlapMs: number;
  /** Stop the search after its coarse step. */
  readonly quickSeek: boolean;
}

export const DEFAULT_TUNING: FastTuning = { sequenceMs: 0, seekWindowMs: 0, overlapMs: 8, quickSeek: false };

/** A long fade hides a mismatch between held notes, but would blur speech. */
const STEADY_FADES = 4;

const FIXED_MS = {
  /** How far the sound may stray from its time, to reach a better splice. More is heard as an uneven pulse. */
  maxDrift: 22,
  /** Shorter jumps gain too little time to be worth their fade. */
  minJump: 5,
  /** The jump at which a splice's cost is just its mismatch, and the guess before any is known. */
  usualJump: 20,
  /** The shortest fade that does not click, for squeezing a splice in before an attack. */
  minFade: 3,
  /** Compared at a splice: at least a period of a low voice, and at most what still says anything new. */
  minMatch: 12,
  maxMatch: 30,
  /** The longest plain copy between two looks ahead. */
  copy: 20,
  /** A fade ends this much before an attack, whose position is no surer than that. */
  beforeAttack: 1,
  /** The part of an attack that is never repeated. */
  attack: 8,
  /** Played after that before the next splice back, so that there is a whole period to go back to. */
  decay: 12,
  /** The part of an attack that is never skipped. */
  punch: 10,
  /** Straying this far costs as much as a total mismatch: in steady sound, and at a faint and a strong attack. */
  slack: 90,
  faintAttackSlack: 20,
  strongAttackSlack: 6,
  /** The most that an attack is moved for the sake of the splice before it. */
  attackReach: 5,
  /** The same for the end of the input: half a period of a bass note. */
  endReach: 10,
  /** The last splice before an attack may come once it would leave the sound no further from its time than this. */
  approach: 15,
} as const;

/** At low latency everything shrinks to what a voice needs. Chords and bass below about 60 Hz then splice worse. */
const LOW_LATENCY_MS = {
  maxDrift: 9,
  maxMatch: 12,
  copy: 4,
  attack: 4,
  decay: 9,
  attackReach: 3,
  endReach: 5,
  approach: 6,
};

export type Spans = Readonly<Record<keyof typeof FIXED_MS | 'fade' | 'maxFade' | 'piece' | 'seek', number>>;

/** Every length that the engine works with, in frames. `piece` and `seek` are 0 unless the user set them. */
export function spansOf(
  { sequenceMs, seekWindowMs, overlapMs }: FastTuning,
  { sampleRate, latency }: EngineFormat,
): Spans {
  const fixedMs = latency === 'low' ? { ...FIXED_MS, ...LOW_LATENCY_MS } : FIXED_MS;
  const pieceMs = sequenceMs > 0 ? Math.max(overlapMs, sequenceMs - overlapMs) : 0;
  const spansMs: Spans = {
    ...fixedMs,
    minFade: Math.min(FIXED_MS.minFade, overlapMs),
    fade: overlapMs,
    maxFade: pieceMs > 0 || latency === 'low' ? overlapMs : STEADY_FADES * overlapMs,
    piece: pieceMs,
    seek: seekWindowMs,
    // A piece of fixed length strays by up to half of it, and the search by half of its window.
    maxDrift: pieceMs / 2 + (seekWindowMs > 0 ? seekWindowMs / 2 : fixedMs.maxDrift),
  };
  const toFrames = ([name, ms]: [string, number]): [string, number] => [name, Math.ceil((ms * sampleRate) / 1000)];
  return Object.fromEntries(Object.entries(spansMs).map(toFrames)) as Spans;
}
