// What a tracker is given in one run: labelled clips, joined.
import type { Track } from './track.js';

/** Not scored. */
const GAP_SECONDS = 0.2;
/** Half of full scale, in the steps of 16-bit samples. */
const PEAK_STEPS = 16_384;

export interface Clip {
  /** Clips of the same name are scored together, as one case. */
  readonly name: string;
  readonly samples: Float32Array;
  readonly truth: Track;
}

/** The tracker is told the range. */
export interface Setting {
  readonly name: string;
  readonly sampleRate: number;
  readonly minHz: number;
  readonly maxHz: number;
}

export interface Signal extends Setting {
  /** Already rounded to 16 bits, so that a tracker in this process gets what a file would hold. */
  readonly samples: Float32Array;
  readonly cases: ReadonlyMap<string, Track>;
}

function roundTo16Bits(samples: Float32Array): Float32Array {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1e-9);
  return samples.map((sample) => Math.round((sample / peak) * PEAK_STEPS) / (2 * PEAK_STEPS));
}

export function joinClips(setting: Setting, clips: readonly Clip[]): Signal {
  const gapFrames = Math.round(GAP_SECONDS * setting.sampleRate);
  const samples = new Float32Array(clips.reduce((frames, clip) => frames + clip.samples.length + gapFrames, gapFrames));
  const cases = new Map<string, Track>();
  let start = gapFrames;
  for (const clip of clips) {
    samples.set(clip.samples, start);
    const truth = clip.truth.map(({ seconds, hz }) => ({ seconds: seconds + start / setting.sampleRate, hz }));
    cases.set(clip.name, [...(cases.get(clip.name) ?? []), ...truth]);
    start += clip.samples.length + gapFrames;
  }
  return { ...setting, samples: roundTo16Bits(samples), cases };
}
