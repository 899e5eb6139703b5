import { monoWindow } from './downmix.js';
import { hann, lowPassTap } from './formulas.js';
import { decimateKernels } from './generated/decimate.js';
import { heap } from './heap.js';
import type { SlidingWindow } from './sliding-window.js';
import type { Workspace } from './workspace.js';

/** Lowers the rate of a mono stream by a whole factor, without delay. */
export class Decimator {
  readonly output: SlidingWindow;
  private readonly kernels = decimateKernels();
  private readonly workspace: Workspace;
  private readonly factor: number;
  private readonly taps: Float32Array;
  private readonly tapsOffset: number;

  /** Its reader looks at up to `windowFrames` of the output at once. */
  constructor(workspace: Workspace, factor: number, tapsPerFactor: number, windowFrames: number) {
    const length = tapsPerFactor * factor;
    this.workspace = workspace;
    this.factor = factor;
    this.taps = Float32Array.from(
      { length },
      (_, tap) => hann(tap, length) * lowPassTap(0.5 / factor, tap - length / 2),
    );
    this.tapsOffset = workspace.reserve(this.taps.byteLength);
    this.output = monoWindow(workspace, windowFrames);
  }

  /** The first frame of the input that it still needs. */
  get neededFrame(): number {
    return this.output.endFrame * this.factor - this.taps.length / 2;
  }

  /** Takes what is new in `input`. The output before `keepFromFrame` may go. The workspace must be open. */
  follow(input: SlidingWindow, keepFromFrame: number): void {
    const { output, factor, taps } = this;
    const count = Math.floor((input.endFrame - taps.length - this.neededFrame) / factor);
    if (count <= 0) return;
    output.makeRoom(keepFromFrame, output.endFrame + count);
    const tapsAddress = this.workspace.base + this.tapsOffset;
    heap.f32.set(taps, tapsAddress >>> 2);
    this.kernels.decimate(
      input.address(this.neededFrame),
      factor,
      tapsAddress,
      taps.length,
      output.address(output.endFrame),
      count,
    );
    output.endFrame += count;
  }
}
