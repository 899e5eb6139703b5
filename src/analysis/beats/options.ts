import { GlissaError, named, phrase } from '../../core/errors.js';
import { checkKeys, checkOptional, type OptionRange } from '../../core/options.js';

export interface TempoOptions {
  /** The slowest answer allowed, from 30 beats a minute. The default is 60. */
  minBpm?: number;
  /** The fastest answer allowed, up to 400. The default is 200. */
  maxBpm?: number;
}

export type BpmRange = Readonly<Required<TempoOptions>>;

export const DEFAULT_RANGE: BpmRange = { minBpm: 60, maxBpm: 200 };
export const MIN_BPM: OptionRange = { name: 'minBpm', min: 30, max: 400, hint: 'the slowest tempo to look for' };
export const MAX_BPM: OptionRange = { ...MIN_BPM, name: 'maxBpm', hint: 'the fastest tempo to look for' };

export function checkTempoOptions(options: TempoOptions): BpmRange {
  checkKeys(options, Object.keys(DEFAULT_RANGE), 'detectTempo');
  const minBpm = checkOptional(options.minBpm, MIN_BPM, DEFAULT_RANGE.minBpm);
  const maxBpm = checkOptional(options.maxBpm, MAX_BPM, DEFAULT_RANGE.maxBpm);
  if (minBpm < maxBpm) return { minBpm, maxBpm };
  const both = phrase`${named('minBpm')} and ${named('maxBpm')}`;
  const message = phrase`${both} must rise in that order, got ${minBpm} and ${maxBpm}.`;
  if (options.minBpm === undefined) {
    throw new GlissaError('BAD_OPTION', message, { option: 'maxBpm', value: maxBpm, min: minBpm, max: MAX_BPM.max });
  }
  throw new GlissaError('BAD_OPTION', message, { option: 'minBpm', value: minBpm, min: MIN_BPM.min, max: maxBpm });
}
