import { CHANNELS } from '../../core/options.js';
import { cleanSample } from '../../core/samples.js';
import { hann } from '../../dsp/formulas.js';

/** A cell is about this long, so that a frame's energy needs few of them however short its hop. */
const CELL_SECONDS = 0.0025;
/** Cells on each side of a frame. Their window of 35 ms evens out the period of a low voice. */
const REACH_CELLS = 7;

/** The mean square of the whole input, over all its channels, around any moment. */
export class EnergyMeter {
  private readonly cellFrames: number;
  /** A ring. */
  private readonly cells: Float32Array;
  /** Of the squares in the open cell, for each channel. */
  private readonly sums = new Float64Array(CHANNELS.max);
  private endCell = 0;
  private filledFrames = 0;

  /** No moment that is asked for lies more than `keptSeconds` before the end of the input. */
  constructor(sampleRate: number, keptSeconds: number) {
    this.cellFrames = Math.floor(CELL_SECONDS * sampleRate);
    this.cells = new Float32Array(Math.ceil((keptSeconds * sampleRate) / this.cellFrames) + 2 * REACH_CELLS);
  }

  reset(): void {
    this.endCell = 0;
    this.sums.fill(0);
    this.filledFrames = 0;
  }

  /** @realtime */
  write(input: readonly Float32Array[], frames: number, offset: number): void {
    const { cellFrames } = this;
    for (let start = offset; start < offset + frames; ) {
      const end = Math.min(offset + frames, start + cellFrames - this.filledFrames);
      for (let channel = 0; channel < input.length; channel++) this.addSquares(input[channel], channel, start, end);
      this.filledFrames += end - start;
      start = end;
      if (this.filledFrames === cellFrames) this.closeCell(input.length);
    }
  }

  private addSquares(samples: Float32Array, channel: number, start: number, end: number): void {
    let sum = this.sums[channel];
    for (let frame = start; frame < end; frame++) {
      const sample = cleanSample(samples[frame]);
      sum += sample * sample;
    }
    this.sums[channel] = sum;
  }

  private closeCell(channels: number): void {
    const { sums } = this;
    let sum = 0;
    for (let channel = 0; channel < channels; channel++) {
      sum += sums[channel];
      sums[channel] = 0;
    }
    this.cells[this.endCell++ % this.cells.length] = sum / (channels * this.cellFrames);
    this.filledFrames = 0;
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
      sum += cells[cell % cells.length] * WINDOW[cell - firstCell];
    }
    return sum;
  }
}

const WINDOW = /* @__PURE__ */ Float64Array.from(
  { length: 2 * REACH_CELLS },
  (_, cell) => hann(cell + 0.5, 2 * REACH_CELLS) / REACH_CELLS,
);
