// The judge works at one sample rate.

/** One array for each channel, at RATE. */
export type Audio = readonly Float32Array[];

export const RATE = 44_100;
export const toFrames = (seconds: number): number => Math.round(seconds * RATE);

/** A copy of `length` frames from `start`, with silence wherever that lies outside the audio. */
export function cut(audio: Audio, start: number, length: number): Audio {
  return audio.map((samples) => {
    const part = new Float32Array(length);
    const [from, to] = [Math.max(0, start), Math.min(samples.length, start + length)];
    if (to > from) part.set(samples.subarray(from, to), from - start);
    return part;
  });
}
