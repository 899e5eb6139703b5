import { checkRange, type OptionRange } from '../core/options.js';
import { clamp, roundUp } from '../core/samples.js';
import { SincDesign } from '../resample/sinc-design.js';
import { DEFAULT_FADE_MS } from '../stretch/fast/spans.js';
import type { SpliceSettings } from './sequence-rule.js';

/** The ids that `setSetting` and `getSetting` take. Ids 2 to 5 affect only the `fast` engine. */
export const Setting = {
  /** 0 or 1. 0 lets aliases through when the pitch goes up. The default is 1. */
  USE_AA_FILTER: 0,
  /**
   * Taps of the filter that pitch and rate go through, from 8 to 128, rounded up to a multiple of 4. More keep more
   * treble. It reads 64 at first. But until it is set, and while `USE_AA_FILTER` is 1, the stretcher's own filter
   * serves, which keeps the most and looks further ahead.
   */
  AA_FILTER_LENGTH: 1,
  /** 0 or 1. 1 stops each search for a splice after its coarse step. The default is 0. */
  USE_QUICKSEEK: 2,
  /**
   * The length of each spliced piece, from 0 to 500. 0, the default, lets it follow the sound. Splices keep clear of
   * attacks, so a piece near one is shorter or longer.
   */
  SEQUENCE_MS: 3,
  /** The span searched for each splice, from 0 to 200. 0, the default, lets it follow the sound. */
  SEEKWINDOW_MS: 4,
  /**
   * The length of a crossfade, from 1 to 100. The default is 8. While `SEQUENCE_MS` is 0, steady sound gets up to four
   * times as much.
   */
  OVERLAP_MS: 5,
  /** Read-only: the input frames used by one piece, or by one hop of 20 ms while `SEQUENCE_MS` is 0. */
  NOMINAL_INPUT_SEQUENCE: 6,
  /** Read-only: the output frames made from those. */
  NOMINAL_OUTPUT_SEQUENCE: 7,
  /** Read-only: input frames needed before the first output. */
  INITIAL_LATENCY: 8,
} as const;

/** By id. */
const RANGES: readonly OptionRange[] = [
  { name: 'USE_AA_FILTER', min: 0, max: 1, hint: '1 is on', whole: true },
  { name: 'AA_FILTER_LENGTH', min: 8, max: 128, hint: 'in taps', whole: true },
  { name: 'USE_QUICKSEEK', min: 0, max: 1, hint: '1 is on', whole: true },
  { name: 'SEQUENCE_MS', min: 0, max: 500, hint: '0 is automatic' },
  { name: 'SEEKWINDOW_MS', min: 0, max: 200, hint: '0 is automatic' },
  { name: 'OVERLAP_MS', min: 1, max: 100, hint: 'the default is 8' },
];

const DEFAULT_TAPS = 64;
/** A short filter gives up depth for width: this much stop band for each tap, within the bounds after it. */
const DB_PER_TAP = 2;
const MIN_DB = 30;
const MAX_DB = 96;

const filters = new Map<number, SincDesign>();

/** Kaiser's formulas, for a stop band that begins at Nyquist. */
function designFilter(taps: number): SincDesign {
  const db = clamp(DB_PER_TAP * taps, MIN_DB, MAX_DB);
  const beta = db > 50 ? 0.1102 * (db - 8.7) : 0.5842 * (db - 21) ** 0.4 + 0.07886 * (db - 21);
  const transition = (db - 8) / (2.285 * Math.PI * taps);
  return new SincDesign({ reachFrames: taps / 2, cutoff: 1 - transition / 2, beta, phases: 24 });
}

/** The values of the settings that can be written, and what they mean to the engine and the resampler. */
export class WritableSettings {
  private readonly values: number[] = [1, DEFAULT_TAPS, 0, 0, 0, DEFAULT_FADE_MS];
  private hasFilterLength = false;

  /** 0 for an id that it does not hold. */
  get(id: number): number {
    return (Number.isInteger(id) && this.values[id]) || 0;
  }

  /** False for an id that it does not hold. */
  set(id: number, value: number | boolean): boolean {
    if (!Number.isInteger(id) || !RANGES[id]) return false;
    this.values[id] = checkRange(typeof value === 'boolean' ? Number(value) : value, RANGES[id]);
    if (id === Setting.AA_FILTER_LENGTH) this.hasFilterLength = true;
    return true;
  }

  get splicing(): SpliceSettings {
    return {
      sequenceMs: this.values[Setting.SEQUENCE_MS],
      seekWindowMs: this.values[Setting.SEEKWINDOW_MS],
      overlapMs: this.values[Setting.OVERLAP_MS],
      quickSeek: this.values[Setting.USE_QUICKSEEK] === 1,
    };
  }

  get antiAlias(): boolean {
    return this.values[Setting.USE_AA_FILTER] === 1;
  }

  /** Undefined while the stretcher's own filter will do, which keeps more treble than any of these. */
  get filter(): SincDesign | undefined {
    if (this.antiAlias && !this.hasFilterLength) return undefined;
    const taps = roundUp(this.values[Setting.AA_FILTER_LENGTH], 4);
    const filter = filters.get(taps) ?? designFilter(taps);
    filters.set(taps, filter);
    return filter;
  }
}
