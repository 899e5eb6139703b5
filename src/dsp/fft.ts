import { roundUp } from '../core/samples.js';
import { type FftPlan, POINT_BYTES, planFft, radicesOf } from './fft-plan.js';
import { type FftKernels, fftKernels } from './generated/fft.js';
import { heap } from './heap.js';
import { LruCache } from './lru-cache.js';
import type { Workspace } from './workspace.js';

/** The width of a sample, and the kernels for it. */
export interface Precision {
  readonly sampleBytes: 4 | 8;
  readonly kernels: () => FftKernels;
}

export const SINGLE: Precision = { sampleBytes: 4, kernels: fftKernels };

const MIN_SIZE = 64;
/** As in kernels/lib/real-fft.ts. */
const STASH_BYTES = 96 * POINT_BYTES;
const plans = /* @__PURE__ */ new LruCache<FftPlan>(16);

/** True of every multiple of 32, from 64 up, that has no prime factor above 7, and of some other sizes. */
export function isFftSize(size: number, { sampleBytes }: Precision = SINGLE): boolean {
  const points = (size * sampleBytes) / POINT_BYTES;
  return size >= MIN_SIZE && Number.isInteger(points) && radicesOf(points) !== undefined;
}

/** The size nearest to `frames` that is a multiple of `multiple`, which must itself be a multiple of 32. */
export function nearestFftSize(frames: number, multiple = 32): number {
  let below = Math.floor(frames / multiple) * multiple;
  let above = below + multiple;
  while (!isFftSize(above)) above += multiple;
  for (; frames - below <= above - frames; below -= multiple) if (isFftSize(below)) return below;
  return above;
}

/**
 * The FFT of `size` real samples. Its arguments are addresses in an open workspace. A spectrum is two arrays, of real
 * and of imaginary parts, with bins 0 to size / 2 in order. It never touches their padding.
 */
export class RealFft {
  readonly size: number;
  /** size / 2 + 1. */
  readonly bins: number;
  /** The length of one of a spectrum's arrays, padded to whole vectors. */
  readonly spectrumBytes: number;
  private readonly kernels: FftKernels;
  private readonly workspace: Workspace;
  protected readonly plan: FftPlan;
  private readonly splits: readonly FftKernels['split4'][];
  private readonly finish: FftKernels['finish4'];
  private readonly tablesOffset: number;
  private readonly stashOffset: number;
  private isLoaded = false;

  /** `gain` scales the results of both directions, at no cost. */
  constructor(workspace: Workspace, size: number, gain = 1, precision = SINGLE) {
    const { sampleBytes } = precision;
    this.size = size;
    this.bins = size / 2 + 1;
    this.spectrumBytes = roundUp(this.bins * sampleBytes, 16);
    this.kernels = precision.kernels();
    this.workspace = workspace;
    this.plan = plans.get(`${size} ${sampleBytes} ${gain}`, () => planFft(size, sampleBytes, gain));
    this.splits = this.plan.splits.map(({ radix }) => this.kernels[`split${radix}` as 'split4']);
    this.finish = this.kernels[`finish${this.plan.lastRadix}` as 'finish4'];
    this.tablesOffset = workspace.reserve(this.plan.tables.length);
    // The points follow the stash. The inverse writes one more than it uses.
    this.stashOffset = workspace.reserve(STASH_BYTES + (this.plan.points + 1) * POINT_BYTES);
  }

  /**
   * The plain DFT: bin k is the sum of x[n] × e^(−2πikn / size). The samples stay as they are, unless the spectrum
   * lies over them, which it may.
   * @realtime
   */
  forward(samples: number, real: number, imaginary: number): void {
    this.forwardFrom(0, samples, real, imaginary);
  }

  /**
   * Gives the samples back, **size / 2 times as large**. It zeroes the imaginary parts of the first and last bins,
   * and leaves the rest of the spectrum as it is, unless the samples lie over it, which they may.
   * @realtime
   */
  inverse(real: number, imaginary: number, samples: number): void {
    const { plan, kernels, points } = this;
    const tables = this.loadTables();
    const bytes = plan.points * POINT_BYTES;
    kernels.part(real, imaginary, plan.points, tables, points - STASH_BYTES, points);
    this.split(0, points, points, tables);
    this.finish(points, samples, bytes, bytes / plan.lastRadix, tables + plan.inOrderOffset);
  }

  /** Where the passes work. */
  protected get points(): number {
    return this.workspace.base + this.stashOffset + STASH_BYTES;
  }

  /** The forward transform of samples that have been through the passes before `firstPass`. */
  protected forwardFrom(firstPass: number, samples: number, real: number, imaginary: number): void {
    const { plan, kernels, points } = this;
    const tables = this.loadTables();
    const from = this.split(firstPass, samples, points, tables);
    this.finish(from, points, plan.points * POINT_BYTES, POINT_BYTES, tables + plan.inPlaceOffset);
    kernels.join(points, plan.points, tables + plan.pairsOffset, tables, points - STASH_BYTES, real, imaginary);
  }

  /** Runs the passes from `firstPass` on but the last, and returns where the result lies. */
  private split(firstPass: number, from: number, to: number, tables: number): number {
    const { splits, points } = this.plan;
    for (let pass = firstPass; pass < splits.length; pass++, from = to) {
      const { legBytes, twiddlesOffset } = splits[pass];
      this.splits[pass](from, to, points * POINT_BYTES, legBytes, tables + twiddlesOffset);
    }
    return from;
  }

  /** Not done in the constructor, where the workspace is still growing. */
  protected loadTables(): number {
    const tables = this.workspace.base + this.tablesOffset;
    if (!this.isLoaded) heap.u8.set(this.plan.tables, tables);
    this.isLoaded = true;
    return tables;
  }
}
