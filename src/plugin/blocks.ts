type Samples = Float32Array | Float64Array;

/** Channels of scratch memory, shown at the length that a block needs. Views are made only when that length changes. */
export class Block<Channel extends Samples> {
  private readonly create: new (
    frames: number,
  ) => Channel;
  private whole: readonly Channel[] = [];
  private views: readonly Channel[] = [];

  constructor(create: new (frames: number) => Channel, channels = 0, capacityFrames = 0) {
    this.create = create;
    this.of(channels, capacityFrames);
  }

  /** @realtime It grows only for a block larger than any before. */
  of(channels: number, frames: number): readonly Channel[] {
    if (channels !== this.whole.length || frames > this.whole[0]?.length) {
      this.whole = Array.from({ length: channels }, () => new this.create(frames));
      this.views = this.whole;
    }
    if (channels === 0 || frames === this.whole[0].length) return this.whole;
    if (frames !== this.views[0].length)
      this.views = this.whole.map((samples) => samples.subarray(0, frames) as Channel);
    return this.views;
  }
}

/**
 * Copies the channels that both have, and silences the rest of `to`.
 * @realtime
 */
export function copyChannels(from: readonly Samples[], to: readonly Samples[]): void {
  for (let channel = 0; channel < to.length; channel++) {
    if (channel < from.length) to[channel].set(from[channel]);
    else to[channel].fill(0);
  }
}

/** Only an array tells a plugin how long its block is, so one without any channels is lent an output. */
export function outputArrays(inputs: number, outputs: number): number {
  return inputs + outputs > 0 ? outputs : 1;
}

/** A block is as long as its arrays. */
export function framesOf(inputs: readonly Samples[], outputs: readonly Samples[]): number {
  return (outputs[0] ?? inputs[0])?.length ?? 0;
}
