// Moves all that holds a place in the audio.
import { GlissaError } from '../../core/errors.js';
import { lrcWithin, retimeLrc } from '../timed-text/lrc.js';
import type { Timing } from '../timed-text/moments.js';
import { chaptersFrom, endSecondsOf, SAME_SECONDS } from './chapters.js';
import {
  type Chapter,
  type KeptChunk,
  type Loop,
  type Metadata,
  NO_FRAME,
  type PlacedMetadata,
  type TimedList,
} from './metadata.js';
import { tagValues, utf8 } from './tags.js';

type Move = (from: number) => number;

/** Taggers have many names for lyrics, so the text decides. */
const LRC_LINE = /^[ \t]*\[\d+:\d\d([.,:]\d+)?\]/m;
const MAY_HOLD_LRC = /LYRIC|USLT|LRC/i;

/** Lyrics that cannot be read go, unless `isStill` says that their times are true as they stand. */
function withLyrics(
  { tags, untrue = [] }: Metadata,
  change: (lrc: string) => string,
  isStill?: (seconds: number) => boolean,
): Partial<Metadata> {
  const [changed, dropped] = [new Map(tags), [...untrue]];
  for (const [name, value] of tags) {
    const texts = MAY_HOLD_LRC.test(name) ? tagValues(value) : [];
    if (!texts.some((text) => LRC_LINE.test(text))) continue;
    try {
      changed.set(name, utf8(texts.map(change).join('\0')));
    } catch (error) {
      if (!(error instanceof GlissaError)) throw error;
      const clocks = [...texts.join().matchAll(/(\d+):(\d\d(\.\d+)?)/g)];
      if (clocks.every(([, minutes, seconds]) => isStill?.(60 * Number(minutes) + Number(seconds)))) continue;
      changed.delete(name);
      dropped.push(`${name}, in which a time cannot be read`);
    }
  }
  return { tags: changed, untrue: dropped };
}

function timingOf(direction: number, startOf: Move, endOf: Move): Timing {
  return {
    direction,
    toOutputSeconds: startOf,
    toOutputSpan: (span) => ({ startSeconds: startOf(span.startSeconds), endSeconds: endOf(span.endSeconds) }),
  };
}

/** A chapter that the move leaves no time for goes. */
function chaptersMoved(
  { chapters, frames = Infinity, sampleRate }: PlacedMetadata,
  startOf: Move,
  endOf: Move,
): Chapter[] {
  return (chapters ?? []).flatMap((chapter, index, all) => {
    const [start, end] = [chapter.startSeconds, endSecondsOf(all, index, frames / sampleRate)];
    const [startSeconds, endSeconds] = [startOf(start), end < Infinity ? endOf(end) : end];
    if (endSeconds - startSeconds < SAME_SECONDS / 2 && end - start >= SAME_SECONDS / 2) return [];
    return [{ ...chapter, startSeconds, endSeconds: chapter.endSeconds && endSeconds }];
  });
}

function listsWith(
  { timedLists }: Metadata,
  change: (list: TimedList) => TimedList['entries'],
): Metadata['timedLists'] {
  return timedLists?.map((list) => ({ ...list, entries: change(list) })).filter(({ entries }) => entries.length > 0);
}

/** iXML's places come in pairs: a start and an end. */
const isEnd = ({ id }: KeptChunk, index: number): boolean => id === 'iXML' && index % 2 === 1;

/** `placeOf` never falls. Where silence is put in at a frame, it gives the place after that. */
export function metadataMoved<Moved extends PlacedMetadata>(
  metadata: Moved,
  placeOf: Move,
  outputSampleRate: number,
): Moved {
  /** What ends at a silence takes in none of it. */
  const placeUpTo = (frame: number): number => {
    if (frame < 2) return placeOf(frame);
    const [before, last, place] = [frame - 2, frame - 1, frame].map(placeOf);
    const ROUNDING_FRAMES = 2;
    return place - last > last - before + ROUNDING_FRAMES ? 2 * last - before : place;
  };
  const inSeconds = (place: Move) => (seconds: number) =>
    place(Math.min(Number.MAX_SAFE_INTEGER, Math.max(0, Math.round(seconds * metadata.sampleRate)))) / outputSampleRate;
  const [startOf, endOf] = [inSeconds(placeOf), inSeconds(placeUpTo)];
  return {
    ...metadata,
    ...withLyrics(
      metadata,
      (lrc) => retimeLrc(lrc, timingOf(1, startOf, endOf)),
      (seconds) => Math.abs(startOf(seconds) - seconds) < SAME_SECONDS,
    ),
    chapters: metadata.chapters && chaptersMoved(metadata, startOf, endOf),
    timedLists: listsWith(metadata, ({ entries }) => entries.map((at) => ({ ...at, seconds: startOf(at.seconds) }))),
    cues: metadata.cues?.map(({ frame, endFrame, label }) => ({
      frame: placeOf(frame),
      endFrame: endFrame === undefined ? undefined : Math.max(placeOf(frame), placeUpTo(endFrame)),
      label,
    })),
    chunks: metadata.chunks?.map((chunk) => ({
      ...chunk,
      frames: chunk.frames.map((frame, index) =>
        frame === NO_FRAME ? frame : (isEnd(chunk, index) ? placeUpTo : placeOf)(frame),
      ),
    })),
    loops: metadata.loops?.map((loop) => {
      const startFrame = placeOf(loop.startFrame);
      return { ...loop, startFrame, endFrame: Math.max(startFrame + 1, placeUpTo(loop.endFrame)) };
    }),
  };
}

