// The period around a place in the input: roughly, from the dips of a normalised difference function (de Cheveigné and
// Kawahara 2002), and then to a fraction of a frame, from one cycle against the next.
import { roundUp } from '../../core/samples.js';
import { vertexShift } from '../../dsp/formulas.js';
import { grainKernels } from '../../dsp/generated/grain.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import { compare, LAG_BATCH } from '../compare.js';
import type { EngineContext } from '../engine.js';
import { Sketch } from './sketch.js';
import type { Spans } from './spans.js';

/** What each octave down adds to a dip's mismatch, since a wave repeats at every multiple of its period. */
const OCTAVE_COST = 0.04;
/** A leap from the last period, of this many octaves or more, adds a fixed cost and a share of the mismatch. */
const LEAP = { octaves: 0.3, cost: 0.02, share: 0.2 };
/** The rough period can be off by this share of itself, where the pitch moves. */
const ROUGH_ERROR = 0.05;
/** Above this the wave rises by 6 dB an octave when its pulses are sought, which makes them sharp. */
const PULSE_EMPHASIS_HZ = 2000;
/** A pulse rings on, so its mark lies this share of a period after the centre of its sharpest energy. */
const RING_PERIODS = 0.07;

/** The bottom of the parabola through three values, which turns `shift` from the middle one. */
function depthOf(before: number, middle: number, after: number, shift: number): number {
  return Math.max(0, middle - (shift * (before - after)) / 4);
}

export class PeriodFinder {
  readonly sketch: Sketch;
  /** No period that it finds is longer. */
  readonly longestFrames: number;
  /** Of the last search: 0 if the sound repeats perfectly, and 1 if it does not at all. */
  mismatch = 0;
  /** Of the last `pulseOffset`: 0 if the energy is spread evenly over the cycle, and 1 if it is all in one place. */
  focus = 0;
  private readonly kernels = grainKernels();
  private readonly input: SlidingWindow;
  private readonly spans: Spans;
  private readonly emphasis: number;
  /** At low latency a period is sought backwards only. */
  private readonly looksAhead: boolean;
  /** Lags and the compared length, in frames of the sketch. */
  private readonly lags: number;
  private readonly matchCount: number;
  /** Backwards, then forwards. */
  private readonly mismatches: Rows;

  constructor(context: EngineContext, spans: Spans) {
    this.input = context.input;
    this.spans = spans;
    this.emphasis = Math.exp((-2 * Math.PI * PULSE_EMPHASIS_HZ) / context.sampleRate);
    this.looksAhead = context.latency === 'normal';
    this.sketch = new Sketch(context);
    const { factor } = this.sketch;
    this.longestFrames = spans.maxPeriod + this.slackFrames(spans.maxPeriod);
    this.lags = Math.ceil(spans.maxPeriod / factor) + 2;
    this.matchCount = roundUp(spans.match / factor, 4);
    this.mismatches = new Rows(
      context.workspace,
      2,
      Math.max(this.lags, 2 * this.slackFrames(spans.maxPeriod) + 3) + LAG_BATCH,
    );
  }

  /** How far past its `frame` a rough search reads. */
  roughReach(lastFrames: number): number {
    const aheadFrames = this.looksAhead ? (this.lags + 1) * this.sketch.factor : lastFrames || this.spans.step;
    return aheadFrames + (this.matchCount / 2 + 2) * this.sketch.factor;
  }

  /** How far past its `frame` an exact search reads. */
  exactReach(roughFrames: number): number {
    return roughFrames + 1.5 * this.slackFrames(roughFrames) + this.exactCount(roughFrames) / 2 + 4;
  }

  /**
   * The length of the cycle that starts at `frame`, or 0 if nothing repeats. The last cycle had `lastFrames`, or 0.
   * @realtime
   */
  rough(frame: number, lastFrames: number): number {
    this.compareLags(frame, frame + (lastFrames || this.spans.step));
    const values = heap.f32;
    const first = this.mismatches.index(1);
    let sum = 0;
    let bestCost = Infinity;
    let bestFrames = 0;
    this.mismatch = 1;
    for (let lag = 1; lag < this.lags - 1; lag++) {
      const before = values[first + lag - 1];
      const value = values[first + lag];
      const after = values[first + lag + 1];
      sum += value;
      if (!(value < before && value <= after)) continue;
      const shift = vertexShift(before, value, after);
      const frames = (lag + shift) * this.sketch.factor;
      if (frames < this.spans.minPeriod || frames > this.spans.maxPeriod) continue;
      // Against the mean of the shorter lags, since rumble is like itself at all of them.
      const mismatch = depthOf(before, value, after, shift) / Math.min(1, sum / lag);
      const leap = lastFrames > 0 ? Math.min(1, Math.abs(Math.log2(frames / lastFrames)) / LEAP.octaves) : 0;
      const cost = mismatch + OCTAVE_COST * Math.log2(frames) + leap * (LEAP.cost + LEAP.share * mismatch);
      if (cost >= bestCost) continue;
      bestCost = cost;
      bestFrames = frames;
      this.mismatch = mismatch;
    }
    return bestFrames;
  }

