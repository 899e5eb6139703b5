// The pitch of a recording, as the page draws it.
import { type AudioClip, type FoundNote, findNotes, type PitchTrack, PitchTracker } from 'glissa';
import { midiOf, type Range } from '../units.js';
import { feed, type OnProgress } from './blocks.js';

export interface Contour {
  readonly hopSeconds: number;
  /** 0 where there is no pitch. */
  readonly midi: Float32Array;
  readonly notes: readonly FoundNote[];
  /** Of the notes, less a few strays. */
  readonly midiRange: Range;
}

const HOP_MS = 10;
/** As high as `tune` looks for notes, which a low sample rate cannot reach. */
const MAX_HZ = 2200;
/** The share of the notes that may lie off each edge of the picture. */
const STRAY_SHARE = 0.01;
/** Shown where there is no pitch: the octave around middle C. */
const DEFAULT_RANGE: Range = { min: 54, max: 66 };

function rangeOf(notes: readonly FoundNote[]): Range {
  const sorted = Float32Array.from(notes, ({ midi }) => Math.round(midi)).sort();
  const strays = Math.floor(STRAY_SHARE * sorted.length);
  return sorted.length > 0 ? { min: sorted[strays], max: sorted[sorted.length - 1 - strays] } : DEFAULT_RANGE;
}

function trackOf(clip: AudioClip, onProgress: OnProgress): PitchTrack {
  const { sampleRate } = clip;
  const tracker = new PitchTracker({ sampleRate, hopMs: HOP_MS, maxHz: Math.min(MAX_HZ, 0.4 * sampleRate) });
  feed(clip, tracker, () => {}, onProgress);
  const [hz, confidence, energy] = [0, 1, 2].map(() => new Float32Array(tracker.availableFrames));
  const track = { seconds: new Float64Array(hz.length), hz, confidence, energy };
  tracker.read(track);
  return track;
}

export function contourOf(clip: AudioClip, onProgress: OnProgress): Contour {
  const hopSeconds = HOP_MS / 1000;
  const track = trackOf(clip, onProgress);
  const notes = findNotes(track);
  // What is no note, such as hum or breath, is not drawn.
  const midi = new Float32Array(track.hz.length);
  for (const { startSeconds, endSeconds } of notes) {
    for (let frame = Math.ceil(startSeconds / hopSeconds); frame < endSeconds / hopSeconds; frame++) {
      if (track.hz[frame] > 0) midi[frame] = midiOf(track.hz[frame]);
    }
  }
  return { hopSeconds, midi, notes, midiRange: rangeOf(notes) };
}
