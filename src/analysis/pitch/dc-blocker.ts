import { cleanSample } from '../../core/samples.js';

/** Well under the lowest pitch, and high enough to settle within a frame or two. */
const CORNER_HZ = 5;
/** Keeps the offset from decaying into the denormal floats. */
const TINY_OFFSET = 1e-30;

/** Takes out each channel's offset, which would otherwise outweigh a quiet voice. */
export class DcBlocker {
  readonly output: Float32Array[];
  private readonly offsets: Float64Array;
  private readonly share: number;
  private hasStarted = false;

  constructor(channels: number, sampleRate: number, maxFrames: number) {
    this.output = Array.from({ length: channels }, () => new Float32Array(maxFrames));
    this.offsets = new Float64Array(channels);
    this.share = (2 * Math.PI * CORNER_HZ) / sampleRate;
  }

  reset(): void {
    this.hasStarted = false;
  }

  /** @realtime */
  filter(input: readonly Float32Array[], frames: number, startFrame: number): void {
    const { share } = this;
    for (let channel = 0; channel < input.length; channel++) {
      const samples = input[channel];
      const output = this.output[channel];
      // Starting from the first sample, a constant offset makes no step.
      let offset = this.hasStarted ? this.offsets[channel] : cleanSample(samples[startFrame]);
      for (let frame = 0; frame < frames; frame++) {
        const rest = cleanSample(samples[startFrame + frame]) - offset;
        output[frame] = rest;
        offset += share * rest + TINY_OFFSET;
      }
      this.offsets[channel] = offset;
    }
    this.hasStarted = true;
  }
}
