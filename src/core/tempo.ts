import type { OptionRange } from './options.js';
import type { Points } from './points.js';

export const TEMPO: OptionRange = { name: 'tempo', min: 0.02, max: 50, hint: '1 is unchanged, 2 is twice as fast' };
/** Lets a product such as 0.1 × 0.2 count as the limit that it is meant to be. */
export const ROUNDING = 1 + 1e-9;

export function isSpeedAllowed(speed: number): boolean {
  return speed * ROUNDING >= TEMPO.min && speed <= TEMPO.max * ROUNDING;
}

/** Of the step that leads to the point `index`: 0 in a silence, and infinite in a cut. */
export function tempoUpTo({ xs, ys }: Points, index: number): number {
  return (xs[index] - xs[index - 1]) / (ys[index] - ys[index - 1]);
}
