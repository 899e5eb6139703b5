// Finds the local period in two steps. The coarse one takes a minimum of the decimated signal's normalised difference,
// as in YIN (de Cheveigné and Kawahara 2002). The fine one compares one cycle with the next at the full rate.
import { roundUp } from '../../core/samples.js';
import { vertexShift, vertexValue } from '../../dsp/formulas.js';
import { grainKernels } from '../../dsp/generated/grain.js';
import { heap } from '../../dsp/heap.js';
import { LAG_BATCH, normalisedDifferences } from '../../dsp/normalised-difference.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import { DecimatedSignal } from './decimated-signal.js';
import { HighNotes } from './high-notes.js';
import { LagRefiner } from './lag-refiner.js';
import type { Spans } from './spans.js';

/** What each octave down adds to a minimum's cost, since a wave repeats at every multiple of its period. */
const OCTAVE_COST = 0.04;
/** A leap from the last period, of this many octaves or more, adds a fixed cost and a share of the difference. */
const LEAP = { octaves: 0.3, cost: 0.02, share: 0.2 };
/** The coarse period can be off by this share of itself, where the pitch moves. */
const COARSE_ERROR = 0.05;
/** A high note can pass for a clear period of up to this many of the longest high periods. */
const MULTIPLES = 2.5;
const CLEAR_DIFFERENCE = 0.25;
/** The power of a held note changes by less than this from one coarse window to the next. */
const STEADY_RATIO = 1.4;
/** At sample rates of a few kHz, a shorter window would make the fine period depend on where in the cycle it lies. */
const MIN_FINE_FRAMES = 32;
/** For a partial of ω radians a frame, a parabola misses the period by up to this many frames, times 2 − 2 cos ω. */
const PARABOLA_ERROR_FRAMES = 0.03;
/** Half a cent. A period that may be further off is refined. */
const PERIOD_TOLERANCE = 0.0003;
/** Where cycles differ by more than this share of the dip's second difference, noise outweighs the parabola's error. */
const NOISY_BENDS = 0.5;
/** Pre-emphasis that sharpens the glottal pulses: 6 dB an octave above this. */
const PULSE_EMPHASIS_HZ = 2000;
/** A pulse rings on, so its mark lies this share of a period after the centre of the pre-emphasised energy. */
const RING_PERIODS = 0.07;
/** Enough to tell a level to within a few dB. */
const POWER_PROBES = 32;

export class PeriodFinder {
  readonly decimated: DecimatedSignal;
  /** No period that it finds is longer. */
  readonly longestFrames: number;
  /** The last search's normalised difference: 0 if the sound repeats perfectly, and 1 if it does not at all. */
  difference = 0;
  /** Of the last `pulseOffset`: 0 if the energy is spread evenly over the cycle, and 1 if it is all in one place. */
  pulseSharpness = 0;
  private readonly kernels = grainKernels();
  private readonly input: SlidingWindow;
  private readonly spans: Spans;
  private readonly emphasis: number;
  /** At low latency a period is sought backwards only. */
  private readonly looksAhead: boolean;
  /** Lags and the compared length, in decimated frames. */
  private readonly lags: number;
  private readonly matchCount: number;
  /** Backwards, then forwards. */
  private readonly differences: Rows;
  private readonly high: HighNotes;
  private readonly refiner: LagRefiner;
  /** The last period if it was a high note's, or 0, and the frame from which one is sought in any case. */
  private highFrames = 0;
  private highDueFrame = -Infinity;

  constructor(context: EngineContext, spans: Spans) {
    this.input = context.input;
    this.spans = spans;
    this.emphasis = Math.exp((-2 * Math.PI * PULSE_EMPHASIS_HZ) / context.sampleRate);
    this.looksAhead = context.latency === 'normal';
    this.decimated = new DecimatedSignal(context);
    this.high = new HighNotes(context, spans);
    const { factor } = this.decimated;
    this.longestFrames = spans.maxPeriod + this.slackFrames(spans.maxPeriod);
    this.refiner = new LagRefiner(context, this.fineCount(this.longestFrames));
    this.lags = Math.ceil(spans.maxPeriod / factor) + 2;
    this.matchCount = roundUp(spans.match / factor, 4);
    this.differences = new Rows(
      context.workspace,
      2,
      Math.max(this.lags, 2 * this.slackFrames(spans.maxPeriod) + 3) + LAG_BATCH,
    );
  }

  restart(): void {
    this.highFrames = 0;
    this.highDueFrame = -Infinity;
  }

