// The metronome and the count-in. Their clicks are planned a little ahead, and anew as the playhead changes its course.
import type { StretchPlayer } from 'glissa/web';
import { heardSound } from '../actions/sound.js';
import { type Click, clicksFrom, countIn } from '../music/beats.js';
import { activeLoop, state, watch } from '../state.js';
import { context } from './context.js';

interface Tick {
  readonly time: number;
  readonly isDownbeat: boolean;
}

const PLAN_MS = 25;
/** A page that is busy for less than this misses no click. */
const AHEAD_SECONDS = 0.6;
/** Time for the audio thread to hear of a start, so that its first click is not late. */
const LEAD_SECONDS = 0.06;
/** A click that has just been passed, as after a jump onto a beat, is still played. */
const LATE_SECONDS = 0.03;
/** A click that moves by less stays as it was planned. */
const SAME_SECONDS = 0.002;
/** Nearer than this to one that has sounded, it is the same beat. */
const ECHO_SECONDS = 0.07;
const CLICK = { hz: 1500, downbeatHz: 2000, level: 0.4, decaySeconds: 0.008, seconds: 0.06 };

let planned: (Tick & { readonly node: OscillatorNode })[] = [];
/** The context's time at which the recording starts, the clicks before that, and the speed that they are counted at. */
let opening = { time: 0, clicks: [] as readonly Click[], speed: 1 };

function speed(): number {
  return heardSound().tempoPercent / 100;
}

/** Plans the count-in to a start from `seconds`, and returns the context's time of that start. */
export function leadIn(seconds: number): number {
  const grid = state.analysis?.grid;
  const loop = activeLoop();
  const from = loop && seconds >= loop.endSeconds ? loop.startSeconds : seconds;
  const clicks = grid && state.hasCountIn ? countIn(grid, from) : [];
  const isClicking = grid && (state.hasCountIn || state.hasMetronome);
  const time = isClicking ? context.currentTime + LEAD_SECONDS - (clicks[0]?.afterSeconds ?? 0) / speed() : 0;
  opening = { time, clicks, speed: speed() };
  return time;
}

/** Counts the rest of the count-in at the present tempo, and returns the new time of the start. */
export function retimeLeadIn(): number {
  const now = context.currentTime;
  opening = { ...opening, time: now + ((opening.time - now) * opening.speed) / speed(), speed: speed() };
  return opening.time;
}

/** That time again, or 0 once it has passed. */
export function startTime(): number {
  return opening.time > context.currentTime ? opening.time : 0;
}

function ticksOf(player: StretchPlayer, now: number): Tick[] {
  const grid = state.analysis?.grid;
  const timed = (clicks: readonly Click[], from: number): Tick[] =>
    clicks.map(({ afterSeconds, isDownbeat }) => ({ time: from + afterSeconds / speed(), isDownbeat }));
  const from = Math.max(now - LATE_SECONDS, opening.time);
  const counted = state.hasCountIn ? timed(opening.clicks, opening.time) : [];
  if (!grid || !state.hasMetronome) return counted;
  // From the present place and back, since the place a moment ago may lie before a jump.
  const present = Math.max(now, opening.time);
  const [seconds, loop] = [player.positionAt(present), activeLoop()];
  const earliest = loop && seconds >= loop.startSeconds ? loop.startSeconds : 0;
  const back = Math.min((present - from) * speed(), seconds - earliest);
  const clicks = clicksFrom(grid, seconds - back, back + AHEAD_SECONDS * speed(), loop);
  return [...counted, ...timed(clicks, present - back / speed())];
}

function sound({ time, isDownbeat }: Tick, output: AudioNode): OscillatorNode {
  const start = Math.max(time, context.currentTime);
  const node = new OscillatorNode(context, { frequency: isDownbeat ? CLICK.downbeatHz : CLICK.hz });
  const level = new GainNode(context, { gain: CLICK.level });
  level.gain.setTargetAtTime(0, start + CLICK.decaySeconds, CLICK.decaySeconds);
  node.connect(level).connect(output);
  node.onended = () => level.disconnect();
  node.start(start);
  node.stop(start + CLICK.seconds);
  return node;
}

function plan(player: StretchPlayer | undefined, output: AudioNode): void {
  const now = context.currentTime;
  const ticks = player && state.isPlaying ? ticksOf(player, now).filter(({ time }) => time >= now - LATE_SECONDS) : [];
  const isNear = (one: Tick, other: Tick, seconds: number): boolean => Math.abs(one.time - other.time) < seconds;
  planned = planned.filter((old) => {
    if (old.time <= now) return old.time > now - AHEAD_SECONDS;
    const stays = ticks.some((tick) => isNear(tick, old, SAME_SECONDS));
    if (!stays) old.node.stop();
    return stays;
  });
  for (const tick of ticks) {
    if (!planned.some((old) => isNear(tick, old, ECHO_SECONDS))) planned.push({ ...tick, node: sound(tick, output) });
  }
}

/** By a timer and not an animation frame, so that it goes on while the tab is hidden. */
export function keepClicking(player: () => StretchPlayer | undefined, output: AudioNode): void {
  const planNow = (): void => plan(player(), output);
  setInterval(planNow, PLAN_MS);
  watch(() => [state.isPlaying], planNow);
}
