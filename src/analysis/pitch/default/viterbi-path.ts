// The likeliest way through each step's candidates, or through no pitch at all, by Viterbi's algorithm.
import { vertexShift, vertexValue } from '../../../dsp/formulas.js';
import { heap } from '../../../dsp/heap.js';
import { type MethodSettings, RANGE_SLACK } from '../method.js';
import { LAGS_PER_FRAME, type Periodicity } from './periodicity.js';
import { PitchPrior } from './pitch-prior.js';

/** For each step. State 0 is unvoiced. */
const STATES = 8;
/** A candidate's strength is its periodicity, for a step of this length. */
const USUAL_STEP_SECONDS = 0.01;
/** A period's multiples repeat as well as it does, so each octave down loses this much. */
const OCTAVE_COST = 0.085;
/** Periodicity counts up to this: dividing by the window can lift it further at long lags. */
const MAX_PERIODICITY = 1;
/** For each octave of a jump, past what a fast glide covers. */
const OCTAVE_JUMP_COST = 1;
const GLIDE_COST = 0.43;
const GLIDE_OCTAVES = 0.25;
/** A pitch above the range beats its multiples by at least this factor. */
const ABOVE_RANGE_STRENGTH = 1.15;
const VOICED_UNVOICED_COST = 0.3;
/**
 * In full noise a frame counts less, and the prior more. A glide costs this much more, and
 * a pitch below the prior loses this share of what it lacks in periodicity.
 */
const NOISY_GLIDE_COST = 0.4;
const PRIOR_COST = 0.14;
/** Broad noise lets a multiple of the period win by chance, so there an octave down loses this much more. */
const NOISY_OCTAVE_COST = 0.055;
/** Within this many steps, the octave costs outweigh the largest jump cost. */
const RECOVERY_STEPS = 10;
const CLEAN_PERIODICITY = 0.6;
const SAME_PERIODICITY = 0.02;
const MULTIPLE_SLACK = 0.03;

export class ViterbiPath {
  /** How many steps it remembers. */
  private readonly steps: number;
  private readonly settings: MethodSettings;
  private readonly stepShare: number;
  /** Rings of `STATES` for each step. */
  private readonly octaves: Float64Array;
  private readonly periodicities: Float64Array;
  private readonly backpointers: Uint8Array;
  private readonly counts: Uint8Array;
  private readonly chosen: Uint8Array;
  private readonly prior: PitchPrior;
  private noisiness = 0;
  private readonly strengths = new Float64Array(STATES);
  private readonly totals = new Float64Array(STATES);
  private readonly lastTotals = new Float64Array(STATES);

  constructor(settings: MethodSettings, steps: number) {
    this.settings = settings;
    this.steps = steps;
    this.stepShare = settings.hopFrames / settings.sampleRate / USUAL_STEP_SECONDS;
    this.prior = new PitchPrior(settings.hopFrames / settings.sampleRate);
    this.octaves = new Float64Array(steps * STATES);
    this.periodicities = new Float64Array(steps * STATES);
    this.backpointers = new Uint8Array(steps * STATES);
    this.counts = new Uint8Array(steps);
    this.chosen = new Uint8Array(steps);
  }

  /** On the best path as it stands. 0 where unvoiced, or above the range. */
  hzAt(step: number): number {
    const slot = step % this.steps;
    const hz = this.chosen[slot] === 0 ? 0 : Math.exp(Math.LN2 * this.octaves[slot * STATES + this.chosen[slot]]);
    return hz > RANGE_SLACK * this.settings.maxHz ? 0 : hz;
  }

  /** Of a step's best candidate, if that repeats better than `leastPeriodicity`, and otherwise 0. */
  clearHzAt(step: number, leastPeriodicity: number): number {
    const slot = step % this.steps;
    const best = slot * STATES + 1;
    return this.counts[slot] > 1 && this.periodicities[best] > leastPeriodicity
      ? Math.exp(Math.LN2 * this.octaves[best])
      : 0;
  }

  /** By how much the chosen candidate, or where unvoiced the best, repeats better than a voiced frame must. */
  marginAt(step: number): number {
    const slot = step % this.steps;
    const periodicity = this.counts[slot] > 1 ? this.periodicities[slot * STATES + (this.chosen[slot] || 1)] : 0;
    return periodicity - this.periodicities[slot * STATES];
  }

  /**
   * Adds a step, in which having no pitch has `unvoicedStrength`, and revises the steps from `oldestStep` on. Step 0
   * starts anew.
   * @realtime
   */
  extend(
    step: number,
    periodicity: Periodicity,
    unvoicedStrength: number,
    noisiness: number,
    oldestStep: number,
  ): void {
    const slot = step % this.steps;
    if (step === 0) this.prior.reset();
    this.noisiness = noisiness;
    const count = this.pickCandidates(slot, periodicity);
    this.applyPrior(slot, count);
    this.counts[slot] = count;
    this.strengths[0] = unvoicedStrength;
    this.periodicities[slot * STATES] = unvoicedStrength;
    const { totals, lastTotals, chosen, steps } = this;
    for (let state = 0; state < STATES; state++) lastTotals[state] = totals[state];
    const lastSlot = (slot || steps) - 1;
    let best = 0;
    for (let state = 0; state < count; state++) {
      totals[state] =
        this.stepShare * this.strengths[state] + (step > 0 ? this.bestTransition(slot, lastSlot, state) : 0);
      if (totals[state] > totals[best]) best = state;
    }
    for (let back = step, at = slot, state = best; back >= oldestStep; back--, at = (at || steps) - 1) {
      // From where it meets the last best path, it is that path. Only step 0 is traced again after `leaveMultiple`.
      if (back < step && chosen[at] === state && oldestStep > 0) break;
      chosen[at] = state;
      state = this.backpointers[at * STATES + state];
    }
    if ((step - oldestStep) * this.stepShare < RECOVERY_STEPS) this.leaveMultiple(oldestStep % this.steps);
  }

