import { periodKernels } from '../../../dsp/generated/period.js';
import { heap } from '../../../dsp/heap.js';
import { Rows } from '../../../dsp/rows.js';
import type { Workspace } from '../../../dsp/workspace.js';

/** Bands start this many bins wide, and widen by this share of their frequency. They are too wide to follow a partial. */
const MIN_BAND_BINS = 8;
const BAND_GROWTH = 0.3;
/** In log₂ of power for each second. Their ratio makes the floor settle where a quarter of the frames lie below it. */
const RISE_PER_SECOND = 8;
const FALL_PER_SECOND = 24;
/** At the start the floor moves this many times as fast, which then fades, so that it soon finds its place. */
const START_SPEEDUP = 20;
/** The mean power of noise lies this far above its mean level. */
const MEAN_OVER_LEVEL = 0.83;

/** The rows of `bands`. */
const WIDTHS = 0;
const WEIGHTS = 1;
const LEVELS = 2;

/** The power of the steady noise in each bin, as a low quantile over time of each band's mean level. */
export class NoiseFloor {
  readonly power: Rows;
  private readonly kernels = periodKernels();
  /** For each band: its number of bins, the sum of their weights, and its level. */
  private readonly bands: Rows;
  private readonly edges: number[] = [0];
  private readonly hopSeconds: number;
  /** While the window is still filling, the floor just takes the frame's levels. */
  private readonly fillingFrames: number;
  private frames = 0;

  /** `bins` is a multiple of 4. */
  constructor(workspace: Workspace, bins: number, hopSeconds: number, windowSeconds: number) {
    this.fillingFrames = 1 + windowSeconds / hopSeconds;
    for (let edge = 0; edge < bins; this.edges.push(edge)) {
      edge += Math.max(MIN_BAND_BINS, 4 * Math.round((BAND_GROWTH * edge) / 4));
      if (edge + MIN_BAND_BINS > bins) edge = bins;
    }
    this.bands = new Rows(workspace, 3, this.edges.length - 1);
    this.power = new Rows(workspace, 1, bins);
    this.hopSeconds = hopSeconds;
  }

  reset(): void {
    this.frames = 0;
  }

  /** Sets how much each bin counts towards the floor's magnitude. */
  drawTables(weights: Rows): void {
    const { edges, bands } = this;
    for (let band = 0; band < bands.length; band++) {
      const inBand = heap.f32.subarray(weights.index(0, edges[band]), weights.index(0, edges[band + 1]));
      heap.f32[bands.index(WIDTHS, band)] = inBand.length;
      heap.f32[bands.index(WEIGHTS, band)] = inBand.reduce((sum, weight) => sum + weight);
    }
  }

  /**
   * Returns the floor's weighted magnitude.
   * @realtime
   */
  follow(spectrum: Rows): number {
    const { bands } = this;
    const seconds = this.hopSeconds * Math.max(1, START_SPEEDUP / Math.max(1, this.frames / 4));
    const isFilling = this.frames++ < this.fillingFrames;
    if (isFilling) bands.fill(LEVELS, 0);
    return this.kernels.followBands(
      spectrum.at(),
      bands.at(WIDTHS),
      bands.at(WEIGHTS),
      bands.at(LEVELS),
      bands.length,
      isFilling ? Infinity : FALL_PER_SECOND * seconds,
      isFilling ? Infinity : RISE_PER_SECOND * seconds,
      MEAN_OVER_LEVEL,
      this.power.at(),
    );
  }
}
