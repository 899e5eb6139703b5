import { roundUp } from '../../core/samples.js';
import { hann } from '../../dsp/formulas.js';
import { decimateKernels } from '../../dsp/generated/decimate.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import { X } from './spans.js';

/** The lowest harmonics of the input, at a low rate. Its frame g ends at input frame g × `factor`. */
export class Sketch extends SlidingWindow {
  /** Input frames for each of its own. */
  readonly factor: number;
  private readonly decimator = decimateKernels();
  private readonly input: SlidingWindow;
  private readonly taps: Rows;

  constructor({ workspace, input, channels, sampleRate }: EngineContext) {
    super(workspace, channels, 0);
    this.input = input;
    this.factor = Math.max(1, Math.round(sampleRate / (X.sk ?? 8000)));
    const smoothFrames = Math.max(2, ((X.lp ?? 1.3) / 1000) * sampleRate);
    const emphasis = Math.exp((-2 * Math.PI * (X.emph ?? 500)) / sampleRate);
    const smooth = (tap: number): number => (tap > 0 && tap < smoothFrames ? hann(tap, smoothFrames) : 0);
    this.taps = new Rows(workspace, 1, roundUp(smoothFrames + 1, 4));
    workspace.open();
    for (let tap = 0; tap < this.taps.length; tap++) {
      heap.f32[this.taps.index(0, this.taps.length - 1 - tap)] = smooth(tap + 1) - emphasis * smooth(tap);
    }
  }

  /** Starts anew on an input that was restarted. */
  rewind(): void {
    this.restart(Math.ceil((this.input.startFrame + this.taps.length) / this.factor));
  }

  /**
   * Extends it over the newly loaded input, which is kept from `keepFromFrame` on.
   * @realtime
   */
  follow(keepFromFrame: number): void {
    const { input, factor, taps } = this;
    const endFrame = Math.floor(input.endFrame / factor);
    if (endFrame <= this.endFrame) return;
    this.makeRoom(Math.floor(keepFromFrame / factor), endFrame);
    for (let channel = 0; channel < this.channels; channel++) {
      const from = input.address(this.endFrame * factor - taps.length, channel);
      const to = this.address(this.endFrame, channel);
      this.decimator.decimate(from, factor, taps.at(), taps.length, to, endFrame - this.endFrame);
    }
    this.endFrame = endFrame;
  }
}
