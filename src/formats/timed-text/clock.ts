// Times such as 01:02:03,456. A new one is written in the manner of the one that it replaces.
import type { TimeSpan } from '../../core/time-map.js';

export interface Clock {
  readonly seconds: number;
  /** 0 where hours are left out. */
  readonly hourDigits: number;
  readonly minuteDigits: number;
  readonly secondDigits: number;
  readonly mark: string;
  readonly decimals: number;
  /** LRC counts minutes on past 59. Other formats then need hours. */
  readonly countsOn: boolean;
}

const CLOCK = /^(?:(\d{1,6}):)?(\d{1,2}):(\d{1,2})(?:([.,:])(\d{1,9}))?$/;
/** In 01:02:03, LRC's last part is hundredths. */
const LRC_CLOCK = /^(?:(\d{1,6}):)??(\d{1,7}):(\d{1,2})(?:([.,:])(\d{1,9}))?$/;

export function readClock(text: string, countsOn = false): Clock | undefined {
  const found = (countsOn ? LRC_CLOCK : CLOCK).exec(text);
  if (!found) return undefined;
  const [, hours = '', minutes, seconds, mark = '', fraction = ''] = found;
  const withinMinute = Number(`${seconds}.${fraction}`);
  // Careless rounding writes 59.999 as 60.00.
  if (withinMinute > 60 || (Number(minutes) > 59 && (hours || !countsOn))) return undefined;
  return {
    seconds: 3600 * Number(hours) + 60 * Number(minutes) + withinMinute,
    hourDigits: hours.length,
    minuteDigits: countsOn && !minutes.startsWith('0') ? Math.min(2, minutes.length) : minutes.length,
    secondDigits: seconds.length,
    mark,
    decimals: fraction.length,
    countsOn,
  };
}

const padded = (value: number, digits: number): string => String(value).padStart(digits, '0');

function rounded(seconds: number, { decimals }: Clock, round = Math.round): number {
  return round(Math.max(0, seconds) * 10 ** decimals) / 10 ** decimals;
}

export function writeClock(seconds: number, like: Clock): string {
  const ticksPerSecond = 10 ** like.decimals;
  const ticks = Math.round(Math.max(0, seconds) * ticksPerSecond);
  const whole = Math.floor(ticks / ticksPerSecond);
  const hours = like.hourDigits || !like.countsOn ? Math.floor(whole / 3600) : 0;
  const minutes = Math.floor(whole / 60) - 60 * hours;
  const head = like.hourDigits || hours ? `${padded(hours, like.hourDigits || 2)}:` : '';
  const tail = like.decimals ? like.mark + padded(ticks % ticksPerSecond, like.decimals) : '';
  return `${head}${padded(minutes, like.minuteDigits)}:${padded(whole % 60, like.secondDigits)}${tail}`;
}

/** The end is not rounded to before the start, even where it has fewer decimals. */
export function writeSpan({ startSeconds, endSeconds }: TimeSpan, start: Clock, end: Clock): [string, string] {
  const first = rounded(startSeconds, start);
  const last = rounded(endSeconds, end);
  return [writeClock(first, start), writeClock(last < first ? rounded(first, end, Math.ceil) : last, end)];
}
