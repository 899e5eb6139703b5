// IRAPT 2: the signal is resampled so that a rough pitch contour becomes a constant. The harmonics then stand still,
// however fast the pitch glides, and long filters can measure them.

import { lowPassTap } from '../../../dsp/formulas.js';
import { warpKernels } from '../../../dsp/generated/warp.js';
import { heap } from '../../../dsp/heap.js';
import { kaiserWindow } from '../../../dsp/kaiser.js';
import { Rows } from '../../../dsp/rows.js';
import type { SlidingWindow } from '../../../dsp/sliding-window.js';
import type { Workspace } from '../../../dsp/workspace.js';
import { SincDesign } from '../../../resample/sinc-design.js';

const TURN = 2 * Math.PI;
/** Warped samples in one period. */
const PERIOD_SAMPLES = 40;
const HARMONICS = 8;
/** A harmonic's filter spans six periods, which puts its neighbours outside the window's main lobe. */
const FILTER_REACH = 3 * PERIOD_SAMPLES;
const FILTER_TAPS = 2 * FILTER_REACH + 1;
const FILTER_BETA = 9;
/** An eighth of the harmonics' spacing, in turns per warped sample. */
const FILTER_CUTOFF = 1 / (8 * PERIOD_SAMPLES);
/** On each side of the instant measured. The filters are applied half a sample before it and half a sample after. */
const SIDE_SAMPLES = FILTER_REACH + 1;
/** Short, since the harmonics that weigh most lie far below Nyquist. */
const SINC = /* @__PURE__ */ new SincDesign({ reachFrames: 8, cutoff: 1, beta: 8, phases: 8 });

export interface TimeWarpSettings {
  readonly sampleRate: number;
  /** No contour goes lower. */
  readonly lowestHz: number;
  /** Between the points of a contour. */
  readonly hopFrames: number;
  /** A harmonic that puts the pitch further than this from the contour is ignored. */
  readonly toleranceHz: number;
}

/** Refines the pitch at one instant from a rough contour around it. It keeps nothing from one call to the next. */
export class TimeWarp {
  /** How far the signal is read on either side of the instant. */
  readonly reachFrames: number;
  /** How many points the contour has on either side of the instant. */
  readonly reachHops: number;
  /** The caller fills it before `refinedHz`. Its middle point is at the instant. */
  readonly contourHz: Float64Array;
  private readonly kernels = warpKernels();
  private readonly settings: TimeWarpSettings;
  private readonly sincTable: Rows;
  /** The real and imaginary taps of each harmonic. */
  private readonly filters: Rows;
  /** Where each warped sample lies, in frames from the instant. */
  private readonly positions: Rows;
  private readonly warped: Rows;
  private readonly sums: Rows;

  constructor(workspace: Workspace, settings: TimeWarpSettings) {
    const spanFrames = ((SIDE_SAMPLES / PERIOD_SAMPLES) * settings.sampleRate) / settings.lowestHz;
    const sincTaps = 2 * SINC.reachFrames;
    this.settings = settings;
    this.reachFrames = Math.ceil(spanFrames) + SINC.reachFrames;
    this.reachHops = Math.ceil(spanFrames / settings.hopFrames);
    this.contourHz = new Float64Array(2 * this.reachHops + 1);
    this.sincTable = new Rows(workspace, 1, 3 * sincTaps * SINC.phases);
    this.filters = new Rows(workspace, 2 * HARMONICS, FILTER_TAPS);
    this.positions = new Rows(workspace, 1, 2 * SIDE_SAMPLES);
    this.warped = new Rows(workspace, 1, 2 * SIDE_SAMPLES);
    this.sums = new Rows(workspace, 1, 4);
    workspace.open();
    SINC.drawTable(1, sincTaps, SINC.phases, heap.f32, this.sincTable.index());
    this.drawFilters();
  }

