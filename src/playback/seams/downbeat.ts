// An attack at a loop's start. An engine may place it a little early, which would leave its head at the loop's end.
import type { Sound } from './treatment.js';

/** No engine moves an attack further. */
const SEARCH_SECONDS = 0.012;
/** An attack is this many times as steep as the sound before it. */
const RISE = 3;
/** It starts where it first has this share of its steepness. What is fainter is a filter's ringing. */
const START_SHARE = 0.2;

function steepest(sound: Sound, startFrame: number, endFrame: number): number {
  let most = 0;
  for (const samples of sound) {
    for (let frame = Math.max(1, startFrame); frame < Math.min(samples.length, endFrame); frame++) {
      most = Math.max(most, Math.abs(samples[frame] - samples[frame - 1]));
    }
  }
  return most;
}

/** Whether `head` starts with an attack when it follows `tail`. */
export function startsWithAttack(head: Sound, tail: Sound, sampleRate: number): boolean {
  const frames = Math.ceil(SEARCH_SECONDS * sampleRate);
  const { length } = tail[0];
  return length > 4 * frames && steepest(head, 0, frames) > RISE * steepest(tail, length - 2 * frames, length);
}

/** Where the attack that belongs at `frame` starts, if that is earlier. */
export function attackStart(sound: Sound, frame: number, sampleRate: number): number {
  const frames = Math.ceil(SEARCH_SECONDS * sampleRate);
  const level = Math.max(
    START_SHARE * steepest(sound, frame - frames, frame + frames),
    (RISE / 2) * steepest(sound, frame - 2 * frames, frame - frames),
  );
  let start = frame - frames;
  while (start < frame && steepest(sound, start, start + 1) <= level) start++;
  return start;
}
