// The notes of a recording that holds only one voice or instrument.
import { type FoundNote, findNotes } from '../notes/find-notes.js';
import type { PitchTrack } from '../pitch/track.js';
import { trackPitch } from '../pitch/track-pitch.js';

/** C7, which a flute or a whistle reaches. */
const MAX_HZ = 2100;
const MAX_SHARE_OF_RATE = 0.4;
/** Even a rough voice repeats this clearly in this share of its loudness. */
const CLEAR_CONFIDENCE = 0.75;
const MIN_CLEAR_SHARE = 0.6;
/** A steady one repeats this purely, which a band does not. */
const PURE_CONFIDENCE = 0.9;

export interface SoloLine {
  readonly notes: readonly FoundNote[];
  /** The share of the loudness that repeats purely. */
  readonly pureShare: number;
}

export const NO_LINE: SoloLine = { notes: [], pureShare: 0 };

function loudShare({ energy, confidence }: PitchTrack, leastConfidence: number): number {
  let [part, whole] = [0, Number.MIN_VALUE];
  for (let frame = 0; frame < energy.length; frame++) {
    const loudness = Math.sqrt(energy[frame]);
    whole += loudness;
    if (confidence[frame] > leastConfidence) part += loudness;
  }
  return part / whole;
}

export function soloLineOf(samples: Float32Array, sampleRate: number): SoloLine {
  const track = trackPitch(
    { sampleRate, channelData: [samples] },
    { maxHz: Math.min(MAX_HZ, MAX_SHARE_OF_RATE * sampleRate) },
  );
  if (loudShare(track, CLEAR_CONFIDENCE) < MIN_CLEAR_SHARE) return NO_LINE;
  return { notes: findNotes(track), pureShare: loudShare(track, PURE_CONFIDENCE) };
}
