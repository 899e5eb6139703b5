import type { TrackOptions } from './options.js';

/** Pitch over time: four arrays of one length, with one entry for each frame. */
export interface PitchTrack {
  /** Frame k is centred on k × the hop. */
  readonly seconds: Float64Array;
  /** 0 where unvoiced. */
  readonly hz: Float32Array;
  /** From 0 to 1. Over ½, the frame by itself looks voiced. */
  readonly confidence: Float32Array;
  /** The mean square of the input around the frame. */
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
