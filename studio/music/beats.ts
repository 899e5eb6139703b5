// The beats of a recording as a grid, and where a metronome clicks on it.
import type { Beats } from 'glissa';
import type { Span } from '../state.js';

export interface Beat {
  readonly seconds: number;
  /** From 1. The beats before the first downbeat are in bar 0. */
  readonly bar: number;
  readonly isDownbeat: boolean;
}

export interface Grid {
  readonly beats: readonly Beat[];
  readonly beatsPerBar: number;
  /** The usual length of a beat. */
  readonly beatSeconds: number;
}

export interface Click {
  /** How much of the recording is played until then. */
  readonly afterSeconds: number;
  readonly isDownbeat: boolean;
}

/** A place this near to a beat is on it. */
export const ON_BEAT_SECONDS = 0.005;

/** A loop's edge lies this far before its beat, so that an attack is whole at the start and unheard at the end. */
const BEFORE_BEAT_SECONDS = 0.01;

export function gridOf({ bpm, beatSeconds, downbeatSeconds, beatsPerBar }: Beats): Grid {
  const downbeats = new Set(downbeatSeconds);
  let bar = 0;
  const beats = Array.from(beatSeconds, (seconds) => {
    const isDownbeat = downbeats.has(seconds);
    bar += Number(isDownbeat);
    return { seconds, bar, isDownbeat };
  });
  return { beats, beatsPerBar, beatSeconds: 60 / bpm };
}

/** Where a loop's edge snaps to. A place that is more than a beat from any, as in a free introduction, stays. */
export function nearestBeatSeconds({ beats, beatSeconds }: Grid, seconds: number): number {
  const off = (beat: Beat): number => Math.abs(beat.seconds - seconds);
  const nearest = beats.reduce((best, beat) => (off(beat) < off(best) ? beat : best));
  return off(nearest) < beatSeconds ? nearest.seconds - BEFORE_BEAT_SECONDS : seconds;
}

/** Those of the next `aheadSeconds` that are played from `fromSeconds`, round the loop if there is one. */
export function clicksFrom({ beats }: Grid, fromSeconds: number, aheadSeconds: number, loop?: Span): Click[] {
  const clicks: Click[] = [];
  const endSeconds = loop?.endSeconds ?? Infinity;
  for (let start = fromSeconds, played = 0; played < aheadSeconds; start = loop?.startSeconds ?? 0) {
    // A beat on the loop's end belongs to the next bar, which is not played.
    const end = Math.min(endSeconds - ON_BEAT_SECONDS, start + aheadSeconds - played);
    for (const { seconds, isDownbeat } of beats) {
      if (seconds >= start - ON_BEAT_SECONDS && seconds < end)
        clicks.push({ afterSeconds: played + seconds - start, isDownbeat });
    }
    played += Math.max(0, endSeconds - start);
  }
  return clicks;
}

/** One bar that leads up to `fromSeconds`, in step with the beats that follow. */
export function countIn({ beats, beatsPerBar }: Grid, fromSeconds: number): Click[] {
  const next = beats.findIndex(({ seconds }) => seconds >= fromSeconds - ON_BEAT_SECONDS);
  if (next < 0 || beats.length < 2) return [];
  const first = Math.max(0, Math.min(next, beats.length - 1 - beatsPerBar));
  const last = Math.min(beats.length - 1, first + beatsPerBar);
  const period = (beats[last].seconds - beats[first].seconds) / (last - first);
  const untilNext = beats[next].seconds - fromSeconds;
  const skipped = Math.max(0, Math.floor((untilNext + ON_BEAT_SECONDS) / period));
  const toDownbeat = beats.slice(next).findIndex(({ isDownbeat }) => isDownbeat);
  return Array.from({ length: beatsPerBar }, (_, count) => {
    const back = skipped + beatsPerBar - count;
    return { afterSeconds: untilNext - back * period, isDownbeat: (back + toDownbeat) % beatsPerBar === 0 };
  });
}
