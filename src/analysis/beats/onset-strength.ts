// Spectral flux against the maximum of nearby bands, after Böck and Widmer's SuperFlux (2013): a partial that only
// moves, as in vibrato, is no onset.

/** A level is compared with those from this many hops before, so that an attack has had time to rise, */
const NEAREST_HOPS = 3;
/** up to this many: a whole period of the lowest note, whose pulses would otherwise pass for onsets. */
const FARTHEST_HOPS = 10;
/** A rise of under 0.85 dB is the flutter of a steady sound. */
const MARGIN = 1.05;

export class OnsetStrength {
  /** Of the strengths so far, and of the levels. Their ratio says how much the sound moves at all. */
  private strengthSum = 0;
  private levelSum = 0;
  /** For each recent hop, each band's maximum with its neighbours. */
  private readonly history: Float64Array[];
  private hops = 0;

  constructor(bands: number) {
    this.history = Array.from({ length: FARTHEST_HOPS }, () => new Float64Array(bands));
  }

  /** The share of the sound's level that is new in an average hop. */
  get activity(): number {
    return this.levelSum === 0 ? 0 : this.strengthSum / this.levelSum;
  }

  next(levels: Float64Array): number {
    // What sounds at the start may have begun long before.
    const strength = this.hops < FARTHEST_HOPS ? 0 : this.rise(levels);
    const spread = this.history[this.hops++ % FARTHEST_HOPS];
    const top = levels.length - 1;
    for (let band = 0; band <= top; band++) {
      spread[band] = Math.max(levels[Math.max(0, band - 1)], levels[band], levels[Math.min(top, band + 1)]);
      this.levelSum += levels[band];
    }
    this.strengthSum += strength;
    return strength;
  }

  private rise(levels: Float64Array): number {
    let sum = 0;
    for (let band = 0; band < levels.length; band++) {
      let before = 0;
      for (let age = NEAREST_HOPS; age <= FARTHEST_HOPS && MARGIN * before < levels[band]; age++) {
        before = Math.max(before, this.history[(this.hops - age) % FARTHEST_HOPS][band]);
      }
      sum += Math.max(0, levels[band] - MARGIN * before);
    }
    return sum;
  }
}
