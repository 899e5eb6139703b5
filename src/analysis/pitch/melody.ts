// Cuts a pitch track into notes: where the voice stops, where its pitch steps, and where its level dips.
import { hzToMidi } from './note.js';
import type { PitchTrack } from './track.js';

export interface MelodyNote {
  readonly startSeconds: number;
  readonly endSeconds: number;
  readonly midi: number;
  /** The mean square of its loudest frame. */
  readonly energy: number;
}

/** Frames from `start` up to `end`. */
interface Span {
  readonly start: number;
  readonly end: number;
}

/** A track at the step that notes are found at. `pitches` are MIDI numbers with fractions, and NaN where unvoiced. */
interface Contour {
  readonly pitches: Float32Array;
  readonly energy: Float32Array;
  readonly stepSeconds: number;
}

/** Finer steps cost time by their square, and find no other notes. */
const STEP_SECONDS = 0.01;
/** Anything shorter is a consonant, or the way to the next note. */
const MIN_NOTE_SECONDS = 0.07;
/** It bounds the search. A longer note is found in pieces, which are joined. */
const MAX_PIECE_SECONDS = 2;
/**
 * The squared error, in semitones² × seconds, that one more note must save. Half a cycle of a ±1 semitone vibrato at
 * 5 Hz saves 0.04; a semitone between two notes of 120 ms saves 0.06.
 */
const NOTE_COST = 0.05;
/** Pitches closer than this are one note, even on either side of a quarter tone. */
const SAME_NOTE_SEMITONES = 0.6;
/** A shorter gap within one pitch is a slip of the voicing decision. */
const MAX_GAP_SECONDS = 0.03;
/** A note is played again where the level lies 8 dB under its peaks within `DIP_SECONDS` on both sides. */
const DIP_RATIO = 10 ** (-8 / 10);
const DIP_SECONDS = 0.08;
/** How closely notes must agree on a tuning, from 0 to 1, for it to count. */
const MIN_TUNING_AGREEMENT = 0.5;
const TURN = 2 * Math.PI;

function contourOf({ hz, energy }: PitchTrack, hopSeconds: number): Contour {
  const stride = Math.max(1, Math.round(STEP_SECONDS / hopSeconds));
  const steps = new Float32Array(Math.ceil(hz.length / stride));
  return {
    pitches: steps.map((_, step) => (hz[step * stride] > 0 ? hzToMidi(hz[step * stride]) : Number.NaN)),
    energy: steps.map((_, step) => energy[step * stride]),
    stepSeconds: stride * hopSeconds,
  };
}

function framesIn(seconds: number, { stepSeconds }: Contour): number {
  return Math.max(1, Math.round(seconds / stepSeconds));
}

function* voicedSpans({ pitches }: Contour): Generator<Span> {
  for (let start = 0, end = 0; end <= pitches.length; end++) {
    if (end < pitches.length && !Number.isNaN(pitches[end])) continue;
    if (end > start) yield { start, end };
    start = end + 1;
  }
}

/** The level pieces that fit a voiced span best, at `NOTE_COST` each (optimal partitioning: Jackson et al. 2005). */
function levelPieces(contour: Contour, span: Span): Span[] {
  const pitches = contour.pitches.subarray(span.start, span.end);
  const minFrames = Math.min(pitches.length, framesIn(MIN_NOTE_SECONDS, contour));
  const maxFrames = framesIn(MAX_PIECE_SECONDS, contour);
  const costs = new Float64Array(pitches.length + 1).fill(Infinity, 1);
  const starts = new Int32Array(pitches.length + 1);
  for (let end = minFrames; end <= pitches.length; end++) {
    for (let frames = 1, sum = 0, squares = 0; frames <= Math.min(end, maxFrames); frames++) {
      const pitch = pitches[end - frames];
      sum += pitch;
      squares += pitch * pitch;
      const cost = costs[end - frames] + NOTE_COST + (squares - (sum * sum) / frames) * contour.stepSeconds;
      if (frames < minFrames || cost >= costs[end]) continue;
      costs[end] = cost;
      starts[end] = end - frames;
    }
  }
  const pieces: Span[] = [];
  for (let end = pitches.length; end > 0; end = starts[end]) {
    pieces.push({ start: span.start + starts[end], end: span.start + end });
  }
  return pieces.reverse();
}

