// The part of the recording that the stage shows.
import { positionSeconds } from '../audio/transport.js';
import { durationSeconds, type Span, state, update } from '../state.js';
import { clamp, lengthOf, shareOf } from '../units.js';

const MIN_VIEW_SECONDS = 1;
/** Left free beside a loop or before the playhead. */
const MARGIN_SHARE = 0.08;

/** The view turns its page with the playhead, unless the user has moved it away from there. */
let isFollowing = true;
let isHeld = false;

/** Shows `viewSeconds` of the recording, with `seconds` at `share` of the width as far as the ends allow. */
export function show(seconds: number, share: number, viewSeconds = lengthOf(state.view)): void {
  const length = Math.min(durationSeconds(), Math.max(MIN_VIEW_SECONDS, viewSeconds));
  if (length === 0) return;
  const startSeconds = clamp(seconds - share * length, { min: 0, max: durationSeconds() - length });
  update({ view: { startSeconds, endSeconds: startSeconds + length } });
  isFollowing = isInView(positionSeconds());
}

export function isInView(seconds: number): boolean {
  return seconds >= state.view.startSeconds && seconds <= state.view.endSeconds;
}

export function reveal(seconds: number): void {
  if (!isInView(seconds)) show(seconds, MARGIN_SHARE);
}

/** Brings the playhead into view, and keeps it there. */
export function follow(seconds = positionSeconds()): void {
  reveal(seconds);
  isFollowing = true;
}

export function turnPage(): void {
  if (!isHeld && (isFollowing || isInView(positionSeconds()))) follow();
}

/** The page is not turned under a pointer that drags. */
export function holdView(holds: boolean): void {
  isHeld = holds;
}

export function zoom(factor: number, aboutSeconds = positionSeconds()): void {
  const seconds = isInView(aboutSeconds) ? aboutSeconds : middleOf(state.view);
  show(seconds, shareOf(seconds, state.view), lengthOf(state.view) / factor);
}

function middleOf(span: Span): number {
  return span.startSeconds + lengthOf(span) / 2;
}

/** From the whole recording to the loop, and from anything else to the whole. */
export function fit(): void {
  const { loop, view } = state;
  if (loop && lengthOf(view) >= durationSeconds()) show(middleOf(loop), 0.5, lengthOf(loop) / (1 - 2 * MARGIN_SHARE));
  else show(0, 0, durationSeconds());
}
