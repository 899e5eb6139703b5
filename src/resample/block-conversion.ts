// Resampling by FFT, with overlap-save: a block is transformed at one size, its band edge is shaped, and it is
// transformed back at another. Where no two sizes are in the ratio of the rates, the block comes back oversampled, and
// a short interpolator reads the output from it. Each channel has its own real FFT, so none leaks into another.
import { resampleKernels } from '../dsp/generated/resample.js';
import { sincKernels } from '../dsp/generated/sinc.js';
import { heap } from '../dsp/heap.js';
import { LruCache } from '../dsp/lru-cache.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import { BlockFft } from './block-fft.js';
import { type BlockDesign, type BlockPlan, planBlocks } from './block-plan.js';
import { type Conversion, type ConversionContext, copyPadded, periodOf } from './conversion.js';
import { ANCHOR_FRAMES } from './sinc-interpolator.js';

/** Between the channels' blocks, so that the same frame of each falls in another set of the cache. */
const GAP_BYTES = 192;

const plans = /* @__PURE__ */ new LruCache<BlockPlan>(8);

export class BlockConversion implements Conversion {
  readonly latencyFrames: number;
  private readonly context: ConversionContext;
  private readonly design: BlockDesign;
  private readonly plan: BlockPlan;
  private readonly fft: BlockFft;
  private readonly tableOffset: number;
  /** For each channel, the present block: first its input, and then what comes back. */
  private readonly blocksOffset: number;
  private readonly strideBytes: number;
  private readonly interpolated: SlidingWindow | undefined;
  private block = -1;

  constructor(context: ConversionContext, design: BlockDesign) {
    const { workspace, channels } = context;
    const { sampleBytes } = design;
    const period = periodOf(context);
    const plan = plans.get(`${period} ${sampleBytes}`, () => planBlocks(design, period));
    this.context = context;
    this.design = design;
    this.plan = plan;
    this.latencyFrames = plan.inputSize - plan.marginFrames;
    this.fft = new BlockFft(workspace, plan, sampleBytes);
    const outputBytes = plan.outputSize * (plan.table ? sampleBytes : 4);
    this.strideBytes = outputBytes + GAP_BYTES;
    // A longer input runs on into the places of the next channels, whose turn is still to come.
    this.blocksOffset = workspace.reserve(channels * this.strideBytes + Math.max(0, 4 * plan.inputSize - outputBytes));
    this.tableOffset = workspace.reserve(plan.table?.byteLength ?? 0);
    this.interpolated = plan.table && new SlidingWindow(workspace, channels, ANCHOR_FRAMES);
    const base = workspace.open();
    this.fft.load();
    if (plan.table) heap.u8.set(new Uint8Array(plan.table.buffer), base + this.tableOffset);
  }

  get oldestNeededFrame(): number {
    return this.inputStartOf(this.block + 1);
  }

  settledFrames(inputFrames: number): number {
    const { startFrame, inputSize, hopFrames } = this.plan;
    return Math.max(0, this.outputStartOf(Math.floor((inputFrames - startFrame - inputSize) / hopFrames) + 1));
  }

  /** @realtime */
  render(frame: number, maxFrames: number): number {
    while (frame >= this.outputStartOf(this.block + 1)) this.transform(++this.block);
    const frames = Math.min(maxFrames, this.outputStartOf(this.block + 1) - frame);
    return this.interpolated ? this.interpolate(frame, frames, this.interpolated) : frames;
  }

  index(frame: number, channel: number): number {
    if (this.interpolated) return this.interpolated.index(frame, channel);
    return (this.blockAddress(channel) >>> 2) + Math.round(this.positionOf(frame));
  }

  restart(): void {
    this.block = -1;
  }

  private inputStartOf(block: number): number {
    return this.plan.startFrame + block * this.plan.hopFrames;
  }

  private outputStartOf(block: number): number {
    const { inputSampleRate, outputSampleRate } = this.context;
    return Math.ceil(((this.inputStartOf(block) + this.plan.marginFrames) * outputSampleRate) / inputSampleRate);
  }

  /** Where an output frame lies in the present block. With whole rates the difference is exact, so nothing drifts. */
  private positionOf(frame: number): number {
    const { inputSampleRate, outputSampleRate } = this.context;
    const inputFrames = (frame * inputSampleRate - this.inputStartOf(this.block) * outputSampleRate) / outputSampleRate;
    return (inputFrames * this.plan.outputSize) / this.plan.inputSize;
  }

  private blockAddress(channel: number): number {
    return this.context.workspace.base + this.blocksOffset + channel * this.strideBytes;
  }

  private transform(block: number): void {
    const { source, channels } = this.context;
    for (let channel = 0; channel < channels; channel++) {
      const samples = this.blockAddress(channel);
      copyPadded(source, channel, this.inputStartOf(block), this.plan.inputSize, samples >>> 2);
      this.fft.convert(samples);
    }
  }

  private interpolate(frame: number, maxFrames: number, output: SlidingWindow): number {
    const { workspace, channels, inputSampleRate, outputSampleRate } = this.context;
    const { sampleBytes, taps, phases } = this.design;
    const first = (frame - this.outputStartOf(this.block)) % ANCHOR_FRAMES;
    const frames = Math.min(maxFrames, ANCHOR_FRAMES - first);
    const anchor = this.positionOf(frame - first);
    output.restart(frame);
    (sampleBytes === 4 ? sincKernels() : resampleKernels()).interpolate(
      this.blockAddress(0) + (Math.floor(anchor) - taps / 2 + 1) * sampleBytes,
      this.strideBytes,
      channels,
      workspace.base + this.tableOffset,
      taps,
      phases,
      anchor % 1,
      first,
      (inputSampleRate * this.plan.outputSize) / (outputSampleRate * this.plan.inputSize),
      output.address(frame),
      output.strideBytes,
      frames,
    );
    return frames;
  }
}
