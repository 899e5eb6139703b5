// The part of a clip or file that is worked on.
import { badOption, named, phrase } from './errors.js';
import { checkOptional, type OptionRange } from './options.js';

/** Works on a part of the input, as if that were all of it. Its edges are not faded. */
export interface PartOptions {
  /** Leaves out what comes before this. A start past the input's end is an error. The default is 0. */
  startSeconds?: number;
  /**
   * Leaves out what comes from this on. It must lie after the start. An end past the input's means that end, which is
   * also the default.
   */
  endSeconds?: number;
}

export interface Part {
  readonly startFrame: number;
  readonly endFrame: number;
}

export const PART_OPTION_NAMES: readonly string[] = ['startSeconds', 'endSeconds'];
export const START_SECONDS: OptionRange = { name: 'startSeconds', min: 0, max: 1e9, hint: 'in seconds' };
export const END_SECONDS: OptionRange = { name: 'endSeconds', min: 0, max: Infinity, hint: 'in seconds' };

/** Returns whether any part is asked for. */
export function checkPart({ startSeconds, endSeconds }: PartOptions): boolean {
  const start = checkOptional(startSeconds, START_SECONDS, 0);
  const end = checkOptional(endSeconds, END_SECONDS, Infinity);
  if (end > start) return start > 0 || end < Infinity;
  throw badOption('endSeconds', end, phrase`be after ${named('startSeconds')}, got ${start} to ${end}.`);
}

/** An end past that of the input means that end. `frames` is Infinity while the length is not known. */
export function partOf(options: PartOptions, sampleRate: number, frames: number): Part {
  checkPart(options);
  const { startSeconds = 0, endSeconds = Infinity } = options;
  const startFrame = Math.round(startSeconds * sampleRate);
  if (startFrame > 0 && startFrame >= frames) {
    const max = frames / sampleRate;
    const rule = `be before the end of the input, at ${Number(max.toFixed(3))} s, got ${startSeconds}.`;
    throw badOption('startSeconds', startSeconds, rule, { min: 0, max });
  }
  return { startFrame, endFrame: Math.min(frames, Math.round(endSeconds * sampleRate)) };
}
