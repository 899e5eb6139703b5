// LRC lyrics: stamps such as [01:02.50] before a line, <01:02.50> before a word, and tags such as [offset:+200].
import { lastAtMost } from '../../core/sorted.js';
import type { TimeSpan } from '../../core/time-map.js';
import { quoted } from '../text/text.js';
import { type Clock, readClock, writeClock } from './clock.js';
import { outputSecondsOf, type Timing, withWordTimes } from './moments.js';
import { type Piece, Source, trimmedLines } from './source.js';

/** Tags may stand before the first stamp of a line. */
const BRACKET = /\s*\[([^\]]*)\]/gy;
const LIKE_STAMP = /^\s*-?\d+:/;
const TIME_TAG = /^(\s*(offset|length)\s*:\s*)(\S(?:.*\S)?)/i;
const WORD_TIME = /(?<=<)\d{1,7}:[0-5]\d(?:[.,:]\d{1,3})?(?=>)/g;
/** Some editors time words in square brackets, and then close the line with one. */
const ANY_WORD_TIME = /(?<=[<[])\d{1,7}:[0-5]\d[.,:]\d{1,3}(?=[>\]])/g;
const CLOSING_TIME = /\[\d{1,7}:[0-5]\d[.,:]\d{1,3}\]\s*$/;

/** A line a second, for two days. */
const MAX_STAMPS = 200_000;

/** A line that has stamps or tags with times. */
interface Line extends Piece {
  readonly stamps: readonly Clock[];
  /** Where its brackets end. */
  readonly wordsAt: number;
}

const clockOf = (time: string): Clock | undefined => readClock(time.trim(), true);

function read(source: Source): { lines: Line[]; offsetSeconds: number } {
  const lines: Line[] = [];
  let offsetSeconds = 0;
  let count = 0;
  for (const { at, text } of trimmedLines(source.text)) {
    const stamps: Clock[] = [];
    let wordsAt = 0;
    const refuse = (example: string, got: string): Error =>
      source.error(at, `expected ${example}, got ${quoted(got.trim())}.`);
    for (const { 0: bracket, 1: inside, index } of text.matchAll(BRACKET)) {
      const [, , tag, value] = TIME_TAG.exec(inside) ?? [];
      const stamp = clockOf(inside);
      // After a stamp, the words may start with a bracket of their own.
      if (stamps.length > 0 && !(stamp && (stamp.decimals > 0 || bracket.startsWith('[')))) break;
      if (stamp) stamps.push(stamp);
      else if (LIKE_STAMP.test(inside)) throw refuse('a time such as [01:02.50]', bracket);
      else if (tag?.toLowerCase() === 'offset') {
        if (!/^[+-]?\d{1,9}(\.\d+)?$/.test(value)) throw refuse('milliseconds, such as [offset:+200]', bracket);
        offsetSeconds = Number(value) / 1000;
      }
      if (!stamp && !tag) continue;
      source.checkCount(++count, 'stamps', MAX_STAMPS);
      wordsAt = index + bracket.length;
    }
    if (wordsAt > 0) lines.push({ at, text, stamps, wordsAt });
    else if (/^\[\d+:\d/.test(text)) throw refuse('a time such as [01:02.50]', text);
  }
  return { lines, offsetSeconds };
}

/** A length is a clock, or plain seconds. Any other stays. */
function movedLength(value: string, map: Timing): string {
  const clock = readClock(value, !/^\d+:\d+:\d+$/.test(value));
  const { endSeconds } = map.toOutputSpan({ startSeconds: 0, endSeconds: clock?.seconds ?? Number(value) });
  if (clock) return writeClock(endSeconds, clock);
  return /^\d{1,9}(\.\d{1,9})?$/.test(value) ? endSeconds.toFixed(value.split('.')[1]?.length) : value;
}

/** Text without stamps comes back as it is. `name` is how messages speak of the text. */
export function retimeLrc(text: string, map: Timing, name = 'The lyrics'): string {
  const source = new Source(text, name);
  const { lines, offsetSeconds } = read(source);
  const isBackward = map.direction < 0;
  // A line is heard at its stamp less the offset. Moving the offset too keeps stamps from falling below 0.
  const offsetMs = isBackward || offsetSeconds === 0 ? 0 : Math.round(-1000 * outputSecondsOf(map, -offsetSeconds));
  const move = (seconds: number): number => outputSecondsOf(map, seconds - offsetSeconds) + offsetMs / 1000;
  const starts = Float64Array.from(lines.flatMap(({ stamps }) => stamps.map(({ seconds }) => seconds))).sort();
  // A line lasts until the next, so backwards it starts there.
  const moveStamp = ({ seconds }: Clock): number =>
    move(isBackward ? (starts[lastAtMost(starts, seconds, starts.length) + 1] ?? Infinity) : seconds);

  function movedTag(_: string, label: string, tag: string, value: string): string {
    if (tag.toLowerCase() === 'length') return label + movedLength(value, map);
    return label + (offsetMs === Number(value) ? value : `${value.startsWith('+') ? '+' : ''}${offsetMs}`);
  }

  const moved = lines.map(({ text: line, stamps, wordsAt }) => {
    const times = stamps.map(moveStamp);
    if (isBackward) times.sort((a, b) => a - b);
    let next = 0;
    const head = line.slice(0, wordsAt).replace(BRACKET, (bracket, inside: string) => {
      if (clockOf(inside)) return bracket.replace(inside.trim(), writeClock(times[next], stamps[next++]));
      return `${bracket.slice(0, -inside.length - 1)}${inside.replace(TIME_TAG, movedTag)}]`;
    });
    const words = withWordTimes(
      line.slice(wordsAt),
      CLOSING_TIME.test(line) ? ANY_WORD_TIME : WORD_TIME,
      map,
      (time) => move((clockOf(time) as Clock).seconds),
      (seconds, time) => writeClock(seconds, clockOf(time) as Clock),
    );
    return { seconds: times.at(0), text: head + words };
  });
  const sung = moved.filter(({ seconds }) => seconds !== undefined);
  if (isBackward) sung.sort((a, b) => Number(a.seconds) - Number(b.seconds));
  let next = 0;
  return source.replaced(lines, ({ stamps }, index) => (stamps.length > 0 ? sung[next++] : moved[index]).text);
}

/** Without the stamps of what is not heard within a span, and the lines that then have none. No time changes. */
export function lrcWithin(text: string, { startSeconds, endSeconds }: TimeSpan): string {
  const source = new Source(text, 'The lyrics');
  const { lines, offsetSeconds } = read(source);
  const starts = Float64Array.from(lines.flatMap(({ stamps }) => stamps.map(({ seconds }) => seconds))).sort();
  const first = starts[lastAtMost(starts, startSeconds + offsetSeconds, starts.length)] ?? 0;
  const isHeard = ({ seconds }: Clock): boolean => seconds >= first && seconds - offsetSeconds < endSeconds;
  // The text holds no zeros, so they can mark the lines that go.
  const marked = source.replaced(lines, ({ text: line, stamps, wordsAt }) => {
    if (stamps.length > 0 && !stamps.some(isHeard)) return '\0';
    const head = line.slice(0, wordsAt).replace(BRACKET, (bracket, inside: string) => {
      const stamp = clockOf(inside);
      return stamp && !isHeard(stamp) ? '' : bracket;
    });
    return head + line.slice(wordsAt);
  });
  return marked.replace(/\0\r*\n?/g, '');
}
