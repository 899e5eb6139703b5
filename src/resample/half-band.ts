// Halves the rate with a short filter in which every other tap is 0. What that lets fold down lies in the top third of
// the new band, where a sharp filter that follows at half the cost removes it (Crochiere and Rabiner 1981).
import type { FrameSource } from '../core/fifo.js';
import { roundUp } from '../core/samples.js';
import { lowPassTap } from '../dsp/formulas.js';
import { resampleKernels } from '../dsp/generated/resample.js';
import { heap } from '../dsp/heap.js';
import { kaiserWindow } from '../dsp/kaiser.js';
import { type SlidingWindow, TINY_SAMPLE } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';
import { copyPadded, RUN_FRAMES } from './conversion.js';

/** The least step of a conversion for which the top third is of no use. */
export const MIN_HALVED_STEP = 3;
/** In input frames, on each side. The kernel is written for this length. */
export const HALF_BAND_REACH_FRAMES = 15;
/** With the filter of `live` after it, this lets the fewest aliases through. */
const BETA = 10;
/** Of the even or the odd samples of a run. */
const PHASE_BYTES = 4 * (RUN_FRAMES + HALF_BAND_REACH_FRAMES + 1);
const TAP_FLOATS = 2 * (HALF_BAND_REACH_FRAMES + 1);

export class HalfBand {
  private readonly kernels = resampleKernels();
  private readonly workspace: Workspace;
  private readonly samplesOffset: number;
  private readonly oddOffset: number;
  private readonly tapsOffset: number;

  constructor(workspace: Workspace) {
    this.workspace = workspace;
    this.samplesOffset = workspace.reserve(2 * PHASE_BYTES);
    this.oddOffset = workspace.reserve(PHASE_BYTES);
    this.tapsOffset = workspace.reserve(4 * TAP_FLOATS);
  }

  /** Must come before the first `load`, with the workspace open. */
  drawTaps(): void {
    const window = kaiserWindow(BETA);
    for (let index = 0; index < TAP_FLOATS; index++) {
      const frames = HALF_BAND_REACH_FRAMES - 2 * (index >> 2);
      const tap = lowPassTap(1 / 4, frames) * window(frames / (HALF_BAND_REACH_FRAMES + 1));
      heap.f32[(this.workspace.base + this.tapsOffset) / 4 + index] = tap;
    }
  }

  /**
   * Extends `window`, which has room, to `endFrame`. Its frame n lies at frame 2n of `source`.
   * @realtime
   */
  load(window: SlidingWindow, source: FrameSource, endFrame: number): void {
    const { base } = this.workspace;
    const samples = base + this.samplesOffset;
    const odd = base + this.oddOffset;
    while (window.endFrame < endFrame) {
      const frame = window.endFrame;
      const frames = Math.min(RUN_FRAMES, endFrame - frame);
      const pairs = frames + HALF_BAND_REACH_FRAMES;
      // The frames that fill the last vector must be finite too, since the next filter meets them with taps of 0.
      const cleanPairs = roundUp(frames, 4) + HALF_BAND_REACH_FRAMES;
      for (let channel = 0; channel < window.channels; channel++) {
        copyPadded(source, channel, 2 * frame - HALF_BAND_REACH_FRAMES, 2 * pairs - 1, samples >>> 2);
        this.kernels.unzip(samples, odd, cleanPairs, TINY_SAMPLE);
        this.kernels.halve(samples, odd, base + this.tapsOffset, window.address(frame, channel), frames);
      }
      window.endFrame += frames;
    }
  }
}
