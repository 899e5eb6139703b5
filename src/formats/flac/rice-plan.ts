// Chooses how a residual is cut into partitions, and the Rice parameter of each (RFC 9639, section 9.2.7).

export interface RicePlan {
  readonly partitionOrder: number;
  readonly parameters: readonly number[];
  readonly parameterBits: number;
  /** An estimate, off by at most half a bit a sample. */
  readonly bits: number;
}

/** That of `flac -5`. */
export const MAX_PARTITION_ORDER = 5;
/** Partitions are multiples of this: whole vectors, and longer than any predictor. */
const PARTITION_STEP = 16;
/** 15 is the escape code of 4-bit parameters. */
const MAX_SHORT_PARAMETER = 14;

export function finestPartitionOrder(frames: number): number {
  let order = MAX_PARTITION_ORDER;
  while (order > 0 && frames % (PARTITION_STEP << order) !== 0) order--;
  return order;
}

/** The best parameter for a geometric distribution is about the logarithm of its mean, which is below 2³¹. */
function parameterFor(mean: number): number {
  return 31 - Math.clz32(Math.max(1, mean + 0.5));
}

/** About the bits that a sample takes. The shift rounds each quotient down, by nearly a half on average. */
export function riceBits(mean: number): number {
  const parameter = parameterFor(mean);
  return parameter + 0.5 + (mean + 0.5) / (1 << parameter);
}

/** `sums` are those of the folded residual in the finest partitions. They are overwritten. */
export function planRice(sums: Float32Array, frames: number, predictorOrder: number): RicePlan {
  let best: RicePlan = { partitionOrder: 0, parameters: [], parameterBits: 0, bits: Infinity };
  for (let partitionOrder = finestPartitionOrder(frames); partitionOrder >= 0; partitionOrder--) {
    const partitions = 1 << partitionOrder;
    const parameters: number[] = [];
    let parameterBits = 4;
    let bits = 0;
    for (let partition = 0; partition < partitions; partition++) {
      const count = (frames >> partitionOrder) - (partition === 0 ? predictorOrder : 0);
      const mean = sums[partition] / count;
      parameters.push(parameterFor(mean));
      if (parameters[partition] > MAX_SHORT_PARAMETER) parameterBits = 5;
      bits += count * riceBits(mean);
    }
    bits += partitions * parameterBits;
    if (bits < best.bits) best = { partitionOrder, parameters, parameterBits, bits };
    for (let pair = 0; pair < partitions >> 1; pair++) sums[pair] = sums[2 * pair] + sums[2 * pair + 1];
  }
  return best;
}
