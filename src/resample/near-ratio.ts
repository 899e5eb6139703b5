// Ratios of small whole numbers near a step, at which the positions of an interpolator repeat.

/** 0.03 cents: a hundredth of what the ear can tell apart, and enough for every whole semitone within an octave. */
export const RATIO_TOLERANCE = 1.7e-5;
/** A fifth down needs 442 frames, whose taps just fit the table of a `PeriodicInterpolator`. */
const MAX_PERIOD_FRAMES = 448;

/** The denominator of the first convergent of `ratio`'s continued fraction that is within `tolerance`, or 0. */
export function denominatorOf(ratio: number, tolerance: number): number {
  for (let rest = ratio, before = 0, period = 1; period <= MAX_PERIOD_FRAMES; ) {
    if (Math.abs(Math.round(ratio * period) / period - ratio) <= tolerance * ratio) return period;
    rest = 1 / (rest - Math.floor(rest));
    const next = Math.floor(rest) * period + before;
    before = period;
    period = next;
  }
  return 0;
}

/** A ratio of small whole numbers within `RATIO_TOLERANCE` of `step`, or else `step`. */
export function nearRatio(step: number): number {
  const period = denominatorOf(step, RATIO_TOLERANCE);
  return period > 0 ? Math.round(step * period) / period : step;
}
