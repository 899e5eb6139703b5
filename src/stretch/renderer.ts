import type { FrameSource } from '../core/fifo.js';
import { copySamples } from '../core/samples.js';
import { heap } from '../dsp/heap.js';
import { SlidingWindow, TINY_SAMPLE } from '../dsp/sliding-window.js';
import { Workspace } from '../dsp/workspace.js';
import { RING_FRAMES } from '../resample/band-edge.js';
import { BlockInterpolator } from '../resample/block-interpolator.js';
import { RATIO_TOLERANCE } from '../resample/near-ratio.js';
import { PeriodicInterpolator } from '../resample/periodic-interpolator.js';
import { LIVE_SINC, type SincDesign } from '../resample/sinc-design.js';
import type { Walk } from '../resample/sinc-interpolator.js';
import type { Engine, EngineContext, EngineFormat } from './engine.js';
import { InputWindow } from './input-window.js';
import { Timeline } from './timeline.js';

/** Rendered at a time: enough to spread the cost of a call, and little enough to stay in the cache. */
const RUN_FRAMES = 4096;
/** The history is moved to the front whenever the stretched signal fills its window. */
const RUNS_BETWEEN_MOVES = 4;
/** The hop while nothing has been stretched yet. */
const COPY_FRAMES = 256;
/** The resampler's filter fades in over this, just before the first shift. The look-ahead covers it. */
const FILTER_FADE_FRAMES = 24;
/** Six octaves up. The filter widens no further, since every stream would have to keep the history for it. */
const MAX_FILTERED_PITCH = 64;
/** Kept behind the read position, since the pitch may jump and the filter widen at any time. */
const HISTORY_FRAMES = RING_FRAMES * MAX_FILTERED_PITCH;
/** The most that the time map may move under an engine. All of them keep that much more input than they need. */
const MAX_SLIP_SECONDS = 0.05;
/** The same with an attack on its way, which would be heard off its time. It also hides the seam of a restart. */
const ATTACK_SLIP_SECONDS = 0.008;

export interface RendererFormat extends EngineFormat {
  /** The highest pitch factor to reserve memory for. Going higher, and past 4, makes the memory grow. */
  readonly maxPitch?: number;
}

/**
 * Renders output from a random-access source along a timeline: an engine stretches, then a resampler shifts.
 * Until the timeline first asks for either, that stage is a plain copy.
 */
export class Renderer {
  readonly timeline = new Timeline();
  readonly engine: Engine;
  private interpolator: BlockInterpolator | PeriodicInterpolator;
  /** Each is made when it is first used. The blocks keep the treble, and the sinc hardly looks ahead. */
  private blocks: BlockInterpolator | undefined;
  private sinc: PeriodicInterpolator | undefined;
  /** The next frame to be read. */
  outputFrame = 0;
  private readonly workspace = new Workspace();
  private readonly input: InputWindow;
  private readonly stretched: SlidingWindow;
  private readonly shifted: SlidingWindow;
  private readonly sampleRate: number;
  private readonly walk: Walk = { origin: 0, first: 0, step: 1 };
  /** Input position less stretched position while copying, which ends when the engine starts. */
  private copyOffset: number | undefined;

  constructor(source: FrameSource, format: RendererFormat, createEngine: (context: EngineContext) => Engine) {
    const { workspace } = this;
    const { sampleRate, channels, latency, maxHopRatio, maxPitch = 1 } = format;
    this.input = new InputWindow(workspace, channels, sampleRate, source);
    // Not a spread: V8 would give each context a shape of its own, and recompile the engine for one stream after another.
    const context = {
      sampleRate,
      channels,
      latency,
      maxHopRatio,
      workspace,
      input: this.input,
      timeMap: this.timeline,
    };
    this.engine = createEngine(context);
    this.sampleRate = sampleRate;
    this.stretched = new SlidingWindow(workspace, channels, 0);
    this.interpolator = latency === 'low' ? this.sincInterpolator(LIVE_SINC, true) : this.blockInterpolator();
    this.blocks?.reserve(maxPitch);
    const aheadFrames = RUN_FRAMES + this.interpolator.reachFrames(maxPitch) + this.engine.maxHopFrames;
    this.stretched.reserve(HISTORY_FRAMES + RUNS_BETWEEN_MOVES * aheadFrames);
    this.shifted = new SlidingWindow(workspace, channels, RUN_FRAMES);
  }

  /** The source may forget what lies before this. */
  get oldestNeededFrame(): number {
    return this.input.nextSourceFrame - Math.max(this.engine.lookbehindFrames, this.input.historyFrames);
  }

