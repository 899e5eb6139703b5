// The microphone's pitch: for the tuner, and drawn over the recording's while it plays.
import { type PitchFrame, PitchTrackerNode } from 'glissa/web';
import { complain, retract, state, update, watch } from '../state.js';
import { midiOf } from '../units.js';
import { context, workletUrl } from './context.js';
import { positionSeconds } from './transport.js';

export interface PitchPoint {
  readonly seconds: number;
  /** 0 where there is no pitch. */
  readonly midi: number;
}

/** From a bass guitar's low E to the top of a flute. */
const RANGE = { minHz: 40, maxHz: 2100 };
/** The reading is the median of this many frames, which steadies the needle. */
const STEADY_FRAMES = 15;
/** A minute. */
const MAX_TRAIL_POINTS = 6000;
/** A browser's processing for calls takes a held note for noise. */
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const FAILURE = 'Cannot use the microphone.';
const REASONS: Readonly<Record<string, string>> = {
  NotAllowedError: 'Allow this page to use it, in the browser’s settings for the site.',
  NotFoundError: 'None is connected.',
};

/** What was sung since the playhead last went back. */
export const trail: PitchPoint[] = [];
let recentHz: number[] = [];
let session: AbortController | undefined;

/** 0 without a pitch. */
export function heardHz(): number {
  const voiced = recentHz.filter((hz) => hz > 0).sort((a, b) => a - b);
  return voiced.length > STEADY_FRAMES / 2 ? voiced[voiced.length >> 1] : 0;
}

function take({ hz, seconds: time }: PitchFrame): void {
  recentHz = [...recentHz.slice(1 - STEADY_FRAMES), hz];
  if (!state.isPlaying) return;
  const seconds = positionSeconds(time);
  if (seconds < (trail.at(-1)?.seconds ?? 0)) trail.length = 0;
  if (trail.push({ seconds, midi: hz > 0 ? midiOf(hz) : 0 }) > MAX_TRAIL_POINTS) trail.shift();
}

/** The tuner may be switched off while the browser still asks for the microphone. */
function whenOver(signal: AbortSignal, release: () => void): void {
  if (signal.aborted) release();
  else signal.addEventListener('abort', release);
  signal.throwIfAborted();
}

async function listen(signal: AbortSignal): Promise<void> {
  void context.resume();
  const stream = await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  const [track] = stream.getAudioTracks();
  whenOver(signal, () => track.stop());
  track.addEventListener('ended', () => fail('It was unplugged, or the browser took it away.'), { signal });
  const tracker = await PitchTrackerNode.create(context, { ...RANGE, workletUrl });
  whenOver(signal, () => tracker.close());
  tracker.addEventListener('pitch', ({ detail }) => take(detail), { signal });
  const microphone = context.createMediaStreamSource(stream);
  microphone.connect(tracker);
  whenOver(signal, () => microphone.disconnect());
}

function stopListening(): void {
  session?.abort();
  recentHz = [];
  trail.length = 0;
  update({ isListening: false });
}

function fail(reason: unknown): void {
  stopListening();
  complain(FAILURE, reason);
}

export function toggleListening(): void {
  if (state.isListening) {
    stopListening();
    return;
  }
  session = new AbortController();
  const { signal } = session;
  retract(FAILURE);
  update({ isListening: true });
  listen(signal).catch((error: Error) => {
    if (!signal.aborted) fail(REASONS[error.name] ?? error);
  });
}

/** What was sung belongs to the recording that it was sung to. */
export function keepTrailApart(): void {
  watch(
    () => [state.recording],
    () => trail.splice(0),
  );
}
