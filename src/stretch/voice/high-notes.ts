// The decimated signal holds little of a note from about 1 kHz up, and too few frames of its cycle to tell the period
// from its multiples. Such periods are sought at the full rate.
import { roundUp } from '../../core/samples.js';
import { vertexShift, vertexValue } from '../../dsp/formulas.js';
import { heap } from '../../dsp/heap.js';
import { LAG_BATCH, normalisedDifferences } from '../../dsp/normalised-difference.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import type { Spans } from './spans.js';

/** A high note repeats with less difference than this. */
const MAX_DIFFERENCE = 0.25;
/** Within a period a wave differs from itself by more than this. A ripple on a low note does not. */
const UNLIKE_DIFFERENCE = 0.8;
/** A longer period must have less difference by this much, for each frame's share of the shorter, and by the second. */
const ROUNDING_COST = 1;
const MULTIPLE_COST = 0.02;

export class HighNotes {
  /** Of the last period that was found or confirmed. */
  difference = 1;
  private readonly input: SlidingWindow;
  private readonly spans: Spans;
  private readonly differences: Rows;

  constructor({ workspace, input }: EngineContext, spans: Spans) {
    this.input = input;
    this.spans = spans;
    this.differences = new Rows(workspace, 1, spans.highPeriod + LAG_BATCH);
  }

  /**
   * The short period of the few cycles around `frame`, or 0.
   * @realtime
   */
  find(frame: number): number {
    const { minPeriod, highPeriod, minMatch } = this.spans;
    const count = roundUp(minMatch, 4);
    const start = Math.round(frame) - count / 2;
    const firstLag = minPeriod >> 1;
    normalisedDifferences(this.input, start, start + firstLag, count, highPeriod - firstLag + 1, this.differences.at());
    const values = heap.f32;
    const zero = this.differences.index() - firstLag;
    let most = values[zero + firstLag];
    let bestFrames = 0;
    let bar = MAX_DIFFERENCE;
    for (let lag = firstLag + 1, at = zero + lag; lag < highPeriod; lag++, at++) {
      most = Math.max(most, values[at]);
      if (lag < minPeriod - 1 || most < UNLIKE_DIFFERENCE) continue;
      if (!(values[at] < values[at - 1] && values[at] <= values[at + 1])) continue;
      const difference = vertexValue(values[at - 1], values[at], values[at + 1]);
      if (difference >= bar) continue;
      bestFrames = lag + vertexShift(values[at - 1], values[at], values[at + 1]);
      bar = difference - marginFor(bestFrames);
      this.difference = Math.max(0, difference);
    }
    return bestFrames;
  }

  /**
   * Whether a short period holds over a whole coarse window, and as well as `coarseFrames`, which may be 0. The
   * ringing of a formant does not.
   * @realtime
   */
  confirm(frame: number, periodFrames: number, coarseFrames: number): boolean {
    const difference = this.differenceNear(frame, periodFrames);
    if (difference >= MAX_DIFFERENCE) return false;
    return coarseFrames === 0 || difference - marginFor(periodFrames) < this.differenceNear(frame, coarseFrames);
  }

  /** The least difference within a few frames of a lag. */
  private differenceNear(frame: number, lagFrames: number): number {
    const count = 4 * Math.floor(this.spans.match / 4);
    const start = Math.round(frame) - count / 2;
    const slack = Math.min(LAG_BATCH / 2 - 1, Math.ceil(lagFrames / 4));
    const region = start - Math.round(lagFrames) - slack;
    normalisedDifferences(this.input, start, region, count, 2 * slack + 1, this.differences.at());
    const values = heap.f32;
    let least = 1;
    for (let at = this.differences.index() + 1, end = at + 2 * slack - 1; at < end; at++) {
      if (!(values[at] < values[at - 1] && values[at] <= values[at + 1])) continue;
      least = Math.min(least, vertexValue(values[at - 1], values[at], values[at + 1]));
    }
    return least;
  }
}

/** A parabola misses the bottom of a dip that spans few frames. */
function marginFor(periodFrames: number): number {
  return MULTIPLE_COST + ROUNDING_COST / periodFrames;
}