  /**
   * Starts anew at a whole `inputFrame`, anywhere in the source. A `speed` of 0 holds the sound. The filter sees
   * `leadInFrames` of the source before that, and otherwise silence.
   */
  restart(inputFrame: number, speed: number, pitch: number, leadInFrames = 0): void {
    this.timeline.restart(inputFrame, speed, pitch);
    this.outputFrame = 0;
    this.copyOffset = inputFrame;
    this.blocks?.restart();
    this.stretched.restart(-HISTORY_FRAMES);
    this.workspace.open();
    this.stretched.appendSilence(HISTORY_FRAMES - leadInFrames);
    if (leadInFrames > 0) {
      this.input.restart(inputFrame - leadInFrames);
      this.input.load(inputFrame - leadInFrames, inputFrame, TINY_SAMPLE);
      this.stretched.appendFrom(this.input, inputFrame - leadInFrames, leadInFrames);
    }
    this.input.restart(inputFrame);
  }

  /** How far the source has been looked at. */
  get loadedFrame(): number {
    return this.input.endFrame;
  }

  /**
   * New rates from the next output frame on, for a source that is all there. The engine has rendered a little ahead at
   * the old rates, and catches up. If it cannot, nothing changes, and the result is false: restart it.
   * @realtime
   */
  steer(speed: number, pitch: number, formantFactor: number): boolean {
    const { timeline, outputFrame } = this;
    if (outputFrame > 0 && !this.canFollow(speed / pitch)) return false;
    timeline.changeAtOutput(outputFrame, speed, pitch, formantFactor);
    return true;
  }

  /**
   * Shifts through a windowed sinc, or with no `design` through the blocks. That changes the look-ahead, so no settled
   * output may be waiting.
   */
  setFilter(design: SincDesign | undefined, antiAlias: boolean): void {
    if (design) this.blocks?.restart();
    this.interpolator = design ? this.sincInterpolator(design, antiAlias) : this.blockInterpolator();
  }

  /** How far the input must run ahead of the output's position, in input frames, while the pitch keeps to a range. */
  latencyFrames(speed: number, minPitch: number, maxPitch: number): number {
    // At worst the pitch has just dropped: the filter is still at its widest, and its input now comes slowest.
    const stretchedFrames = this.engine.leadFrames + this.interpolator.reachFrames(maxPitch * (1 + RATIO_TOLERANCE));
    // Rounding to a ratio leaves a pitch of 1 as it is.
    const playedPitch = minPitch === 1 ? 1 : minPitch * (1 - RATIO_TOLERANCE);
    return Math.ceil(this.engine.lookaheadFrames + 1 + (stretchedFrames * speed) / playedPitch);
  }

  /** Where the output that `inputFrames` of input settle ends. What lies before `fromFrame` is known to be settled. */
  settledFrames(inputFrames: number, fromFrame: number): number {
    const { timeline, engine } = this;
    const lastHopFrame = timeline.stretchedAt(inputFrames - engine.lookaheadFrames - 1) - engine.leadFrames;
    for (let frame = fromFrame; ; ) {
      const segment = timeline.segmentAt(frame);
      const pitch = timeline.pitchOf(segment);
      const stretchedFrames = lastHopFrame - this.interpolator.reachFrames(pitch) - timeline.stretchedStartOf(segment);
      const endFrame = Math.floor(timeline.outputStartOf(segment) + stretchedFrames / pitch) + 1;
      if (endFrame < timeline.outputEndOf(segment)) return Math.max(frame, endFrame);
      frame = timeline.outputEndOf(segment);
    }
  }

  /**
   * Renders the next `frames` frames, which must be settled.
   * @realtime
   */
  read(output: readonly Float32Array[], frames: number, offset: number): void {
    this.workspace.open();
    for (let done = 0; done < frames; ) {
      const filterFrame = Math.ceil(this.timeline.firstShiftFrame) - FILTER_FADE_FRAMES;
      const isFiltered = this.outputFrame >= filterFrame;
      const runFrames = isFiltered
        ? this.shiftRun(frames - done, filterFrame)
        : this.copyRun(Math.min(frames - done, filterFrame - this.outputFrame));
      const window = isFiltered ? this.shifted : this.stretched;
      for (let channel = 0; channel < output.length; channel++) {
        copySamples(heap.f32, window.index(this.outputFrame, channel), output[channel], offset + done, runFrames);
      }
      this.outputFrame += runFrames;
      done += runFrames;
    }
    this.timeline.release(this.outputFrame);
  }

  private blockInterpolator(): BlockInterpolator {
    const supply = { window: this.stretched, extend: this.stretchTo.bind(this) };
    this.blocks ??= new BlockInterpolator(this.workspace, supply, MAX_FILTERED_PITCH);
    return this.blocks;
  }

  private sincInterpolator(design: SincDesign, antiAlias: boolean): PeriodicInterpolator {
    const maxWidth = antiAlias ? MAX_FILTERED_PITCH : 1;
    this.sinc ??= new PeriodicInterpolator(this.workspace, design, maxWidth);
    this.sinc.redesign(design, maxWidth);
    return this.sinc;
  }

