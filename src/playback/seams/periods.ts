import { AnySizeDft, complexArray } from '../../dsp/any-size-dft.js';

/** A cycle that repeats more slowly is a rhythm or a chord, and no note. */
const LOWEST_HZ = 25;
/** The shares of the power that a note's harmonics hold: first for a clean one, then for a rough one. */
const HARMONIC_SHARES = [0.99, 0.9];

/** How many periods of one note a cycle holds, if it is one note. */
export function periodsIn(cycle: readonly Float32Array[], sampleRate: number): number | undefined {
  const { length } = cycle[0];
  const dft = new AnySizeDft(length);
  const spectrum = complexArray(length);
  const power = new Float64Array((length >> 1) + 1);
  for (const samples of cycle) {
    dft.forward(Float64Array.from(samples), spectrum);
    for (let bin = 1; bin < power.length; bin++) power[bin] += spectrum.real[bin] ** 2 + spectrum.imaginary[bin] ** 2;
  }
  const total = power.reduce((sum, each) => sum + each);
  const leastPeriods = (LOWEST_HZ * length) / sampleRate;
  for (const share of HARMONIC_SHARES) {
    for (let periods = power.length - 1; periods >= Math.max(2, leastPeriods); periods--) {
      let held = 0;
      for (let bin = periods; bin < power.length; bin += periods) held += power[bin];
      if (held > share * total) return periods;
    }
    // A single cycle may have a strong overtone, and is still not two.
    if (leastPeriods <= 1 && power[1] > (1 - share) * total) return 1;
  }
  return leastPeriods <= 1 ? 1 : undefined;
}
