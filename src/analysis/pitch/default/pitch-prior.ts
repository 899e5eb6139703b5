import { clamp } from '../../../core/samples.js';

/** It remembers about this long. */
const MEMORY_SECONDS = 2;
/** A frame counts by how far its periodicity passes this. Noise seldom does. */
const LEAST_PERIODICITY = 0.3;
/** The prior has its full weight after this many seconds of such counts. */
const KNOWN_SECONDS = 0.05;
/** A pitch this far under the middle is still inside, and one this much further is wholly outside. */
const INSIDE_OCTAVES = 0.4;
const EDGE_OCTAVES = 0.5;

/**
 * A prior on the pitch: the running mean of its octave. It follows each frame's own best pitch, since following the
 * path, which it steers, would hold it in a wrong octave.
 */
export class PitchPrior {
  private readonly stepSeconds: number;
  private middleOctave = 0;
  private seconds = 0;

  constructor(stepSeconds: number) {
    this.stepSeconds = stepSeconds;
  }

  reset(): void {
    this.middleOctave = this.seconds = 0;
  }

  /** @realtime */
  update(octave: number, periodicity: number): void {
    const seconds = this.stepSeconds * Math.max(0, periodicity - LEAST_PERIODICITY);
    this.seconds += seconds - (this.seconds * this.stepSeconds) / MEMORY_SECONDS;
    if (seconds > 0) this.middleOctave += ((octave - this.middleOctave) * seconds) / this.seconds;
  }

  /**
   * From 0 for a pitch inside it to 1 for one well below. A pitch above it is never penalised: a leap up would then
   * lose to its own lower octave, which repeats as well.
   */
  penaltyAt(octave: number): number {
    const outside = clamp((this.middleOctave - octave - INSIDE_OCTAVES) / EDGE_OCTAVES, 0, 1);
    return outside * Math.min(1, this.seconds / KNOWN_SECONDS);
  }
}
