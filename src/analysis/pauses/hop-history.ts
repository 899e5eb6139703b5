/** A power of two above the background's reach, plus what an edge looks back on. */
const KEPT_HOPS = 1024;
const MASK = KEPT_HOPS - 1;
/** Noise in a band has this many degrees of freedom for each bin, and this many more, as a gamma distribution's shape. */
const SHAPE_PER_BIN = 1.1;
const SHAPE_BASE = 0.8;
/** Real noise is never as steady as theory says of a wide band. */
const MOST_SHAPE = 30;
/** Nor is its estimate exact: a band counts from this many times the background. */
const MARGIN = 1.07;

/** The band powers of the last ten seconds. */
export class HopHistory {
  hops = 0;
  private readonly shapes: Float64Array;
  private readonly powers: Float64Array;
  private readonly totals = new Float64Array(KEPT_HOPS);

  /** `widths` are those of the bands, in bins. */
  constructor(widths: readonly number[]) {
    this.shapes = Float64Array.from(widths, (bins) => Math.min(MOST_SHAPE, SHAPE_BASE + SHAPE_PER_BIN * bins));
    // Rumble falls so steeply that it fills only the edge of the lowest band.
    this.shapes[0] /= 2;
    this.powers = new Float64Array(KEPT_HOPS * widths.length);
  }

  add(powers: Float64Array): void {
    const slot = this.hops++ & MASK;
    let total = 0;
    for (let band = 0; band < powers.length; band++) {
      this.powers[slot * powers.length + band] = powers[band];
      total += powers[band];
    }
    this.totals[slot] = total;
  }

  powerAt(hop: number): number {
    return this.totals[hop & MASK];
  }

  peakPower(firstHop: number, endHop: number): number {
    let peak = 0;
    for (let hop = Math.max(0, firstHop); hop < Math.min(endHop, this.hops); hop++) {
      peak = Math.max(peak, this.powerAt(hop));
    }
    return peak;
  }

  /**
   * The log likelihood ratio of sound against the background alone (Sohn, Kim and Sung 1999), up to `most`: the sum of
   * shape × (γ − 1 − ln γ) over the bands whose power is γ > 1 times the background's. A hop is first averaged with
   * its neighbours as 1 : 2 : 1, which evens out the pulses of hum.
   */
  likelihoodRatio(hop: number, background: Float64Array, most: number): number {
    const { powers, shapes } = this;
    const before = (Math.max(0, hop - 1) & MASK) * shapes.length;
    const now = (hop & MASK) * shapes.length;
    const after = (Math.min(this.hops - 1, hop + 1) & MASK) * shapes.length;
    let sum = 0;
    for (let band = 0; band < shapes.length && sum < most; band++) {
      const power = (powers[before + band] + 2 * powers[now + band] + powers[after + band]) / 4;
      const ratio = power / (MARGIN * background[band]);
      if (ratio > 1) sum += shapes[band] * (ratio - 1 - Math.log(ratio));
    }
    return Math.min(sum, most);
  }
}