/**
 * For the audio between two frames. A region or a chapter is cut to it, and the words that it starts in stay. A loop
 * would be another loop, and goes.
 */
export function metadataWithin<Moved extends PlacedMetadata>(
  metadata: Moved,
  startFrame: number,
  endFrame: number,
): Moved {
  const [startSeconds, endSeconds] = [startFrame / metadata.sampleRate, endFrame / metadata.sampleRate];
  const holds = (frame: number): boolean => frame >= startFrame && frame <= endFrame;
  // It counts the beats of the whole.
  const isUntrue = ({ id }: KeptChunk): boolean =>
    id === 'acid' && (startFrame > 0 || endFrame < (metadata.frames ?? Infinity));
  const { tags, untrue = [] } = withLyrics(metadata, (lrc) => lrcWithin(lrc, { startSeconds, endSeconds }));
  const within: Moved = {
    ...metadata,
    tags,
    untrue: metadata.chunks?.some(isUntrue) ? [...untrue, 'the acid chunk'] : untrue,
    cues: metadata.cues?.filter((cue) =>
      cue.endFrame === undefined || cue.endFrame === cue.frame
        ? holds(cue.frame)
        : cue.endFrame > startFrame && cue.frame < endFrame,
    ),
    loops: metadata.loops?.filter((loop) => holds(loop.startFrame) && holds(loop.endFrame)),
    timedLists: listsWith(metadata, ({ id, entries }) =>
      entries.filter(({ seconds }, index) => {
        const lastsInto = id === 'SYLT' && (entries[index + 1]?.seconds ?? Infinity) > startSeconds;
        return seconds < endSeconds && (seconds >= startSeconds || lastsInto);
      }),
    ),
    chunks: metadata.chunks
      ?.filter((chunk) => !isUntrue(chunk))
      .map((chunk) => ({
        ...chunk,
        skippedFrames: (chunk.skippedFrames ?? 0) + startFrame,
        frames: chunk.frames.map((frame, index) => (holds(frame) || isEnd(chunk, index) ? frame : NO_FRAME)),
      })),
  };
  const moved = metadataMoved(
    within,
    (frame) => Math.max(0, Math.min(frame, endFrame) - startFrame),
    metadata.sampleRate,
  );
  // Where the length is not known, nothing above has ended the last chapter.
  const lengthSeconds = (endFrame - startFrame) / metadata.sampleRate;
  return { ...moved, chapters: moved.chapters?.filter((chapter) => chapter.startSeconds < lengthSeconds) };
}

/** For the same audio backwards. What lasts until the next of its kind then starts there. */
export function metadataReversed<Moved extends PlacedMetadata>(metadata: Moved, frames: number): Moved {
  const turned = (frame: number): number => Math.max(0, frames - frame);
  const durationSeconds = frames / metadata.sampleRate;
  const reversedSeconds = (seconds: number): number => Math.max(0, durationSeconds - seconds);
  const chapters = metadata.chapters?.map((chapter, index, all) => ({
    ...chapter,
    startSeconds: reversedSeconds(endSecondsOf(all, index, durationSeconds)),
    endSeconds: reversedSeconds(chapter.startSeconds),
  }));
  const backwards = timingOf(-1, reversedSeconds, (seconds) => seconds);
  return {
    ...metadata,
    ...withLyrics(metadata, (lrc) => retimeLrc(lrc, backwards)),
    chapters: chapters && chaptersFrom(chapters.filter(({ endSeconds }) => endSeconds > 0)).chapters,
    timedLists: listsWith(metadata, ({ id, entries }) =>
      entries
        .map(({ seconds, text }, index) => ({
          seconds: reversedSeconds(id === 'SYLT' ? (entries[index + 1]?.seconds ?? Infinity) : seconds),
          text,
        }))
        .reverse(),
    ),
    cues: metadata.cues
      ?.map(({ frame, endFrame, label }) => ({
        frame: turned(endFrame ?? frame),
        endFrame: endFrame === undefined ? undefined : turned(frame),
        label,
      }))
      .sort((first, second) => first.frame - second.frame),
    chunks: metadata.chunks?.map((chunk) => ({
      ...chunk,
      frames: chunk.frames.map((_, index, all) => {
        const pair = chunk.id === 'iXML' ? [all[index & ~1], all[index ^ 1]] : [all[index], all[index]];
        return pair[0] === NO_FRAME ? NO_FRAME : turned(pair[1]);
      }),
    })),
    loops: metadata.loops?.map(
      (loop): Loop => ({ ...loop, startFrame: turned(loop.endFrame), endFrame: turned(loop.startFrame) }),
    ),
  };
}