function medianPitch({ pitches }: Contour, { start, end }: Span): number {
  const voiced = pitches.subarray(start, end).filter((pitch) => !Number.isNaN(pitch));
  return voiced.sort()[voiced.length >> 1];
}

/** How far the whole performance lies from A = 440 Hz, in semitones: the circular mean of its pitches. */
function tuningOf(contour: Contour, pieces: readonly Span[]): number {
  let [x, y, total] = [0, 0, 0];
  for (const piece of pieces) {
    const frames = piece.end - piece.start;
    const radians = TURN * medianPitch(contour, piece);
    x += frames * Math.cos(radians);
    y += frames * Math.sin(radians);
    total += frames;
  }
  return Math.hypot(x, y) > MIN_TUNING_AGREEMENT * total ? Math.atan2(y, x) / TURN : 0;
}

function joinEqual(contour: Contour, pieces: readonly Span[], tuning: number): Span[] {
  const maxGap = Math.round(MAX_GAP_SECONDS / contour.stepSeconds);
  const joined: Span[] = [];
  let lastPitch = Number.NaN;
  for (const piece of pieces) {
    const last = joined.at(-1);
    const pitch = medianPitch(contour, piece) - tuning;
    const isSame = Math.abs(pitch - lastPitch) < SAME_NOTE_SEMITONES || Math.round(pitch) === Math.round(lastPitch);
    if (last && isSame && piece.start - last.end <= maxGap) {
      joined[joined.length - 1] = { start: last.start, end: piece.end };
    } else {
      joined.push(piece);
      lastPitch = pitch;
    }
  }
  return joined;
}

function peakEnergy({ energy }: Contour, start: number, end: number): number {
  let peak = 0;
  for (let frame = start; frame < end; frame++) peak = Math.max(peak, energy[frame]);
  return peak;
}

function* splitAtDips(contour: Contour, span: Span): Generator<Span> {
  const { energy } = contour;
  const minFrames = framesIn(MIN_NOTE_SECONDS, contour);
  const reach = framesIn(DIP_SECONDS, contour);
  let { start } = span;
  for (let frame = start + 1; frame <= span.end - minFrames; frame++) {
    if (frame - start < minFrames || energy[frame] > energy[frame - 1] || energy[frame] >= energy[frame + 1]) continue;
    const before = peakEnergy(contour, Math.max(start, frame - reach), frame);
    const after = peakEnergy(contour, frame, Math.min(span.end, frame + reach + 1));
    if (energy[frame] >= DIP_RATIO * Math.min(before, after)) continue;
    yield { start, end: frame };
    start = frame;
  }
  yield { start, end: span.end };
}

/** The notes of a whole track, in order. They never overlap. */
export function findMelody(track: PitchTrack, hopSeconds: number): MelodyNote[] {
  const contour = contourOf(track, hopSeconds);
  const pieces = [...voicedSpans(contour)].flatMap((span) => levelPieces(contour, span));
  const tuning = tuningOf(contour, pieces);
  // A frame is centred on its time.
  const edgeSeconds = (frame: number): number => Math.max(0, frame - 0.5) * contour.stepSeconds;
  return joinEqual(contour, pieces, tuning)
    .filter(({ start, end }) => end - start >= framesIn(MIN_NOTE_SECONDS, contour))
    .flatMap((span) => [...splitAtDips(contour, span)])
    .map((span) => ({
      startSeconds: edgeSeconds(span.start),
      endSeconds: edgeSeconds(span.end),
      midi: Math.round(medianPitch(contour, span) - tuning),
      energy: peakEnergy(contour, span.start, span.end),
    }));
}
