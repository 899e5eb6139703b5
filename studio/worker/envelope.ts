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

/** Makes an envelope of blocks of any lengths. */
export class Outliner {
  private readonly binSeconds: number;
  private peaks = new Float32Array(0);
  private frames = 0;

  constructor(sampleRate: number) {
    this.binSeconds = BIN_FRAMES / sampleRate;
  }

  add({ channelData }: AudioClip): void {
    const startFrame = this.frames;
    this.frames += channelData[0].length;
    const endBin = Math.ceil(this.frames / BIN_FRAMES);
    if (endBin > this.peaks.length) {
      const former = this.peaks;
      this.peaks = new Float32Array(2 * endBin);
      this.peaks.set(former);
    }
    for (const samples of channelData) {
      for (let bin = Math.floor(startFrame / BIN_FRAMES); bin < endBin; bin++) {
        const start = bin * BIN_FRAMES - startFrame;
        this.peaks[bin] = Math.max(this.peaks[bin], peakOf(samples, start, start + BIN_FRAMES));
      }
    }
  }

  end(): Envelope {
    const peaks = this.peaks.subarray(0, Math.ceil(this.frames / BIN_FRAMES));
    const highest = peakOf(peaks) || 1;
    return { binSeconds: this.binSeconds, peaks: peaks.map((peak) => peak / highest) };
  }
}

export function envelopeOf(clip: AudioClip): Envelope {
  const outliner = new Outliner(clip.sampleRate);
  outliner.add(clip);
  return outliner.end();
}
