// MP4 has two kinds of chapters: Nero's list, and QuickTime's track of text, which is all that Apple's players read.
import { type ByteReader, concatBytes, viewOf } from '../bytes.js';
import { idBytes, uintBytes } from '../chunks/chunk.js';
import { chaptersFrom, MAX_CHAPTERS } from '../metadata/chapters.js';
import { type Chapter, MAX_METADATA_BYTES, type Metadata } from '../metadata/metadata.js';
import { tagText, utf8, utf8Within } from '../metadata/tags.js';
import { afterDates, box, boxBytes, boxes, rowCount, uintAt } from './boxes.js';

const NERO_TICKS_PER_SECOND = 1e7;
/** The count of Nero's chapters, and the length of each title, are single bytes. */
const NERO_MAX = 255;
const TEXT_TICKS_PER_SECOND = 1000;
const MAX_TITLE_BYTES = 0xffff;

function neroChapters(list: Uint8Array): Chapter[] {
  const chapters: Chapter[] = [];
  const countAt = list[0] === 0 ? 4 : 8;
  for (let at = countAt + 1; chapters.length < list[countAt] && at + 9 <= list.length; at += 9 + list[at + 8]) {
    const title = tagText(list.subarray(at + 9, at + 9 + list[at + 8]));
    chapters.push({ startSeconds: uintAt(list, at, 8) / NERO_TICKS_PER_SECOND, title });
  }
  return chapters;
}

/** A film may also name a track of pictures as its chapters. */
function textTrackIn(moov: Uint8Array): Uint8Array | undefined {
  const tracks = [...boxes(moov, 'trak')];
  const ids = tracks.flatMap((track) => [0, 4, 8].map((at) => uintAt(box(track, 'tref', 'chap'), at)));
  const isText = (track: Uint8Array): boolean =>
    /^(text|sbtl)$/.test(tagText(box(track, 'mdia', 'hdlr').subarray(8, 12)));
  return tracks.find((track) => isText(track) && ids.includes(afterDates(box(track, 'tkhd'))));
}

function* samplePositions(tables: Uint8Array): Generator<number> {
  const [sizes, runs, wide] = ['stsz', 'stsc', 'co64'].map((type) => box(tables, type));
  const [chunks, width] = wide.length > 0 ? [wide, 8] : [box(tables, 'stco'), 4];
  for (let chunk = 0, run = 0, sample = 0; chunk < rowCount(chunks, width); chunk++) {
    if (run + 1 < rowCount(runs, 12) && uintAt(runs, 20 + 12 * run) <= chunk + 1) run++;
    let position = uintAt(chunks, 8 + width * chunk, width);
    for (let left = uintAt(runs, 12 + 12 * run); left > 0 && sample < uintAt(sizes, 8); left--) {
      yield position;
      position += uintAt(sizes, 4) || uintAt(sizes, 12 + 4 * sample);
      sample++;
    }
  }
}

function* sampleTicks(times: Uint8Array): Generator<number, undefined> {
  for (let row = 0, ticks = 0; row < rowCount(times, 8); row++) {
    for (let left = uintAt(times, 8 + 8 * row); left > 0; left--, ticks += uintAt(times, 12 + 8 * row)) yield ticks;
  }
}

function titleOf(text: Uint8Array): string {
  const encoding = { 65279: 'utf-16be', 65534: 'utf-16le' }[uintAt(text, 0, 2)];
  return encoding ? new TextDecoder(encoding).decode(text) : tagText(text);
}

async function trackChapters(moov: Uint8Array, track: Uint8Array, bytes: ByteReader): Promise<Chapter[]> {
  const tables = box(track, 'mdia', 'minf', 'stbl');
  const edits = box(track, 'edts', 'elst');
  const width = edits[0] === 1 ? 8 : 4;
  const waitSeconds = edits[8 + width] >= 0x80 ? uintAt(edits, 8, width) / afterDates(box(moov, 'mvhd')) : 0;
  const ticks = sampleTicks(box(tables, 'stts'));
  const chapters: Chapter[] = [];
  let titleBytes = 0;
  for (const position of samplePositions(tables)) {
    const start = ticks.next().value;
    if (start === undefined || chapters.length > MAX_CHAPTERS || titleBytes > MAX_METADATA_BYTES) break;
    await bytes.seek(position);
    const text = await bytes.take(uintAt(await bytes.take(2), 0, 2));
    titleBytes += text.length;
    chapters.push({ startSeconds: waitSeconds + start / afterDates(box(track, 'mdia', 'mdhd')), title: titleOf(text) });
  }
  // A track has no gaps, so a sample without text fills the time before the first chapter.
  const hasFiller = chapters[0]?.title === '' && chapters.length > 1 && chapters[1].title !== '';
  return chapters.slice(hasFiller ? 1 : 0);
}

/** `bytes` comes back to where it stood. A pipe cannot go to the track's text, so it gives only Nero's list. */
export async function movieChapters(
  moov: Uint8Array,
  bytes: ByteReader,
): Promise<Pick<Metadata, 'chapters' | 'leftOut'>> {
  const listed = neroChapters(box(moov, 'udta', 'chpl'));
  const track = textTrackIn(moov);
  if (!track) return chaptersFrom(listed);
  if (bytes.sizeBytes === undefined) return listed.length > 0 ? chaptersFrom(listed) : { leftOut: ['the chapters'] };
  const { position } = bytes;
  const chapters = await trackChapters(moov, track, bytes);
  await bytes.seek(position);
  if (chapters.length < listed.length) return chaptersFrom(listed);
  // FFmpeg starts the track at 0, wherever the first chapter starts.
  const isListed = chapters.length === listed.length;
  return chaptersFrom(
    chapters.map((chapter, index) =>
      isListed && index === 0 ? { ...chapter, startSeconds: listed[0].startSeconds } : chapter,
    ),
  );
}

