/** A piece of the input under a window that rises to its centre and falls after it. */
export class Grain {
  /** Where its centre lies in the stretched signal. */
  centreFrame = 0;
  /** Input position less stretched position. */
  offsetFrames = 0;
  /** To interpolate between two cycles, it is (1 − share) × x[n] + share × x[n + lagFrames]. */
  share = 0;
  lagFrames = 0;
  gain = 1;
  /** The DC offset to take off each channel. Grains under two periods long have one, which adds up to a rumble. */
  readonly means: Float32Array;
  /** The share of its strongest harmonic that moves as a sinusoid: 1 for a pure tone, and 0 for most voices. */
  toneShare = 0;
  toneTurnsPerFrame = 0;
  /** That harmonic's amplitude in each channel, and the phase of its sine at the centre. */
  readonly toneAmplitudes: Float32Array;
  readonly toneTurns: Float32Array;
  /** Its pitch mark's number, with a fraction if it lies between two. An unmarked grain, on no voiced mark, has −1. */
  markIndex = -1;
  /** The marks' features at that index, copied since a high tempo may overwrite them before the next grain. */
  periodFrames = 0;
  nudgesFrames = 0;
  runFrame = 0;

  constructor(channels: number) {
    this.means = new Float32Array(channels);
    this.toneAmplitudes = new Float32Array(channels);
    this.toneTurns = new Float32Array(channels);
  }

  /** Where its centre lies in the input, before any mixing. */
  get inputFrame(): number {
    return this.centreFrame + this.offsetFrames;
  }

  /** The offset of whichever of its two cycles has the larger share. */
  get mainOffsetFrames(): number {
    return this.offsetFrames + Math.round(this.share) * this.lagFrames;
  }

  get mainFrame(): number {
    return this.centreFrame + this.mainOffsetFrames;
  }

  get isUnmarked(): boolean {
    return this.markIndex < 0;
  }

  placeUnmarked(centreFrame: number, offsetFrames: number, runFrame: number): void {
    this.centreFrame = centreFrame;
    this.offsetFrames = offsetFrames;
    this.runFrame = runFrame;
    this.markIndex = -1;
    this.share = 0;
    this.gain = 1;
    this.means.fill(0);
    this.toneShare = 0;
  }
}
