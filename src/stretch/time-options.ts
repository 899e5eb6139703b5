import { GlissaError, named, phrase } from '../core/errors.js';
import { checkChoice, checkExclusive, checkOptional, checkRange, type OptionRange } from '../core/options.js';
import { SECONDS } from '../core/points.js';
import { TEMPO } from '../core/tempo.js';
import { DURATION_SECONDS } from './options.js';

/** What only a whole clip or file allows, since its length must be known. */
export interface TimeOptions {
  /**
   * The length that the result should have, to the frame. It sets the tempo, which must come out from 0.02 to 50, so it
   * cannot go with `tempo` or `bpm`.
   */
  durationSeconds?: number;
  /**
   * With `durationSeconds`: the tempo goes no lower than this, and silence fills the rest. From 0.02 to 50. By default
   * it slows as far as it must.
   */
  minTempo?: number;
  /**
   * Longer pauses shrink to this, such as 0.3. The middle of each pause that `findPauses` finds is cut out, so the
   * words around it stay whole. It counts before the tempo: at tempo 1.5, a limit of 0.3 leaves 0.2 s. By default
   * pauses stay.
   */
  maxPauseSeconds?: number;
  /**
   * Plays the result from its end to its start. Silence that fills a duration still comes last. The default is false.
   *
   * A file goes through a temporary one, which takes 1.3 GB for an hour of stereo at 44.1 kHz. A film cannot be
   * reversed.
   */
  reverse?: boolean;
  /**
   * The input is a cycle, so the end of the result joins its start as smoothly as any other place. The length is the
   * same as without it. The default is false.
   *
   * A loop holds only whole periods, so a note may move by half a period in each pass: 0.5 Hz in a loop of one second.
   * A jump at the input's own seam is smoothed over 3 ms. With `bpm`, the loop's length gives the exact tempo.
   */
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
