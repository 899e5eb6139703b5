// A filter for rates in a ratio of small whole numbers. The output's positions repeat, so every row of taps is exact
// and drawn beforehand (Crochiere and Rabiner 1981).
import type { FrameSource } from '../core/fifo.js';
import { roundUp } from '../core/samples.js';
import { resampleKernels } from '../dsp/generated/resample.js';
import { heap } from '../dsp/heap.js';
import { Recent } from '../dsp/recent.js';
import { SlidingWindow, TINY_SAMPLE } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';
import { type Conversion, type ConversionContext, load, periodOf, RUN_FRAMES } from './conversion.js';
import { LIVE_SINC } from './sinc-design.js';

/** The kernel makes this many frames at once. */
const GROUP_FRAMES = 4;
/** A larger table would leave the second-level cache, and be slow to draw for one short clip. */
const MAX_TABLE_BYTES = 2 ** 19;

interface Layout {
  readonly periodInputFrames: number;
  readonly periodOutputFrames: number;
  /** How many times wider than at the lower rate the filter is. */
  readonly width: number;
  /** From a group's first tap to its first frame. */
  readonly behindFrames: number;
  readonly taps: number;
  /** In the table, after which the positions repeat. */
  readonly groups: number;
  readonly groupBytes: number;
}

const tables = /* @__PURE__ */ new Recent<Float32Array>(8);

function layoutOf(context: ConversionContext): Layout {
  const [periodInputFrames, periodOutputFrames] = periodOf(context);
  const step = periodInputFrames / periodOutputFrames;
  const width = Math.max(1, step);
  const reachFrames = Math.ceil(LIVE_SINC.reachFrames * width);
  const taps = roundUp(2 * reachFrames + Math.ceil((GROUP_FRAMES - 1) * step), 4);
  const groups = periodOutputFrames / (periodOutputFrames % 4 === 0 ? 4 : periodOutputFrames % 2 === 0 ? 2 : 1);
  const groupBytes = 4 * GROUP_FRAMES * taps + 16;
  return { periodInputFrames, periodOutputFrames, width, behindFrames: reachFrames - 1, taps, groups, groupBytes };
}

function firstTapOf(layout: Layout, group: number): number {
  return (
    Math.floor((group * GROUP_FRAMES * layout.periodInputFrames) / layout.periodOutputFrames) - layout.behindFrames
  );
}

/** `filterChannels` in kernels/lib/polyphase.ts describes the table. */
function drawTable(layout: Layout): Float32Array {
  const { periodInputFrames, periodOutputFrames, width, taps, groups, groupBytes } = layout;
  const table = new Float32Array((groups * groupBytes) / 4);
  const integers = new Int32Array(table.buffer);
  for (let group = 0; group < groups; group++) {
    const start = (group * groupBytes) / 4;
    const firstTap = firstTapOf(layout, group);
    for (let row = 0; row < GROUP_FRAMES; row++) {
      const position = ((group * GROUP_FRAMES + row) * periodInputFrames) / periodOutputFrames - firstTap;
      for (let tap = 0; tap < taps; tap++) {
        table[start + GROUP_FRAMES * (tap & ~3) + 4 * row + (tap & 3)] = LIVE_SINC.at((position - tap) / width) / width;
      }
    }
    integers[start + GROUP_FRAMES * taps] = 4 * (firstTapOf(layout, group + 1) - firstTap);
  }
  return table;
}

export function suitsPolyphase(context: ConversionContext): boolean {
  const { groups, groupBytes } = layoutOf(context);
  return groups * groupBytes <= MAX_TABLE_BYTES;
}

export class PolyphaseConversion implements Conversion {
  readonly latencyFrames: number;
  private readonly kernels = resampleKernels();
  private readonly workspace: Workspace;
  private readonly source: FrameSource;
  private readonly layout: Layout;
  private readonly input: SlidingWindow;
  private readonly output: SlidingWindow;
  private readonly tableOffset: number;
  private readonly runGroups: number;

  constructor(context: ConversionContext) {
    const { workspace, channels, inputSampleRate, outputSampleRate } = context;
    const layout = layoutOf(context);
    const table = tables.get(`${inputSampleRate / outputSampleRate}`, () => drawTable(layout));
    this.workspace = workspace;
    this.source = context.source;
    this.layout = layout;
    this.latencyFrames = layout.taps - layout.behindFrames;
    this.runGroups = Math.ceil(RUN_FRAMES / GROUP_FRAMES / layout.width);
    this.input = new SlidingWindow(workspace, channels, RUN_FRAMES + 2 * layout.taps);
    this.output = new SlidingWindow(workspace, channels, RUN_FRAMES);
    this.tableOffset = workspace.reserve(table.byteLength);
    const base = workspace.open();
    heap.f32.set(table, (base + this.tableOffset) >>> 2);
  }

  get oldestNeededFrame(): number {
    return this.input.endFrame;
  }

  settledFrames(inputFrames: number): number {
    const { periodInputFrames, periodOutputFrames } = this.layout;
    const wholeFrames = Math.max(0, inputFrames - this.latencyFrames + 1);
    return GROUP_FRAMES * Math.ceil((wholeFrames * periodOutputFrames) / (GROUP_FRAMES * periodInputFrames));
  }

  /** @realtime */
  render(frame: number, maxFrames: number): number {
    const { layout, input, output } = this;
    if (frame === output.endFrame) {
      const group = frame / GROUP_FRAMES;
      const groups = Math.min(this.runGroups, Math.ceil(maxFrames / GROUP_FRAMES));
      const firstTap = firstTapOf(layout, group);
      load(input, this.source, firstTap, firstTapOf(layout, group + groups - 1) + layout.taps, TINY_SAMPLE);
      output.restart(frame);
      const table = this.workspace.base + this.tableOffset;
      this.kernels.filter(
        input.address(firstTap),
        input.strideBytes,
        input.channels,
        table,
        table + layout.groups * layout.groupBytes,
        table + (group % layout.groups) * layout.groupBytes,
        layout.taps,
        output.address(frame),
        output.strideBytes,
        groups,
      );
      output.endFrame += groups * GROUP_FRAMES;
    }
    return Math.min(maxFrames, output.endFrame - frame);
  }

  index(frame: number, channel: number): number {
    return this.output.index(frame, channel);
  }

  restart(): void {
    this.input.restart(-this.layout.behindFrames);
    this.output.restart(0);
  }
}