  /**
   * After a leap up, a multiple of the new period is the nearer, and the path takes some steps to leave it. A step that
   * cannot wait for that takes the period itself, if that is clean and repeats as well.
   */
  private leaveMultiple(slot: number): void {
    const { octaves, periodicities } = this;
    const [best, chosen] = [slot * STATES + 1, slot * STATES + this.chosen[slot]];
    if (chosen <= best || periodicities[best] < Math.max(CLEAN_PERIODICITY, periodicities[chosen] - SAME_PERIODICITY))
      return;
    const ratio = 2 ** (octaves[best] - octaves[chosen]);
    if (Math.abs(ratio / Math.round(ratio) - 1) < MULTIPLE_SLACK) this.chosen[slot] = 1;
  }

  /** The peaks of most strength, in order. Returns their number, with the unvoiced state. */
  private pickCandidates(slot: number, { values, peaks, peakCount, noiseBreadth }: Periodicity): number {
    const { strengths, octaves, periodicities } = this;
    const { sampleRate, minHz, maxHz } = this.settings;
    const row = heap.f32;
    const first = values.index();
    const base = slot * STATES;
    const topOctave = Math.log2(maxHz);
    const octaveCost = OCTAVE_COST + NOISY_OCTAVE_COST * this.noisiness * noiseBreadth;
    let least = Infinity;
    let count = 1;
    for (let peak = 0, scanned = 1; peak < peakCount; peak++) {
      const index = row[peaks.index(0, peak)] | 0;
      if (index >= values.length - 1) continue;
      const value = row[first + index];
      const before = row[first + index - 1];
      const after = row[first + index + 1];
      // A ripple on the slope down from lag 0 is no period: a wave must first have differed from itself.
      while (least > value / 2 && scanned < index) least = Math.min(least, row[first + scanned++]);
      if (least > value / 2) continue;
      const shift = vertexShift(before, value, after);
      const top = Math.min(MAX_PERIODICITY, vertexValue(before, value, after));
      const hz = (LAGS_PER_FRAME * sampleRate) / (index + 0.5 + shift);
      const octave = Math.log2(Math.max(hz, minHz));
      // A tone above the range repeats at every multiple of its period. It is a candidate so that none of them wins.
      const strength = top * (hz > RANGE_SLACK * maxHz ? ABOVE_RANGE_STRENGTH : 1 - octaveCost * (topOctave - octave));
      if (count === STATES && strength <= strengths[STATES - 1]) continue;
      let rank = count < STATES ? count++ : STATES - 1;
      for (; rank > 1 && strength > strengths[rank - 1]; rank--) {
        strengths[rank] = strengths[rank - 1];
        octaves[base + rank] = octaves[base + rank - 1];
        periodicities[base + rank] = periodicities[base + rank - 1];
      }
      strengths[rank] = strength;
      octaves[base + rank] = octave;
      periodicities[base + rank] = top;
    }
    // The costs of the octaves rank the candidates. They must not make a low voice seem less voiced than a high one.
    const refund = count > 1 ? periodicities[base + 1] - strengths[1] : 0;
    for (let state = 1; state < count; state++) strengths[state] += refund;
    return count;
  }

  private applyPrior(slot: number, count: number): void {
    const { prior, octaves, periodicities } = this;
    const base = slot * STATES;
    for (let state = 1; state < count; state++) {
      const doubt = this.noisiness * (1 - periodicities[base + state]);
      this.strengths[state] -= PRIOR_COST * doubt * prior.penaltyAt(octaves[base + state]);
    }
    prior.update(octaves[base + 1], count > 1 ? periodicities[base + 1] : 0);
  }

  /** Sets a state's backpointer, and returns the best total before it, less the transition cost. */
  private bestTransition(slot: number, lastSlot: number, state: number): number {
    const { octaves, lastTotals } = this;
    const at = slot * STATES + state;
    const glideCost = GLIDE_COST + NOISY_GLIDE_COST * this.noisiness;
    let best = lastTotals[0] - (state === 0 ? 0 : VOICED_UNVOICED_COST);
    this.backpointers[at] = 0;
    for (let parent = 1; parent < this.counts[lastSlot]; parent++) {
      const apart = Math.abs(octaves[at] - octaves[lastSlot * STATES + parent]);
      const jumpCost = glideCost * apart + OCTAVE_JUMP_COST * Math.max(0, apart - GLIDE_OCTAVES * this.stepShare);
      const total = lastTotals[parent] - (state === 0 ? VOICED_UNVOICED_COST : jumpCost);
      if (total <= best) continue;
      best = total;
      this.backpointers[at] = parent;
    }
    return best;
  }
}
