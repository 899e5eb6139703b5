// A short windowed sinc for a fixed ratio, with its taps drawn beforehand. A steep way down first halves the rate.
import type { FrameSource } from '../core/fifo.js';
import { copySamples } from '../core/samples.js';
import { resampleKernels } from '../dsp/generated/resample.js';
import { heap } from '../dsp/heap.js';
import { LruCache } from '../dsp/lru-cache.js';
import { SlidingWindow, TINY_SAMPLE } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';
import { type Conversion, type ConversionContext, load, periodOf } from './conversion.js';
import { HALF_BAND_REACH_FRAMES, HalfBand, MIN_HALVED_STEP } from './half-band.js';
import { drawPolyphaseTable, type PolyphaseTable } from './polyphase-table.js';

/** The kernel steps in fixed point from exact positions this far apart. A longer run also spreads the cost of a call. */
const ANCHOR_FRAMES = 4096;
/** In fixed point, a position may fall on the other side of a whole frame. */
const SLIP_FRAMES = 1;

const tables = /* @__PURE__ */ new LruCache<PolyphaseTable>(8);

export class PolyphaseConversion implements Conversion {
  readonly latencyFrames: number;
  private readonly kernels = resampleKernels();
  private readonly workspace: Workspace;
  private readonly source: FrameSource;
  private readonly halfBand: HalfBand | undefined;
  /** Frames of `input` and of the output in one period. */
  private readonly period: readonly number[];
  private readonly table: PolyphaseTable;
  /** A frame needs this many of `input` from its own on. One is spare, since a fitted tap ends only with its phase. */
  private readonly aheadFrames: number;
  /** The source, or what the half band makes of it. */
  private readonly input: SlidingWindow;
  private readonly output: SlidingWindow;
  private readonly tableOffset: number;
  private readonly runFrames: number;
  /** The first frame of `input` that output still to come may read. */
  private keptFrame = 0;

  constructor(context: ConversionContext) {
    const { workspace, channels, inputSampleRate, outputSampleRate } = context;
    const isHalved = inputSampleRate >= MIN_HALVED_STEP * outputSampleRate;
    const period = periodOf({ ...context, inputSampleRate: isHalved ? inputSampleRate / 2 : inputSampleRate });
    const table = tables.get(`${period}`, () => drawPolyphaseTable(period));
    this.workspace = workspace;
    this.source = context.source;
    this.halfBand = isHalved ? new HalfBand(workspace) : undefined;
    this.period = period;
    this.table = table;
    this.aheadFrames = table.reachFrames + 2;
    this.latencyFrames = isHalved ? 2 * this.aheadFrames - 1 + HALF_BAND_REACH_FRAMES : this.aheadFrames;
    this.runFrames = Math.ceil(ANCHOR_FRAMES / Math.max(1, period[0] / period[1]));
    this.input = new SlidingWindow(workspace, channels, ANCHOR_FRAMES + 2 * table.taps);
    this.output = new SlidingWindow(workspace, channels, ANCHOR_FRAMES);
    this.tableOffset = workspace.reserve(table.values.byteLength);
    const base = workspace.open();
    heap.f32.set(table.values, (base + this.tableOffset) >>> 2);
    this.halfBand?.drawTaps();
  }

  get oldestNeededFrame(): number {
    return this.halfBand ? 2 * this.input.endFrame - HALF_BAND_REACH_FRAMES : this.input.endFrame;
  }

  settledFrames(inputFrames: number): number {
    const wholeFrames = Math.max(0, this.knownFrames(inputFrames) - this.aheadFrames + 1);
    return Math.ceil((wholeFrames * this.period[1]) / this.period[0]);
  }

  /** @realtime */
  take(block: readonly Float32Array[], frames: number, offset: number): boolean {
    const { source, input, keptFrame } = this;
    const { endFrame } = source;
    if (this.halfBand || endFrame + frames - keptFrame > ANCHOR_FRAMES + 2 * this.table.taps) return false;
    this.workspace.open();
    input.makeRoom(keptFrame, endFrame + frames);
    load(input, source, keptFrame, endFrame, TINY_SAMPLE);
    for (let channel = 0; channel < block.length; channel++) {
      copySamples(block[channel], offset, heap.f32, input.index(endFrame, channel), frames);
    }
    input.endFrame += frames;
    input.clean(endFrame, TINY_SAMPLE);
    return true;
  }

  /**
   * A group that is only partly settled is made again by the next call. What it reads of `input` past the end is finite,
   * and meets only taps of 0 in the settled frames.
   * @realtime
   */
  render(frame: number, maxFrames: number): number {
    const { source, input, output, keptFrame } = this;
    const { groupFrames, taps } = this.table;
    const frames = Math.min(maxFrames, this.runFrames, ANCHOR_FRAMES - (frame % ANCHOR_FRAMES));
    const group = Math.floor(frame / groupFrames);
    const groups = Math.ceil((frame + frames) / groupFrames) - group;
    const endTap = this.firstTapOf(group + groups - 1) + taps + SLIP_FRAMES;
    const endFrame = source.lengthFrames < Infinity ? endTap : Math.min(endTap, this.knownFrames(source.endFrame));
    input.makeRoom(keptFrame, endTap);
    if (this.halfBand) this.halfBand.load(input, source, endFrame);
    else load(input, source, keptFrame, endFrame, TINY_SAMPLE);
    output.restart(group * groupFrames);
    this.filter(group, groups);
    this.keptFrame = this.firstTapOf(Math.floor((frame + frames) / groupFrames)) - SLIP_FRAMES;
    return frames;
  }

  index(frame: number, channel: number): number {
    return this.output.index(frame, channel);
  }

  restart(): void {
    this.keptFrame = this.firstTapOf(0);
    this.input.restart(this.keptFrame);
  }

  /** Where the frames of `input` end that this much of the source settles. */
  private knownFrames(sourceFrames: number): number {
    return this.halfBand ? Math.ceil((sourceFrames - HALF_BAND_REACH_FRAMES) / 2) : sourceFrames;
  }

  /** Where a group starts in `input`. */
  private positionOf(group: number): number {
    return (group * this.table.groupFrames * this.period[0]) / this.period[1];
  }

  private firstTapOf(group: number): number {
    return Math.floor(this.positionOf(group)) - this.table.reachFrames + 1;
  }

  private filter(group: number, groups: number): void {
    const { kernels, input, output } = this;
    const { strideBytes, channels } = input;
    const { isExact, groupFrames, taps, entries, values } = this.table;
    const table = this.workspace.base + this.tableOffset;
    const first = isExact ? 0 : group % (ANCHOR_FRAMES / groupFrames);
    const from = input.address(this.firstTapOf(group - first));
    const to = output.address(output.startFrame);
    if (isExact) {
      const end = table + values.byteLength;
      const entry = table + (group % entries) * (values.byteLength / entries);
      kernels.filter(from, strideBytes, channels, table, end, entry, taps, to, output.strideBytes, groups);
      return;
    }
    kernels.filterPairs(
      from,
      strideBytes,
      channels,
      table,
      taps,
      entries,
      this.positionOf(group - first) % 1,
      first,
      this.positionOf(1),
      to,
      output.strideBytes,
      groups,
    );
  }
}