  /** Leaves the mismatch at each lag in the second row: forwards from `frame`, helped by backwards from `nextFrame`. */
  private compareLags(frame: number, nextFrame: number): void {
    const { sketch, lags, matchCount, mismatches, looksAhead } = this;
    const earlier = Math.round(frame / sketch.factor) - matchCount / 2;
    const later = Math.round(nextFrame / sketch.factor) - matchCount / 2;
    compare(sketch, later, later - lags + 1, matchCount, lags, mismatches.at(0));
    if (looksAhead) compare(sketch, earlier, earlier, matchCount, lags, mismatches.at(1));
    const values = heap.f32;
    const backwards = mismatches.index(0, lags - 1);
    const forwards = mismatches.index(1);
    for (let lag = 0; lag < lags; lag++) {
      const back = values[backwards - lag];
      const ahead = looksAhead ? values[forwards + lag] : back;
      values[forwards + lag] = (ahead + Math.min(back, ahead)) / 2;
    }
  }

  /**
   * The lag near `roughFrames` at which the cycle around `frame` best repeats.
   * @realtime
   */
  exact(frame: number, roughFrames: number): number {
    const count = this.exactCount(roughFrames);
    const slackFrames = this.slackFrames(roughFrames);
    const firstFrame = Math.round(frame) - count / 2;
    const lag = Math.round(roughFrames);
    const best = this.search(firstFrame, firstFrame + lag, count, slackFrames);
    const values = heap.f32;
    const at = this.mismatches.index(0, slackFrames + best);
    if (Math.abs(best) === slackFrames) {
      this.mismatch = values[at - best];
      return roughFrames;
    }
    const shift = vertexShift(values[at - 1], values[at], values[at + 1]) || 0;
    this.mismatch = depthOf(values[at - 1], values[at], values[at + 1], shift);
    return lag + best + shift;
  }

  /**
   * How far from `frame` the energy of its cycle is centred: within half a period.
   * @realtime
   */
  pulseOffset(frame: number, periodFrames: number): number {
    const { input } = this;
    const first = Math.round(frame - periodFrames / 2);
    this.kernels.energyPhase(
      input.address(first),
      input.strideBytes,
      input.channels,
      periodFrames,
      this.emphasis,
      this.mismatches.at(),
    );
    const values = heap.f32;
    const at = this.mismatches.index();
    this.focus = Math.hypot(values[at], values[at + 1]) / values[at + 2] || 0;
    const turns =
      Math.atan2(values[at + 1], values[at]) / (2 * Math.PI) + (first - frame) / periodFrames + RING_PERIODS;
    return (turns - Math.round(turns)) * periodFrames;
  }

  /**
   * The shift of at most `slackFrames` that makes `frames` frames from `otherFrame` most like those from `frame`.
   * @realtime
   */
  align(frame: number, otherFrame: number, frames: number, slackFrames: number): number {
    const count = Math.max(4, 4 * Math.floor(frames / 4));
    const best = this.search(Math.round(frame), Math.round(otherFrame), count, slackFrames);
    this.mismatch = heap.f32[this.mismatches.index(0, best + slackFrames)];
    return best;
  }

  /** Compares at the full rate, and leaves the mismatches for all shifts from −`slackFrames` on. Returns the best. */
  private search(frame: number, otherFrame: number, count: number, slackFrames: number): number {
    compare(this.input, frame, otherFrame - slackFrames, count, 2 * slackFrames + 1, this.mismatches.at());
    const values = heap.f32;
    const middle = this.mismatches.index(0, slackFrames);
    let best = 0;
    for (let shift = -slackFrames; shift <= slackFrames; shift++) {
      if (values[middle + shift] < values[middle + best]) best = shift;
    }
    return best;
  }

  private exactCount(roughFrames: number): number {
    return roundUp(Math.max(roughFrames, this.spans.minMatch), 4);
  }

  private slackFrames(roughFrames: number): number {
    return 1 + Math.ceil(this.sketch.factor / 2 + ROUGH_ERROR * roughFrames);
  }
}
