// One channel of one block, as the smallest subframe that a quick search finds (RFC 9639, section 9.2).
import { flacEncodeKernels } from '../../dsp/generated/flac-encode.js';
import { heap } from '../../dsp/heap.js';
import type { Workspace } from '../../dsp/workspace.js';
import { FIXED_PREDICTORS, fillWindow, linearPredictor, MAX_ORDER, type Predictor, WEIGHT_BITS } from './predictor.js';
import { finestPartitionOrder, MAX_PARTITION_ORDER, planRice, type RicePlan, riceBits } from './rice-plan.js';

/** A channel's samples, and what a quick look at them shows. */
export interface Estimate {
  readonly plane: number;
  readonly frames: number;
  /** Without the wasted bits. */
  readonly depth: number;
  readonly wastedBits: number;
  /** The best fixed predictor. There is none if all samples are the same. */
  readonly fixed: Predictor | undefined;
  /** An estimate, with that predictor. */
  readonly bits: number;
}

interface Coding {
  readonly predictor: Predictor;
  readonly rice: RicePlan;
  /** The address of its residual. */
  readonly folded: number;
  readonly bits: number;
}

const CONSTANT = 0;
const VERBATIM = 1;
/** The order is added to these. */
const FIXED = 8;
const LINEAR = 31;
/** Well within the 32 bits that the format gives a residual. */
const MAX_RESIDUAL = 2 ** 29;

export class SubframeEncoder {
  private readonly workspace: Workspace;
  /** For the few numbers that pass to or from a kernel. */
  private readonly numbers: number;
  private readonly window: number;
  private readonly signal: number;
  private readonly windowed: number;
  private readonly linearResidual: number;
  private readonly fixedResidual: number;
  private windowFrames = 0;

  constructor(workspace: Workspace, maxFrames: number) {
    this.workspace = workspace;
    this.numbers = workspace.reserve(4 << MAX_PARTITION_ORDER);
    this.window = workspace.reserve(8 * maxFrames);
    this.signal = workspace.reserve(8 * maxFrames);
    this.windowed = workspace.reserve(8 * maxFrames);
    this.linearResidual = workspace.reserve(4 * maxFrames);
    this.fixedResidual = workspace.reserve(4 * maxFrames);
  }

  estimate(plane: number, frames: number, fullDepth: number): Estimate {
    const kernels = flacEncodeKernels();
    const wastedBits = kernels.wastedBits(plane, frames);
    if (wastedBits < 0) return { plane, frames, depth: fullDepth, wastedBits: 0, fixed: undefined, bits: fullDepth };
    const numbers = this.workspace.base + this.numbers;
    kernels.meanDifferences(plane, frames, numbers);
    const means = heap.f32.subarray(numbers / 4, numbers / 4 + FIXED_PREDICTORS.length);
    const order = means.reduce((best, mean, each) => (mean < means[best] ? each : best), 0);
    // Folding doubles a magnitude.
    const bits = frames * riceBits((2 * means[order]) / (1 << wastedBits));
    return { plane, frames, depth: fullDepth - wastedBits, wastedBits, fixed: FIXED_PREDICTORS[order], bits };
  }

  /** Writes from bit `start` of the mirror image that ends at `top`, and returns the next bit. */
  write(top: number, start: number, estimate: Estimate): number {
    const { plane, frames, depth, wastedBits, fixed } = estimate;
    const { writeBits, writeSamples } = flacEncodeKernels();
    const coding = fixed && this.bestCoding(estimate, fixed);
    const order = coding?.predictor.weights.length ?? 0;
    let [kind, plainFrames] = fixed ? [VERBATIM, frames] : [CONSTANT, 1];
    if (coding) [kind, plainFrames] = [(coding.predictor.isFixed ? FIXED : LINEAR) + order, order];

    let bit = writeBits(top, start, 2 * kind + Math.sign(wastedBits), 8);
    if (wastedBits > 0) bit = writeBits(top, bit, 1, wastedBits);
    bit = writeSamples(top, bit, plane, plainFrames, wastedBits, depth);
    return coding ? writeResidual(top, writePredictor(top, bit, coding.predictor), frames, coding) : bit;
  }

  /** Undefined if the plain samples are smaller. */
  private bestCoding(estimate: Estimate, fixed: Predictor): Coding | undefined {
    const { frames, depth } = estimate;
    const predictor = linearPredictor(this.autocorrelation(estimate), frames, depth);
    let best = predictor && this.coding(estimate, predictor, this.linearResidual);
    if (!best || estimate.bits < best.bits) {
      const other = this.coding(estimate, fixed, this.fixedResidual);
      if (other && other.bits < (best?.bits ?? Infinity)) best = other;
    }
    return best && best.bits < frames * depth ? best : undefined;
  }

  /** Also fills `signal`. */
  private autocorrelation({ plane, frames, wastedBits }: Estimate): Float64Array {
    const kernels = flacEncodeKernels();
    const { base } = this.workspace;
    const [window, lags] = [base + this.window, base + this.numbers];
    if (frames !== this.windowFrames) fillWindow(heap.f64.subarray(window / 8, window / 8 + frames));
    this.windowFrames = frames;
    kernels.widen(plane, frames, wastedBits, window, base + this.signal, base + this.windowed);
    kernels.autocorrelate(base + this.windowed, frames, lags);
    return heap.f64.subarray(lags / 8, lags / 8 + MAX_ORDER + 1);
  }

  private coding({ frames, depth }: Estimate, predictor: Predictor, residualOffset: number): Coding | undefined {
    const kernels = flacEncodeKernels();
    const { base } = this.workspace;
    const [numbers, folded] = [base + this.numbers, base + residualOffset];
    const { weights, shift, isFixed } = predictor;
    const order = weights.length;
    for (let tap = 0; tap < MAX_ORDER; tap++)
      heap.f64[numbers / 8 + tap] = tap < order ? weights[tap] / (1 << shift) : 0;
    if (kernels.foldedResidual(base + this.signal, frames, numbers, order, folded) > MAX_RESIDUAL) return undefined;

    const partitions = 1 << finestPartitionOrder(frames);
    kernels.partitionSums(folded, partitions, frames / partitions, numbers);
    const rice = planRice(heap.f32.subarray(numbers / 4, numbers / 4 + partitions), frames, order);
    return { predictor, rice, folded, bits: rice.bits + order * (isFixed ? depth : depth + WEIGHT_BITS) };
  }
}

function writePredictor(top: number, start: number, { isFixed, weights, shift }: Predictor): number {
  if (isFixed) return start;
  const { writeBits } = flacEncodeKernels();
  let bit = writeBits(top, start, WEIGHT_BITS - 1, 4);
  bit = writeBits(top, bit, shift, 5);
  for (const weight of weights) bit = writeBits(top, bit, weight, WEIGHT_BITS);
  return bit;
}

function writeResidual(top: number, start: number, frames: number, { predictor, rice, folded }: Coding): number {
  const { writeBits, writeRice } = flacEncodeKernels();
  const { partitionOrder, parameters, parameterBits } = rice;
  const size = frames >> partitionOrder;
  let bit = writeBits(top, start, parameterBits - 4, 2);
  bit = writeBits(top, bit, partitionOrder, 4);
  for (let partition = 0; partition < parameters.length; partition++) {
    const first = Math.max(partition * size, predictor.weights.length);
    bit = writeBits(top, bit, parameters[partition], parameterBits);
    bit = writeRice(top, bit, folded + 4 * first, (partition + 1) * size - first, parameters[partition]);
  }
  return bit;
}
