// Puts chapters, cues, loops and timed lyrics as an output's format keeps them, and says what it cannot keep.
import type { AudioSpec } from '../audio.js';
import { endSecondsOf, nextStartSeconds, SAME_SECONDS } from './chapters.js';
import { cueSheetText } from './cue-sheet.js';
import { fieldOf } from './fields.js';
import { type Chapter, DJ_DATA, type Loop, type Metadata, type TimedList } from './metadata.js';
import { tagsFrom, tagText, utf8 } from './tags.js';
import { chapterTags, loopTags } from './time-tags.js';

export const WITH_COMMENTS = ['flac', 'ogg', 'opus', 'oggflac'];
const WITH_CUES = ['wav', 'aiff'];
const WITH_ID3 = [...WITH_CUES, 'mp3'];
/** Cue points and beat grids, in codings that their makers do not publish. */
const DJ_TAG = /^(SERATO_.*|TRAKTOR4|NITR)$/i;
/** Lossy codecs pad, so a last chapter may end this much before the audio and still mean its end. */
const END_SLACK_SECONDS = 0.1;
const AIFF_LOOPS = 2;

/** Cues are as good as chapters if each is a place with a name. */
function chaptersOfCues({ cues = [], sampleRate }: AudioSpec): Chapter[] {
  const chapters = cues.flatMap(({ frame, endFrame, label }) =>
    label && endFrame === undefined ? [{ startSeconds: frame / sampleRate, title: tagText(label) }] : [],
  );
  return chapters.length < cues.length ? [] : chapters.sort((a, b) => a.startSeconds - b.startSeconds);
}

/** An entry is a line, or a syllable where some entries start with a line's end. */
function lrcOf({ entries }: TimedList): string {
  const hasSyllables = entries.some(({ text }) => /^[\r\n]/.test(text));
  const stamped = entries.map(({ seconds, text }, index) => {
    const hundredths = Math.round(100 * seconds);
    const minutes = `${Math.floor(hundredths / 6000)}`.padStart(2, '0');
    const clock = `${minutes}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, '0')}`;
    const startsLine = !hasSyllables || index === 0 || /^[\r\n]/.test(text);
    return (startsLine ? `\n[${clock}]` : `<${clock}>`) + text.replace(/[\r\n]/g, '');
  });
  return stamped.join('').slice(1);
}

function chapterLosses(chapters: readonly Chapter[], format: string, durationSeconds: number): string[] {
  if (WITH_ID3.includes(format)) return [];
  const endsApart = ({ endSeconds }: Chapter, index: number): boolean => {
    const gapSeconds = nextStartSeconds(chapters, index, durationSeconds) - (endSeconds ?? Number.NaN);
    if (index + 1 < chapters.length) return Math.abs(gapSeconds) > SAME_SECONDS;
    return gapSeconds > END_SLACK_SECONDS && gapSeconds < Infinity;
  };
  return [
    ...(chapters.some(endsApart) ? ["the chapters' ends"] : []),
    ...(chapters.some(({ url }) => url) && !WITH_COMMENTS.includes(format) ? ["the chapters' links"] : []),
    ...(chapters.some(({ cover }) => cover) ? ["the chapters' pictures"] : []),
  ];
}

function aiffLosses({ cues = [], loops = [] }: Metadata): string[] {
  const held = loops.filter(({ direction }) => direction !== 'backward').slice(0, AIFF_LOOPS);
  return [
    ...(cues.some(({ endFrame }) => endFrame !== undefined) ? ["the regions' ends"] : []),
    ...(held.length < loops.length ? [held.length > 0 ? 'some loops' : 'the loops'] : []),
    ...(held.some(({ count }) => count > 0) ? ["the loops' counts"] : []),
  ];
}

const isPlain = ({ direction, count }: Loop): boolean => direction === 'forward' && count === 0;

/** `format` is the output's name. Each chapter of the result has its end, and `leftOut` names what is lost here. */
export function inConventionsOf<Spec extends AudioSpec>(format: string, spec: Spec): Spec {
  const { sampleRate, cueSheet, loops = [], timedLists = [] } = spec;
  const durationSeconds = (spec.frames ?? Infinity) / sampleRate;
  const kept = [...spec.tags].filter(([name]) => !DJ_TAG.test(name));
  const lost = kept.length < spec.tags.size ? [DJ_DATA] : [];
  const added: [name: string, text: string][] = [];
  let { cues = [], chapters = [] } = spec;
  chapters = chapters.filter(({ startSeconds }) => startSeconds < durationSeconds || spec.hasRoughLength);

  if (WITH_CUES.includes(format)) {
    if (cues.length === 0)
      cues = chapters.map(({ startSeconds, title }) => ({
        frame: Math.round(startSeconds * sampleRate),
        label: title ? utf8(title) : undefined,
      }));
    if (format === 'aiff') lost.push(...aiffLosses(spec));
  } else {
    const named = chapters.length === 0 ? chaptersOfCues(spec) : [];
    if (named.length > 0) chapters = named;
    else if (cues.length > 0) lost.push('the cues');
    const loop = WITH_COMMENTS.includes(format) ? loops.find(isPlain) : undefined;
    if (loop) added.push(...loopTags(loop));
    if (loops.length > (loop ? 1 : 0)) lost.push(loop ? 'some loops' : 'the loops');
  }
  lost.push(...chapterLosses(chapters, format, durationSeconds));

  const sheetLines = WITH_COMMENTS.includes(format) ? cueSheet?.headLines : undefined;
  if (WITH_COMMENTS.includes(format)) added.push(...chapterTags(chapters));
  if (sheetLines && chapters.length > 0) added.push(['CUESHEET', cueSheetText(chapters, sheetLines)]);
  else if (cueSheet && format !== 'flac' && chapters.some(({ trackLines }) => trackLines?.length))
    lost.push("the cue sheet's performers and codes");

  if (!WITH_ID3.includes(format)) {
    const hasLyrics = kept.some(([name]) => fieldOf(name)?.name === 'LYRICS');
    const sung = hasLyrics ? undefined : timedLists.find(({ id }) => id === 'SYLT');
    if (sung) added.push(['LYRICS', lrcOf(sung)]);
    for (const { id } of timedLists.filter((list) => list !== sung))
      lost.push(id === 'SYLT' ? 'timed lyrics' : 'timed events (ETCO)');
  }
  const ended = chapters.map((chapter, index) => {
    const endSeconds = endSecondsOf(chapters, index, durationSeconds);
    const within = spec.hasRoughLength ? endSeconds : Math.min(endSeconds, durationSeconds);
    return { ...chapter, endSeconds: Math.max(chapter.startSeconds, within < Infinity ? within : 0) };
  });
  return {
    ...spec,
    tags: new Map([...kept, ...tagsFrom(added)]),
    cues,
    chapters: ended,
    leftOut: [...new Set([...lost, ...(spec.leftOut ?? [])])],
  };
}
