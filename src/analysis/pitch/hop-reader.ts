import type { Resampler } from '../../resample/resampler.js';

/** Enough to spread the cost of a read. */
const BATCH_HOPS = 16;

/** Hands out a resampler's output a step at a time, though it reads as many whole hops at once as are ready. */
export class HopReader {
  private readonly resampler: Resampler;
  private readonly hopFrames: number;
  private readonly batch: Float32Array[];
  /** Views of each hop of the batch, for each channel. */
  private readonly hops: Float32Array[][];
  private nextHop = 0;
  private endHop = 0;

  constructor(resampler: Resampler, hopFrames: number) {
    this.resampler = resampler;
    this.hopFrames = hopFrames;
    this.batch = Array.from({ length: resampler.outputChannels }, () => new Float32Array(BATCH_HOPS * hopFrames));
    this.hops = Array.from({ length: BATCH_HOPS }, (_, hop) =>
      this.batch.map((samples) => samples.subarray(hop * hopFrames, (hop + 1) * hopFrames)),
    );
  }

  get availableFrames(): number {
    return (this.endHop - this.nextHop) * this.hopFrames + this.resampler.availableFrames;
  }

  reset(): void {
    this.nextHop = this.endHop = 0;
  }

  /**
   * Returns how many of `frames` there were. Only the first read may ask for anything but a hop.
   * @realtime
   */
  read(block: readonly Float32Array[], frames: number): number {
    const { resampler, hopFrames } = this;
    if (this.nextHop === this.endHop) {
      const readyHops = Math.min(BATCH_HOPS, Math.floor(resampler.availableFrames / hopFrames));
      if (frames !== hopFrames || readyHops === 0) return resampler.read(block, frames);
      resampler.read(this.batch, readyHops * hopFrames);
      this.nextHop = 0;
      this.endHop = readyHops;
    }
    const hop = this.hops[this.nextHop++];
    for (let channel = 0; channel < block.length; channel++) block[channel].set(hop[channel]);
    return hopFrames;
  }
}
