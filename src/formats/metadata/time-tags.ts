// Times that are held as tags: Xiph's chapters, a cue sheet, and the loop of a game's music.
import { chaptersFrom, SAME_SECONDS } from './chapters.js';
import { type Disc, readCueSheetText } from './cue-sheet.js';
import { type Chapter, type Cue, type Loop, type Metadata, mergedMetadata, type PlacedMetadata } from './metadata.js';
import { tagText } from './tags.js';

const TIME_TAG = /^(CHAPTER\d{2,5}(NAME|URL)?|LOOP_?(START|END|LENGTH)|CUESHEET)$/i;
/** A sheet's times are rounded to a 75th of a second. */
const SAME_TRACK_SECONDS = 0.014;

/** NaN for what is no time. */
function clockSeconds(text = ''): number {
  const clock = text.trim().replace(',', '.');
  if (!/^(\d+:){0,2}\d+(\.\d+)?$/.test(clock)) return Number.NaN;
  return clock.split(':').reduce((seconds, field) => 60 * seconds + Number(field), 0);
}

function chaptersIn(texts: ReadonlyMap<string, string>): Chapter[] {
  return [...texts.keys()]
    .filter((key) => /^CHAPTER\d+$/.test(key))
    .map((key) => ({
      startSeconds: clockSeconds(texts.get(key)),
      title: texts.get(`${key}NAME`) ?? '',
      url: texts.get(`${key}URL`),
    }));
}

/** A whole number counts frames, and a clock seconds. Without an end, the loop lasts as long as the audio. */
function loopIn(
  texts: ReadonlyMap<string, string>,
  { sampleRate, likelyFrames = 0, frames = likelyFrames }: PlacedMetadata,
): Loop | undefined {
  const [start, length, end] = ['LOOPSTART', 'LOOPLENGTH', 'LOOPEND'].map((key) => {
    const text = texts.get(key);
    return text === undefined ? text : Math.round(clockSeconds(text) * (/[:.]/.test(text) ? sampleRate : 1));
  });
  const startFrame = start ?? 0;
  const endFrame = length ? startFrame + length : end || frames;
  const isLoop = endFrame > startFrame && Number.isSafeInteger(endFrame);
  return isLoop ? { startFrame, endFrame, direction: 'forward', count: 0 } : undefined;
}

/** The tracks become the chapters, unless there are others already. */
export function withDisc(metadata: Metadata, { tracks, cueSheet, hasOtherPoints }: Disc): Metadata {
  const { tags, chapters = chaptersFrom(tracks).chapters ?? [] } = metadata;
  const isTrack = ({ startSeconds }: Chapter, index: number): boolean =>
    Math.abs(startSeconds - tracks[index].startSeconds) < SAME_TRACK_SECONDS;
  if (tracks.length === 0 || chapters.length !== tracks.length || !chapters.every(isTrack))
    return mergedMetadata(metadata, { tags, leftOut: ['the cue sheet'] });
  const merged = chapters.map((chapter, index) => ({
    ...chapter,
    title: chapter.title || tracks[index].title,
    trackLines: [...new Set([...(chapter.trackLines ?? []), ...(tracks[index].trackLines ?? [])])],
  }));
  return mergedMetadata(
    { ...metadata, chapters: merged, cueSheet: { ...metadata.cueSheet, ...cueSheet } },
    { tags, leftOut: hasOtherPoints ? ["the cue sheet's index points other than 01"] : undefined },
  );
}

/** WAV and AIFF get their chapters a second time as cues, for editors. */
function repeatsChapters(cues: readonly Cue[], { chapters = [], sampleRate }: PlacedMetadata): boolean {
  const repeats = ({ frame, endFrame, label = new Uint8Array(0) }: Cue, index: number): boolean =>
    endFrame === undefined &&
    Math.abs(frame / sampleRate - chapters[index].startSeconds) < SAME_SECONDS &&
    chapters[index].title.startsWith(tagText(label));
  return cues.length === chapters.length && cues.every(repeats);
}

/** `info`, with such tags turned into the chapters and loops that they stand for. */
export function withTimeTagsRead<Info extends PlacedMetadata>(given: Info): Info {
  const info =
    given.chapters && given.cues && repeatsChapters(given.cues, given) ? { ...given, cues: undefined } : given;
  const found = [...info.tags].filter(([name]) => TIME_TAG.test(name));
  if (found.length === 0) return info;
  const texts = new Map(found.map(([name, value]) => [name.toUpperCase().replace('_', ''), tagText(value)]));
  const tags = new Map([...info.tags].filter(([name]) => !TIME_TAG.test(name)));
  const listed = chaptersIn(texts);
  const hasLoop = [...texts.keys()].some((key) => key.startsWith('LOOP'));
  const loop = hasLoop ? loopIn(texts, info) : undefined;
  const leftOut = [
    ...(hasLoop && !loop ? ['loop tags that give no loop'] : []),
    ...(listed.some(({ startSeconds }) => Number.isNaN(startSeconds)) ? ['chapters without a time'] : []),
  ];
  let metadata = mergedMetadata({ ...info, tags }, { tags, loops: loop && [loop], ...chaptersFrom(listed) });
  const sheet = texts.get('CUESHEET');
  if (sheet) metadata = withDisc(metadata, readCueSheetText(sheet));
  return { ...info, ...mergedMetadata(metadata, { tags, leftOut }) };
}

function clockText(seconds: number): string {
  const ms = Math.round(1000 * seconds);
  const field = (count: number, digits = 2): string => `${Math.floor(count)}`.padStart(digits, '0');
  return `${field(ms / 3_600_000)}:${field((ms / 60_000) % 60)}:${field((ms / 1000) % 60)}.${field(ms % 1000, 3)}`;
}

export function chapterTags(chapters: readonly Chapter[]): [name: string, text: string][] {
  // Programs read three digits, so the number 000 is used where it is needed.
  const first = chapters.length < 1000 ? 1 : 0;
  return chapters.flatMap(({ startSeconds, title, url = '' }, index): [string, string][] => {
    const key = `CHAPTER${`${first + index}`.padStart(3, '0')}`;
    return [
      [key, clockText(startSeconds)],
      [`${key}NAME`, title],
      [`${key}URL`, url],
    ];
  });
}

/** Some players know only the length, and others only the end. */
export function loopTags({ startFrame, endFrame }: Loop): [name: string, text: string][] {
  return [
    ['LOOPSTART', `${startFrame}`],
    ['LOOPLENGTH', `${endFrame - startFrame}`],
    ['LOOPEND', `${endFrame}`],
  ];
}