  /** How far past its `frame` a coarse search reads. */
  coarseReachFrames(lastFrames: number): number {
    const aheadFrames = this.looksAhead ? (this.lags + 1) * this.decimated.factor : lastFrames || this.spans.markStep;
    return aheadFrames + (this.matchCount / 2 + 2) * this.decimated.factor;
  }

  /** The first `frame` from which a coarse search sees none of the silence before the input. */
  firstCoarseFrame(lastFrames: number): number {
    const { soundFrame, factor } = this.decimated;
    const behindFrames = this.looksAhead ? 0 : this.lags * factor - (lastFrames || this.spans.markStep);
    return behindFrames + (soundFrame + this.matchCount / 2) * factor;
  }

  /** How far a fine search at `frame` reads. */
  fineEndFrame(frame: number, coarseFrames: number): number {
    const halfFrames = this.fineCount(coarseFrames) / 2;
    return Math.max(frame, halfFrames) + coarseFrames + 1.5 * this.slackFrames(coarseFrames) + halfFrames + 4;
  }

  /**
   * The length of the cycle that starts at `frame`, or 0 if nothing repeats. The last cycle had `lastFrames`, or 0.
   * Unless the cycles are to get a new pitch, a few of a high note's serve as well as one, so it is sought only
   * in steady sound that has no clear period otherwise.
   * @realtime
   */
  coarsePeriod(frame: number, lastFrames: number, isRepitched: boolean): number {
    const { high, spans } = this;
    const heldFrames = this.highFrames;
    let highFrames = heldFrames > 0 ? high.find(frame) : 0;
    this.highFrames = 0;
    if (!(Math.abs(highFrames - heldFrames) < COARSE_ERROR * heldFrames)) {
      const coarseFrames = this.decimatedPeriod(frame, lastFrames);
      const isClear = this.difference < CLEAR_DIFFERENCE;
      if (isClear && !isRepitched) return coarseFrames;
      const mayBeMultiple = isClear && coarseFrames < MULTIPLES * spans.highPeriod;
      if (heldFrames === 0 && (mayBeMultiple || frame >= this.highDueFrame)) {
        highFrames = high.find(frame);
        this.highDueFrame = frame + spans.highStep;
      }
      if (highFrames === 0 || !(isRepitched || this.isSteady(frame))) return coarseFrames;
      if (!high.confirm(frame, highFrames, coarseFrames)) return coarseFrames;
    }
    this.difference = high.difference;
    this.highFrames = highFrames;
    return highFrames;
  }

  /** The ring of a wood block is not. */
  private isSteady(frame: number): boolean {
    const change = this.powerAround(frame) / this.powerAround(frame - this.spans.match);
    return change < STEADY_RATIO && change > 1 / STEADY_RATIO;
  }

  private decimatedPeriod(frame: number, lastFrames: number): number {
    this.compareLags(frame, frame + (lastFrames || this.spans.markStep));
    const values = heap.f32;
    const first = this.differences.index(1);
    let sum = 0;
    let bestCost = Infinity;
    let bestFrames = 0;
    this.difference = 1;
    for (let lag = 1; lag < this.lags - 1; lag++) {
      const before = values[first + lag - 1];
      const value = values[first + lag];
      const after = values[first + lag + 1];
      sum += value;
      if (!(value < before && value <= after)) continue;
      const shift = vertexShift(before, value, after);
      const frames = (lag + shift) * this.decimated.factor;
      if (frames < this.spans.minCoarsePeriod || frames > this.spans.maxPeriod) continue;
      // YIN's cumulative mean normalisation. It rejects rumble, whose difference is small at all short lags.
      const difference = Math.max(0, vertexValue(before, value, after)) / Math.min(1, sum / lag);
      const leap = lastFrames > 0 ? Math.min(1, Math.abs(Math.log2(frames / lastFrames)) / LEAP.octaves) : 0;
      const cost = difference + OCTAVE_COST * Math.log2(frames) + leap * (LEAP.cost + LEAP.share * difference);
      if (cost >= bestCost) continue;
      bestCost = cost;
      bestFrames = frames;
      this.difference = difference;
    }
    return bestFrames;
  }

  /**
   * The variance of the input that a coarse search at `frame` compares, from a few of its frames.
   * @realtime
   */
  powerAround(frame: number): number {
    const { input } = this;
    const values = heap.f32;
    const stride = Math.max(1, Math.floor(this.spans.match / POWER_PROBES));
    const count = Math.floor(this.spans.match / stride);
    let variances = 0;
    for (let channel = 0; channel < input.channels; channel++) {
      const first = input.index(Math.round(frame - this.spans.match / 2), channel);
      let sum = 0;
      let squares = 0;
      for (let at = first; at < first + count * stride; at += stride) {
        sum += values[at];
        squares += values[at] * values[at];
      }
      variances += squares / count - (sum / count) ** 2;
    }
    return variances / input.channels;
  }

