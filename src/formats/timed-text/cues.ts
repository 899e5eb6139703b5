// What SubRip and WebVTT share: cues, each under a line with its start and its end.
import type { TimeMap, TimeSpan } from '../../core/time-map.js';
import { quoted } from '../text/text.js';
import { type Clock, readClock, writeSpan } from './clock.js';
import type { Piece, Source } from './source.js';

/** The characters of a cue that travel together when cues change places. */
export interface Cue {
  readonly at: number;
  readonly timing: Piece;
  end: number;
}

interface Timing {
  readonly start: Clock;
  readonly arrow: string;
  readonly end: Clock;
  readonly length: number;
}

const TIMING = /^([\d:.,]+)([^\S\r\n]*-->[^\S\r\n]*)([\d:.,]+)(?![\w:.,])/;

export function readTiming(line: string): Timing | undefined {
  const [all = '', first = '', arrow = '', last = ''] = TIMING.exec(line) ?? [];
  const [start, end] = [readClock(first), readClock(last)];
  return start && end && { start, arrow, end, length: all.length };
}

export interface CueFormat {
  /** A good line of times, for messages. */
  readonly example: string;
  /** The time in the file at which the recording starts. */
  readonly originSeconds?: number;
  /** Moves the times among a cue's words. `span` is where the cue now is. */
  readonly retimeWords?: (words: string, span: TimeSpan) => string;
}

export function retimeCues(source: Source, cues: readonly Cue[], map: TimeMap, format: CueFormat): string {
  const { example, originSeconds = 0, retimeWords = (words) => words } = format;
  const places = cues.map(({ at, end }) => ({ at, text: source.text.slice(at, end) }));
  const moved = cues.map(({ at, timing: line, end }) => {
    const timing = readTiming(line.text);
    if (!timing) throw source.error(line.at, `expected times such as ${example}, got ${quoted(line.text)}.`);
    const heard = map.toOutputSpan({
      startSeconds: timing.start.seconds - originSeconds,
      endSeconds: timing.end.seconds - originSeconds,
    });
    const span = { startSeconds: heard.startSeconds + originSeconds, endSeconds: heard.endSeconds + originSeconds };
    const times = writeSpan(span, timing.start, timing.end).join(timing.arrow);
    const words = retimeWords(source.text.slice(line.at + timing.length, end), span);
    return { startSeconds: span.startSeconds, text: source.text.slice(at, line.at) + times + words };
  });
  if (map.direction < 0) moved.reverse().sort((a, b) => a.startSeconds - b.startSeconds);
  return source.replaced(places, (_, index) => moved[index].text);
}
