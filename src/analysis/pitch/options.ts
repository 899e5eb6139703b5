import { badOption } from '../../core/errors.js';
import { checkChoice, checkOptional, type OptionRange } from '../../core/options.js';

/**
 * `default` finds a path through the peaks of an autocorrelation, and holds up best in noise. `irapt` is the method of
 * `Irapt`, at any sample rate. It has no voicing decision of its own, so a frame is unvoiced where its confidence is
 * under ½.
 */
export type TrackMethod = 'default' | 'irapt';
export const METHODS: readonly TrackMethod[] = ['default', 'irapt'];

/**
 * How pitch is tracked. A range much wider than the sound needs costs accuracy, since formants and hiss can then pass
 * for a high pitch. A tone well outside the range has no pitch.
 */
export interface TrackOptions {
  /** The lowest pitch, from 20 Hz, and below `maxHz`. A lower one takes a longer window. The default is 50. */
  minHz?: number;
  /**
   * The highest pitch, up to 5000 Hz and at most 0.4 of the sample rate. The default is 1100, or that share of the rate
   * if it is less.
   */
  maxHz?: number;
  /** The time from one frame of the track to the next, from 1 to 1000. The default is 10. */
  hopMs?: number;
  /**
   * How long a frame waits, beyond its analysis window, for later sound to settle it. From 0, which suits a tuner, to
   * 2000. The default is 150.
   */
  lookaheadMs?: number;
  /** The algorithm: see `TrackMethod`. The default is `default`. */
  method?: TrackMethod;
}

export const TRACK_OPTION_NAMES: readonly string[] = ['minHz', 'maxHz', 'hopMs', 'lookaheadMs', 'method'];

export const MIN_HZ: OptionRange = { name: 'minHz', min: 20, max: 5000, hint: 'the lowest pitch, in Hz' };
export const MAX_HZ: OptionRange = { name: 'maxHz', min: 20, max: 5000, hint: 'the highest pitch, in Hz' };
export const HOP_MS: OptionRange = { name: 'hopMs', min: 1, max: 1000, hint: 'the time between two frames' };
export const LOOKAHEAD_MS: OptionRange = { name: 'lookaheadMs', min: 0, max: 2000, hint: '0 suits a tuner' };

/** A pitch must lie within the band that the input holds well. */
const MAX_SHARE_OF_RATE = 0.4;

export function topHzAt(sampleRate: number): number {
  return MAX_SHARE_OF_RATE * sampleRate;
}

export function checkTrackOptions(options: TrackOptions, sampleRate: number): Required<TrackOptions> {
  const topHz = topHzAt(sampleRate);
  const minHz = checkOptional(options.minHz, MIN_HZ, 50);
  const maxHz = checkOptional(options.maxHz, MAX_HZ, Math.min(1100, topHz));
  if (maxHz > topHz) {
    const rule = `be at most ${topHz} at a sample rate of ${sampleRate}, got ${maxHz}.`;
    throw badOption('maxHz', maxHz, rule, { min: MAX_HZ.min, max: topHz });
  }
  if (minHz >= maxHz) {
    const rule = `be below the highest pitch, ${maxHz} Hz, got ${minHz}.`;
    throw badOption('minHz', minHz, rule, { min: MIN_HZ.min, max: maxHz });
  }
  const { method = 'default' } = options;
  return {
    minHz,
    maxHz,
    hopMs: checkOptional(options.hopMs, HOP_MS, 10),
    lookaheadMs: checkOptional(options.lookaheadMs, LOOKAHEAD_MS, 150),
    method: checkChoice(method, 'method', METHODS),
  };
}
