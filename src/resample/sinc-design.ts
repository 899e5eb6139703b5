import { kaiserWindow } from '../dsp/kaiser.js';

/** Enough for cubic interpolation between the points to err by less than −160 dB. */
const POINTS_PER_FRAME = 128;

/** A Kaiser-windowed sinc, measured in frames of the lower rate. */
export class SincDesign {
  /** How far it extends on each side. Even, so that the taps fill whole vectors. */
  readonly reachFrames: number;
  /** Polynomial pieces for each frame. */
  readonly phases: number;
  /** −6 dB at this share of Nyquist. */
  private readonly cutoff: number;
  private readonly beta: number;
  private points: Float64Array | undefined;

  constructor(shape: { reachFrames: number; cutoff: number; beta: number; phases: number }) {
    this.reachFrames = shape.reachFrames;
    this.cutoff = shape.cutoff;
    this.beta = shape.beta;
    this.phases = shape.phases;
  }

  /** Its value at `frames` from the centre: a table look-up, since a sweep redraws the filter often. */
  at(frames: number): number {
    const position = Math.abs(frames) * POINTS_PER_FRAME;
    if (position >= this.reachFrames * POINTS_PER_FRAME) return 0;
    this.points ??= this.draw();
    const { points } = this;
    const index = Math.floor(position);
    const t = position - index;
    // Lagrange's cubic through the four nearest points.
    const outer = t * (t - 1);
    const inner = (t + 1) * (t - 2);
    return (
      (outer * ((t + 1) * points[index + 3] - (t - 2) * points[index])) / 6 +
      (inner * ((t - 1) * points[index + 1] - t * points[index + 2])) / 2
    );
  }

  /** Point 1 is the centre, so that every look-up has a neighbour on each side. */
  private draw(): Float64Array {
    const window = kaiserWindow(this.beta);
    const points = new Float64Array(this.reachFrames * POINTS_PER_FRAME + 3);
    for (let index = 0; index < points.length; index++) {
      const frames = (index - 1) / POINTS_PER_FRAME;
      const sinc = frames === 0 ? this.cutoff : Math.sin(Math.PI * this.cutoff * frames) / (Math.PI * frames);
      points[index] = sinc * window(frames / this.reachFrames);
    }
    return points;
  }
}

/** 48 taps: flat to 79% of Nyquist, and more than 90 dB down from Nyquist on. */
export const LIVE_SINC = /* @__PURE__ */ new SincDesign({ reachFrames: 24, cutoff: 0.872, beta: 9.4, phases: 24 });