  /**
   * The normalised difference between the sound around `frame` and that `lagFrames` earlier, as in a coarse search.
   * @realtime
   */
  differenceBehind(frame: number, lagFrames: number): number {
    const { decimated, matchCount, differences } = this;
    const start = Math.round(frame / decimated.factor) - matchCount / 2;
    normalisedDifferences(
      decimated,
      start,
      start - Math.round(lagFrames / decimated.factor),
      matchCount,
      1,
      differences.at(),
    );
    return heap.f32[differences.index()];
  }

  /** Fills the second row with (f + min(f, b)) / 2: f compares forwards from `frame`, b backwards from `nextFrame`. */
  private compareLags(frame: number, nextFrame: number): void {
    const { decimated, lags, matchCount, differences, looksAhead } = this;
    const earlier = Math.round(frame / decimated.factor) - matchCount / 2;
    const later = Math.round(nextFrame / decimated.factor) - matchCount / 2;
    normalisedDifferences(decimated, later, later - lags + 1, matchCount, lags, differences.at(0));
    if (looksAhead) normalisedDifferences(decimated, earlier, earlier, matchCount, lags, differences.at(1));
    const values = heap.f32;
    const backwards = differences.index(0, lags - 1);
    const forwards = differences.index(1);
    for (let lag = 0; lag < lags; lag++) {
      const back = values[backwards - lag];
      const ahead = looksAhead ? values[forwards + lag] : back;
      values[forwards + lag] = (ahead + Math.min(back, ahead)) / 2;
    }
  }

  /**
   * The lag near `coarseFrames` at which the cycle around `frame` best repeats.
   * @realtime
   */
  finePeriod(frame: number, coarseFrames: number): number {
    const count = this.fineCount(coarseFrames);
    const slackFrames = this.slackFrames(coarseFrames);
    const firstFrame = Math.max(0, Math.round(frame) - count / 2);
    const lag = Math.round(coarseFrames);
    const best = this.search(firstFrame, firstFrame + lag, count, slackFrames);
    const values = heap.f32;
    const at = this.differences.index(0, slackFrames + best);
    if (Math.abs(best) === slackFrames) {
      this.difference = values[at - best];
      return coarseFrames;
    }
    const shift = vertexShift(values[at - 1], values[at], values[at + 1]) || 0;
    this.difference = Math.max(0, values[at] - (shift * (values[at - 1] - values[at + 1])) / 4);
    const periodFrames = lag + best + shift;
    const bend = values[at - 1] - 2 * values[at] + values[at + 1];
    if (this.difference > NOISY_BENDS * bend) return periodFrames;
    // The dip's fourth difference over its second is the mean of 2 − 2 cos ω, which is at most 4.
    const isInside = Math.abs(best) < slackFrames - 1;
    const brightness = isInside ? Math.min(4, 4 - (values[at - 2] - 2 * values[at] + values[at + 2]) / bend) : 4;
    const isExact = PARABOLA_ERROR_FRAMES * brightness < PERIOD_TOLERANCE * periodFrames;
    return isExact ? periodFrames : this.refiner.refine(firstFrame, count, periodFrames);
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
      this.differences.at(),
    );
    const values = heap.f32;
    const at = this.differences.index();
    this.pulseSharpness = Math.hypot(values[at], values[at + 1]) / values[at + 2] || 0;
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
    this.difference = heap.f32[this.differences.index(0, best + slackFrames)];
    return best;
  }

  /** Compares at the full rate, and leaves the differences for all shifts from −`slackFrames` on. Returns the best. */
  private search(frame: number, otherFrame: number, count: number, slackFrames: number): number {
    normalisedDifferences(
      this.input,
      frame,
      otherFrame - slackFrames,
      count,
      2 * slackFrames + 1,
      this.differences.at(),
    );
    const values = heap.f32;
    const middle = this.differences.index(0, slackFrames);
    let best = 0;
    for (let shift = -slackFrames; shift <= slackFrames; shift++) {
      if (values[middle + shift] < values[middle + best]) best = shift;
    }
    return best;
  }

  private fineCount(coarseFrames: number): number {
    return roundUp(Math.max(coarseFrames, this.spans.minMatch, Math.min(MIN_FINE_FRAMES, this.spans.match)), 4);
  }

  private slackFrames(coarseFrames: number): number {
    return 1 + Math.ceil(this.decimated.factor / 2 + COARSE_ERROR * coarseFrames);
  }
}
