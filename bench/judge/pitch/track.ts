import { readFileSync } from 'node:fs';
import { decodeContour } from 'glissa/formats';

export interface Point {
  readonly seconds: number;
  /** 0 where unvoiced. */
  readonly hz: number;
}

/** Its times rise. */
export type Track = readonly Point[];

/** An estimate says nothing about moments further than this from its nearest point. */
const REACH_SECONDS = 0.025;

export function pointsOf({ seconds, hz }: { seconds: ArrayLike<number>; hz: ArrayLike<number> }): Track {
  return Array.from(seconds, (time, index) => ({ seconds: time, hz: hz[index] }));
}

/** Any table of pitch that glissa reads. */
export async function readTrack(path: string): Promise<Track> {
  return pointsOf((await decodeContour(readFileSync(path))).target);
}

export function formatTrack(track: Track): string {
  const lines = track.map(({ seconds, hz }) => `${seconds.toFixed(6)},${Number(hz.toFixed(6))}\n`);
  return `time,frequency\n${lines.join('')}`;
}

/** Linear between two close voiced points, and otherwise that of the nearest. */
export function hzAt(track: Track, seconds: number): number {
  if (track.length === 0) return 0;
  let low = 0;
  let high = track.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (track[middle].seconds <= seconds) low = middle;
    else high = middle;
  }
  const [before, after] = [track[low], track[high]];
  const nearest = seconds - before.seconds <= after.seconds - seconds ? before : after;
  if (Math.abs(nearest.seconds - seconds) > REACH_SECONDS) return 0;
  const spanSeconds = after.seconds - before.seconds;
  const isBetween = before.seconds < seconds && seconds < after.seconds && spanSeconds <= 2 * REACH_SECONDS;
  if (!isBetween || before.hz === 0 || after.hz === 0) return nearest.hz;
  return before.hz + ((after.hz - before.hz) * (seconds - before.seconds)) / spanSeconds;
}
