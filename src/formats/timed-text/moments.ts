import { tempoUpTo } from '../../core/tempo.js';
import type { TimeMap } from '../../core/time-map.js';

/** A `TimeMap`, or the little of one that moving a time takes. */
export type Timing = Pick<TimeMap, 'direction' | 'toOutputSeconds' | 'toOutputSpan'> &
  Partial<Pick<TimeMap, 'line' | 'tempo'>>;

/** As `toOutputSeconds`, but a time before 0 keeps its distance, at the tempo with which the map starts. */
export function outputSecondsOf(map: Timing, inputSeconds: number): number {
  if (inputSeconds >= 0 || map.direction < 0) return map.toOutputSeconds(inputSeconds);
  const { line, tempo = 1 } = map;
  const firstTempo = line && line.length > 1 ? tempoUpTo(line, 1) : tempo;
  return inputSeconds / (firstTempo > 0 && firstTempo < Infinity ? firstTempo : tempo);
}

/** Replaces times within a text, which must rise from word to word even where the sound runs backwards. */
export function withWordTimes(
  text: string,
  pattern: RegExp,
  map: Timing,
  move: (time: string) => number,
  write: (seconds: number, time: string) => string,
): string {
  const moved = Array.from(text.matchAll(pattern), ([time]) => move(time));
  if (map.direction < 0) moved.sort((a, b) => a - b);
  let next = 0;
  return text.replace(pattern, (time) => write(moved[next++], time));
}
