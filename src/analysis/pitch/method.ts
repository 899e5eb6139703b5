/**
 * A way to track one channel at a rate of its own, a step at a time. Step k is centred on frame k × its hop, with
 * silence before frame 0. The caller puts the next `neededFrames` into `input` and calls `advance`.
 */
export interface Method {
  readonly input: Float32Array;
  /** A hop, for every step but the first. */
  readonly neededFrames: number;
  /** The step that the last `advance` settled. It is negative until the look-ahead has filled. */
  readonly finalStep: number;
  advance(): void;
  /** Of the final step. 0 where unvoiced. */
  hzAt(step: number): number;
  confidenceAt(step: number): number;
  reset(): void;
}

/** A pitch may be read this far outside the range, so that a note at its very edge is not lost. */
export const RANGE_SLACK = 1.03;

/** Past its look-ahead, no method waits for more sound than this, the filter before it included. */
export const MAX_REACH_SECONDS = 0.5;

/** What a method is made from. */
export interface MethodSettings {
  readonly sampleRate: number;
  readonly hopFrames: number;
  readonly minHz: number;
  readonly maxHz: number;
  readonly lookaheadSteps: number;
}
