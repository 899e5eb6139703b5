import { GlissaError, named, phrase } from '../../core/errors.js';
import { checkKeys } from '../../core/options.js';
import { TimeMap, type TimeMapPoint } from '../../core/time-map.js';
import { concatBytes } from '../bytes.js';
import { type Bytes, fileOf } from '../text/given-file.js';

/** Where the times go. Give `tempo`, `timeMap` or both. */
export interface RetimeOptions {
  /**
   * The tempo of the stretch, from 0.02 to 50: 2 is twice as fast. With `timeMap`, it applies after the last point. The
   * default is 1.
   */
  readonly tempo?: number;
  /** The points that `stretch` takes. */
  readonly timeMap?: readonly TimeMapPoint[];
}

export function checkHasTiming({ tempo, timeMap }: { tempo?: unknown; timeMap?: unknown }): void {
  if (tempo !== undefined || timeMap !== undefined) return;
  throw new GlissaError(
    'BAD_OPTION',
    phrase`Give ${named('tempo')} or ${named('timeMap')}, to say where the times go.`,
  );
}

function mapOf(timing: TimeMap | RetimeOptions): TimeMap {
  if (timing instanceof TimeMap) return timing;
  checkKeys(timing, ['tempo', 'timeMap'], 'retimeText');
  checkHasTiming(timing);
  return new TimeMap(timing.timeMap, timing.tempo);
}

/**
 * Moves the times of a SubRip, WebVTT, ASS, SSA, LRC or TextGrid file, so that it fits audio that was stretched.
 * `timing` is what the stretch was given, or the `TimeMap` that it followed.
 *
 * Every other byte stays, in UTF-8, UTF-16 or a code page. A time keeps its manner of writing, so `[01:02]` is rounded
 * to whole seconds. A file that cannot be retimed is an error that names its line.
 */
export async function retimeText(bytes: Bytes, timing: TimeMap | RetimeOptions): Promise<Uint8Array> {
  const map = mapOf(timing);
  const { MAX_TIMED_TEXT_BYTES, retimeTimedText } = await import('./timed-text.js');
  return concatBytes([...retimeTimedText(fileOf(bytes, 'retimeText', 'The file', MAX_TIMED_TEXT_BYTES), map).chunks]);
}
