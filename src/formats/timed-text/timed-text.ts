// Tells the formats apart by their content, since a pipe has no name.
import { GlissaError } from '../../core/errors.js';
import type { TimeMap } from '../../core/time-map.js';
import { isPraatBinary } from '../text/contour/pitch-tier.js';
import type { TextFile } from '../text/text.js';
import { retimeAss } from './ass.js';
import { losslessText } from './lossless.js';
import { retimeLrc } from './lrc.js';
import { trimmedLines } from './source.js';
import { retimeSubRip } from './subrip.js';
import { retimeTextGrid } from './textgrid.js';
import { SAVE_AS_TEXT } from './textgrid-reader.js';
import { retimeWebVtt } from './webvtt.js';

/** Some hours of a TextGrid with a tier of phones. */
export const MAX_TIMED_TEXT_BYTES = 32_000_000;

export type TimedTextFormat = 'srt' | 'vtt' | 'lrc' | 'ass' | 'textgrid';

interface Format {
  readonly format: TimedTextFormat;
  /** Matches a line that only this format has. The first such line decides. */
  readonly sign: RegExp;
  readonly retime: (text: string, map: TimeMap, name: string) => string;
}

const FORMATS: readonly Format[] = [
  { format: 'vtt', sign: /^WEBVTT/, retime: retimeWebVtt },
  { format: 'textgrid', sign: /^(File type\s*=\s*)?"(ooTextFile|Praat chronological)/, retime: retimeTextGrid },
  { format: 'ass', sign: /^\[(Script Info|Events)\]/i, retime: retimeAss },
  { format: 'lrc', sign: /^(\[[a-z]+:[^\]]*\]\s*){0,20}\[\s*\d+:\d/i, retime: retimeLrc },
  { format: 'srt', sign: /^-?\d+:\d.{0,40}->/, retime: retimeSubRip },
];

export function retimeTimedText(
  { name, bytes }: TextFile,
  map: TimeMap,
): { format: TimedTextFormat; bytes: Uint8Array } {
  if (isPraatBinary(bytes)) throw new GlissaError('UNSUPPORTED', `${name} is a binary file of Praat. ${SAVE_AS_TEXT}`);
  const { text, encode } = losslessText(bytes);
  // A recording may hold lyrics or subtitles, and would be ruined.
  const isText = !text.slice(0, 1024).replace(/\0+$/, '').includes('\0');
  for (const line of isText ? trimmedLines(text) : []) {
    const found = FORMATS.find(({ sign }) => sign.test(line.text));
    if (found) return { format: found.format, bytes: encode(found.retime(text, map, name)) };
  }
  const fault = isText ? 'holds no times that glissa knows' : 'is not text in UTF-8, UTF-16 or a code page';
  throw new GlissaError('BAD_FILE', `${name} ${fault}. Give a SubRip, WebVTT, ASS, LRC or TextGrid file.`);
}
