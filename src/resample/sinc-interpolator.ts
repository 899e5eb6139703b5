import { clamp, roundUp } from '../core/samples.js';
import { sincKernels } from '../dsp/generated/sinc.js';
import { heap } from '../dsp/heap.js';
import type { SlidingWindow } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';
import type { SincDesign } from './sinc-design.js';

/** The filter widens in steps of 1.5%, so that a sweep need not redraw it for every frame. */
const WIDTHS_PER_OCTAVE = 48;
/** A step this little past a width still uses it, so that a clock's drift around 1 redraws nothing. */
const WIDTH_SLACK = 0.05;
const TAP_BYTES = 12;
/** The kernel steps in fixed point from exact positions this far apart, wherever a call begins, so it cannot drift. */
export const ANCHOR_FRAMES = 1024;

/** Where a run of output frames lies in the input: frame i is at `origin + (first + i) × step`. */
export interface Walk {
  origin: number;
  first: number;
  step: number;
}

/** Reads a signal between its samples, at any and changing steps, without aliasing. */
export class SincInterpolator {
  private readonly kernels = sincKernels();
  protected readonly workspace: Workspace;
  private design: SincDesign;
  /** The step past which the filter stops widening, and so lets aliases through. */
  private maxWidth: number;
  protected tableOffset = 0;
  private tableBytes = 0;
  /** What the table was drawn for. */
  private step = 0;
  private width = 0;
  protected taps = 0;
  protected phases = 0;

  constructor(workspace: Workspace, design: SincDesign, maxWidth: number) {
    this.workspace = workspace;
    this.design = design;
    this.maxWidth = maxWidth;
    this.reserveTable();
  }

  /** Takes another filter, from the next call on. With a `maxWidth` of 1 it removes images only. */
  redesign(design: SincDesign, maxWidth: number): void {
    this.design = design;
    this.maxWidth = maxWidth;
    this.step = 0;
    this.width = 0;
    this.reserveTable();
  }

  /** At most how far, in input frames, it reads on each side of a position. */
  reachFrames(step: number): number {
    return this.design.reachFrames * clamp(step * 2 ** (1 / WIDTHS_PER_OCTAVE), 1, this.maxWidth) + 3;
  }

  /**
   * Appends `frames` frames to `output`, for which there must be room.
   * @realtime
   */
  render(input: SlidingWindow, walk: Walk, frames: number, output: SlidingWindow): void {
    this.adapt(walk.step);
    for (let index = walk.first, end = walk.first + frames; index < end; ) {
      const first = index % ANCHOR_FRAMES;
      const count = Math.min(end - index, ANCHOR_FRAMES - first);
      const anchor = walk.origin + (index - first) * walk.step;
      const anchorFrame = Math.floor(anchor);
      this.kernels.interpolate(
        input.address(anchorFrame - this.taps / 2 + 1),
        input.strideBytes,
        input.channels,
        this.workspace.base + this.tableOffset,
        this.taps,
        this.phases,
        anchor - anchorFrame,
        first,
        walk.step,
        output.address(output.endFrame),
        output.strideBytes,
        count,
      );
      output.endFrame += count;
      index += count;
    }
  }

  /** A wider filter is smoother and needs fewer phases, so the table's size hardly depends on the step. */
  private reserveTable(): void {
    const { reachFrames, phases } = this.design;
    const bytes = (2 * reachFrames + 4) * Math.max(2 * phases, this.maxWidth) * TAP_BYTES;
    if (bytes <= this.tableBytes) return;
    this.tableBytes = bytes;
    this.tableOffset = this.workspace.reserve(bytes);
  }

  /** Reading faster than 1 lowers the cutoff by as much, which widens the filter. */
  protected adapt(step: number): void {
    if (step === this.step) return;
    this.step = step;
    const octaves = Math.ceil(WIDTHS_PER_OCTAVE * Math.log2(step) - WIDTH_SLACK) / WIDTHS_PER_OCTAVE;
    const width = clamp(2 ** octaves, 1, this.maxWidth);
    if (width === this.width) return;
    this.width = width;
    this.taps = roundUp(2 * this.design.reachFrames * width, 4);
    this.phases = Math.ceil(this.design.phases / width);
    const table = (this.workspace.base + this.tableOffset) >>> 2;
    this.design.drawTable(width, this.taps, this.phases, heap.f32, table);
  }
}
