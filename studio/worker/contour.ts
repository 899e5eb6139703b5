// The pitch of a recording, as the page draws it.
import { type AudioClip, PitchTracker } from 'glissa';
import type { Span } from '../state.js';
import { midiOf, type Range } from '../units.js';
import { feed, type OnProgress } from './blocks.js';

export interface HeldNote extends Span {
  /** Its mean, not rounded. */
  readonly midi: number;
}

export interface Contour {
  readonly hopSeconds: number;
  /** 0 where there is no pitch. */
  readonly midi: Float32Array;
  readonly notes: readonly HeldNote[];
  /** Of the notes, less a few strays. */
  readonly midiRange: Range;
}

const HOP_MS = 10;
/** The tracker's default, which a low sample rate cannot reach. */
const MAX_HZ = 1100;
const READ_FRAMES = 256;
/** A pitch 30 dB under the loudest is taken for hum or an echo, which would crowd the notes out of the picture. */
const FAINT_ENERGY_SHARE = 1e-3;
/** Wider than a vibrato's reach, and narrower than a step. */
const NOTE_REACH_SEMITONES = 0.75;
/** Anything shorter is a slide. */
const MIN_NOTE_FRAMES = 10;
/** The share of the notes that may lie off each edge of the picture. */
const STRAY_SHARE = 0.01;
/** Shown where there is no pitch: the octave around middle C. */
const DEFAULT_RANGE: Range = { min: 54, max: 66 };

function trackMidi(clip: AudioClip, onProgress: OnProgress): Float32Array {
  const { sampleRate } = clip;
  const tracker = new PitchTracker({ sampleRate, hopMs: HOP_MS, maxHz: Math.min(MAX_HZ, 0.4 * sampleRate) });
  const [hz, confidence, energy] = [0, 1, 2].map(() => new Float32Array(READ_FRAMES));
  const track = { seconds: new Float64Array(READ_FRAMES), hz, confidence, energy };
  const frames: { hz: number; energy: number }[] = [];
  const drain = (): void => {
    while (tracker.availableFrames > 0) {
      const count = tracker.read(track);
      for (let frame = 0; frame < count; frame++) frames.push({ hz: hz[frame], energy: energy[frame] });
    }
  };
  feed(clip, tracker, drain, onProgress);
  const floor = FAINT_ENERGY_SHARE * frames.reduce((most, frame) => Math.max(most, frame.energy), 0);
  return Float32Array.from(frames, (frame) => (frame.hz > 0 && frame.energy > floor ? midiOf(frame.hz) : 0));
}

/** A note lasts while the pitch stays near its mean so far. */
function heldNotes(midi: Float32Array, hopSeconds: number): HeldNote[] {
  const notes: HeldNote[] = [];
  for (let start = 0, end = 1; start < midi.length; start = end++) {
    let mean = midi[start];
    while (end < midi.length && Math.abs(midi[end] - mean) < NOTE_REACH_SEMITONES) {
      mean += (midi[end] - mean) / (end - start + 1);
      end++;
    }
    if (mean > 0 && end - start >= MIN_NOTE_FRAMES) {
      notes.push({ startSeconds: start * hopSeconds, endSeconds: end * hopSeconds, midi: mean });
    }
  }
  return notes;
}

function rangeOf(notes: readonly HeldNote[]): Range {
  const sorted = Float32Array.from(notes, ({ midi }) => Math.round(midi)).sort();
  const strays = Math.floor(STRAY_SHARE * sorted.length);
  return sorted.length > 0 ? { min: sorted[strays], max: sorted[sorted.length - 1 - strays] } : DEFAULT_RANGE;
}

export function contourOf(clip: AudioClip, onProgress: OnProgress): Contour {
  const hopSeconds = HOP_MS / 1000;
  const midi = trackMidi(clip, onProgress);
  const notes = heldNotes(midi, hopSeconds);
  return { hopSeconds, midi, notes, midiRange: rangeOf(notes) };
}
