// The background's spectrum, by minimum statistics (Martin 2001) over the seconds on both sides. The minimum only
// picks the blocks that hold nothing else. Their mean is the estimate, so there is no bias to make up for.

/** Long enough to even out noise, and short enough to fit between words. */
export const BLOCK_HOPS = 10;
/** How far the estimate looks each way. Few people speak for twice as long without a gap. */
export const REACH_BLOCKS = 40;
/** A background that gets louder is followed if it stays for this long… */
const STAY_BLOCKS = 25;
/** …and is heard alone for longer than any consonant lasts. */
const ALONE_BLOCKS = 4;
/** The levels of blocks of one steady noise lie within this of their least: 1.1 dB. */
const LEVEL_SPREAD = 0.25;
/** A band of a block with this many times the typical power holds the edge of a word. */
const OUTLIER = 2.5;
/** Bands 50 dB below their block hold mere leakage, which must not sway its level. */
const LEAKAGE = 1e-5;
/** In each band, 85 dB below the loudest sound nearby is silence, even where the background is lower still. */
const RANGE = 3e-9;
/** And so is −160 dB. */
const LEAST_POWER = 1e-16;
/** A power of two above twice the reach. */
const KEPT_BLOCKS = 128;
const MASK = KEPT_BLOCKS - 1;

export class Background {
  /** The power in each band, as last estimated. */
  readonly powers: Float64Array;
  /** The mean logarithm of its bands. */
  level = 0;
  /** The power of the loudest block within reach. */
  peakPower = 0;
  blocks = 0;
  private readonly bands: number;
  private readonly bandPowers: Float64Array;
  private readonly bandLogs: Float64Array;
  private readonly levels = new Float64Array(KEPT_BLOCKS);
  private readonly totals = new Float64Array(KEPT_BLOCKS);
  /** The least level of the `STAY_BLOCKS` that end with each block. */
  private readonly minima = new Float64Array(KEPT_BLOCKS);
  private readonly picked = new Int32Array(KEPT_BLOCKS);

  constructor(bands: number) {
    this.bands = bands;
    this.powers = new Float64Array(bands);
    this.bandPowers = new Float64Array(KEPT_BLOCKS * bands);
    this.bandLogs = new Float64Array(KEPT_BLOCKS * bands);
  }

  /** Takes the next block, as the sums of `hops` hops. */
  add(sums: Float64Array, hops: number): void {
    const { bands, levels } = this;
    const block = this.blocks++;
    let total = 0;
    for (let band = 0; band < bands; band++) total += sums[band] / hops;
    let logs = 0;
    for (let band = 0, at = (block & MASK) * bands; band < bands; band++, at++) {
      this.bandPowers[at] = sums[band] / hops + LEAKAGE * total + LEAST_POWER;
      this.bandLogs[at] = Math.log(this.bandPowers[at]);
      logs += this.bandLogs[at];
    }
    this.totals[block & MASK] = total;
    levels[block & MASK] = logs / bands;
    this.minima[block & MASK] = this.leastLevel(Math.max(0, block + 1 - STAY_BLOCKS), block + 1);
  }

  /** The blocks within reach of `block` must have been added, as far as there are any. */
  estimateAt(block: number): void {
    const first = Math.max(0, block - REACH_BLOCKS);
    const end = Math.min(this.blocks, block + REACH_BLOCKS + 1);
    let peakPower = 0;
    for (let at = first; at < end; at++) peakPower = Math.max(peakPower, this.totals[at & MASK]);
    this.peakPower = peakPower;
    const staying = this.stayingLevel(block);
    this.level = this.isHeardAlone(staying, first, end) ? staying : this.leastLevel(first, end);
    let count = 0;
    for (let at = first; at < end; at++) {
      if (this.isAt(this.level, at)) this.picked[count++] = (at & MASK) * this.bands;
    }
    for (let band = 0; band < this.bands; band++) this.powers[band] = this.trimmedMean(band, count) + RANGE * peakPower;
  }

  private isAt(level: number, block: number): boolean {
    return Math.abs(this.levels[block & MASK] - level) <= LEVEL_SPREAD;
  }

  private leastLevel(first: number, end: number): number {
    let least = Infinity;
    for (let at = first; at < end; at++) least = Math.min(least, this.levels[at & MASK]);
    return least;
  }

  /** The highest level that the sound keeps for `STAY_BLOCKS` around a block: a morphological opening. */
  private stayingLevel(block: number): number {
    const end = Math.min(this.blocks, block + STAY_BLOCKS);
    let level = -Infinity;
    for (let last = Math.min(Math.max(block, STAY_BLOCKS - 1), end - 1); last < end; last++) {
      level = Math.max(level, this.minima[last & MASK]);
    }
    return level;
  }

  private isHeardAlone(level: number, first: number, end: number): boolean {
    let run = 0;
    for (let at = first; at < end && run < ALONE_BLOCKS; at++) run = this.isAt(level, at) ? run + 1 : 0;
    return run === ALONE_BLOCKS;
  }

  private trimmedMean(band: number, count: number): number {
    const { picked, bandPowers, bandLogs } = this;
    let logs = 0;
    for (let nth = 0; nth < count; nth++) logs += bandLogs[picked[nth] + band];
    const limit = OUTLIER * Math.exp(logs / count);
    let sum = 0;
    let kept = 0;
    for (let nth = 0; nth < count; nth++) {
      const power = bandPowers[picked[nth] + band];
      if (power > limit) continue;
      sum += power;
      kept++;
    }
    return sum / kept;
  }
}
