import { hann } from '../../dsp/formulas.js';

/** Strokes that are this far from their place, as a player's are, still count in part. */
const SLACK_SECONDS = 0.04;
/** The level that chance alone gives is the average over this far to each side. */
const SURROUND_SECONDS = 0.6;

/** Under a Hann window. A correlation is even, so it is mirrored at lag 0. */
function smoothed(values: Float64Array, reach: number): Float64Array {
  const weights = Float64Array.from({ length: 2 * reach }, (_, index) => hann(index, 2 * reach) / reach);
  return values.map((_, lag) => {
    let sum = 0;
    for (let index = 1; index < weights.length; index++) {
      sum += weights[index] * values[Math.min(values.length - 1, Math.abs(lag + index - reach))];
    }
    return sum;
  });
}

/** How well a sound's onsets match themselves some time later: 1 if fully, and about 0 by chance. */
export class Repetition {
  /** The length of the sound. */
  readonly seconds: number;
  /** The longest lag that is known. */
  readonly reachSeconds: number;
  private readonly hopSeconds: number;
  private readonly contrast: Float64Array;

  constructor(correlation: Float64Array, hops: number, hopSeconds: number) {
    const near = smoothed(correlation, Math.round(SLACK_SECONDS / hopSeconds));
    const around = smoothed(correlation, Math.round(SURROUND_SECONDS / hopSeconds));
    this.contrast = near.map((value, lag) => (value - around[lag]) / (near[0] - around[0]));
    this.hopSeconds = hopSeconds;
    this.seconds = hops * hopSeconds;
    this.reachSeconds = Math.min(hops, correlation.length - 3) * hopSeconds;
  }

  /** It falls with the lag, as fewer onsets have a partner, and so weighs each lag by its evidence. */
  evidenceAt(lagSeconds: number): number {
    const { contrast } = this;
    const lag = Math.round(lagSeconds / this.hopSeconds);
    const shift = lagSeconds / this.hopSeconds - lag;
    // A parabola, since straight lines would put every peak on a whole hop.
    const before = contrast[Math.abs(lag - 1)];
    const after = contrast[lag + 1];
    return contrast[lag] + (shift * (after - before + shift * (after + before - 2 * contrast[lag]))) / 2;
  }

  /** The average match at those of `multiples` of a period that are known, or 0 if none is. */
  matchAt(periodSeconds: number, multiples: readonly number[]): number {
    let evidence = 0;
    let overlap = 0;
    for (const multiple of multiples) {
      const lagSeconds = multiple * periodSeconds;
      if (lagSeconds >= this.reachSeconds) break;
      evidence += this.evidenceAt(lagSeconds);
      overlap += 1 - lagSeconds / this.seconds;
    }
    return overlap === 0 ? 0 : evidence / overlap;
  }
}
