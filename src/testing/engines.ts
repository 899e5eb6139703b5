import type { StretchEngine } from '../stretch/options.js';

/** What the docs promise of one engine's timing. */
export interface EnginePromises {
  /** How far an attack may lie from its place in the output, at tempo 0.5 to 2. */
  readonly attackSeconds: number;
  /** How far held sound may lie from its place, in input time. */
  readonly heldSeconds: number;
  /** Its longest hop. */
  readonly hopSeconds: number;
}

export const PROMISES: Record<StretchEngine, EnginePromises> = {
  fast: { attackSeconds: 0.005, heldSeconds: 0.03, hopSeconds: 0.032 },
};
