// WebVTT (W3C): blocks between blank lines. The first is the header, and a cue may have a name above its times.
import type { TimeMap, TimeSpan } from '../../core/time-map.js';
import { quoted } from '../text/text.js';
import { type Clock, readClock, writeClock } from './clock.js';
import { type Cue, readTiming, retimeCues } from './cues.js';
import { withWordTimes } from './moments.js';
import { endOf, type Piece, Source, trimmedLines } from './source.js';
import { LIKE_TIMING } from './subrip.js';

const OTHER_BLOCK = /^(WEBVTT|NOTE|STYLE|REGION)(\s|$)/;
const WORD_TIME = /(?<=<)(?:\d{1,6}:)?[0-5]\d:[0-5]\d\.\d{3}(?=>)/g;
const MPEG_TICKS_PER_SECOND = 90_000;

/**
 * HLS ties the cue time LOCAL to the stream's time MPEGTS (RFC 8216, 3.5). Streams start a little after 0, which is no
 * part of the recording. But a LOCAL that is ahead of the stream says that the cues count from there.
 */
function originSecondsOf(source: Source, { at, text }: Piece): number {
  const local = readClock(/LOCAL:([\d:.]+)/.exec(text)?.[1] ?? '');
  const ticks = /MPEGTS:(\d+)/.exec(text)?.[1];
  if (local && ticks) return local.seconds > Number(ticks) / MPEG_TICKS_PER_SECOND ? local.seconds : 0;
  throw source.error(at, `expected X-TIMESTAMP-MAP=LOCAL:00:00:00.000,MPEGTS:900000 or the like, got ${quoted(text)}.`);
}

function read(source: Source): { cues: Cue[]; originSeconds: number } {
  const cues: Cue[] = [];
  let originSeconds = 0;
  let block: { first: Piece; lines: number; cue?: Cue } | undefined;
  for (const line of trimmedLines(source.text)) {
    if (line.text === '') {
      // Only an empty line ends a cue. YouTube's have lines of one space.
      if (!block?.cue || !/[ \t]/.test(source.text[line.at - 1])) block = undefined;
      continue;
    }
    block ??= { first: line, lines: 0 };
    block.lines++;
    const kind = block.cue ? 'cue' : OTHER_BLOCK.exec(block.first.text)?.[1];
    const mayBeTiming = !kind && block.lines <= 2;
    const isDamaged = mayBeTiming && (LIKE_TIMING.test(line.text) || line.text.includes('-->'));
    // As in a browser, times start a cue even where the blank line before them is missing.
    if (isDamaged || readTiming(line.text)) {
      block.cue = { at: mayBeTiming ? block.first.at : line.at, timing: line, end: endOf(line) };
      cues.push(block.cue);
      source.checkCount(cues.length, 'cues');
    } else if (block.cue) {
      block.cue.end = endOf(line);
    } else if (cues.length === 0 && kind !== 'NOTE' && line.text.startsWith('X-TIMESTAMP-MAP')) {
      originSeconds = originSecondsOf(source, line);
    }
  }
  return { cues, originSeconds };
}

/** `name` is how messages speak of the text. */
export function retimeWebVtt(text: string, map: TimeMap, name = 'The subtitles'): string {
  const source = new Source(text, name);
  const { cues, originSeconds } = read(source);
  const clockOf = (time: string): Clock => readClock(time) as Clock;
  const retimeWords = (words: string, { startSeconds, endSeconds }: TimeSpan): string =>
    withWordTimes(
      words,
      WORD_TIME,
      map,
      (time) => map.toOutputSeconds(clockOf(time).seconds - originSeconds) + originSeconds,
      (seconds, time) => writeClock(Math.min(Math.max(seconds, startSeconds), endSeconds), clockOf(time)),
    );
  return retimeCues(source, cues, map, { example: '00:01:02.500 --> 00:01:04.000', originSeconds, retimeWords });
}
