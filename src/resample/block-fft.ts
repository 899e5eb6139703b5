// Takes a block of samples to its spectrum, and back at another size. The bins are those of odd-fft.ts, which lie
// halfway between the usual ones: bin k, from −N/4 to N/4, is at |2k + ½| cycles a block.
//
// The N samples fold into N/2 complex terms x[n] + i·x[n + N/2], twisted by exp(iπn / N). With L lanes to a vector,
// each lane holds every Lth term, and all go through one FFT of N/2L points. That FFT has a dimension for each prime
// factor, with no twiddles between them (Good 1958), which costs nothing since both its ends go by tables anyway.
// One more pass joins the lanes. The way back has the same steps in the opposite order.
import { POINT_BYTES } from '../dsp/fft-plan.js';
import { type BlockFftKernels, blockFftKernels } from '../dsp/generated/block-fft.js';
import { blockFft64Kernels } from '../dsp/generated/block-fft64.js';
import { heap } from '../dsp/heap.js';
import { TINY_SAMPLE } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';
import type { BlockFftPlan } from './block-fft-plan.js';
import type { BlockPlan } from './block-plan.js';

/** Between the real and the imaginary parts, so that the two of a bin fall in different sets of the cache. */
const GAP_BYTES = 320;

export class BlockFft {
  private readonly workspace: Workspace;
  private readonly plan: BlockPlan;
  private readonly sampleBytes: number;
  private readonly kernels: BlockFftKernels;
  private readonly unfold: BlockFftKernels['unfold'];
  /** Half of the block that comes back. */
  private readonly halfBytes: number;
  private readonly pointsOffset: number;
  /** That of the real part of bin 0. Bins that the analysis does not reach stay 0. */
  private readonly binsOffset: number;
  private readonly toImaginary: number;
  private readonly analysisOffset: number;
  private readonly synthesisOffset: number;
  private readonly gainsOffset: number;

  constructor(workspace: Workspace, plan: BlockPlan, sampleBytes: number) {
    const isWide = sampleBytes === 8 && plan.table;
    const bytes = Math.max(plan.inputSize, plan.outputSize) * sampleBytes;
    this.workspace = workspace;
    this.plan = plan;
    this.sampleBytes = sampleBytes;
    this.kernels = sampleBytes === 4 ? blockFftKernels() : blockFft64Kernels();
    this.unfold = isWide ? blockFft64Kernels().unfoldWide : this.kernels.unfold;
    this.halfBytes = plan.outputSize * (isWide ? 4 : 2);
    this.pointsOffset = workspace.reserve(bytes);
    this.binsOffset = workspace.reserve(bytes + GAP_BYTES) + bytes / 4;
    this.toImaginary = bytes / 2 + GAP_BYTES;
    this.analysisOffset = workspace.reserve(plan.analysis.tables.length);
    this.synthesisOffset = workspace.reserve(plan.synthesis.tables.length);
    this.gainsOffset = workspace.reserve(plan.gains.byteLength);
  }

  /** Must come before the first block, with the workspace open. */
  load(): void {
    const { analysis, synthesis, gains } = this.plan;
    const { base } = this.workspace;
    heap.u8.set(analysis.tables, base + this.analysisOffset);
    heap.u8.set(synthesis.tables, base + this.synthesisOffset);
    heap.u8.set(new Uint8Array(gains.buffer), base + this.gainsOffset);
  }

  /**
   * In place. The input has 32 bits and need not be clean. The output has 32 too, unless an interpolator is to read it.
   * @realtime
   */
  convert(samples: number): void {
    const { kernels, sampleBytes, toImaginary } = this;
    const { analysis, synthesis, inputSize, outputSize, sideBins, gains } = this.plan;
    const { base } = this.workspace;
    const points = base + this.pointsOffset;
    const bins = base + this.binsOffset;

    let tables = base + this.analysisOffset;
    let bytes = inputSize * sampleBytes;
    kernels.fold(points, samples, 2 * inputSize, tables + analysis.twistsOffset, TINY_SAMPLE);
    this.runPasses(analysis, points, bytes, tables);
    this.runLanes(kernels.join, analysis, bytes, tables);

    const edgeBytes = gains.byteLength / 2;
    const sideBytes = sideBins * sampleBytes;
    kernels.scale(bins - sideBytes, toImaginary, base + this.gainsOffset, edgeBytes);
    kernels.scale(bins + sideBytes - edgeBytes, toImaginary, base + this.gainsOffset + edgeBytes, edgeBytes);

    tables = base + this.synthesisOffset;
    bytes = outputSize * sampleBytes;
    this.runLanes(kernels.part, synthesis, bytes, tables);
    this.runPasses(synthesis, points, bytes, tables);
    this.unfold(points, samples, this.halfBytes, tables + synthesis.twistsOffset);
  }

  private runLanes(kernel: BlockFftKernels['join'], plan: BlockFftPlan, bytes: number, tables: number): void {
    const { base } = this.workspace;
    const legBytes = (bytes / POINT_BYTES) * this.sampleBytes;
    const points = base + this.pointsOffset;
    const bins = base + this.binsOffset;
    kernel(points, bins, this.toImaginary, legBytes, tables + plan.groupsOffset, tables + plan.tables.length);
  }

  private runPasses({ passes }: BlockFftPlan, points: number, bytes: number, tables: number): void {
    for (let pass = 0; pass < passes.length; pass++) {
      const { kernel, legBytes, twiddlesOffset } = passes[pass];
      this.kernels[kernel](points, bytes, legBytes, tables + twiddlesOffset);
    }
  }
}
