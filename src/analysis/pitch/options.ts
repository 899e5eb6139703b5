import { badOption } from '../../core/errors.js';
import { checkChoice, checkOptional, type OptionRange } from '../../core/options.js';

export type TrackMethod = 'default' | 'irapt';
export const METHODS: readonly TrackMethod[] = ['default', 'irapt'];

export interface TrackOptions {
  /** The lowest pitch, from 20 Hz. The default is 50. */
  minHz?: number;
  /** The highest pitch, up to 5000 Hz. The default is 1100, or 0.4 of the sample rate if that is less. */
  maxHz?: number;
  /** From 1 to 1000. The default is 10. */
  hopMs?: number;
  /** How long a frame waits, beyond its analysis window, for later sound to settle it. The default is 150. */
  lookaheadMs?: number;
  /** The default is `default`. */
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