  private canFollow(hopRatio: number): boolean {
    const { timeline, engine, outputFrame, sampleRate } = this;
    const aheadFrame = this.stretched.endFrame + engine.leadFrames;
    const inputFrame = timeline.inputAtOutput(outputFrame);
    const plannedFrame = timeline.inputAt(aheadFrame);
    const comingFrame = inputFrame + (aheadFrame - timeline.stretchedAtOutput(outputFrame)) * hopRatio;
    // Many small changes within one hop add up, and the horizon remembers that.
    const reachedFrame = this.input.horizonFrame - engine.lookaheadFrames;
    if (Math.max(reachedFrame - comingFrame, comingFrame - plannedFrame) > MAX_SLIP_SECONDS * sampleRate) return false;
    if (this.copyOffset !== undefined || Math.abs(comingFrame - plannedFrame) < ATTACK_SLIP_SECONDS * sampleRate)
      return true;
    return engine.onsets.countBetween(inputFrame, Math.max(plannedFrame, comingFrame) + engine.maxHopFrames) === 0;
  }

  /** Before the first shift, stretched and output frames are the same. */
  private copyRun(maxFrames: number): number {
    const frames = Math.min(maxFrames, RUN_FRAMES);
    this.stretchTo(this.outputFrame, this.outputFrame + frames);
    return frames;
  }

  private shiftRun(maxFrames: number, filterFrame: number): number {
    const { timeline, walk, outputFrame } = this;
    const segment = timeline.segmentAt(outputFrame);
    const wholeStart = Math.ceil(timeline.outputStartOf(segment));
    walk.step = timeline.pitchOf(segment);
    walk.origin = timeline.stretchedStartOf(segment) + (wholeStart - timeline.outputStartOf(segment)) * walk.step;
    walk.first = outputFrame - wholeStart;
    const frames = Math.min(
      maxFrames,
      timeline.outputEndOf(segment) - outputFrame,
      Math.ceil(RUN_FRAMES / Math.max(1, walk.step)),
    );
    this.shifted.restart(outputFrame);
    this.interpolate(frames);
    if (outputFrame < filterFrame + FILTER_FADE_FRAMES) this.fadeFilterIn(filterFrame);
    return frames;
  }

  private interpolate(frames: number): void {
    const { interpolator, walk } = this;
    // The blocks ask for the stretched signal themselves, one at a time.
    if (interpolator instanceof BlockInterpolator) {
      interpolator.render(walk, frames, this.shifted);
      return;
    }
    const lastPosition = walk.origin + (walk.first + frames - 1) * walk.step;
    this.stretchTo(
      Math.floor(walk.origin + walk.first * walk.step),
      Math.floor(lastPosition) + Math.floor(interpolator.reachFrames(walk.step)) + 1,
    );
    interpolator.render(this.stretched, walk, frames, this.shifted);
  }

  /** The filter takes away the very top of the band. Doing so from one frame to the next would click. */
  private fadeFilterIn(filterFrame: number): void {
    const { shifted, stretched } = this;
    const endFrame = Math.min(shifted.endFrame, filterFrame + FILTER_FADE_FRAMES);
    for (let channel = 0; channel < shifted.channels; channel++) {
      for (let frame = shifted.startFrame; frame < endFrame; frame++) {
        const plainShare = Math.cos((Math.PI / 2) * ((frame - filterFrame + 0.5) / FILTER_FADE_FRAMES)) ** 2;
        const index = shifted.index(frame, channel);
        heap.f32[index] += plainShare * (heap.f32[stretched.index(frame, channel)] - heap.f32[index]);
      }
    }
  }

  /** Extends the stretched signal to `endFrame`, for a reader that stands at `readFrame`. */
  private stretchTo(readFrame: number, endFrame: number): void {
    const { stretched, engine } = this;
    if (stretched.endFrame >= endFrame) return;
    stretched.makeRoom(readFrame - HISTORY_FRAMES, endFrame + Math.max(COPY_FRAMES, engine.maxHopFrames));
    while (stretched.endFrame < endFrame) {
      if (this.copyOffset === undefined) engine.render(stretched);
      else this.copyHop(stretched.endFrame + this.copyOffset);
    }
  }

  /** Copies a hop bit for bit, or hands over to the engine as the first stretch comes into its view. */
  private copyHop(inputFrame: number): void {
    const { stretched, engine, input, timeline } = this;
    const frames = Math.min(COPY_FRAMES, engine.lookaheadFrames);
    const firstWorkFrame = Math.min(timeline.firstStretchFrame, engine.firstWorkFrame ?? Infinity);
    if (stretched.endFrame + frames + engine.leadFrames > firstWorkFrame) {
      engine.start(stretched.endFrame, inputFrame);
      this.copyOffset = undefined;
      return;
    }
    const startFrame = stretched.endFrame;
    input.load(inputFrame, inputFrame + frames, 0);
    stretched.appendFrom(input, inputFrame, frames);
    // Samples too small to hear stay as they are, unless the filter is going to compute with them.
    if (startFrame >= timeline.firstShiftFrame) stretched.clean(startFrame, TINY_SAMPLE);
  }
}
