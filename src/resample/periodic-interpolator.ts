// Most of an interpolator's work goes into finding each frame's taps. At a step that is a ratio of whole numbers the
// positions repeat, so the taps of one period are drawn once. Nearly every step lies close enough to such a ratio.
import { clamp, roundUp } from '../core/samples.js';
import { periodicKernels } from '../dsp/generated/periodic.js';
import { heap } from '../dsp/heap.js';
import type { SlidingWindow } from '../dsp/sliding-window.js';
import { denominatorOf } from './near-ratio.js';
import type { SincDesign } from './sinc-design.js';
import { SincInterpolator, type Walk } from './sinc-interpolator.js';

const TABLE_BYTES = 96 * 1024;
/** A shorter period is drawn several times over, to spread the cost of a call. */
const MIN_PERIOD_FRAMES = 96;
/** A walk must last this long before its table is drawn, or a slide would draw one for every few frames. */
const STEADY_FRAMES = 2048;
/** The kernel makes this many frames at once. */
const GROUP_FRAMES = 4;
/** A group reads up to this far past the frames that its first needs, with taps of 0. That limits the step. */
const OVERRUN_FRAMES = 16;

/** A `SincInterpolator` that is more than twice as fast on a long walk at a step that `nearRatio` gave. */
export class PeriodicInterpolator extends SincInterpolator {
  private readonly periodicKernels = periodicKernels();
  private readonly groupsOffset = this.workspace.reserve(TABLE_BYTES);
  /** The walk that the groups were drawn for. */
  private drawnOrigin = 0;
  private drawnStep = 0;
  /** 0 where the walk does not repeat soon enough. */
  private periodFrames = 0;
  private groupTaps = 0;

  override redesign(design: SincDesign, maxWidth: number): void {
    super.redesign(design, maxWidth);
    this.drawnStep = 0;
  }

  /**
   * `output` must be empty, and may get up to three earlier frames as well. What lies past the end of `input` is lost.
   * @realtime
   */
  override render(input: SlidingWindow, walk: Walk, frames: number, output: SlidingWindow): void {
    const headFrames = clamp(STEADY_FRAMES - walk.first, 0, frames);
    if (headFrames < frames) this.prepare(walk);
    const plainFrames = this.periodFrames > 0 ? headFrames : frames;
    super.render(input, walk, plainFrames, output);
    if (plainFrames === frames) return;
    for (let channel = 0; channel < input.channels; channel++) {
      const index = input.index(input.endFrame, channel);
      heap.f32.fill(0, index, index + OVERRUN_FRAMES);
    }
    this.renderPeriods(input, walk.first + headFrames, walk.first + frames, output);
  }

  private prepare({ origin, step }: Walk): void {
    if (origin === this.drawnOrigin && step === this.drawnStep) return;
    this.adapt(step);
    this.drawnOrigin = origin;
    this.drawnStep = step;
    this.groupTaps = roundUp(this.taps + Math.ceil((GROUP_FRAMES - 1) * step), 4);
    const shortest = denominatorOf(step, 4 * Number.EPSILON);
    const periodFrames = shortest > 0 ? roundUp(MIN_PERIOD_FRAMES, shortest) : 0;
    const groups = Math.ceil(periodFrames / GROUP_FRAMES);
    const fits = groups * this.groupBytes <= TABLE_BYTES && this.groupTaps - this.taps <= OVERRUN_FRAMES;
    this.periodFrames = fits ? periodFrames : 0;
    if (!fits) return;
    const { base } = this.workspace;
    const { taps, phases, groupTaps } = this;
    const table = base + this.groupsOffset;
    this.periodicKernels.draw(base + this.tableOffset, taps, phases, this.fraction, step, table, groupTaps, groups);
  }

  /** Where the first period begins in the input. */
  private get start(): number {
    return this.drawnOrigin + STEADY_FRAMES * this.drawnStep;
  }

  private get fraction(): number {
    return this.start - Math.floor(this.start);
  }

  private get groupBytes(): number {
    return 4 * GROUP_FRAMES * this.groupTaps + 16;
  }

  /** Each frame is always made by the same group, wherever a call begins. */
  private renderPeriods(input: SlidingWindow, first: number, end: number, output: SlidingWindow): void {
    const { periodFrames, drawnStep, fraction, groupBytes } = this;
    const periodInputFrames = Math.round(periodFrames * drawnStep);
    const firstTap = Math.floor(this.start) - this.taps / 2 + 1;
    const earlyFrames = ((first - STEADY_FRAMES) % periodFrames) % GROUP_FRAMES;
    if (earlyFrames > 0) output.restart(output.endFrame - earlyFrames);
    for (let index = first - earlyFrames; index < end; ) {
      const periods = Math.floor((index - STEADY_FRAMES) / periodFrames);
      const into = index - STEADY_FRAMES - periods * periodFrames;
      const count = Math.min(end - index, periodFrames - into);
      this.periodicKernels.filter(
        input.address(firstTap + periods * periodInputFrames + Math.floor(fraction + into * drawnStep)),
        input.strideBytes,
        input.channels,
        this.workspace.base + this.groupsOffset + (into / GROUP_FRAMES) * groupBytes,
        this.groupTaps,
        output.address(output.endFrame),
        output.strideBytes,
        Math.ceil(count / GROUP_FRAMES),
      );
      output.endFrame += count;
      index += count;
    }
  }
}
