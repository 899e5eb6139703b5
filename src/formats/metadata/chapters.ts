// What all formats' chapters have in common.
import type { Chapter, Metadata } from './metadata.js';

/** Bounds the memory and time that a file can make its chapters take. */
export const MAX_CHAPTERS = 10_000;
/** Most formats count in milliseconds, so times this near are the same. */
export const SAME_SECONDS = 0.0015;

/** In order. An end stays only where it is not the start of the next. */
export function chaptersFrom(found: readonly Chapter[]): Pick<Metadata, 'chapters' | 'leftOut'> {
  const sorted = found
    .filter(({ startSeconds }) => startSeconds >= 0 && startSeconds < Infinity)
    .sort((first, second) => first.startSeconds - second.startSeconds);
  const chapters = sorted.slice(0, MAX_CHAPTERS).map(({ endSeconds = 0, ...chapter }, index): Chapter => {
    const meetsNext = Math.abs(endSeconds - sorted[index + 1]?.startSeconds) < SAME_SECONDS;
    return endSeconds > chapter.startSeconds && endSeconds < Infinity && !meetsNext
      ? { ...chapter, endSeconds }
      : chapter;
  });
  return {
    ...(chapters.length > 0 && { chapters }),
    ...(sorted.length > MAX_CHAPTERS && { leftOut: [`the chapters after the first ${MAX_CHAPTERS}`] }),
  };
}

/** Where the next chapter starts, or else the audio ends. */
export function nextStartSeconds(chapters: readonly Chapter[], index: number, durationSeconds: number): number {
  return chapters[index + 1]?.startSeconds ?? durationSeconds;
}

export function endSecondsOf(chapters: readonly Chapter[], index: number, durationSeconds: number): number {
  return chapters[index].endSeconds ?? nextStartSeconds(chapters, index, durationSeconds);
}
