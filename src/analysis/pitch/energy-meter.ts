import { FrameFifo } from '../../core/fifo.js';
import { cleanSample } from '../../core/samples.js';
import { hann } from '../../dsp/formulas.js';

/** A cell is about this long, so that a frame's energy needs few of them however short its hop. */
const CELL_SECONDS = 0.0025;
/** Cells on each side of a frame. Their window of 35 ms evens out the period of a low voice. */
const REACH_CELLS = 7;

/** The mean square of the whole input, over all its channels, around any moment. */
export class EnergyMeter {
  private readonly cellFrames: number;
  private readonly cells = new FrameFifo(1);
  private readonly cell = [new Float32Array(1)];
  private readonly near = new Float32Array(2 * REACH_CELLS);
  private sum = 0;
  private filledFrames = 0;

  constructor(sampleRate: number) {
    this.cellFrames = Math.floor(CELL_SECONDS * sampleRate);
  }

  reset(): void {
    this.cells.reset();
    this.sum = 0;
    this.filledFrames = 0;
  }

  /** @realtime */
  write(input: readonly Float32Array[], frames: number, offset: number): void {
    const channels = input.length;
    let { sum } = this;
    for (let frame = offset; frame < offset + frames; frame++) {
      for (let channel = 0; channel < channels; channel++) {
        sum += cleanSample(input[channel][frame]) ** 2;
      }
      if (++this.filledFrames < this.cellFrames) continue;
      this.cell[0][0] = sum / (channels * this.cellFrames);
      this.cells.write(this.cell, 1, 0);
      this.filledFrames = 0;
      sum = 0;
    }
    this.sum = sum;
  }

  /**
   * Under a Hann window around `frame`, which never goes back. The input must reach past that window, or have ended.
   * @realtime
   */
  around(frame: number): number {
    const { cells, near } = this;
    const firstCell = Math.round(frame / this.cellFrames) - REACH_CELLS;
    const startCell = Math.max(0, firstCell);
    const count = Math.max(0, Math.min(cells.endFrame, firstCell + near.length) - startCell);
    cells.release(startCell);
    cells.copyTo(0, startCell, count, near, 0);
    let sum = 0;
    for (let cell = 0; cell < count; cell++) sum += near[cell] * WINDOW[startCell - firstCell + cell];
    return sum;
  }
}

const WINDOW = /* @__PURE__ */ Float64Array.from(
  { length: 2 * REACH_CELLS },
  (_, cell) => hann(cell + 0.5, 2 * REACH_CELLS) / REACH_CELLS,
);
