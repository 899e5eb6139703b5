// The paper's bands are 70 Hz wide, so the harmonics of a bass note share them. Narrow bands need long filters, which
// blur a glide. So the bands narrow only while the wave itself repeats at a bass note's period and at no shorter one.
import { roundUp } from '../../../core/samples.js';
import { heap } from '../../../dsp/heap.js';
import { LAG_BATCH, normalisedDifferences } from '../../../dsp/normalised-difference.js';
import { Rows } from '../../../dsp/rows.js';
import type { SlidingWindow } from '../../../dsp/sliding-window.js';
import type { Workspace } from '../../../dsp/workspace.js';
import { type IraptGeometry, type IraptSettings, narrowingFor } from './settings.js';

/** Each look at the wave holds for this long. */
const LOOK_SECONDS = 0.02;
/** A bass note repeats with a normalised difference under this. */
const MAX_DIFFERENCE = 0.1;
/** A longer period must have under this share of the difference of any shorter one, less what whole lags can miss. */
const BETTER_SHARE = 0.25;
const LEAST_GAIN = 0.02;
/** A lag this many times the period is a multiple of it, and keeps this share of its correlation. */
const MULTIPLE_RATIO = 1.5;
const MULTIPLE_SHARE = 0.5;

export class BassWatch {
  private readonly sampleRate: number;
  private readonly geometry: IraptGeometry;
  private readonly minHz: number;
  private readonly bassHz: number;
  private readonly lookSteps: number;
  private readonly differences: Rows;
  /** At the last look. */
  private period = 0;

  constructor(workspace: Workspace, { sampleRate, minHz }: IraptSettings, geometry: IraptGeometry, bassHz: number) {
    this.sampleRate = sampleRate;
    this.geometry = geometry;
    this.minHz = minHz;
    this.bassHz = bassHz;
    this.lookSteps = Math.round((LOOK_SECONDS * sampleRate) / geometry.hopFrames);
    this.differences = new Rows(workspace, 1, geometry.longestLag + 2 + LAG_BATCH);
  }

  /** @realtime */
  narrowingAt(signal: SlidingWindow, step: number): number {
    if (step % this.lookSteps === 0) this.period = this.periodAround(signal, step * this.geometry.hopFrames);
    const hz = this.sampleRate / this.period;
    return hz < this.bassHz ? narrowingFor(Math.max(this.minHz, hz)) : 1;
  }

  /**
   * Lowers the correlation at the bass candidates that are multiples of the wave's period. The taper hardly tells them
   * apart, so the path would stay on a bass note when a note some octaves above it follows.
   * @realtime
   */
  dampMultiples(correlation: number): void {
    if (this.period === 0) return;
    const { shortestLag, lagStep, candidates } = this.geometry;
    const firstLag = Math.max(shortestLag, MULTIPLE_RATIO * this.period, this.sampleRate / this.bassHz);
    const values = heap.f32;
    const first = correlation >>> 2;
    for (let at = first + Math.ceil((firstLag - shortestLag) / lagStep); at < first + candidates; at++) {
      values[at] *= MULTIPLE_SHARE;
    }
  }

  /** In whole frames, or 0. */
  private periodAround(signal: SlidingWindow, frame: number): number {
    const { longestLag } = this.geometry;
    const count = roundUp(longestLag, 4);
    const start = Math.min(frame - count, signal.endFrame - count - longestLag - 1);
    normalisedDifferences(signal, start, start, count, longestLag + 2, this.differences.at());
    const values = heap.f32;
    const first = this.differences.index();
    let period = 0;
    let bar = Infinity;
    for (let lag = 1, at = first + 1; lag <= longestLag; lag++, at++) {
      if (!(values[at] < bar && values[at] < values[at - 1] && values[at] <= values[at + 1])) continue;
      period = lag;
      // A parabola's vertex lies up to an eighth of its bend under the least of its three points.
      bar = BETTER_SHARE * (values[at] - (values[at - 1] - 2 * values[at] + values[at + 1]) / 8) - LEAST_GAIN;
    }
    return values[first + period] < MAX_DIFFERENCE ? period : 0;
  }
}
