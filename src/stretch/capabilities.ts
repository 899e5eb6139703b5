// What each engine can do. This is data alone, so code that only checks options brings no engine into its bundle.

/**
 * The algorithm that stretches.
 *
 * `music`, a phase vocoder, suits most things: mixes, chords, singing and speech. It keeps the stereo image, and the
 * sum of the channels.
 *
 * `voice` (pitch-synchronous overlap-add) is for one speaker or singer, from 50 Hz to C7, and keeps the voice as dry as
 * it was. Chords and a second speaker roughen.
 *
 * `fast` (waveform-similarity overlap-add) takes the least work, and suits speech, single instruments and many streams
 * at once. Chords can warble, and it cannot move formants.
 */
export type StretchEngine = 'music' | 'voice' | 'fast';

export interface Capabilities {
  /** Whether it takes `preserveFormants` and `formantSemitones`. If not, they are refused. */
  readonly movesFormants: boolean;
  /**
   * Whether it shifts the pitch itself and leaves the formants to the resampler. They then count towards
   * `maxSemitones`. If not, the resampler makes the whole shift.
   */
  readonly shiftsPitch: boolean;
  /** The largest factor, up or down, by which pitch and formants can move apart. Beyond it they move together. */
  readonly maxFormantFactor: number;
}

export const CAPABILITIES: Readonly<Record<StretchEngine, Capabilities>> = {
  music: { movesFormants: true, shiftsPitch: false, maxFormantFactor: Infinity },
  voice: { movesFormants: true, shiftsPitch: true, maxFormantFactor: 4 },
  fast: { movesFormants: false, shiftsPitch: false, maxFormantFactor: 1 },
};
