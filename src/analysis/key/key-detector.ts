import type { FoundNote } from '../notes/find-notes.js';
import { CONCERT_HZ } from '../pitch/note.js';
import { correlationsAt, gridOf } from './harmony.js';
import { keyName } from './keys.js';
import { melodyOf } from './melody.js';
import { PartialClasses } from './partial-classes.js';
import { SoloLine } from './solo-line.js';

export interface DetectedKey {
  /** Such as `A minor` or `Bb major`. The option `scale` takes it. */
  readonly key: string;
  /** The recording's own A4, within a quarter tone of 440 Hz. */
  readonly referenceHz: number;
  /** From 0 to 1: how far this key stands out from the other 23. */
  readonly confidence: number;
}

/** Noise keeps to a grid this much better than chance once in ten thousand times (Rayleigh's test). */
const MIN_GRID_OVER_CHANCE = 3;
/** A key whose correlation is higher by 0.1 is e times as likely. */
const NATS_PER_CORRELATION = 10;
/** Singing stays on notes this long for this share of its time. Speech does not. */
const HELD_SECONDS = 0.25;
const MIN_HELD_SHARE = 0.4;
/** One pitch, or two, belong to too many keys. */
const MIN_PITCHES = 3;

/** For each key, the logarithm of how likely it is. */
interface Fit {
  readonly tuningCents: number;
  readonly scores: readonly number[];
}

function isSung(notes: readonly FoundNote[]): boolean {
  const lengths = notes.map(({ startSeconds, endSeconds }) => endSeconds - startSeconds);
  const total = (all: readonly number[]): number => all.reduce((sum, seconds) => sum + seconds, 0);
  return total(lengths.filter((seconds) => seconds >= HELD_SECONDS)) > MIN_HELD_SHARE * total(lengths);
}

/** Finds the one key of a stream of any length. */
export class KeyDetector {
  private readonly partials: PartialClasses;
  private readonly line: SoloLine;

  constructor(sampleRate: number, channels: number) {
    this.partials = new PartialClasses(sampleRate, channels);
    this.line = new SoloLine(sampleRate);
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.partials.write(block, frames);
    this.line.write(block, frames);
  }

  /** After the last write. */
  key(): DetectedKey | undefined {
    const fit = this.fit();
    if (!fit) return undefined;
    const { tuningCents, scores } = fit;
    const best = Math.max(...scores);
    const confidence = 1 / scores.reduce((sum, score) => sum + Math.exp(score - best), 0);
    return { key: keyName(scores.indexOf(best)), referenceHz: CONCERT_HZ * 2 ** (tuningCents / 1200), confidence };
  }

  private fit(): Fit | undefined {
    const notes = this.line.notes();
    const grid = gridOf(this.partials);
    const isOnGrid = grid.overChance >= MIN_GRID_OVER_CHANCE;
    if (!isOnGrid && !isSung(notes)) return undefined;
    if (notes.length > 0 && new Set(notes.map(({ midi }) => Math.round(midi - notes[0].midi))).size < MIN_PITCHES)
      return undefined;
    const melody = notes.length > 0 ? melodyOf(notes) : undefined;
    const { tuningCents } = melody ?? grid;
    const scores = correlationsAt(this.partials, tuningCents).map(
      (correlation, key) => NATS_PER_CORRELATION * correlation + (melody?.evidence[key] ?? 0),
    );
    return { tuningCents, scores };
  }
}
