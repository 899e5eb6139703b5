import { CONCERT_HZ } from '../pitch/note.js';
import { harmonyOf } from './harmony.js';
import { keyName } from './keys.js';
import { PartialClasses } from './partial-classes.js';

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

/** Finds the one key of a stream of any length. */
export class KeyDetector {
  private readonly partials: PartialClasses;

  constructor(sampleRate: number, channels: number) {
    this.partials = new PartialClasses(sampleRate, channels);
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.partials.write(block, frames);
  }

  /** After the last write. */
  key(): DetectedKey | undefined {
    const { tuningCents, gridOverChance, correlations } = harmonyOf(this.partials);
    if (gridOverChance < MIN_GRID_OVER_CHANCE) return undefined;
    const scores = correlations.map((correlation) => NATS_PER_CORRELATION * correlation);
    const best = Math.max(...scores);
    const confidence = 1 / scores.reduce((sum, score) => sum + Math.exp(score - best), 0);
    return { key: keyName(scores.indexOf(best)), referenceHz: CONCERT_HZ * 2 ** (tuningCents / 1200), confidence };
  }
}
