import { lowPassTap } from '../dsp/formulas.js';
import { kaiserWindow } from '../dsp/kaiser.js';

/** Enough for cubic interpolation between the points to err by less than −160 dB. */
const POINTS_PER_FRAME = 128;
/** Where the lift is centred, as a share of the cutoff. */
const LIFT_SHARE = 0.945;
/** Coefficients of the powers 0 to 3. They are handed over here, since returning them would allocate. */
const TAYLOR = /* @__PURE__ */ new Float64Array(4);

/** A table holds a vector of c0, one of c1 and one of c2 for every vector of taps. */
function setTap(
  table: Float32Array | Float64Array,
  start: number,
  lanes: number,
  tap: number,
  c0: number,
  c1: number,
  c2: number,
): void {
  const index = start + 3 * tap - 2 * (tap & (lanes - 1));
  table[index] = c0;
  table[index + lanes] = c1;
  table[index + 2 * lanes] = c2;
}

/** A Kaiser-windowed sinc, measured in frames of the lower rate. */
export class SincDesign {
  /** How far it extends on each side. Even, so that the taps fill whole vectors. */
  readonly reachFrames: number;
  /** Polynomial pieces for each frame. */
  readonly phases: number;
  /** −6 dB at this share of Nyquist. 0 leaves the bare window. */
  private readonly cutoff: number;
  private readonly beta: number;
  /** A small rise of the gain just under the cutoff, which keeps the band flat for longer. */
  private readonly lift: number;
  private points: Float64Array | undefined;

  constructor(shape: { reachFrames: number; cutoff: number; beta: number; phases: number; lift?: number }) {
    this.reachFrames = shape.reachFrames;
    this.cutoff = shape.cutoff;
    this.beta = shape.beta;
    this.phases = shape.phases;
    this.lift = shape.lift ?? 0;
  }

  /** Its value at `frames` from the centre. */
  at(frames: number): number {
    this.expand(frames);
    return TAYLOR[0];
  }

  /**
   * Draws the table that kernels/lib/interpolate.ts reads, at `start`, for the filter made `width` times as wide.
   * @realtime
   */
  drawTable(width: number, taps: number, phases: number, table: Float32Array | Float64Array, start: number): void {
    const lanes = 16 / table.BYTES_PER_ELEMENT;
    const scale = 1 / width;
    const phaseFrames = scale / phases;
    // The second half of the rows is the first half backwards.
    for (let phase = 0; 2 * phase < phases; phase++) {
      const firstFrames = taps / 2 - 1 + (phase + 0.5) / phases;
      for (let tap = 0; tap < taps; tap++) {
        this.expand((firstFrames - tap) * scale);
        // On −½ to ½, the line nearest to u³ is 3u/16 (Chebyshev).
        const slope = scale * phaseFrames * (TAYLOR[1] + (3 / 16) * phaseFrames * phaseFrames * TAYLOR[3]);
        const bend = scale * phaseFrames * phaseFrames * TAYLOR[2];
        const level = scale * TAYLOR[0] + bend / 4;
        // With u = t − ½, multiplied out.
        const at = phase * taps + tap;
        setTap(table, start, lanes, at, level - slope / 2, slope - bend, bend);
        setTap(table, start, lanes, phases * taps - 1 - at, level + slope / 2, -slope - bend, bend);
      }
    }
  }

  /** Puts the filter's cubic around `frames` into `TAYLOR`. It is a look-up, since a sweep redraws the table often. */
  private expand(frames: number): void {
    this.points ??= this.draw();
    const { points } = this;
    const position = (frames + this.reachFrames) * POINTS_PER_FRAME;
    if (!(position > 0 && position < points.length - 3)) {
      TAYLOR.fill(0);
      return;
    }
    const index = position | 0;
    const t = position - index;
    // The cubic through the four nearest points.
    const c2 = (points[index] + points[index + 2]) / 2 - points[index + 1];
    const c3 = (points[index + 3] - points[index]) * (1 / 6) + (points[index + 1] - points[index + 2]) / 2;
    const c1 = points[index + 2] - points[index + 1] - c2 - c3;
    TAYLOR[0] = points[index + 1] + t * (c1 + t * (c2 + t * c3));
    TAYLOR[1] = (c1 + t * (2 * c2 + 3 * t * c3)) * POINTS_PER_FRAME;
    TAYLOR[2] = (c2 + 3 * t * c3) * (POINTS_PER_FRAME * POINTS_PER_FRAME);
    TAYLOR[3] = c3 * (POINTS_PER_FRAME * POINTS_PER_FRAME * POINTS_PER_FRAME);
  }

  /** Point 1 is the filter's start, so that every look-up has a neighbour on each side. */
  private draw(): Float64Array {
    const { cutoff, reachFrames } = this;
    const window = kaiserWindow(this.beta);
    const centre = reachFrames * POINTS_PER_FRAME + 1;
    const points = new Float64Array(2 * centre + 1);
    for (let index = 0; index <= centre; index++) {
      const frames = index / POINTS_PER_FRAME;
      const sinc = cutoff === 0 ? 1 : lowPassTap(cutoff / 2, frames);
      points[centre + index] =
        (sinc + this.lift * Math.cos(Math.PI * LIFT_SHARE * cutoff * frames)) * window(frames / reachFrames);
      points[centre - index] = points[centre + index];
    }
    return points;
  }
}

/** 48 taps: flat to 79% of Nyquist, and 90 dB down from Nyquist on. */
export const LIVE_SINC = /* @__PURE__ */ new SincDesign({
  reachFrames: 24,
  cutoff: 0.8775,
  beta: 9.1,
  lift: 0.0006,
  phases: 24,
});
