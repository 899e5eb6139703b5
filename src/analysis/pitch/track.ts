import type { TrackOptions } from './options.js';

/** Pitch over time: four arrays of one length, with a frame for every hop that starts within the input. */
export interface PitchTrack {
  /** The time of each frame's centre. Frame k lies at k × the hop. */
  readonly seconds: Float64Array;
  /** The pitch, or 0 where the sound is unvoiced. */
  readonly hz: Float32Array;
  /**
   * From 0 to 1. Over ½, the frame by itself looks voiced, though its neighbours can overrule that. A clean tone has
   * over 0.9.
   */
  readonly confidence: Float32Array;
  /** The input's mean square over all channels, under a Hann window of 35 ms. */
  readonly energy: Float32Array;
}

export function newTrack(length: number): PitchTrack {
  return {
    seconds: new Float64Array(length),
    hz: new Float32Array(length),
    confidence: new Float32Array(length),
    energy: new Float32Array(length),
  };
}

/** What a track was made from, and how. */
export interface TrackOrigin extends Required<TrackOptions> {
  readonly sampleRate: number;
  readonly durationSeconds: number;
}

/** Not enumerable, so that a program which walks over a track meets only its four arrays. */
const ORIGIN = Symbol.for('glissa.trackOrigin');

export function withOrigin(track: PitchTrack, origin: TrackOrigin): PitchTrack {
  return Object.defineProperty(track, ORIGIN, { value: origin });
}

/** A copy of a track has none. */
export function originOf(track: PitchTrack & { readonly [ORIGIN]?: TrackOrigin }): TrackOrigin | undefined {
  return track[ORIGIN];
}
