import { hann } from '../../dsp/formulas.js';
import { waveKernels } from '../../dsp/generated/wave.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';

/** A cell is about this long, so that a frame's energy needs few of them however short its hop. */
const CELL_SECONDS = 0.0025;
/** Cells on each side of a frame. Their window of 35 ms evens out the period of a low voice. */
const REACH_CELLS = 7;

/** The mean square of the whole input, over all its channels, around any moment. */
export class EnergyMeter {
  readonly cellFrames: number;
  private readonly kernels = waveKernels();
  /** A ring. Its length is a power of 2. */
  private readonly cells: Float32Array;
  private endCell = 0;

  /** No moment that is asked for lies more than `keptSeconds` before the end of the input. */
  constructor(sampleRate: number, keptSeconds: number) {
    this.cellFrames = Math.floor(CELL_SECONDS * sampleRate);
    const keptCells = (keptSeconds * sampleRate) / this.cellFrames + 2 * REACH_CELLS;
    this.cells = new Float32Array(2 ** Math.ceil(Math.log2(keptCells)));
  }

  reset(): void {
    this.endCell = 0;
  }

  /**
   * Takes the whole cells that are new in `input`, which must keep `cellFrames` of its past.
   * @realtime
   */
  follow(input: SlidingWindow): void {
    const { cells, cellFrames } = this;
    const { channels, strideBytes } = input;
    for (let frame = this.endCell * cellFrames; frame + cellFrames <= input.endFrame; frame += cellFrames) {
      const sum = this.kernels.sumSquares(input.address(frame), strideBytes, channels, cellFrames);
      cells[this.endCell++ & (cells.length - 1)] = sum / (channels * cellFrames);
    }
  }

  /**
   * Under a Hann window around `frame`. The input must reach past that window, or have ended.
   * @realtime
   */
  around(frame: number): number {
    const { cells } = this;
    const firstCell = Math.round(frame / this.cellFrames) - REACH_CELLS;
    const endCell = Math.min(this.endCell, firstCell + 2 * REACH_CELLS);
    let sum = 0;
    for (let cell = Math.max(0, firstCell); cell < endCell; cell++) {
      sum += cells[cell & (cells.length - 1)] * WINDOW[cell - firstCell];
    }
    return sum;
  }
}

const WINDOW = /* @__PURE__ */ Float64Array.from(
  { length: 2 * REACH_CELLS },
  (_, cell) => hann(cell + 0.5, 2 * REACH_CELLS) / REACH_CELLS,
);