  /**
   * The pitch at `frame` of a signal in the same workspace, or the contour's own if no harmonic agrees with it.
   * @realtime
   */
  refinedHz(signal: SlidingWindow, frame: number): number {
    const { positions, warped, sincTable } = this;
    this.placeSamples(-1);
    this.placeSamples(1);
    const input = signal.address(frame - SINC.reachFrames + 1);
    const taps = 2 * SINC.reachFrames;
    this.kernels.sampleAt(input, sincTable.at(), taps, SINC.phases, positions.at(), warped.at(), warped.length);
    return this.harmonicMeanHz();
  }

  private drawFilters(): void {
    const kaiser = kaiserWindow(FILTER_BETA);
    for (let tap = 0; tap < FILTER_TAPS; tap++) {
      const samples = tap - FILTER_REACH;
      const weight = kaiser(samples / FILTER_REACH) * lowPassTap(FILTER_CUTOFF, samples);
      for (let harmonic = 1; harmonic <= HARMONICS; harmonic++) {
        const radians = (-TURN * harmonic * samples) / PERIOD_SAMPLES;
        heap.f32[this.filters.index(2 * harmonic - 2, tap)] = weight * Math.cos(radians);
        heap.f32[this.filters.index(2 * harmonic - 1, tap)] = weight * Math.sin(radians);
      }
    }
  }

  /** Walks away from the instant, and puts a sample at each even step of the contour's phase. */
  private placeSamples(direction: 1 | -1): void {
    const { contourHz } = this;
    const { sampleRate, hopFrames } = this.settings;
    const hopSeconds = hopFrames / sampleRate;
    const nearest = this.positions.index(0, direction > 0 ? SIDE_SAMPLES : SIDE_SAMPLES - 1);
    const positions = heap.f32;
    // The phase still to go until the next sample, from the start of the hop.
    let turns = 0.5 / PERIOD_SAMPLES;
    for (let hop = 0, sample = 0; hop < this.reachHops && sample < SIDE_SAMPLES; hop++) {
      // In turns per hop. The pitch is linear within a hop, so the phase is a parabola.
      const from = hopSeconds * contourHz[this.reachHops + direction * hop];
      const to = hopSeconds * contourHz[this.reachHops + direction * (hop + 1)];
      const hopTurns = (from + to) / 2;
      for (; turns <= hopTurns && sample < SIDE_SAMPLES; sample++, turns += 1 / PERIOD_SAMPLES) {
        const share = (2 * turns) / (from + Math.sqrt(from * from + 2 * (to - from) * turns));
        positions[nearest + direction * sample] = direction * (hop + share) * hopFrames;
      }
      turns -= hopTurns;
    }
  }

  /** Each harmonic's phase advance over the real time between the two middle samples, weighted by its amplitude. */
  private harmonicMeanHz(): number {
    const { filters, sums } = this;
    const { sampleRate, toleranceHz } = this.settings;
    const values = heap.f32;
    const roughHz = this.contourHz[this.reachHops];
    const after = this.positions.index(0, SIDE_SAMPLES);
    const apartSeconds = (values[after] - values[after - 1]) / sampleRate;
    const at = sums.index();
    let sumHz = 0;
    let weights = 0;
    for (let harmonic = 1; harmonic <= HARMONICS && harmonic * roughHz < sampleRate / 2; harmonic++) {
      const filter = filters.at(2 * harmonic - 2);
      this.kernels.filterTwice(this.warped.at(), filter, filters.strideBytes, FILTER_TAPS, sums.at());
      const re = values[at + 2] * values[at] + values[at + 3] * values[at + 1];
      const im = values[at + 3] * values[at] - values[at + 2] * values[at + 1];
      const hz = Math.atan2(im, re) / (TURN * apartSeconds * harmonic);
      if (hz <= 0 || Math.abs(hz - roughHz) >= toleranceHz) continue;
      const amplitude = Math.sqrt(values[at] ** 2 + values[at + 1] ** 2);
      sumHz += amplitude * hz;
      weights += amplitude;
    }
    return weights > 0 ? sumHz / weights : roughHz;
  }
}
