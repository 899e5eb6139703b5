// Moving about, the loop, markers and the speed trainer.
import { positionSeconds, seek, takePasses } from '../audio/transport.js';
import { nearestBeatSeconds } from '../music/beats.js';
import { activeLoop, durationSeconds, type Span, state, update, watch } from '../state.js';
import { clamp, lengthOf } from '../units.js';
import { carryTempo } from './history.js';
import { follow, turnPage } from './view.js';

const MIN_LOOP_SECONDS = 0.1;
const FIRST_LOOP_SECONDS = 4;
/** One for each digit key. */
export const MAX_MARKERS = 9;
/** A timer and not an animation frame, so that the trainer goes on while the tab is hidden. */
const FOLLOW_MS = 25;
/** The clock shows a place this near the loop's end as that end. */
const SAME_SECONDS = 0.05;

/** Going past the loop's end switches it off. */
export function goTo(seconds: number): void {
  const place = clamp(seconds, { min: 0, max: durationSeconds() });
  if (place > (activeLoop()?.endSeconds ?? Infinity) + SAME_SECONDS) update({ isLooping: false });
  seek(place);
  follow(place);
}

export function goToStart(): void {
  goTo(activeLoop()?.startSeconds ?? 0);
}

/** Between two places, in either order. */
export function setLoop(oneSeconds: number, otherSeconds: number): void {
  const max = durationSeconds();
  if (max === 0) return;
  const startSeconds = clamp(Math.min(oneSeconds, otherSeconds), { min: 0, max: max - MIN_LOOP_SECONDS });
  const endSeconds = clamp(Math.max(oneSeconds, otherSeconds), { min: startSeconds + MIN_LOOP_SECONDS, max });
  update({ loop: { startSeconds, endSeconds }, isLooping: true });
}

/** The nearest beat, while loops snap to them. */
export function onBeat(seconds: number): number {
  const grid = state.analysis?.grid;
  return grid && state.snapsToBeats ? nearestBeatSeconds(grid, seconds) : seconds;
}

/** A loop that is too short to reach from one beat to another stays as it is given. */
export function setLoopOnBeats(oneSeconds: number, otherSeconds: number): void {
  const [one, other] = [oneSeconds, otherSeconds].map(onBeat);
  if (one === other) setLoop(oneSeconds, otherSeconds);
  else setLoop(one, other);
}

/** At the playhead's beat, unless the other edge is there. An edge that passes the other sends it to the recording's end. */
export function setLoopEdge(edge: keyof Span): void {
  const { startSeconds = 0, endSeconds = durationSeconds() } = state.loop ?? {};
  const place = positionSeconds();
  const seconds = onBeat(place) === (edge === 'startSeconds' ? endSeconds : startSeconds) ? place : onBeat(place);
  if (edge === 'startSeconds') setLoop(seconds, seconds < endSeconds ? endSeconds : durationSeconds());
  else setLoop(seconds > startSeconds ? startSeconds : 0, seconds);
}

export function moveLoop(loop: Span, bySeconds: number): void {
  const startSeconds = clamp(loop.startSeconds + bySeconds, { min: 0, max: durationSeconds() - lengthOf(loop) });
  setLoopOnBeats(onBeat(startSeconds), onBeat(startSeconds) + lengthOf(loop));
}

export function toggleLoop(): void {
  if (state.loop) update({ isLooping: !state.isLooping });
  else setLoopOnBeats(positionSeconds(), positionSeconds() + FIRST_LOOP_SECONDS);
}

export function clearLoop(): void {
  update({ loop: undefined, isLooping: false });
}

/** Where B would snap to the loop's end, so does a marker, which would otherwise lie outside. */
export function addMarker(): void {
  if (!state.recording || state.markerSeconds.length >= MAX_MARKERS) return;
  const place = positionSeconds();
  const seconds = onBeat(place) === activeLoop()?.endSeconds ? Math.min(place, onBeat(place)) : place;
  update({ markerSeconds: [...new Set([...state.markerSeconds, seconds])].sort((a, b) => a - b) });
}

export function removeMarker(seconds: number): void {
  update({ markerSeconds: state.markerSeconds.filter((other) => other !== seconds) });
}

function raiseTempo(passes: number): void {
  const { trainer, sound, isComparing } = state;
  if (passes === 0 || !trainer.isOn || isComparing || sound.tempoPercent >= trainer.goalPercent) return;
  carryTempo(Math.min(trainer.goalPercent, sound.tempoPercent + passes * trainer.stepPercent));
}

/** Turns the page when the playhead leaves it, and tells the trainer of each pass. */
export function followPlayhead(): void {
  watch(
    () => [state.isPlaying],
    () => state.isPlaying && follow(),
  );
  setInterval(() => {
    if (!state.isPlaying) return;
    raiseTempo(takePasses());
    turnPage();
  }, FOLLOW_MS);
}
