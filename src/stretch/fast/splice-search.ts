import { clamp, roundUp } from '../../core/samples.js';
import { vertexShift } from '../../dsp/formulas.js';
import { spliceKernels } from '../../dsp/generated/splice.js';
import { heap } from '../../dsp/heap.js';
import { SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import { compare } from '../compare.js';
import type { EngineContext } from '../engine.js';

/** The coarse search runs near this rate, which holds the partials that decide whether a splice is heard. */
const GUIDE_HZ = 5500;
/** Above this the compared signals rise by 6 dB an octave, so that the bass does not outvote what the ear minds. */
const EMPHASIS_HZ = 2500;
/** What even a perfect splice costs, so that in silence the timeline decides. */
const SPLICE_COST = 0.02;
/**
 * On a pure tone many dips match almost perfectly, and what is left is that a splice falls on a whole frame. So when
 * the best dip's mismatch is under this, the runners-up are refined too, and the one nearest to a frame wins.
 */
const PURE_MISMATCH = 0.01;
const SHORTLIST = 6;
/** A runner-up costs at most this many times the best. */
const RUNNER_UP_COST = 1.3;
/** Unrest is judged on the levels of this many slices. */
const UNREST_SLICES = 5;
/** The fine search needs less than the coarse one to tell neighbouring frames apart. */
const FINE_SECONDS = 0.016;

/** Where a splice may go, and what each place costs. Positions are input frames. */
export interface SpliceRequest {
  /** Where the old piece would go on. */
  fromFrame: number;
  /** How much is compared. */
  matchFrames: number;
  minFrame: number;
  maxFrame: number;
  /** The place that the timeline wants. */
  idealFrame: number;
  /** Missing it by this much costs as much as a total mismatch. */
  slackFrames: number;
  /** If not 0, a jump of this length costs its mismatch, and longer ones less, since fewer of them are needed. */
  usualJumpFrames: number;
}

/** Finds where the input best continues a given piece of itself: coarsely on a decimated guide, then frame by frame. */
export class SpliceSearch {
  /** Of the last place found: 0 is a perfect match, 1 is unrelated sound. */
  mismatch = 0;
  /** Input frames for each frame of the guide. */
  private readonly factor: number;
  private readonly kernels = spliceKernels();
  private readonly input: SlidingWindow;
  /** Its frame g sums the input frames from g × `factor`. */
  private readonly guide: SlidingWindow;
  private readonly mismatches: SlidingWindow;
  private readonly emphasis: number;
  private readonly guideEmphasis: number;
  private readonly fineFrames: number;
  /** The cheapest dips of the last coarse search, in order. */
  private readonly dipFrames = new Float64Array(SHORTLIST);
  private readonly dipCosts = new Float64Array(SHORTLIST);
  /** Of the last refined place. */
  private leastDistance = 0;
  /** What lies before may be gone. Only a request made just after the spans have grown reaches that far back. */
  private oldestFrame = 0;

  constructor({ workspace, input, channels, sampleRate }: EngineContext) {
    this.input = input;
    const factor = Math.max(1, Math.round(sampleRate / GUIDE_HZ));
    this.factor = factor > 2 ? 4 * Math.round(factor / 4) : factor;
    this.emphasis = Math.exp((-2 * Math.PI * EMPHASIS_HZ) / sampleRate);
    this.guideEmphasis = this.emphasis ** this.factor;
    this.fineFrames = FINE_SECONDS * sampleRate;
    this.guide = new SlidingWindow(workspace, channels, 0);
    this.mismatches = new SlidingWindow(workspace, 1, 0);
  }

  /** How far outside a request's bounds it reads. */
  get marginFrames(): number {
    return 8 * this.factor + 8;
  }

  /** Reserves memory for an input window of `inputFrames`, and for searches over `searchFrames`. */
  reserve(inputFrames: number, searchFrames: number): void {
    this.guide.reserve(inputFrames / this.factor);
    this.mismatches.reserve((searchFrames + 4 * this.marginFrames) / this.factor);
  }

  /** Starts anew on an input that was restarted. */
  restart(): void {
    this.guide.restart(Math.ceil(this.input.startFrame / this.factor) + 1);
    this.oldestFrame = -Infinity;
  }

  /**
   * Extends the guide over the newly loaded input.
   * @realtime
   */
  follow(keepFromFrame: number): void {
    const { guide, input, factor } = this;
    this.oldestFrame = Math.max(this.oldestFrame, keepFromFrame + this.marginFrames);
    const endFrame = Math.floor(input.endFrame / factor);
    if (endFrame <= guide.endFrame) return;
    guide.makeRoom(Math.floor(keepFromFrame / factor), endFrame);
    for (let channel = 0; channel < guide.channels; channel++) {
      const from = input.address(guide.endFrame * factor, channel);
      const to = guide.address(guide.endFrame, channel);
      this.kernels.decimate(from, factor, this.guideEmphasis, to, endFrame - guide.endFrame);
    }
    guide.endFrame = endFrame;
  }

  /**
   * How much the level moves within a span: near 0 for held notes, and near 1 across the edge of a syllable.
   * @realtime
   */
  unrest(startFrame: number, endFrame: number): number {
    const { guide, factor } = this;
    const firstFrame = Math.max(startFrame, this.oldestFrame);
    const step = Math.floor((endFrame - firstFrame) / factor / UNREST_SLICES);
    let least = Infinity;
    let most = 0;
    for (let slice = 0; slice < UNREST_SLICES; slice++) {
      const at = guide.address(Math.floor(firstFrame / factor) + slice * step);
      const energy = this.kernels.dot(at, at, guide.strideBytes, guide.channels, roundUp(step, 4));
      least = Math.min(least, energy);
      most = Math.max(most, energy);
    }
    return most > 0 ? 1 - Math.sqrt(least / most) : 0;
  }

  /**
   * The cheapest place to go on from. A `quick` search stops after the coarse step.
   * @realtime
   */
  find(request: SpliceRequest, quick: boolean): number {
    request.minFrame = Math.max(request.minFrame, this.oldestFrame);
    request.maxFrame = Math.max(request.maxFrame, this.oldestFrame);
    this.searchGuide(request);
    const { dipFrames, dipCosts } = this;
    if (quick || dipFrames[0] === request.fromFrame) return dipFrames[0];
    let bestFrame = this.refine(request, dipFrames[0]);
    let least = this.leastDistance;
    const maxCost = this.mismatch < PURE_MISMATCH ? RUNNER_UP_COST * dipCosts[0] : 0;
    for (let rank = 1; rank < SHORTLIST && dipCosts[rank] < maxCost; rank++) {
      const frame = this.refine(request, dipFrames[rank]);
      if (this.leastDistance >= least) continue;
      least = this.leastDistance;
      bestFrame = frame;
    }
    // The guide is deaf to tones at some frequencies, and would have a perfect match made louder.
    if (this.mismatch > PURE_MISMATCH) this.mismatch = Math.min(this.mismatch, least / this.fineEnergy(request));
    return bestFrame;
  }

  private searchGuide(request: SpliceRequest): void {
    const { guide, factor } = this;
    // One more on each side, so that a dip at the very edge has its neighbours.
    const firstJump = Math.floor((request.minFrame - request.fromFrame) / factor) - 1;
    const jumps = Math.ceil((request.maxFrame - request.fromFrame) / factor) + 2 - firstJump;
    this.mismatches.makeRoom(0, jumps);
    const modelFrame = Math.round(request.fromFrame / factor);
    const count = roundUp(request.matchFrames / factor, 4);
    compare(guide, modelFrame, modelFrame + firstJump, count, jumps, this.mismatches.address(0));
    this.rankDips(request, firstJump, jumps);
  }

  private rankDips(request: SpliceRequest, firstJump: number, jumps: number): void {
    const { fromFrame, minFrame, maxFrame, idealFrame, slackFrames, usualJumpFrames } = request;
    const { factor } = this;
    const values = heap.f32;
    const first = this.mismatches.index(0);
    // Silence and slow swells have no dips, so the ideal place always stands as a candidate.
    const nearestFrame = clamp(idealFrame, minFrame, maxFrame);
    const idealIndex = Math.round((nearestFrame - fromFrame) / factor) - firstJump;
    this.dipCosts.fill(Infinity);
    this.dipFrames[0] = nearestFrame;
    this.mismatch = Math.max(0, values[first + idealIndex]);
    for (let index = 1; index < jumps - 1; index++) {
      let mismatch = values[first + index];
      const before = values[first + index - 1];
      const after = values[first + index + 1];
      let frame = nearestFrame;
      // One branch, seldom taken, in place of two that cannot be predicted.
      if (Number(mismatch < before) & Number(mismatch <= after)) {
        // The bottom of a parabola through the three, since the true dip lies between the guide's frames.
        const shift = vertexShift(before, mismatch, after);
        mismatch -= (shift * (before - after)) / 4;
        frame = fromFrame + (firstJump + index + shift) * factor;
        if (frame < minFrame || frame > maxFrame) continue;
      } else if (index !== idealIndex) continue;
      mismatch = Math.max(0, mismatch);
      const share = usualJumpFrames > 0 ? Math.sqrt(usualJumpFrames / Math.max(1, Math.abs(frame - fromFrame))) : 1;
      const lateness = (frame - idealFrame) / slackFrames;
      const cost = (mismatch + SPLICE_COST) * share + lateness * lateness;
      if (cost < this.dipCosts[0]) this.mismatch = mismatch;
      this.shortlist(Math.round(frame), cost);
    }
  }

  private shortlist(frame: number, cost: number): void {
    const { dipFrames, dipCosts } = this;
    let rank = SHORTLIST - 1;
    if (cost >= dipCosts[rank]) return;
    for (; rank > 0 && cost < dipCosts[rank - 1]; rank--) {
      dipFrames[rank] = dipFrames[rank - 1];
      dipCosts[rank] = dipCosts[rank - 1];
    }
    dipFrames[rank] = frame;
    dipCosts[rank] = cost;
  }

  /** Walks downhill at the full rate, no further than the guide could have been wrong. */
  private refine(request: SpliceRequest, coarseFrame: number): number {
    const minFrame = Math.max(request.minFrame, coarseFrame - this.factor);
    const maxFrame = Math.min(request.maxFrame, coarseFrame + this.factor);
    let bestFrame = coarseFrame;
    let least = this.distance(request, coarseFrame);
    for (let step = 1; step >= -1 && bestFrame === coarseFrame; step -= 2) {
      for (let frame = coarseFrame + step; frame >= minFrame && frame <= maxFrame; frame += step) {
        const distance = this.distance(request, frame);
        if (distance >= least) break;
        least = distance;
        bestFrame = frame;
      }
    }
    this.leastDistance = least;
    return bestFrame;
  }

  /** What `distance` would be for unrelated sound: twice the distance from silence. */
  private fineEnergy({ fromFrame, matchFrames }: SpliceRequest): number {
    const { input } = this;
    const count = roundUp(Math.min(matchFrames, this.fineFrames), 8);
    const from = input.address(fromFrame);
    return 2 * this.kernels.energy(from, input.strideBytes, input.channels, count, this.emphasis) + TINY_SAMPLE ** 2;
  }

  /** Over the middle of the match, where both pieces sound. */
  private distance({ fromFrame, matchFrames }: SpliceRequest, frame: number): number {
    const { input } = this;
    const count = roundUp(Math.min(matchFrames, this.fineFrames), 8);
    const skip = Math.max(0, (matchFrames - count) >> 1);
    const from = input.address(fromFrame + skip);
    return this.kernels.distance(
      from,
      input.address(frame + skip),
      input.strideBytes,
      input.channels,
      count,
      this.emphasis,
    );
  }
}