const words = (...values: number[]): Uint8Array => concatBytes(values.map((value) => uintBytes(value, 4, true)));

/** No bytes for more chapters than it holds: a player that prefers it would hide the rest. */
export function neroBox(chapters: readonly Chapter[]): Uint8Array {
  if (chapters.length === 0 || chapters.length > NERO_MAX) return new Uint8Array(0);
  const rows = chapters.flatMap(({ startSeconds, title }) => {
    const text = utf8Within(utf8(title), NERO_MAX);
    return [uintBytes(startSeconds * NERO_TICKS_PER_SECOND, 8, true), Uint8Array.of(text.length), text];
  });
  const VERSION_1 = 0x0100_0000;
  return boxBytes('chpl', [words(VERSION_1, 0), Uint8Array.of(chapters.length), ...rows]);
}

export interface ChapterTrack {
  /** The `trak` box. */
  readonly track: Uint8Array;
  /** The `tref` box, for the audio's track. */
  readonly reference: Uint8Array;
  /** The `mdat` box, for the end of the file. */
  readonly titles: Uint8Array;
}

const IDENTITY_MATRIX = [0x1_0000, 0, 0, 0, 0x1_0000, 0, 0, 0, 0x4000_0000];
/** In the movie, but not enabled, so that no player shows it as subtitles. */
const TRACK_FLAGS = 2;
const UNKNOWN_LANGUAGE = 0x55c4_0000;
const UTF8_ENCODING = 0x100;

function textDescription(): Uint8Array {
  // The first data reference, and then no flags, colours, box or style (3GPP TS 26.245), and one font without a name.
  const fonts = boxBytes('ftab', [Uint8Array.of(0, 1, 0, 1, 0)]);
  const style = Uint8Array.of(0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0);
  return boxBytes('text', [words(0, 1, 1), new Uint8Array(14), style, fonts]);
}

function mediaInformation(tables: readonly Uint8Array[]): Uint8Array {
  // QuickTime's usual graphics mode and colour.
  const header = [
    boxBytes('gmin', [words(0, 0x40_8000, 0x8000_8000, 0)]),
    boxBytes('text', [words(...IDENTITY_MATRIX)]),
  ];
  const inThisFile = boxBytes('dref', [words(0, 1), boxBytes('url ', [words(1)])]);
  return boxBytes('minf', [boxBytes('gmhd', header), boxBytes('dinf', [inThisFile]), boxBytes('stbl', tables)]);
}

/** Takes the next track's number from `movieHeader`, and counts it up. The titles will follow `fileBytes`. */
export function chapterTrack(chapters: readonly Chapter[], movieHeader: Uint8Array, fileBytes: number): ChapterTrack {
  const id = uintAt(movieHeader, movieHeader.length - 4);
  viewOf(movieHeader).setUint32(movieHeader.length - 4, id + 1);
  const movieTicks = movieHeader[0] === 1 ? uintAt(movieHeader, 24, 8) : uintAt(movieHeader, 16);
  const ticksOf = (seconds: number): number => Math.round(seconds * TEXT_TICKS_PER_SECOND);
  const endTicks = ticksOf(movieTicks / afterDates(movieHeader));
  const filled = ticksOf(chapters[0].startSeconds) > 0 ? [{ startSeconds: 0, title: '' }, ...chapters] : chapters;
  let ticks = 0;
  const lengths = filled.map((_, index) => {
    const length = Math.max(
      1,
      (index + 1 < filled.length ? ticksOf(filled[index + 1].startSeconds) : endTicks) - ticks,
    );
    ticks += length;
    return length;
  });
  const samples = filled.map(({ title }) => {
    const text = utf8Within(utf8(title), MAX_TITLE_BYTES);
    return concatBytes([uintBytes(text.length, 2, true), text, boxBytes('encd', [words(UTF8_ENCODING)])]);
  });
  const [offsetType, offsetBytes] = fileBytes < 2 ** 31 ? ['stco', 4] : ['co64', 8];
  const tables = [
    boxBytes('stsd', [words(0, 1), textDescription()]),
    boxBytes('stts', [words(0, lengths.length), ...lengths.map((length) => words(1, length))]),
    boxBytes('stsc', [words(0, 1, 1, samples.length, 1)]),
    boxBytes('stsz', [words(0, 0, samples.length), ...samples.map(({ length }) => words(length))]),
    boxBytes(offsetType, [words(0, 1), uintBytes(fileBytes + 8, offsetBytes, true)]),
  ];
  const media = boxBytes('mdia', [
    boxBytes('mdhd', [words(0, 0, 0, TEXT_TICKS_PER_SECOND, ticks, UNKNOWN_LANGUAGE)]),
    boxBytes('hdlr', [words(0, 0), idBytes('text'), new Uint8Array(13)]),
    mediaInformation(tables),
  ]);
  const length = Math.min(movieTicks, 2 ** 32 - 1);
  const header = boxBytes('tkhd', [words(TRACK_FLAGS, 0, 0, id, 0, length, 0, 0, 0, 0, ...IDENTITY_MATRIX, 0, 0)]);
  return {
    track: boxBytes('trak', [header, media]),
    reference: boxBytes('tref', [boxBytes('chap', [words(id)])]),
    titles: boxBytes('mdat', samples),
  };
}
