// Tells the formats apart by their content, since a pipe has no name.
import { GlissaError } from '../../core/errors.js';
import type { TimeMap } from '../../core/time-map.js';
import { isPraatBinary } from '../text/contour/pitch-tier.js';
import type { TextFile } from '../text/text.js';
import { retimeAss } from './ass.js';
import { type LosslessText, losslessText } from './lossless.js';
import { retimeLrc } from './lrc.js';
import { trimmedLines } from './source.js';
import { retimeSubRip } from './subrip.js';
import { retimeTextGrid } from './textgrid.js';
import { SAVE_AS_TEXT } from './textgrid-reader.js';
import { retimeWebVtt } from './webvtt.js';

/** Some hours of a TextGrid with a tier of phones. */
export const MAX_TIMED_TEXT_BYTES = 32_000_000;

export interface TimedTextFormat {
  readonly name: string;
  readonly extensions: readonly string[];
  /** Matches a line that only this format has. The first such line decides. */
  readonly sign: RegExp;
  /** Gives the text whole, or in pieces. */
  readonly retime: (text: string, map: TimeMap, name: string) => string | Iterable<string>;
}

export const FORMATS: readonly TimedTextFormat[] = [
  { name: 'WebVTT', extensions: ['vtt'], sign: /^WEBVTT/, retime: retimeWebVtt },
  {
    name: 'a TextGrid',
    extensions: ['textgrid'],
    sign: /^(File type\s*=\s*)?"(ooTextFile|Praat chronological)/,
    retime: retimeTextGrid,
  },
  { name: 'ASS', extensions: ['ass', 'ssa'], sign: /^\[(Script Info|Events)\]/i, retime: retimeAss },
  { name: 'LRC', extensions: ['lrc'], sign: /^(\[[a-z]+:[^\]]*\]\s*){0,20}\[\s*\d+:\d/i, retime: retimeLrc },
  { name: 'SubRip', extensions: ['srt'], sign: /^-?\d+:\d.{0,40}->/, retime: retimeSubRip },
];

const HEAD_BYTES = 2048;
/** Those below the tab, and most between the line ends and the space. Zeros may pad a text's end. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: it looks for them.
const CONTROLS = /[\x01-\x08\x0e-\x19]|\0[^\0]|^\0/;
/** What times are written with, and white space. */
const NOT_OF_WORDS = /[\d\s:.,e+-]/;

export function isText(bytes: Uint8Array): boolean {
  return !CONTROLS.test(losslessText(bytes.subarray(0, HEAD_BYTES)).text);
}

/** Whether one may be the other retimed: but for their times, they have the same characters, in any order. */
export function hasSameWords(one: Uint8Array, other: Uint8Array): boolean {
  const [first, second] = [one, other].map((bytes) => {
    const { text } = losslessText(bytes);
    const counts = new Uint32Array(2 ** 16);
    for (let at = 0; at < text.length; at++) counts[text.charCodeAt(at)]++;
    return counts;
  });
  return first.every((count, unit) => count === second[unit] || NOT_OF_WORDS.test(String.fromCharCode(unit)));
}

function* encoded(pieces: Iterable<string>, { encode, rest }: LosslessText): Generator<Uint8Array> {
  for (const piece of pieces) yield encode(piece);
  if (rest?.length) yield rest;
}

export function retimeTimedText(
  { name, bytes }: TextFile,
  map: TimeMap,
): { format: TimedTextFormat; chunks: Iterable<Uint8Array> } {
  if (isPraatBinary(bytes)) throw new GlissaError('UNSUPPORTED', `${name} is a binary file of Praat. ${SAVE_AS_TEXT}`);
  const lossless = losslessText(bytes);
  const { text } = lossless;
  // A recording may hold lyrics or subtitles, and would be ruined.
  const isPlain = isText(bytes);
  for (const line of isPlain ? trimmedLines(text) : []) {
    const found = FORMATS.find(({ sign }) => sign.test(line.text));
    if (!found) continue;
    const moved = found.retime(text, map, name);
    return { format: found, chunks: encoded(typeof moved === 'string' ? [moved] : moved, lossless) };
  }
  const fault = isPlain ? 'holds no times that glissa knows' : 'is not text in UTF-8, UTF-16 or a code page';
  throw new GlissaError('BAD_FILE', `${name} ${fault}. Give a SubRip, WebVTT, ASS, LRC or TextGrid file.`);
}
