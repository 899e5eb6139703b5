// A rough pitch is made exact from the frequencies of its harmonics, each measured along the pitch's own glide by
// reassignment (Auger and Flandrin 1995). Least squares would weight their mean by power, and by the harmonic's number
// squared. Here the root of the magnitude stands for the power: the harmonic under a moving formant is the loudest, and
// is pulled off its place. And the number counts only as far as the frame is clear, since jitter blurs high harmonics
// first.
import { reassignKernels } from '../../../dsp/generated/reassign.js';
import { heap } from '../../../dsp/heap.js';
import { Rows } from '../../../dsp/rows.js';
import type { SlidingWindow } from '../../../dsp/sliding-window.js';
import type { Workspace } from '../../../dsp/workspace.js';
import { HALVED_TOP_SHARE, HALVING_REACH_FRAMES, HalfRate } from './half-rate.js';

/** As many as the kernel measures. */
const HARMONICS = 8;
const LOG_HARMONICS = /* @__PURE__ */ Float64Array.from({ length: HARMONICS + 1 }, (_, harmonic) => Math.log(harmonic));
/** Harmonics from this share of the sample rate on have been filtered away. */
const TOP_SHARE = 0.42;
/** A harmonic that puts the pitch this many bins of the window off is something else. Its weight fades on the way. */
const MAX_OFFSET_BINS = 1.5;
/** Under this share of the loudest harmonic's power it is likely noise, and its weight fades. */
const WEAK_SHARE = 1e-4;
/** The rough pitch is never moved by more than this share of itself. */
const MAX_CORRECTION = 0.12;

export class Refiner {
  private readonly kernels = reassignKernels();
  private readonly scratch: Rows;
  private readonly sums: Rows;
  private readonly halfRate: HalfRate;

  constructor(workspace: Workspace, maxReachFrames: number) {
    this.scratch = new Rows(workspace, 6, 2 * maxReachFrames + 1);
    this.sums = new Rows(workspace, 1, 8 * HARMONICS);
    this.halfRate = new HalfRate(workspace, maxReachFrames);
  }

  reset(): void {
    this.halfRate.reset();
  }

  /**
   * The pitch, in cycles per frame, within `reachFrames` of `frame`. `glide` is its relative change per frame.
   * `clarity` runs from 0 in a frame that is barely voiced to 1 in one that repeats perfectly.
   * @realtime
   */
  refine(
    signal: SlidingWindow,
    frame: number,
    reachFrames: number,
    turns: number,
    glide: number,
    clarity: number,
  ): number {
    // Half the frames hold all the harmonics of a low voice.
    const isLow = HARMONICS * turns * (1 + Math.abs(glide) * reachFrames) < HALVED_TOP_SHARE;
    const isLoaded = frame + reachFrames + HALVING_REACH_FRAMES < signal.endFrame;
    if (!(isLow && isLoaded && frame % 2 === 0))
      return this.refineAt(signal.address(frame), reachFrames, turns, glide, clarity);
    const centre = this.halfRate.around(signal, frame / 2, Math.floor(reachFrames / 2));
    return this.refineAt(centre, reachFrames / 2, 2 * turns, 2 * glide, clarity) / 2;
  }

  private refineAt(centre: number, reachFrames: number, turns: number, glide: number, clarity: number): number {
    const { scratch, sums } = this;
    const harmonics = Math.max(1, Math.min(HARMONICS, Math.floor(TOP_SHARE / turns)));
    const rough = Math.fround(turns);
    this.kernels.harmonicSums(centre, reachFrames, rough, glide, scratch.at(), scratch.strideBytes, sums.at());
    const values = heap.f32;
    let loudest = 0;
    for (let at = sums.index(), end = at + 4 * harmonics; at < end; at += 4) {
      loudest = Math.max(loudest, values[at] ** 2 + values[at + 1] ** 2);
    }
    let total = 0;
    let totalWeight = 0;
    for (let harmonic = 1, at = sums.index(); harmonic <= harmonics; harmonic++, at += 4) {
      const power = values[at] ** 2 + values[at + 1] ** 2;
      const offsetBins = (values[at + 3] * values[at] - values[at + 2] * values[at + 1]) / power;
      const trust = 1 - Math.abs(offsetBins) / MAX_OFFSET_BINS;
      if (!(trust > 0)) continue;
      const fade = power / (power + WEAK_SHARE * loudest);
      const weight = trust * fade * Math.sqrt(Math.sqrt(power)) * Math.exp(2 * clarity * LOG_HARMONICS[harmonic]);
      total += (weight * offsetBins) / harmonic;
      totalWeight += weight;
    }
    const correction = total / totalWeight / (2 * reachFrames);
    return Math.abs(correction) < MAX_CORRECTION * rough ? rough + correction : turns;
  }
}
