// The noise spectrum, by minimum statistics (Martin 2001) over the seconds on both sides. The minimum only
// picks the blocks that hold nothing else. Their mean is the estimate, so there is no bias to make up for.
import { type Ramp, ramp } from '../../dsp/formulas.js';
import { decibels } from './band-powers.js';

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
/**
 * A background that is only glimpsed between words is known less well. Where it lies this far below them, little speech
 * can hide in it, so the spread grows by up to this factor, and so does the estimate.
 */
const CLEAR_DB: Ramp = [30, 42];
const GLIMPSE_FACTOR = 2;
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
  /** The power of the loudest block within reach, on each side. */
  peakBefore = 0;
  peakAfter = 0;
  /** The power to which the sound sinks here now and then, even if the background was only glimpsed. */
  troughPower = 0;
  blocks = 0;
  private readonly bands: number;
  private readonly bandPowers: Float64Array;
  private readonly bandLogs: Float64Array;
  /** The mean logarithm of each block's bands. */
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

  get peakPower(): number {
    return Math.max(this.peakBefore, this.peakAfter);
  }

  /** The power of an even noise that would hide as much. Hum and rumble leave most bands clear, and hide little. */
  get maskingPower(): number {
    let logs = 0;
    for (let band = 0; band < this.bands; band++) logs += Math.log(this.powers[band]);
    return this.bands * Math.exp(logs / this.bands);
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
    this.peakBefore = this.mostPower(first, block + 1);
    this.peakAfter = this.mostPower(block, end);
    // The lower background goes on for a block past a step, so that the step itself counts as sound.
    const staying = Math.min(
      this.stayingLevel(Math.max(first, block - 1)),
      this.stayingLevel(block),
      this.stayingLevel(Math.min(end - 1, block + 1)),
    );
    const isAlone = this.isHeardAlone(staying, first, end);
    this.troughPower = this.powerAtLevel(staying, first);
    const level = isAlone ? staying : this.leastLevel(first, end);
    const depthDb = decibels(this.peakPower, this.powerAtLevel(level, first));
    const slack = isAlone ? 1 : GLIMPSE_FACTOR ** ramp(depthDb, CLEAR_DB);
    let count = 0;
    for (let at = first; at < end; at++) {
      if (this.isAt(level, at, slack)) this.picked[count++] = (at & MASK) * this.bands;
    }
    for (let band = 0; band < this.bands; band++) {
      this.powers[band] = slack * this.trimmedMean(band, count) + RANGE * this.peakPower;
    }
  }

  private isAt(level: number, block: number, slack = 1): boolean {
    return Math.abs(this.levels[block & MASK] - level) <= slack * LEVEL_SPREAD;
  }

  /** Of the first block from `first` on that has this very level. */
  private powerAtLevel(level: number, first: number): number {
    let at = first;
    while (at < this.blocks - 1 && this.levels[at & MASK] !== level) at++;
    return this.totals[at & MASK];
  }

  private mostPower(first: number, end: number): number {
    let most = 0;
    for (let at = first; at < end; at++) most = Math.max(most, this.totals[at & MASK]);
    return most;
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
