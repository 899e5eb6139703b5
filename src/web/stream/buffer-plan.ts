// Which parts of a source a player should hold, from where it stands and where it is about to go.
import type { PlayerLoop } from '../../playback/loop.js';
import type { BufferPlan, Span } from './messages.js';

export interface Trajectory {
  readonly seconds: number;
  /** As the parameters have it, also while it stands. */
  readonly speed: number;
  readonly durationSeconds: number;
  readonly loop: PlayerLoop | undefined;
  readonly skipsPauses: boolean;
}

/** What an engine reads behind the playhead, and ahead of it at speed 1. */
const ENGINE_SECONDS = { behind: 0.5, ahead: 1 };
/** Of playing time, to ride out a bad connection. In the source it is at most `MAX_AHEAD_SECONDS`, or 4 s of playing. */
const AHEAD_SECONDS = 20;
const MAX_AHEAD_SECONDS = 30;
const PAUSE_SEARCH_SECONDS = 30;
/** Fetched behind the playhead, for a scratch. What has been played is kept for longer, for "back 15 seconds". */
const SCRATCH_SECONDS = 4;
const KEPT_SECONDS = 20;
/** Of playing time, at a place to which it will jump. */
const JUMP_TARGET_SECONDS = 4;
/** Decoders go forwards, so the way back is fetched in blocks, each with one seek. */
const BLOCK_SECONDS = 8;
/** Offline, the page cannot see how the speed is automated. It allows for this, up to so much audio on each side. */
const OFFLINE_SPEED = 4;
const OFFLINE_SPARE_SECONDS = 300;

/** The blocks from `seconds` back over `length`, the nearest first. */
function blocksBefore(seconds: number, length: number): Span[] {
  const blocks: Span[] = [];
  for (let end = seconds; end > Math.max(0, seconds - length); ) {
    const start = BLOCK_SECONDS * (Math.ceil(end / BLOCK_SECONDS) - 1);
    blocks.push([start, end]);
    end = start;
  }
  return blocks;
}

function ahead(seconds: number, speed: number, length: number): Span[] {
  return speed < 0 ? blocksBefore(seconds, length) : [[seconds, seconds + length]];
}

/** What it needs to sound at a place. */
export function around(seconds: number, speed: number): Span {
  const [behind, before] = [ENGINE_SECONDS.behind, ENGINE_SECONDS.ahead * Math.max(1, Math.abs(speed))];
  return speed < 0 ? [seconds - before, seconds + behind] : [seconds - behind, seconds + before];
}

/** Where it jumps by itself: to the loop's other end, or for a start backwards, to the end of the source. */
function jumpTargetsOf({ seconds, speed, loop, durationSeconds }: Trajectory): number[] {
  const ends = speed < 0 && seconds === 0 && durationSeconds < Infinity ? [durationSeconds] : [];
  if (!loop) return ends;
  return [...ends, ...(speed < 0 ? [loop.endSeconds, loop.startSeconds] : [loop.startSeconds, loop.endSeconds])];
}

/** `planned` are the places of starts and seeks to come, the soonest first. */
export function liveBufferPlan(trajectory: Trajectory, planned: readonly number[]): BufferPlan {
  const { speed, skipsPauses } = trajectory;
  // Rounded, so that the plan changes only a few times a second.
  const seconds = Math.round(4 * trajectory.seconds) / 4;
  const wholeSpeed = Math.max(1, Math.ceil(Math.abs(speed)));
  const velocity = speed < 0 ? -wholeSpeed : wholeSpeed;
  const playing = Math.max(JUMP_TARGET_SECONDS * wholeSpeed, Math.min(MAX_AHEAD_SECONDS, AHEAD_SECONDS * wholeSpeed));
  const length = playing + (skipsPauses && speed > 0 ? PAUSE_SEARCH_SECONDS : 0);
  const jumpTargets = [...planned, ...jumpTargetsOf(trajectory)];
  const fetched = [
    around(seconds, velocity),
    ...ahead(seconds, velocity, 2 * wholeSpeed),
    ...jumpTargets.map((place) => around(place, velocity)),
    ...jumpTargets.flatMap((place) => ahead(place, velocity, JUMP_TARGET_SECONDS * wholeSpeed)),
    ...ahead(seconds, velocity, length),
    speed < 0 ? ([seconds, seconds + SCRATCH_SECONDS] as const) : ([seconds - SCRATCH_SECONDS, seconds] as const),
  ];
  const reach = length + BLOCK_SECONDS;
  const kept: Span = speed < 0 ? [seconds - reach, seconds + KEPT_SECONDS] : [seconds - KEPT_SECONDS, seconds + reach];
  return { fetched, kept: [kept] };
}

/** All that a rendering can reach in the `leftSeconds` that it has to go. */
export function offlineBufferPlan(trajectory: Trajectory, planned: readonly number[], leftSeconds: number): BufferPlan {
  const travel = trajectory.speed * leftSeconds;
  const spare = Math.min(OFFLINE_SPARE_SECONDS, OFFLINE_SPEED * leftSeconds + PAUSE_SEARCH_SECONDS);
  const places = [trajectory.seconds, ...planned, ...jumpTargetsOf(trajectory)].sort((a, b) => a - b);
  const spans = places.map((place): Span => [place + Math.min(0, travel) - spare, place + Math.max(0, travel) + spare]);
  // Nothing is urgent, so the first span is empty, and one decoder goes through in order.
  return { fetched: [[0, -1], ...spans], kept: [] };
}
