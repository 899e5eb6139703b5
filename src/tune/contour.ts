import { badOption, GlissaError, named, phrase, show } from '../core/errors.js';
import { checkRange, type OptionRange } from '../core/options.js';
import { lastAtMost } from '../core/sorted.js';
import { centsOf } from './units.js';

/** Pitch over time, in two arrays of one length. A `PitchTrack` is one. */
export interface TuneContour {
  /**
   * The time of each point, from the start of the clip or stream, and never falling. Two points at one time make a
   * step.
   */
  readonly seconds: ArrayLike<number>;
  /** The pitch at each point, up to 20000. Wherever the nearest point has 0, the voice is left alone. */
  readonly hz: ArrayLike<number>;
}

const SECONDS: Omit<OptionRange, 'name'> = { min: -1e9, max: 1e9, hint: 'times must not fall' };
const HZ: Omit<OptionRange, 'name'> = { min: 0, max: 20_000, hint: '0 leaves the voice alone' };

function checkList(list: ArrayLike<number> | undefined, name: string): ArrayLike<number> {
  if (typeof list === 'object' && Number.isInteger(list?.length)) return list;
  throw badOption(`target.${name}`, list, `be an array of numbers, got ${show(list)}.`);
}

/** Interpolated as Praat does a PitchTier. */
export class Contour {
  private readonly seconds: Float64Array;
  private readonly hz: Float64Array;

  constructor(target: TuneContour) {
    const seconds = checkList(target?.seconds, 'seconds');
    const hz = checkList(target.hz, 'hz');
    if (seconds.length !== hz.length) {
      const both = phrase`${named('target.seconds')} and ${named('target.hz')}`;
      throw new GlissaError(
        'BAD_OPTION',
        phrase`${both} must be of one length, got ${seconds.length} and ${hz.length}.`,
        { option: 'target', value: target },
      );
    }
    this.seconds = new Float64Array(hz.length);
    this.hz = new Float64Array(hz.length);
    for (let index = 0; index < hz.length; index++) {
      const min = index > 0 ? seconds[index - 1] : SECONDS.min;
      const { max, hint } = SECONDS;
      this.seconds[index] = checkRange(seconds[index], { name: `target.seconds[${index}]`, min, max, hint });
      this.hz[index] = checkRange(hz[index], { name: `target.hz[${index}]`, ...HZ });
    }
  }

  /** NaN where the voice is to be left alone. */
  centsAt(seconds: number): number {
    const hz = this.hzAt(seconds);
    return hz > 0 ? centsOf(hz) : Number.NaN;
  }

  private hzAt(seconds: number): number {
    const { hz } = this;
    if (hz.length === 0) return 0;
    const before = lastAtMost(this.seconds, seconds);
    if (before < 0 || before === hz.length - 1) return hz[Math.max(0, before)];
    const share = (seconds - this.seconds[before]) / (this.seconds[before + 1] - this.seconds[before]);
    // 0 is no pitch to slide to, so the nearer point counts.
    if (hz[before] === 0 || hz[before + 1] === 0) return hz[before + Math.round(share)];
    return hz[before] + share * (hz[before + 1] - hz[before]);
  }
}
