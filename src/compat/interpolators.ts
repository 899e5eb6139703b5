import { badOption, show } from '../core/errors.js';
import { checkChoice } from '../core/options.js';
import { SINC_DESIGNS } from '../resample/designs.js';

/** Reads one channel between its samples. It keeps no state, so converters and their clones can share it. */
export interface Interpolator {
  /** How many frames it needs on each side of a position. `step` is source frames for each output frame. */
  reachFrames(step: number): number;
  /** The value `fraction` (0 up to 1) of a frame after `sampleAt(0)`. Offsets run from 1 − reach to reach. */
  interpolate(sampleAt: (offset: number) => number, fraction: number, step: number): number;
}

const INTERPOLATORS = {
  floor: { reachFrames: () => 0, interpolate: (sampleAt) => sampleAt(0) },
  linear: {
    reachFrames: () => 1,
    interpolate: (sampleAt, fraction) => sampleAt(0) + fraction * (sampleAt(1) - sampleAt(0)),
  },
  // Catmull and Rom's spline.
  cubic: {
    reachFrames: () => 2,
    interpolate(sampleAt, t) {
      const [before, from, to, after] = [sampleAt(-1), sampleAt(0), sampleAt(1), sampleAt(2)];
      const twist = 3 * (from - to) + after - before;
      const bend = before - 2 * from + to - twist;
      return from + (t * (to - before + t * (bend + t * twist))) / 2;
    },
  },
  // The filter of a variable `Resampler`, in 64 bits and a frame at a time.
  sinc: {
    reachFrames: (step) => SINC_DESIGNS.high.reachFrames * Math.max(1, step),
    interpolate(sampleAt, fraction, step) {
      const width = Math.max(1, step);
      const reachFrames = Math.ceil(SINC_DESIGNS.high.reachFrames * width);
      let sum = 0;
      for (let offset = 1 - reachFrames; offset <= reachFrames; offset++) {
        sum += sampleAt(offset) * SINC_DESIGNS.high.at((offset - fraction) / width);
      }
      return sum / width;
    },
  },
} satisfies Record<string, Interpolator>;

/**
 * How a `RateConverter` reads between frames. `floor` holds each frame. `linear`, the default, draws a straight line,
 * and reads 1 frame ahead. `cubic` is a Catmull-Rom spline, and reads 2. `sinc` is band-limited, with the filter of a
 * variable `Resampler` at `high`, and reads 64 frames of the lower rate. An object is an interpolator of your own.
 */
export type InterpolatorChoice = 'floor' | 'linear' | 'cubic' | 'sinc' | Interpolator;

export function toInterpolator(choice: InterpolatorChoice): Interpolator {
  if (typeof choice === 'string') {
    checkChoice(choice, 'interpolator', Object.keys(INTERPOLATORS));
    return INTERPOLATORS[choice];
  }
  if (typeof choice?.reachFrames === 'function' && typeof choice.interpolate === 'function') return choice;
  throw badOption(
    'interpolator',
    choice,
    `be a name, or an object with the methods reachFrames and interpolate, got ${show(choice)}.`,
  );
}
