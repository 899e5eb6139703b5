import { clamp } from '../../../core/samples.js';
import { iraptKernels } from '../../../dsp/generated/irapt.js';
import { heap } from '../../../dsp/heap.js';
import { Rows } from '../../../dsp/rows.js';
import type { Workspace } from '../../../dsp/workspace.js';
import type { IraptGeometry, IraptSettings } from './settings.js';

/** The best path through the candidates of the last steps, by dynamic programming. */
export class PathSearch {
  private readonly kernels = iraptKernels();
  private readonly geometry: IraptGeometry;
  private readonly maxJump: number;
  private readonly decay: number;
  private readonly taper: Rows;
  /** Of the even and of the odd steps, with `maxJump` values of −∞ on either side. */
  private readonly scores: Rows;
  /** For each step of the window and each candidate, where its best path came from. */
  private readonly jumps: Rows;
  private bestScore = 0;

  constructor(workspace: Workspace, settings: IraptSettings, geometry: IraptGeometry) {
    const { sampleRate, minHz, maxHz, candidateTaper } = settings;
    const { candidates } = geometry;
    this.geometry = geometry;
    this.maxJump = Math.min(settings.candidateMaxJump, candidates - 1);
    this.decay = settings.candidateStepDecay;
    this.taper = new Rows(workspace, 1, candidates);
    this.scores = new Rows(workspace, 2, candidates + 2 * this.maxJump);
    this.jumps = new Rows(workspace, geometry.windowSteps, candidates);
    workspace.open();
    for (let candidate = 0; candidate < candidates; candidate++) {
      const height = clamp((sampleRate / geometry.lagOf(candidate) - minHz) / (maxHz - minHz), 0, 1);
      heap.f32[this.taper.index(0, candidate)] = 1 - candidateTaper * (1 - height);
    }
  }

  /**
   * Extends the paths to `step`, and returns the candidate at which the best one ends. Step 0 starts anew.
   * @realtime
   */
  extend(step: number, correlation: number): number {
    if (step === 0) this.restart();
    const { kernels, maxJump, decay, bestScore } = this;
    const { candidates, windowSteps } = this.geometry;
    const row = step % 2;
    const previous = this.scores.at(1 - row, maxJump);
    const scores = this.scores.at(row, maxJump);
    const jumps = this.jumps.at(step % windowSteps);
    kernels.extendPaths(correlation, this.taper.at(), candidates, previous, bestScore, maxJump, decay, scores, jumps);
    const best = kernels.largest(scores, candidates);
    this.bestScore = heap.f32[this.scores.index(row, maxJump + best)];
    return best;
  }

  /** Where the best path through `candidate` at `step` was one step earlier. */
  candidateBefore(step: number, candidate: number): number {
    return candidate + heap.f32[this.jumps.index(step % this.geometry.windowSteps, candidate)];
  }

  private restart(): void {
    for (let row = 0; row < 2; row++) {
      this.scores.fill(row, -Infinity);
      this.scores.fill(row, 0, this.maxJump, this.maxJump + this.geometry.candidates);
    }
    this.bestScore = 0;
  }
}
