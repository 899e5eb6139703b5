import type { AudioClip } from 'glissa';

/** The waveform's outline: the peak of each bin, over all channels. The highest is 1. */
export interface Envelope {
  readonly binSeconds: number;
  readonly peaks: Float32Array;
}

/** About a pixel at the closest zoom. */
const BIN_FRAMES = 64;

export function peakOf(samples: Float32Array, start = 0, end = samples.length): number {
  let peak = 0;
  for (let index = Math.max(0, start); index < Math.min(end, samples.length); index++) {
    const size = Math.abs(samples[index]);
    if (size > peak && size < Infinity) peak = size;
  }
  return peak;
}

export function envelopeOf({ sampleRate, channelData }: AudioClip): Envelope {
  const peaks = new Float32Array(Math.ceil(channelData[0].length / BIN_FRAMES));
  for (const samples of channelData) {
    for (let bin = 0; bin < peaks.length; bin++) {
      peaks[bin] = Math.max(peaks[bin], peakOf(samples, bin * BIN_FRAMES, (bin + 1) * BIN_FRAMES));
    }
  }
  const highest = peakOf(peaks) || 1;
  return { binSeconds: BIN_FRAMES / sampleRate, peaks: peaks.map((peak) => peak / highest) };
}
