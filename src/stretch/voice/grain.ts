/** A piece of the input under a window that rises to its centre and falls after it. */
export class Grain {
  /** Where its centre lies in the stretched signal. */
  centreFrame = 0;
  /** Input position less stretched position. */
  offsetFrames = 0;
  /** It is mixed with `share` of the cycle `lagFrames` later, so that it can stand between two cycles. */
  share = 0;
  lagFrames = 0;
  gain = 1;
  /** Taken off each channel. A grain narrower than two cycles has a mean, which would add up to a rumble. */
  readonly means: Float32Array;
  /** Its place among the marks of a voiced run, which need not be whole. A free grain, on no mark, has −1. */
  place = -1;
  /** What the marks say at that place, kept here since a high tempo may overwrite them before the next grain. */
  periodFrames = 0;
  nudgesFrames = 0;
  runFrame = 0;

  constructor(channels: number) {
    this.means = new Float32Array(channels);
  }

  /** Where its centre lies in the input, before any mixing. */
  get inputFrame(): number {
    return this.centreFrame + this.offsetFrames;
  }

  /** The offset of the cycle that it holds more of. */
  get mainOffsetFrames(): number {
    return this.offsetFrames + Math.round(this.share) * this.lagFrames;
  }

  get mainFrame(): number {
    return this.centreFrame + this.mainOffsetFrames;
  }

  get isFree(): boolean {
    return this.place < 0;
  }

  free(centreFrame: number, offsetFrames: number, runFrame: number): void {
    this.centreFrame = centreFrame;
    this.offsetFrames = offsetFrames;
    this.runFrame = runFrame;
    this.place = -1;
    this.share = 0;
    this.gain = 1;
    this.means.fill(0);
  }
}
