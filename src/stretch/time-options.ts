import { GlissaError, named, phrase } from '../core/errors.js';
import { checkChoice, checkExclusive, checkOptional, checkRange, type OptionRange } from '../core/options.js';
import { SECONDS } from '../core/points.js';
import { TEMPO } from '../core/tempo.js';
import { DURATION_SECONDS } from './options.js';

/** What only a whole clip or file allows, since its length must be known. */
export interface TimeOptions {
  /** The length that the result should have, instead of `tempo`. */
  durationSeconds?: number;
  /** With `durationSeconds`: the tempo goes no lower than this, and silence fills the rest. */
  minTempo?: number;
  /** Longer pauses shrink to this, in the input's time. */
  maxPauseSeconds?: number;
  /** Plays the result backwards. The default is false. */
  reverse?: boolean;
  /** The input is a cycle: its end joins its start. The default is false. */
  loop?: boolean;
}

export const TIME_OPTION_NAMES: readonly string[] = [
  'durationSeconds',
  'minTempo',
  'maxPauseSeconds',
  'reverse',
  'loop',
];
const MIN_TEMPO: OptionRange = { ...TEMPO, name: 'minTempo', hint: '0.8 slows by a fifth at most' };
const MAX_PAUSE_SECONDS: OptionRange = { ...SECONDS, name: 'maxPauseSeconds', hint: '0.3 is a brisk pace' };

export function checkTimeOptions({
  tempo,
  durationSeconds,
  minTempo,
  maxPauseSeconds,
  reverse,
  loop,
}: TimeOptions & { tempo?: number }): void {
  checkExclusive({ tempo, durationSeconds });
  checkOptional(durationSeconds, DURATION_SECONDS, 0);
  checkOptional(maxPauseSeconds, MAX_PAUSE_SECONDS, 0);
  checkChoice(reverse ?? false, 'reverse', [true, false]);
  checkChoice(loop ?? false, 'loop', [true, false]);
  if (minTempo === undefined) return;
  checkRange(minTempo, MIN_TEMPO);
  if (durationSeconds !== undefined) return;
  const message = phrase`${named('minTempo')} limits the tempo that fills a duration. Give ${named('durationSeconds')} too.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'minTempo', value: minTempo });
}
