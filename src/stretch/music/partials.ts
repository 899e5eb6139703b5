// The phase vocoder with identity phase locking (Laroche and Dolson 1999). A peak of frequency ω, whose phase has
// advanced by Δφ over the analysis hop, goes on smoothly over the synthesis hop Hs if its rotation r becomes
// r·exp(j(ω·Hs − Δφ)). The bins from trough to trough are multiplied by the rotation of their peak.
import { peaksKernels } from '../../dsp/generated/peaks.js';
import { Rows } from '../../dsp/rows.js';
import type { Workspace } from '../../dsp/workspace.js';
import type { Step } from './grain.js';
import { SLOPE_ROWS } from './stft.js';

/** The length of the record that names the peaks of four bins, as in kernels/lib/owners.ts. */
const OWNER_VALUES = 5;

/** The peaks of one spectrum after another, and the rotations that carry them on. */
export class Partials {
  /** For each bin, as `Stft.measure` fills them. */
  readonly measures: Rows;
  /** For each peak: its bin, its frequency in turns for each frame, and its complex rotation. */
  readonly peaks: Rows;
  readonly frequencies: Rows;
  readonly peakRotations: Rows;
  peakCount = 0;
  /** For each bin: its peak, and its complex rotation. */
  readonly owners: Rows;
  readonly rotations: Rows;
  /** The window's length, in input frames. */
  readonly size: number;
  readonly bins: number;
  private readonly kernels = peaksKernels();

  constructor(workspace: Workspace, size: number, bins: number) {
    this.size = size;
    this.bins = bins;
    const rows = (count: number): Rows => new Rows(workspace, count, bins);
    this.measures = rows(SLOPE_ROWS);
    this.peaks = rows(1);
    this.owners = new Rows(workspace, 1, OWNER_VALUES * Math.ceil(bins / 4));
    this.frequencies = rows(1);
    this.peakRotations = rows(2);
    this.rotations = rows(2);
  }

  reset(): void {
    this.measures.clear();
    this.rotations.clear();
    this.rotations.fill(0, 1);
  }

  /**
   * Finds the peaks of `measures`, and the rotations that go on from the `last`, which may be of any size. Without a
   * step they are all 1.
   * @realtime
   */
  advance(last: Rows, step: Step | undefined): void {
    const { measures, peaks, peakRotations } = this;
    this.peakCount = this.kernels.findPeaks(measures.at(), this.bins, peaks.at(), this.owners.at());
    this.kernels.advance(
      peaks.at(),
      this.peakCount,
      measures.at(),
      last.at(),
      measures.strideBytes,
      this.size,
      step?.inputFrames ?? 0,
      step?.outputFrames ?? 0,
      this.frequencies.at(),
      peakRotations.at(),
    );
    if (step) return;
    peakRotations.clear();
    peakRotations.fill(0, 1);
  }

  /** Locks each bin to its peak, and fills the complex `weighted` with its rotation times its power. */
  lock(weighted: Rows): void {
    const { peakRotations, owners, measures, bins, rotations } = this;
    this.kernels.lock(
      peakRotations.at(),
      owners.at(),
      measures.at(),
      bins,
      weighted.strideBytes,
      rotations.at(),
      weighted.at(),
    );
  }

  /** Turns a row with a value for each peak into one with a value for each bin. */
  spread(values: number, row: number): void {
    this.kernels.spread(values, this.owners.at(), this.bins, row);
  }
}
