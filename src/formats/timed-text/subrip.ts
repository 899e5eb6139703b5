// SubRip has no specification. A cue is a number, a line of times, and words up to the next cue.
import type { TimeMap } from '../../core/time-map.js';
import { type Cue, readTiming, retimeCues } from './cues.js';
import { endOf, Source, trimmedLines } from './source.js';

const NUMBER = /^\d+\s*$/;
/** Meant as a line of times, though it may be damaged. */
export const LIKE_TIMING = /^-?\d+:\d\S{0,20}\s{0,20}[-–—]{1,3} ?>/;

/** Numbers are no part of a cue, so they still count up when cues change places. */
function cuesOf(source: Source): Cue[] {
  const cues: Cue[] = [];
  let isNumbered = false;
  /** The lines since the last blank one or the last times, and what ended before the latest of them. */
  let [linesInBlock, isAfterNumber, isInWords, endBeforeLine] = [0, false, false, 0];
  for (const line of trimmedLines(source.text)) {
    if (line.text === '') {
      [linesInBlock, isInWords] = [0, false];
      continue;
    }
    const cue = cues.at(-1);
    const mustBeTiming = isAfterNumber && linesInBlock === 1 && !isInWords;
    // Among words, times start a cue only in a file that leaves out blank lines.
    const isTiming = isInWords
      ? (isAfterNumber || !isNumbered) && readTiming(line.text)
      : LIKE_TIMING.test(line.text) || readTiming(line.text);
    if (mustBeTiming || isTiming) {
      if (cue && (isAfterNumber || (!isInWords && linesInBlock === 1))) cue.end = endBeforeLine;
      cues.push({ at: line.at, timing: line, end: endOf(line) });
      source.checkCount(cues.length, 'cues');
      [isNumbered, isAfterNumber, isInWords] = [isAfterNumber, false, true];
      continue;
    }
    linesInBlock++;
    isAfterNumber = NUMBER.test(line.text);
    if (cue) [endBeforeLine, cue.end] = [cue.end, endOf(line)];
  }
  return cues;
}

/** `name` is how messages speak of the text. */
export function retimeSubRip(text: string, map: TimeMap, name = 'The subtitles'): string {
  const source = new Source(text, name);
  return retimeCues(source, cuesOf(source), map, { example: '00:01:02,500 --> 00:01:04,000' });
}
