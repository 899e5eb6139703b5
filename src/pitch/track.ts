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
