import type { StretchEngine } from '../stretch/options.js';

/** What the docs promise of one engine's timing. */
export interface EnginePromises {
  /** How far an attack may lie from its place in the output, at tempo 0.5 to 2. */
  readonly attackSeconds: number;
  /** Attacks at least this far apart stay separate. Closer ones may be taken for a low note. */
  readonly apartSeconds: number;
  /** How far held sound may lie from its place, in input time. */
  readonly heldSeconds: number;
  /** Its longest hop. */
  readonly hopSeconds: number;
}

export const PROMISES: Record<StretchEngine, EnginePromises> = {
  music: { attackSeconds: 0.002, apartSeconds: 0.06, heldSeconds: 0.03, hopSeconds: 0.012 },
  voice: { attackSeconds: 0.005, apartSeconds: 0.04, heldSeconds: 0.03, hopSeconds: 0.021 },
  fast: { attackSeconds: 0.005, apartSeconds: 0.033, heldSeconds: 0.03, hopSeconds: 0.032 },
};
