import { lastAtMost } from '../core/sorted.js';

/** Degrees are rounded to this, so that two which differ only by rounding count as one step of a harmony. */
const STEPS_PER_CENT = 1e6;

/** Pitches that repeat at a fixed interval. Its degrees are numbered in rising order, through all periods. */
export class Scale {
  private readonly degrees: readonly number[];
  private readonly periodCents: number;

  constructor(degrees: readonly number[], periodCents: number) {
    const period = Math.round(periodCents * STEPS_PER_CENT);
    const folded = degrees.map((cents) => {
      const inPeriod = cents - periodCents * Math.floor(cents / periodCents);
      return (Math.round(inPeriod * STEPS_PER_CENT) % period) / STEPS_PER_CENT;
    });
    this.degrees = [...new Set(folded)].sort((a, b) => a - b);
    this.periodCents = periodCents;
  }

  get isEmpty(): boolean {
    return this.degrees.length === 0;
  }

  centsOf(degree: number): number {
    const period = Math.floor(degree / this.degrees.length);
    return period * this.periodCents + this.degrees[degree - period * this.degrees.length];
  }

  nearestDegree(cents: number): number {
    const period = Math.floor(cents / this.periodCents);
    const below = period * this.degrees.length + lastAtMost(this.degrees, cents - period * this.periodCents);
    return cents - this.centsOf(below) <= this.centsOf(below + 1) - cents ? below : below + 1;
  }
}
