import { valueAt } from './series.js';

/** Shorter lags, in hops, only show how wide an onset is. */
const LEAST_LAG = 20;
/** A row that never repeats better than this is not made to look as if it did. */
const LEAST_BEST = 0.05;
/** A lag with few pairs of hops matches by chance, so it counts as if this many more had not matched. */
const SHRINKAGE_HOPS = 50;

/** The unbiased autocorrelation of an accent signal: 1 where it repeats fully, and about 0 by chance. */
export class Autocorrelation {
  /** Its maximum over all lags. */
  readonly best: number;
  private readonly sums: Float32Array;
  private readonly hops: number;
  private readonly isCycle: boolean;

  /** `sums` is the autocorrelation of a row of `hops` values with a mean square of about 1. */
  constructor(sums: Float32Array, hops: number, isCycle: boolean) {
    this.sums = sums;
    this.hops = hops;
    this.isCycle = isCycle;
    this.best = LEAST_BEST;
    for (let lag = LEAST_LAG; lag < sums.length; lag++) this.best = Math.max(this.best, this.combAt(lag, [1]));
  }

  /** A comb: the mean at `multiples` of a period, each weighed by its pairs of hops. */
  combAt(periodHops: number, multiples: readonly number[]): number {
    let sum = 0;
    let pairs = 0;
    for (const multiple of multiples) {
      const lag = multiple * periodHops;
      if (lag >= this.sums.length) break;
      sum += valueAt(this.sums, lag);
      pairs += this.isCycle ? this.hops : Math.max(0, this.hops - lag);
    }
    return sum / (pairs + SHRINKAGE_HOPS);
  }

  /** The same over `best`, so that a loose band and a machine are judged alike. */
  relativeCombAt(periodHops: number, multiples: readonly number[]): number {
    return this.combAt(periodHops, multiples) / this.best;
  }
}
