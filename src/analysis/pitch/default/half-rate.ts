import { hann, lowPassTap } from '../../../dsp/formulas.js';
import { decimateKernels } from '../../../dsp/generated/decimate.js';
import { Rows } from '../../../dsp/rows.js';
import { SlidingWindow } from '../../../dsp/sliding-window.js';
import type { Workspace } from '../../../dsp/workspace.js';

const TAPS = 24;
/** How far the filter reads on each side, in frames of the full rate. */
export const HALVING_REACH_FRAMES = TAPS / 2;
/** Up to this share of the full rate it is flat, and aliases are 40 dB down. */
export const HALVED_TOP_SHARE = 0.185;
const FILTER = /* @__PURE__ */ Float32Array.from(
  { length: TAPS },
  (_, tap) => hann(tap, TAPS) * lowPassTap(0.25, tap - HALVING_REACH_FRAMES),
);

/** A signal at half its rate, computed only where it is asked for. Its frame k lies at the signal's frame 2k. */
export class HalfRate {
  private readonly kernels = decimateKernels();
  private readonly filter: Rows;
  private readonly halved: SlidingWindow;

  constructor(workspace: Workspace, maxReachFrames: number) {
    this.filter = new Rows(workspace, 1, TAPS);
    this.halved = new SlidingWindow(workspace, 1, 8 * maxReachFrames);
  }

  /** The workspace must be open. */
  reset(): void {
    this.filter.set(0, FILTER);
    this.halved.restart(0);
  }

  /**
   * The address of its `frame`, with `reachFrames` of its own on each side.
   * @realtime
   */
  around(signal: SlidingWindow, frame: number, reachFrames: number): number {
    const { halved } = this;
    const startFrame = frame - reachFrames;
    const endFrame = frame + reachFrames + 1;
    if (startFrame < halved.startFrame || startFrame > halved.endFrame) halved.restart(startFrame);
    const frames = endFrame - halved.endFrame;
    if (frames > 0) {
      halved.makeRoom(startFrame, endFrame);
      const input = signal.address(2 * halved.endFrame - HALVING_REACH_FRAMES);
      this.kernels.decimate(input, 2, this.filter.at(), TAPS, halved.address(halved.endFrame), frames);
      halved.endFrame = endFrame;
    }
    return halved.address(frame);
  }
}
