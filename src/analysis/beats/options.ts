import { GlissaError, named, type Phrase, phrase } from '../../core/errors.js';
import { checkChoice, checkKeys, checkOptional, type OptionRange } from '../../core/options.js';

/**
 * Where to look for the tempo. A pattern at 170 beats a minute also repeats at 85, so if you know the style, give a
 * range that cannot hold a tempo and its double.
 */
export interface TempoOptions {
  /** The slowest answer allowed, from 30 to 400 beats a minute, and below `maxBpm`. The default is 60. */
  minBpm?: number;
  /** The fastest answer allowed, from 30 to 400 beats a minute. The default is 200. */
  maxBpm?: number;
  /**
   * The input is a loop of whole beats, so its length gives the exact tempo. One bar is enough. The default is false.
   */
  loop?: boolean;
}

export type BeatSettings = Readonly<Required<TempoOptions>>;

export const DEFAULT_BEAT_SETTINGS: BeatSettings = { minBpm: 60, maxBpm: 200, loop: false };
export const MIN_BPM: OptionRange = { name: 'minBpm', min: 30, max: 400, hint: 'the slowest tempo to look for' };
export const MAX_BPM: OptionRange = { ...MIN_BPM, name: 'maxBpm', hint: 'the fastest tempo to look for' };

export function checkTempoOptions(options: TempoOptions, owner: string): BeatSettings {
  checkKeys(options, Object.keys(DEFAULT_BEAT_SETTINGS), owner);
  const minBpm = checkOptional(options.minBpm, MIN_BPM, DEFAULT_BEAT_SETTINGS.minBpm);
  const maxBpm = checkOptional(options.maxBpm, MAX_BPM, DEFAULT_BEAT_SETTINGS.maxBpm);
  if (minBpm < maxBpm) return { minBpm, maxBpm, loop: checkChoice(options.loop ?? false, 'loop', [true, false]) };
  const both = phrase`${named('minBpm')} and ${named('maxBpm')}`;
  const message = phrase`${both} must rise in that order, got ${minBpm} and ${maxBpm}.`;
  if (options.minBpm === undefined) {
    throw new GlissaError('BAD_OPTION', message, { option: 'maxBpm', value: maxBpm, min: minBpm, max: MAX_BPM.max });
  }
  throw new GlissaError('BAD_OPTION', message, { option: 'minBpm', value: minBpm, min: MIN_BPM.min, max: maxBpm });
}

/** For a job that finds the tempo only on request. `asking` says how a caller asks for that. */
export function beatSettingsIf(isAsked: boolean, options: TempoOptions, asking: Phrase): BeatSettings | undefined {
  const { minBpm, maxBpm, loop } = options;
  if (isAsked) return checkTempoOptions({ minBpm, maxBpm, loop }, 'tempo detection');
  const option = (['minBpm', 'maxBpm', 'loop'] as const).find((name) => (options[name] ?? false) !== false);
  if (option === undefined) return undefined;
  const message = phrase`${named(option)} steers tempo detection. Use it with ${asking}.`;
  throw new GlissaError('BAD_OPTION', message, { option, value: options[option] });
}
