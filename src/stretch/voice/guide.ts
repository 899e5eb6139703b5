/**
 * Decides the pitch of each cycle that the `voice` engine plays, from the period that the engine measured for it.
 * So a guide that answers `targetHz / hz` gets `targetHz` exactly. Both calls are the same however the stream is cut.
 */
export interface PitchGuide {
  /** Added to the engine's latency, for `observe` to run that much further ahead of `ratioAt`. */
  readonly lookaheadFrames: number;
  /** Up to this input frame it asks for no change, so the input is copied bit for bit. */
  readonly firstFrame: number;
  /** Forgets all that it has seen. */
  restart(): void;
  /**
   * One cycle of the input, in rising order. Unvoiced sound comes every few milliseconds, with an `hz` of 0.
   * Single cycles jitter, and now and then one is an octave off.
   */
  observe(inputFrame: number, hz: number): void;
  /** A pitch that is known beforehand, or 0. It counts where the engine finds none, as in a breathy note, or a far one. */
  knownHzAt?(inputFrame: number): number;
  /** The factor on the pitch of a voiced cycle centred near `inputFrame`. `inputFrame` never decreases. */
  ratioAt(inputFrame: number, hz: number): number;
}
