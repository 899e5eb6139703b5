import { clamp, copySamples } from '../../../core/samples.js';
import { heap } from '../../../dsp/heap.js';
import { SlidingWindow, TINY_SAMPLE } from '../../../dsp/sliding-window.js';
import { Workspace } from '../../../dsp/workspace.js';
import { Bands, HARMONIC_TOLERANCE } from './bands.js';
import { BassWatch } from './bass.js';
import { PathSearch } from './path-search.js';
import { HALF_BAND_HZ, IraptGeometry, type IraptSettings, narrowingFor } from './settings.js';
import { TimeWarp } from './time-warp.js';

/**
 * IRAPT on one channel at `settings.sampleRate`, a step at a time. Step k is centred on frame k × `hopFrames`, with
 * silence before frame 0. The caller puts the next `neededFrames` of the signal into `input` and calls `advance`;
 * past the end of a stream it gives zeros. The steps from `finalStep` to `newestStep` can then be read.
 */
export class IraptTracker {
  readonly hopFrames: number;
  readonly input: Float32Array;
  newestStep = -1;
  protected readonly settings: IraptSettings;
  private readonly workspace = new Workspace();
  private readonly windowSteps: number;
  /** How far past the newest step the signal is loaded. */
  private readonly aheadFrames: number;
  /** How far before the final step it is kept. */
  private readonly behindFrames: number;
  private readonly signal: SlidingWindow;
  protected readonly bands: Bands;
  private readonly bass: BassWatch | undefined;
  private readonly search: PathSearch;
  private readonly warp: TimeWarp;
  /** Rings, by step: the best path's candidates, and what they stand for. They reach as far back as the warp does. */
  private readonly path: Int32Array;
  private readonly pathHz: Float64Array;
  private readonly confidences: Float64Array;
  private finalHz = 0;

  /** Notes under `bassHz` get narrower bands than the paper's. */
  constructor(settings: IraptSettings, bassHz = 0) {
    const { workspace } = this;
    const { sampleRate } = settings;
    const geometry = new IraptGeometry(settings);
    const { hopFrames, windowSteps, reachFrames } = geometry;
    const lowestHz = ((1 - HARMONIC_TOLERANCE) * sampleRate) / geometry.longestLag;
    this.settings = settings;
    this.hopFrames = hopFrames;
    this.windowSteps = windowSteps;
    const hasBass = settings.minHz < bassHz;
    const maxNarrowing = hasBass ? narrowingFor(settings.minHz) : 1;
    this.bands = new Bands(workspace, sampleRate, geometry, maxNarrowing);
    this.bass = hasBass ? new BassWatch(workspace, settings, geometry, bassHz) : undefined;
    this.search = new PathSearch(workspace, settings, geometry);
    this.warp = new TimeWarp(workspace, { sampleRate, lowestHz, hopFrames, toleranceHz: HALF_BAND_HZ });

    const openFrames = (windowSteps - 1) * hopFrames;
    // The longest filter may lag by one reach, so that the usual ranges wait no longer for it.
    this.aheadFrames = Math.max(reachFrames, (maxNarrowing - 1) * reachFrames, this.warp.reachFrames - openFrames);
    this.behindFrames = Math.max(hasBass ? (maxNarrowing + 1) * reachFrames : reachFrames, this.warp.reachFrames);
    this.input = new Float32Array(Math.max(hopFrames, this.aheadFrames + 1));
    // Twice what it must hold, so that it seldom slides.
    this.signal = new SlidingWindow(workspace, 1, 2 * (this.behindFrames + openFrames + this.input.length));
    this.path = new Int32Array(windowSteps + this.warp.reachHops);
    this.pathHz = new Float64Array(this.path.length);
    this.confidences = new Float64Array(this.path.length);
    this.reset();
  }

  get neededFrames(): number {
    return this.newestStep < 0 ? this.aheadFrames + 1 : this.hopFrames;
  }

  /** The step whose estimate can no longer change. It is negative until the selection window has filled. */
  get finalStep(): number {
    return this.newestStep - this.windowSteps + 1;
  }

  /** @realtime */
  advance(): void {
    this.workspace.open();
    this.load();
    const step = ++this.newestStep;
    const narrowing = this.bass?.narrowingAt(this.signal, step);
    const correlation = this.bands.measure(this.signal, step, narrowing);
    this.bass?.dampMultiples(correlation);
    this.traceBack(this.search.extend(step, correlation));
    if (this.finalStep >= 0) this.refineFinalStep();
  }

  /** By IRAPT 2 for the final step, and by IRAPT 1 for the later ones. */
  hzAt(step: number): number {
    return step === this.finalStep ? this.finalHz : this.pathHz[step % this.path.length];
  }

  /** The mean square. */
  energyAt(step: number): number {
    return this.bands.energyAt(step);
  }

  /** From 0 to 1: how well the signal repeats at the chosen period. */
  confidenceAt(step: number): number {
    return this.confidences[step % this.path.length];
  }

  /** @realtime */
  reset(): void {
    this.workspace.open();
    this.newestStep = -1;
    this.signal.restart(-this.behindFrames);
    this.signal.appendSilence(this.behindFrames);
  }

  private load(): void {
    const { signal, neededFrames } = this;
    const { endFrame } = signal;
    signal.makeRoom((this.finalStep + 1) * this.hopFrames - this.behindFrames, endFrame + neededFrames);
    copySamples(this.input, 0, heap.f32, signal.index(endFrame), neededFrames);
    signal.endFrame += neededFrames;
    signal.clean(endFrame, TINY_SAMPLE);
  }

  /** Follows the best path back from its end, until it joins the last step's path: from there on they are the same. */
  private traceBack(lastCandidate: number): void {
    const { path, bands, newestStep } = this;
    const oldestStep = Math.max(0, this.finalStep);
    for (let step = newestStep, candidate = lastCandidate; step >= oldestStep; step--) {
      const slot = step % path.length;
      if (step < newestStep && path[slot] === candidate) return;
      path[slot] = candidate;
      this.pathHz[slot] = bands.refinedHz(step, candidate);
      this.confidences[slot] = clamp(bands.periodicityAt(step, candidate), 0, 1);
      candidate = this.search.candidateBefore(step, candidate);
    }
  }

  private refineFinalStep(): void {
    const { warp, pathHz, finalStep } = this;
    for (let point = 0; point < warp.contourHz.length; point++) {
      // The contour is held where the path ends.
      const step = clamp(finalStep + point - warp.reachHops, 0, this.newestStep);
      warp.contourHz[point] = pathHz[step % pathHz.length];
    }
    this.finalHz = warp.refinedHz(this.signal, finalStep * this.hopFrames);
  }
}
