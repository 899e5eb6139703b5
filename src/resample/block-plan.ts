// The sizes and tables for resampling by FFT. block-conversion.ts explains the method.
import { clamp, roundUp } from '../core/samples.js';
import { kaiserGain, kaiserWindow } from '../dsp/kaiser.js';
import { type BlockFftPlan, isBlockSize, planBlockFft } from './block-fft-plan.js';
import { SincDesign } from './sinc-design.js';

export interface BlockDesign {
  /** The precision that it computes in. */
  readonly sampleBytes: 4 | 8;
  /** The gain falls from 1 to 0 over this share of the band, which ends at the lower Nyquist frequency. */
  readonly edgeShare: number;
  /** Its slope is a Kaiser window with this β. The larger it is, the less a block's ends leak, and the further in. */
  readonly edgeBeta: number;
  /** The input block that suits the cache. Longer ones waste less on their margins, but wait longer. */
  readonly usualSize: number;
  /** The interpolator reads a signal at this many times the lower rate, or a little more. */
  readonly oversampling: number;
  /** The length of the interpolator, in whole vectors of taps. */
  readonly taps: number;
  readonly phases: number;
}

export interface BlockPlan {
  readonly inputSize: number;
  readonly outputSize: number;
  /** In input frames: what wraps around at each end of a block, and so is of no use. */
  readonly marginFrames: number;
  readonly hopFrames: number;
  /** Where block 0 starts, at or before −marginFrames. */
  readonly startFrame: number;
  readonly analysis: BlockFftPlan;
  readonly synthesis: BlockFftPlan;
  /** The bins on each side of bin 0 that both sizes have. */
  readonly sideBins: number;
  /** The gains of the lowest of those bins, and then of as many of the highest. Any between pass as they are. */
  readonly gains: Float32Array | Float64Array;
  /** The interpolator's table, unless the blocks come out at the output's rate. */
  readonly table: Float32Array | Float64Array | undefined;
}

/** A shorter block has too few bins in the band's edge to draw it cleanly. */
const MIN_BLOCK_MARGINS = 6;
/** A longer block hardly saves more. */
const MAX_BLOCK_MARGINS = 17.5;
/** Further up, interpolating is as fast as a larger FFT, and needs less memory. */
const MAX_DIRECT_RATIO = 12;

function floats({ sampleBytes }: BlockDesign, length: number): Float32Array | Float64Array {
  return sampleBytes === 4 ? new Float32Array(length) : new Float64Array(length);
}

/** The gain in the middle of each band of the usual DFT, up to `nyquistBand`: the running sum of a Kaiser window, from the top down. */
function edgeGains({ edgeShare, edgeBeta }: BlockDesign, nyquistBand: number): Float64Array {
  const window = kaiserWindow(edgeBeta);
  const gains = new Float64Array(Math.floor(nyquistBand) + 1);
  const halfBands = (edgeShare * nyquistBand) / 2;
  let sum = 0;
  for (let band = gains.length - 1; band >= 0; band--) {
    const position = (band + 1 - nyquistBand) / halfBands + 1;
    // Lowered to end at 0, which makes the tails of the impulse response die away faster.
    if (Math.abs(position) < 1) sum += window(position) - window(1);
    gains[band] = sum;
  }
  return gains.map((gain) => gain / sum);
}

/**
 * The interpolator is a bare Kaiser window, as in gridding (Jackson et al. 1991). It only has to remove images, since
 * the gains undo its droop beforehand, and so needs half the taps of a windowed sinc.
 */
function gridding(design: BlockDesign): { table: Float32Array | Float64Array; gainAt(cyclesPerFrame: number): number } {
  const { oversampling, taps, phases } = design;
  // The main lobe of its spectrum ends where the first image begins.
  const beta = Math.PI * taps * (1 - 0.5 / oversampling);
  const table = floats(design, 3 * taps * phases);
  new SincDesign({ reachFrames: taps / 2, cutoff: 0, beta, phases }).drawTable(1, taps, phases, table, 0);
  return { table, gainAt: kaiserGain(beta, taps) };
}

/** Two sizes in the very ratio of the rates, if there are any near `minSize`. */
function directSizes([input, output]: readonly number[], minSize: number, sampleBytes: number): number[] | undefined {
  if (output > MAX_DIRECT_RATIO * input) return undefined;
  for (let periods = 1; periods * input < 4 * minSize; periods *= 2) {
    const sizes = [periods * input, periods * output];
    if (sizes[0] >= minSize && sizes.every((size) => isBlockSize(size, sampleBytes))) return sizes;
  }
  return undefined;
}

function oversampledSizes(ratio: number, minSize: number, { oversampling, sampleBytes }: BlockDesign): number[] {
  const inputSize = 2 ** Math.ceil(Math.log2(minSize));
  let outputSize = roundUp(oversampling * Math.min(1, ratio) * inputSize, 256);
  while (!isBlockSize(outputSize, sampleBytes)) outputSize += 256;
  return [inputSize, outputSize];
}

/** `period` is the input and output frames in one period of the two rates. */
export function planBlocks(design: BlockDesign, period: readonly number[]): BlockPlan {
  const { sampleBytes, edgeShare, edgeBeta, oversampling, taps } = design;
  const ratio = period[1] / period[0];
  const width = Math.max(1, 1 / ratio);
  // The impulse response is a sinc under the spectrum of the edge's slope, whose main lobe ends here.
  // The side lobes that follow still count, so the margin takes in the first.
  const ringFrames = (2 * Math.hypot(edgeBeta, 2 * Math.PI)) / (Math.PI * edgeShare);
  const minMarginFrames = Math.ceil((ringFrames + taps / 2 / oversampling) * width);
  const minSize = clamp(design.usualSize, MIN_BLOCK_MARGINS * minMarginFrames, MAX_BLOCK_MARGINS * minMarginFrames);
  const direct = directSizes(period, minSize, sampleBytes);
  const [inputSize, outputSize] = direct ?? oversampledSizes(ratio, minSize, design);
  // Without an interpolator, every block must start on an output frame.
  const gridFrames = direct ? period[0] : 1;
  const hopFrames = Math.floor((inputSize - 2 * minMarginFrames) / gridFrames) * gridFrames;
  const marginFrames = Math.floor((inputSize - hopFrames) / 2);

  const interpolator = direct ? undefined : gridding(design);
  const edge = edgeGains(design, inputSize / 2 / width);
  const sideBins = Math.min(inputSize, outputSize) / 4;
  const edgeBins = direct ? roundUp(sideBins - edge.lastIndexOf(1) / 2, 4) : sideBins;
  const gains = floats(design, 2 * edgeBins).map((_, index) => {
    const bin = index < edgeBins ? index - sideBins : index - 2 * edgeBins + sideBins;
    const bands = Math.abs(2 * bin + 0.5);
    return bands < edge.length ? edge[bands - 0.5] / (interpolator?.gainAt(bands / outputSize) ?? 1) : 0;
  });
  return {
    inputSize,
    outputSize,
    marginFrames,
    hopFrames,
    startFrame: -roundUp(marginFrames, gridFrames),
    analysis: planBlockFft(inputSize, sampleBytes, true, sideBins),
    synthesis: planBlockFft(outputSize, sampleBytes, false, outputSize / 4),
    sideBins,
    gains,
    table: interpolator?.table,
  };
}
