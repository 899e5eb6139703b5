// The tracks of a disc that is held as one file: as the text of a CUESHEET tag, and as FLAC's block (RFC 9639, 8.7).
import { concatBytes, textAt } from '../bytes.js';
import { idBytes, uintBytes } from '../chunks/chunk.js';
import { uintOf } from '../container/ebml.js';
import { MAX_CHAPTERS } from './chapters.js';
import type { Chapter, CueSheet } from './metadata.js';

export interface Disc {
  readonly tracks: readonly Chapter[];
  readonly cueSheet: CueSheet;
  /** Whether it marks more than the start of each track, such as the gap before it. */
  readonly hasOtherPoints: boolean;
}

const SECTORS_PER_SECOND = 75;
const BLOCK = { catalogBytes: 128, countAt: 395 };
const TRACK = { numberAt: 8, isrcAt: 9, isrcBytes: 12, countAt: 35, bytes: 36 };
const POINT = { numberAt: 8, bytes: 12 };
/** The number of the track that marks the end, where the audio is no CD's. */
const LEAD_OUT = 255;

export function readCueSheetText(text: string): Disc {
  const [head, ...parts] = text.split(/^[ \t]*TRACK[ \t].*$/im, MAX_CHAPTERS);
  const linesOf = (part: string): string[] => part.split(/[\r\n]/).flatMap((line) => line.trim() || []);
  let hasOtherPoints = false;
  // The times of a sheet for several files count from the start of each.
  const tracks = (/^[ \t]*FILE[ \t]/im.test(parts.join('\n')) ? [] : parts).flatMap((part): Chapter[] => {
    const lines = linesOf(part);
    const [, minutes, seconds, sectors] = /\bINDEX[ \t]+0?1[ \t]+(\d+):(\d+):(\d+)/i.exec(part) ?? [];
    const title = lines.find((line) => /^TITLE\s/i.test(line))?.replace(/^TITLE\s+"?|"$/gi, '') ?? '';
    hasOtherPoints ||= lines.filter((line) => /^INDEX\s/i.test(line)).length > 1;
    const startSeconds = 60 * Number(minutes) + Number(seconds) + Number(sectors) / SECTORS_PER_SECOND;
    const trackLines = lines.filter((line) => !/^(TITLE|INDEX|REM REPLAYGAIN\w*)\s/i.test(line));
    return minutes ? [{ startSeconds, title, trackLines }] : [];
  });
  const headLines = linesOf(head).filter((line) => !/^REM (DISCID|REPLAYGAIN)/i.test(line));
  return { tracks, cueSheet: { headLines }, hasOtherPoints };
}

export function cueSheetText(tracks: readonly Chapter[], headLines: readonly string[]): string {
  const two = (count: number): string => `${Math.floor(count)}`.padStart(2, '0');
  const lines = tracks.flatMap(({ startSeconds, title, trackLines = [] }, index) => {
    const sectors = Math.round(startSeconds * SECTORS_PER_SECOND);
    const seconds = sectors / SECTORS_PER_SECOND;
    const start = `INDEX 01 ${two(seconds / 60)}:${two(seconds % 60)}:${two(sectors % SECTORS_PER_SECOND)}`;
    const own = [...(title ? [`TITLE "${title.replace(/\s/g, ' ')}"`] : []), ...trackLines, start];
    return [`  TRACK ${two(index + 1)} AUDIO`, ...own.map((line) => `    ${line}`)];
  });
  return `${[...headLines, ...lines].join('\r\n')}\r\n`;
}

export function readCueSheetBlock(body: Uint8Array, sampleRate: number): Disc {
  const wordAt = (at: number, length: number): string => textAt(body, at, length).replace(/[^!-~]/g, '');
  const tracks: Chapter[] = [];
  let hasOtherPoints = false;
  for (let at = BLOCK.countAt + 1; at + TRACK.bytes <= body.length && tracks.length < body[BLOCK.countAt] - 1; ) {
    const points = Array.from({ length: body[at + TRACK.countAt] }, (_, k) => at + TRACK.bytes + k * POINT.bytes);
    const start = points.find((point) => body[point + POINT.numberAt] === 1) ?? body.length;
    const frame = uintOf(body.subarray(at, at + 8)) + uintOf(body.subarray(start, start + 8));
    const isrc = wordAt(at + TRACK.isrcAt, TRACK.isrcBytes);
    tracks.push({ startSeconds: frame / sampleRate, title: '', trackLines: isrc ? [`ISRC ${isrc}`] : [] });
    hasOtherPoints ||= points.length > 1;
    at += TRACK.bytes + points.length * POINT.bytes;
  }
  return { tracks, cueSheet: { catalog: wordAt(0, BLOCK.catalogBytes) }, hasOtherPoints };
}

/** It does not claim to be a CD's, whose tracks must start on whole sectors. */
export function cueSheetBlock(
  tracks: readonly Chapter[],
  catalog: string,
  { sampleRate, frames }: { sampleRate: number; frames: number },
): Uint8Array {
  if (tracks.length === 0 || tracks.length >= LEAD_OUT) return new Uint8Array(0);
  const trackBytes = (frame: number, number: number, isrc = ''): Uint8Array => {
    const points = number === LEAD_OUT ? 0 : 1;
    const bytes = new Uint8Array(TRACK.bytes + points * POINT.bytes);
    bytes.set([...uintBytes(frame, 8, true), number, ...idBytes(isrc)]);
    if (points) bytes[TRACK.countAt] = bytes[TRACK.bytes + POINT.numberAt] = 1;
    return bytes;
  };
  return concatBytes([
    idBytes(catalog.padEnd(BLOCK.countAt, '\0')),
    Uint8Array.of(tracks.length + 1),
    ...tracks.map(({ startSeconds, trackLines = [] }, index) =>
      trackBytes(startSeconds * sampleRate, index + 1, /^ISRC (\w{12})$/m.exec(trackLines.join('\n'))?.[1]),
    ),
    trackBytes(frames, LEAD_OUT),
  ]);
}
