import { clamp, roundUp } from '../../core/samples.js';
import { vertexShift } from '../../dsp/formulas.js';
import { spliceKernels } from '../../dsp/generated/splice.js';
import { wsolaKernels } from '../../dsp/generated/wsola.js';
import { heap } from '../../dsp/heap.js';
import { SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';

/** The coarse search runs near this rate, which holds the partials that decide whether a splice is heard. */
const DECIMATED_HZ = 5500;
/** Pre-emphasis, 6 dB an octave above this, so that the bass does not outweigh the partials that are heard more. */
const EMPHASIS_HZ = 2500;
/** What even a perfect splice costs, so that in silence the time map decides. */
const SPLICE_COST = 0.02;
/**
 * On a pure tone many minima are near 0, and the main error is that a splice falls on a whole frame. So when the best
 * normalised difference is under this, the runners-up are refined too, and the one nearest to a whole frame wins.
 */
const PURE_DIFFERENCE = 0.01;
const SHORTLIST = 6;
/** A runner-up costs at most this many times the best. */
const RUNNER_UP_COST = 1.3;
/** Transientness is computed from the energies of this many slices. */
const TRANSIENTNESS_SLICES = 5;
/** The fine search's longest window. It only chooses among neighbouring frames, so it can be short. */
const FINE_SECONDS = 0.016;

/** Where a splice may go, and what each position costs. Positions are input frames. */
export interface SpliceRequest {
  /** The natural continuation: where the input would go on without a splice. */
  fromFrame: number;
  /** The length of the compared windows. */
  matchFrames: number;
  minFrame: number;
  maxFrame: number;
  /** The position that the time map asks for. */
  idealFrame: number;
  /** Missing it by this much costs as much as a normalised difference of 1. */
  slackFrames: number;
  /** If not 0, the difference is weighted by √(this ÷ jump), since fewer long jumps are needed than short ones. */
  usualJumpFrames: number;
}

/** WSOLA's similarity search: coarse on a decimated signal, then fine at the full rate. */
export class SpliceSearch {
  /** The normalised difference at the last position found: 0 is a perfect match, 1 is unrelated sound. */
  difference = 0;
  /** Input frames for each decimated frame. */
  private readonly factor: number;
  private readonly kernels = wsolaKernels();
  private readonly spliceKernels = spliceKernels();
  private readonly input: SlidingWindow;
  /** Its frame g sums the input frames from g × `factor`. */
  private readonly decimated: SlidingWindow;
  /** Scratch for the coarse search. */
  private readonly rounded: SlidingWindow;
  /** The coarse differences, and in a second channel the places of their minima. */
  private readonly differences: SlidingWindow;
  private readonly emphasis: number;
  private readonly decimatedEmphasis: number;
  private readonly fineFrames: number;
  /** The cheapest minima of the last coarse search, in order. */
  private readonly candidateFrames = new Float64Array(SHORTLIST);
  private readonly candidateCosts = new Float64Array(SHORTLIST);
  /** The squared difference at the last refined position. */
  private leastSquaredDifference = 0;
  /** What lies before may be gone. Only a request made just after the spans have grown reaches that far back. */
  private oldestFrame = 0;

  constructor({ workspace, input, channels, sampleRate }: EngineContext) {
    this.input = input;
    const factor = Math.max(1, Math.round(sampleRate / DECIMATED_HZ));
    this.factor = factor > 2 ? 4 * Math.round(factor / 4) : factor;
    this.emphasis = Math.exp((-2 * Math.PI * EMPHASIS_HZ) / sampleRate);
    this.decimatedEmphasis = this.emphasis ** this.factor;
    this.fineFrames = FINE_SECONDS * sampleRate;
    this.decimated = new SlidingWindow(workspace, channels, 0);
    this.rounded = new SlidingWindow(workspace, channels, 0);
    this.differences = new SlidingWindow(workspace, 2, 0);
  }

  /** How far outside a request's bounds it reads. */
  get marginFrames(): number {
    return 8 * this.factor + 8;
  }

  /** Reserves memory for an input window of `inputFrames`, and for searches over `searchFrames`. */
  reserve(inputFrames: number, searchFrames: number): void {
    this.decimated.reserve(inputFrames / this.factor);
    this.rounded.reserve((2 * searchFrames + 4 * this.marginFrames) / this.factor);
    this.differences.reserve((searchFrames + 4 * this.marginFrames) / this.factor);
  }

  /** Starts anew on an input that was restarted. */
  restart(): void {
    this.decimated.restart(Math.ceil(this.input.startFrame / this.factor) + 1);
    this.oldestFrame = -Infinity;
  }

  /**
   * Extends the decimated signal over the newly loaded input.
   * @realtime
   */
  follow(keepFromFrame: number): void {
    const { decimated, input, factor } = this;
    this.oldestFrame = Math.max(this.oldestFrame, keepFromFrame + this.marginFrames);
    const endFrame = Math.floor(input.endFrame / factor);
    if (endFrame <= decimated.endFrame) return;
    decimated.makeRoom(Math.floor(keepFromFrame / factor), endFrame);
    for (let channel = 0; channel < decimated.channels; channel++) {
      const from = input.address(decimated.endFrame * factor, channel);
      const to = decimated.address(decimated.endFrame, channel);
      this.kernels.decimate(from, factor, this.decimatedEmphasis, to, endFrame - decimated.endFrame);
    }
    decimated.endFrame = endFrame;
  }

  /**
   * 1 − √(least ÷ most energy) over slices of a span: near 0 for held notes, and near 1 at the edge of a syllable.
   * @realtime
   */
  transientness(startFrame: number, endFrame: number): number {
    const { decimated, factor } = this;
    const firstFrame = Math.max(startFrame, this.oldestFrame);
    const step = Math.floor((endFrame - firstFrame) / factor / TRANSIENTNESS_SLICES);
    let least = Infinity;
    let most = 0;
    for (let slice = 0; slice < TRANSIENTNESS_SLICES; slice++) {
      const at = decimated.address(Math.floor(firstFrame / factor) + slice * step);
      const energy = this.spliceKernels.dot(at, at, decimated.strideBytes, decimated.channels, roundUp(step, 4));
      least = Math.min(least, energy);
      most = Math.max(most, energy);
    }
    return most > 0 ? 1 - Math.sqrt(least / most) : 0;
  }

  /**
   * The cheapest position to go on from.
   * @realtime
   */
  find(request: SpliceRequest, isCoarseOnly: boolean): number {
    request.minFrame = Math.max(request.minFrame, this.oldestFrame);
    request.maxFrame = Math.max(request.maxFrame, this.oldestFrame);
    this.searchCoarse(request);
    const { candidateFrames, candidateCosts } = this;
    if (isCoarseOnly || candidateFrames[0] === request.fromFrame) return candidateFrames[0];
    let bestFrame = this.refine(request, candidateFrames[0]);
    let least = this.leastSquaredDifference;
    const maxCost = this.difference < PURE_DIFFERENCE ? RUNNER_UP_COST * candidateCosts[0] : 0;
    for (let rank = 1; rank < SHORTLIST && candidateCosts[rank] < maxCost; rank++) {
      const frame = this.refine(request, candidateFrames[rank]);
      if (this.leastSquaredDifference >= least) continue;
      least = this.leastSquaredDifference;
      bestFrame = frame;
    }
    // Decimation nulls some frequencies. A tone there seems unmatched, and the crossfade would wrongly raise its level.
    if (this.difference > PURE_DIFFERENCE)
      this.difference = Math.min(this.difference, least / this.fineEnergy(request));
    return bestFrame;
  }

  private searchCoarse(request: SpliceRequest): void {
    const { decimated, rounded, factor } = this;
    const { channels } = decimated;
    // One more on each side, so that a minimum at the very edge has its neighbours.
    const firstJump = Math.floor((request.minFrame - request.fromFrame) / factor) - 1;
    const jumps = Math.ceil((request.maxFrame - request.fromFrame) / factor) + 2 - firstJump;
    this.differences.makeRoom(0, jumps);
    const templateFrame = Math.round(request.fromFrame / factor);
    const count = roundUp(request.matchFrames / factor, 4);
    // It may grow, which moves the workspace.
    rounded.makeRoom(0, 2 * count + jumps);
    const template = decimated.address(templateFrame);
    const region = decimated.address(templateFrame + firstJump);
    const results = this.differences.address(0);
    this.kernels.correlateRounded(
      template,
      region,
      decimated.strideBytes,
      channels,
      count,
      jumps,
      rounded.address(0),
      rounded.strideBytes,
      results,
    );
    this.spliceKernels.normaliseDifferences(template, region, decimated.strideBytes, channels, count, jumps, results);
    this.rankMinima(request, firstJump, jumps);
  }

  private rankMinima(request: SpliceRequest, firstJump: number, jumps: number): void {
    const { fromFrame, minFrame, maxFrame, idealFrame, slackFrames, usualJumpFrames } = request;
    const { factor } = this;
    const values = heap.f32;
    const first = this.differences.index(0);
    // Silence and slow swells have no minima, so the ideal position is always a candidate.
    const nearestFrame = clamp(idealFrame, minFrame, maxFrame);
    const idealIndex = Math.round((nearestFrame - fromFrame) / factor) - firstJump;
    for (let rank = 0; rank < SHORTLIST; rank++) this.candidateCosts[rank] = Infinity;
    this.candidateFrames[0] = nearestFrame;
    this.difference = Math.max(0, values[first + idealIndex]);
    const firstPlace = this.differences.index(0, 1);
    const endPlace = firstPlace + this.kernels.listMinima(first << 2, jumps, idealIndex, firstPlace << 2);
    for (let place = firstPlace; place < endPlace; place++) {
      const index = values[place] | 0;
      let difference = values[first + index];
      const before = values[first + index - 1];
      const after = values[first + index + 1];
      let frame = nearestFrame;
      if (difference < before && difference <= after) {
        // Parabolic interpolation, since the true minimum lies between decimated frames.
        const shift = vertexShift(before, difference, after);
        difference -= (shift * (before - after)) / 4;
        frame = fromFrame + (firstJump + index + shift) * factor;
        if (frame < minFrame || frame > maxFrame) continue;
      }
      difference = Math.max(0, difference);
      const share = usualJumpFrames > 0 ? Math.sqrt(usualJumpFrames / Math.max(1, Math.abs(frame - fromFrame))) : 1;
      const lateness = (frame - idealFrame) / slackFrames;
      const cost = (difference + SPLICE_COST) * share + lateness * lateness;
      if (cost < this.candidateCosts[0]) this.difference = difference;
      if (cost < RUNNER_UP_COST * this.candidateCosts[0]) this.shortlist(Math.round(frame), cost);
    }
  }

  private shortlist(frame: number, cost: number): void {
    const { candidateFrames, candidateCosts } = this;
    let rank = SHORTLIST - 1;
    if (cost >= candidateCosts[rank]) return;
    for (; rank > 0 && cost < candidateCosts[rank - 1]; rank--) {
      candidateFrames[rank] = candidateFrames[rank - 1];
      candidateCosts[rank] = candidateCosts[rank - 1];
    }
    candidateFrames[rank] = frame;
    candidateCosts[rank] = cost;
  }

  /** Descends to a local minimum at the full rate, within one decimated frame of `coarseFrame`. */
  private refine(request: SpliceRequest, coarseFrame: number): number {
    const minFrame = Math.max(request.minFrame, coarseFrame - this.factor);
    const maxFrame = Math.min(request.maxFrame, coarseFrame + this.factor);
    let bestFrame = coarseFrame;
    let least = this.squaredDifference(request, coarseFrame);
    for (let step = 1; step >= -1 && bestFrame === coarseFrame; step -= 2) {
      for (let frame = coarseFrame + step; frame >= minFrame && frame <= maxFrame; frame += step) {
        const squared = this.squaredDifference(request, frame);
        if (squared >= least) break;
        least = squared;
        bestFrame = frame;
      }
    }
    this.leastSquaredDifference = least;
    return bestFrame;
  }

  /** What `squaredDifference` would be for unrelated sound: twice the energy. */
  private fineEnergy({ fromFrame, matchFrames }: SpliceRequest): number {
    const { input } = this;
    const count = roundUp(Math.min(matchFrames, this.fineFrames), 8);
    const from = input.address(fromFrame);
    return 2 * this.kernels.energy(from, input.strideBytes, input.channels, count, this.emphasis) + TINY_SAMPLE ** 2;
  }

  /** Over the middle of the window, where both sides of the crossfade sound. */
  private squaredDifference({ fromFrame, matchFrames }: SpliceRequest, frame: number): number {
    const { input } = this;
    const count = roundUp(Math.min(matchFrames, this.fineFrames), 8);
    const skip = Math.max(0, (matchFrames - count) >> 1);
    const from = input.address(fromFrame + skip);
    return this.kernels.squaredDifference(
      from,
      input.address(frame + skip),
      input.strideBytes,
      input.channels,
      count,
      this.emphasis,
    );
  }
}
