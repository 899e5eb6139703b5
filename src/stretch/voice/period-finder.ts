// The period around a place in the input: roughly, from the dips of a normalised difference function (de Cheveigné and
// Kawahara 2002), and then to a fraction of a frame, from one cycle against the next.
import { clamp, roundUp } from '../../core/samples.js';
import { vertexShift } from '../../dsp/formulas.js';
import { grainKernels } from '../../dsp/generated/grain.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import { compare, LAG_BATCH } from '../compare.js';
import { Sketch } from './sketch.js';
import { type Spans, X } from './spans.js';

export class PeriodFinder {
  readonly sketch: Sketch;
  /** Of the last search: 0 if the sound repeats perfectly, and 1 if it does not at all. */
  mismatch = 0;
  /** Of the last `pulseOffset`: 0 if the energy is spread evenly over the cycle, and 1 if it is all in one place. */
  focus = 0;
  private readonly kernels = grainKernels();
  private readonly input: SlidingWindow;
  private readonly spans: Spans;
  private readonly emphasis: number;
  private readonly looksAhead: boolean;
  /** Lags and the compared length, in frames of the sketch. */
  private readonly lags: number;
  private readonly matchCount: number;
  /** Backwards, then forwards. */
  private readonly mismatches: Rows;

  constructor(context: EngineContext, spans: Spans) {
    this.input = context.input;
    this.spans = spans;
    this.emphasis = Math.exp((-2 * Math.PI * (X.pe ?? 1000)) / context.sampleRate);
    this.looksAhead = context.latency === 'normal';
    this.sketch = new Sketch(context);
    const { factor } = this.sketch;
    this.lags = Math.ceil(spans.maxPeriod / factor) + 2;
    this.matchCount = roundUp(spans.match / factor, 4);
    this.mismatches = new Rows(context.workspace, 2, Math.max(this.lags, 2 * this.slackFrames(spans.maxPeriod) + 3) + LAG_BATCH);
  }

  /** How far past its `frame` a rough search reads. */
  roughReach(lastFrames: number): number {
    const aheadFrames = this.looksAhead ? (this.lags + 1) * this.sketch.factor : lastFrames || this.spans.step;
    return aheadFrames + (this.matchCount / 2 + 2) * this.sketch.factor;
  }

  /** How far past its `frame` an exact search reads. */
  exactReach(roughFrames: number): number {
    return roughFrames + this.slackFrames(roughFrames) + this.exactCount(roughFrames) / 2 + 4;
  }

  /**
   * The length of the cycle that starts at `frame`, or 0 if nothing repeats. The last cycle had `lastFrames`, or 0.
   * @realtime
   */
  rough(frame: number, lastFrames: number): number {
    const { sketch, lags, matchCount, mismatches } = this;
    const { factor } = sketch;
    const expectedFrame = frame + (lastFrames || this.spans.step);
    const later = Math.round(expectedFrame / factor) - matchCount / 2;
    compare(sketch, later, later - lags + 1, matchCount, lags, mismatches.at(0));
    const values = heap.f32;
    const backwards = mismatches.index(0, lags - 1);
    const forwards = mismatches.index(1);
    if (this.looksAhead) {
      const earlier = Math.round(frame / factor) - matchCount / 2;
      compare(sketch, earlier, earlier, matchCount, lags, mismatches.at(1));
    }
    let sum = 0;
    values[forwards] = 0;
    for (let lag = 1; lag < lags; lag++) {
      const back = values[backwards - lag];
      const ahead = this.looksAhead ? values[forwards + lag] : back;
      values[forwards + lag] = (X.mn ?? 0.5) * Math.min(back, ahead) + (1 - (X.mn ?? 0.5)) * ahead;
    }
    let bestCost = Infinity;
    let bestFrames = 0;
    this.mismatch = 1;
    for (let lag = 1; lag < lags - 1; lag++) {
      const before = values[forwards + lag - 1];
      const value = values[forwards + lag];
      const after = values[forwards + lag + 1];
      sum += value;
      if (!(value < before && value <= after)) continue;
      const shift = vertexShift(before, value, after);
      const frames = (lag + shift) * factor;
      if (frames < this.spans.minPeriod || frames > this.spans.maxPeriod) continue;
      // Against the mean of the shorter lags, since rumble is like itself at all of them.
      const mismatch = Math.max(0, value - (shift * (before - after)) / 4) / Math.min(1, sum / lag);
      const leap = lastFrames > 0 ? Math.min(1, Math.abs(Math.log2(frames / lastFrames)) / (X.leapw ?? 0.3)) : 0;
      const cost = mismatch * (1 + (X.rel ?? 0.2) * leap) + (X.oct ?? 0.04) * Math.log2(frames) + (X.leap ?? 0.02) * leap;
      if (cost >= bestCost) continue;
      bestCost = cost;
      bestFrames = frames;
      this.mismatch = mismatch;
    }
    return bestFrames;
  }

  /**
   * The lag near `roughFrames` at which the cycle around `frame` best repeats.
   * @realtime
   */
  exact(frame: number, roughFrames: number): number {
    const count = this.exactCount(roughFrames);
    const slackFrames = this.slackFrames(roughFrames);
    const firstLag = Math.round(roughFrames) - slackFrames - 1;
    const lags = 2 * slackFrames + 3;
    const modelFrame = Math.round(frame) - count / 2;
    compare(this.input, modelFrame, modelFrame + firstLag, count, lags, this.mismatches.at());
    const values = heap.f32;
    const first = this.mismatches.index();
    let best = first + slackFrames + 1;
    for (let at = first; at < first + lags; at++) if (values[at] < values[best]) best = at;
    this.mismatch = values[best];
    if (best === first || best === first + lags - 1) {
      this.mismatch = values[first + slackFrames + 1];
      return roughFrames;
    }
    const shift = vertexShift(values[best - 1], values[best], values[best + 1]) || 0;
    this.mismatch = Math.max(0, values[best] - (shift * (values[best - 1] - values[best + 1])) / 4);
    return firstLag + best - first + shift;
  }

  /**
   * How far from `frame` the energy of its cycle is centred: within half a period.
   * @realtime
   */
  pulseOffset(frame: number, periodFrames: number): number {
    const { input } = this;
    const first = Math.round(frame - periodFrames / 2);
    this.kernels.energyPhase(input.address(first), input.strideBytes, input.channels, periodFrames, this.emphasis, this.mismatches.at());
    const values = heap.f32;
    const at = this.mismatches.index();
    this.focus = Math.hypot(values[at], values[at + 1]) / values[at + 2] || 0;
    const turns = Math.atan2(values[at + 1], values[at]) / (2 * Math.PI) + (first - frame) / periodFrames + (X.ph ?? 0);
    return (turns - Math.round(turns)) * periodFrames;
  }

  /**
   * The mismatch of `frames` frames from two places.
   * @realtime
   */
  mismatchBetween(frame: number, otherFrame: number, frames: number): number {
    compare(this.input, Math.round(frame), Math.round(otherFrame), Math.max(4, 4 * Math.floor(frames / 4)), 1, this.mismatches.at());
    return clamp(heap.f32[this.mismatches.index()], 0, 1);
  }

  private exactCount(roughFrames: number): number {
    return roundUp(Math.max(roughFrames * (X.ex ?? 1), this.spans.minMatch), 4);
  }

  private slackFrames(roughFrames: number): number {
    return Math.ceil(this.sketch.factor / 2 + (X.slack ?? 0.03) * roughFrames);
  }
}
