// A pitch contour in semitones, prepared for note segmentation.
import { hzToMidi } from '../pitch/note.js';
import type { PitchTrack } from '../pitch/track.js';
import { withoutVibrato } from './vibrato.js';

/** Steps from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Line {
  /** The time of the first step. Each is centred on its time. */
  readonly startSeconds: number;
  readonly stepSeconds: number;
  /** MIDI numbers with fractions, and NaN where unvoiced. */
  readonly pitches: Float32Array;
  /** The same without vibrato. */
  readonly levels: Float32Array;
  /** 1 where the level is held, and near 0 in a slide. */
  readonly steadiness: Float32Array;
  readonly confidence: Float32Array;
  readonly energy: Float32Array;
}

/** Finer steps cost time by their square, and find no other notes. */
const STEP_SECONDS = 0.01;
/** A shorter gap within one pitch is a slip of the voicing decision. */
const MAX_GAP_SECONDS = 0.03;
const SAME_PITCH_SEMITONES = 1;
/** At this speed, a pitch is half held and half sliding. */
const SLIDE_SEMITONES_PER_SECOND = 7;
/** Even a slide counts a little, so that a long one becomes a run of notes. */
const MIN_STEADINESS = 0.02;

export function* voicedSpans(pitches: Float32Array): Generator<Span> {
  for (let start = 0, end = 0; end <= pitches.length; end++) {
    if (end < pitches.length && !Number.isNaN(pitches[end])) continue;
    if (end > start) yield { start, end };
    start = end + 1;
  }
}

function bridgeGaps(pitches: Float32Array, maxSteps: number): void {
  let last = -Infinity;
  for (const { start, end } of voicedSpans(pitches)) {
    const rise = pitches[start] - pitches[last];
    if (start - last - 1 <= maxSteps && Math.abs(rise) < SAME_PITCH_SEMITONES) {
      for (let step = last + 1; step < start; step++) pitches[step] = pitches[step - 1] + rise / (start - last);
    }
    last = end - 1;
  }
}

function steadinessOf(levels: Float32Array, stepSeconds: number): Float32Array {
  return levels.map((_, step) => {
    const [before, after] = [Math.max(0, step - 1), Math.min(levels.length - 1, step + 1)];
    const speed = (levels[after] - levels[before]) / (Math.max(1, after - before) * stepSeconds);
    return Math.max(MIN_STEADINESS, 1 / (1 + (speed / SLIDE_SEMITONES_PER_SECOND) ** 4));
  });
}

export function lineOf(track: PitchTrack): Line {
  const { seconds, hz } = track;
  // To the nanosecond, which undoes the rounding of a difference.
  const hopSeconds = Math.round(1e9 * (seconds[1] - seconds[0])) / 1e9 || STEP_SECONDS;
  const stride = Math.max(1, Math.round(STEP_SECONDS / hopSeconds));
  const stepSeconds = stride * hopSeconds;
  const steadiness = new Float32Array(Math.ceil(hz.length / stride));
  const confidence = steadiness.map((_, step) => track.confidence[step * stride]);
  const energy = steadiness.map((_, step) => track.energy[step * stride]);
  const pitches = steadiness.map((_, step) => (hz[step * stride] > 0 ? hzToMidi(hz[step * stride]) : Number.NaN));
  bridgeGaps(pitches, Math.round(MAX_GAP_SECONDS / stepSeconds));
  const levels = pitches.slice();
  for (const { start, end } of voicedSpans(pitches)) {
    levels.set(withoutVibrato(pitches.subarray(start, end), stepSeconds), start);
    steadiness.set(steadinessOf(levels.subarray(start, end), stepSeconds), start);
  }
  return { startSeconds: seconds[0] ?? 0, stepSeconds, pitches, levels, steadiness, confidence, energy };
}

export function stepsIn(seconds: number, { stepSeconds }: Line): number {
  return Math.max(1, Math.round(seconds / stepSeconds));
}

export function peakEnergy({ energy }: Line, start: number, end: number): number {
  let peak = 0;
  for (let step = start; step < end; step++) peak = Math.max(peak, energy[step]);
  return peak;
}
