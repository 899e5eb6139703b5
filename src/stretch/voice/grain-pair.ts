// The last grain and the next, and the three ways from one to the other: straight on, to a mark, or to any frame.
import { clamp } from '../../core/samples.js';
import { Grain } from './grain.js';
import type { Marks } from './marks.js';
import type { PeriodFinder } from './period-finder.js';

/** Positions closer than this are one, apart from rounding. */
export const SAME_FRAMES = 0.01;
/** The low harmonics match better than the whole wave, so only this share of a cycle's mismatch is made up in level. */
const LEVEL_SHARE = 0.5;

export class GrainPair {
  from: Grain;
  to: Grain;
  /** The input from the last grain to the one that would follow it if the input played straight. */
  stepFrames = 0;
  /** The factor on the pitch. Grains lie that much closer than the step. */
  ratio = 1;
  /** How unlike the two are where they cross, from 0 to 1. */
  mismatch = 0;
  private readonly marks: Marks;
  private readonly finder: PeriodFinder;
  /** Whether the ratio was chosen for this very step, so that the spacing must follow from nothing else. */
  private readonly isGuided: boolean;

  constructor(marks: Marks, finder: PeriodFinder, channels: number, isGuided: boolean) {
    this.from = new Grain(channels);
    this.to = new Grain(channels);
    this.marks = marks;
    this.finder = finder;
    this.isGuided = isGuided;
  }

  /** About where the next grain's centre will lie. */
  get nextCentreFrame(): number {
    return this.from.centreFrame + this.stepFrames / this.ratio;
  }

  get straightFrame(): number {
    return this.from.mainFrame + this.stepFrames;
  }

  /** Makes the next grain the last. */
  advance(): void {
    const { from, to } = this;
    this.from = to;
    this.to = from;
    // The cycle after it may not have been known when it was placed.
    if (to.place > this.marks.first) this.describe(to, to.place);
  }

  goStraight(): void {
    const { from, to, marks, stepFrames, ratio, straightFrame } = this;
    const mark = from.isFree ? marks.before(straightFrame + SAME_FRAMES) : Math.round(from.place) + 1;
    const isKnown = mark > marks.first && mark <= marks.last;
    const isOnMark = from.isFree
      ? marks.periodOf(mark) > 0 && Math.abs(marks.frameOf(mark) - straightFrame) < SAME_FRAMES
      : marks.periodOf(mark - 1) > 0;
    if (isKnown && isOnMark) {
      this.placeOnMarks(mark, !from.isFree);
      // With the very same offset, the mixer copies the input.
      if (ratio === 1 && from.share === 0) {
        to.centreFrame = marks.frameOf(mark) - from.offsetFrames;
        to.offsetFrames = from.offsetFrames;
      }
    } else {
      const offsetFrames = from.mainOffsetFrames + (stepFrames - stepFrames / ratio);
      to.free(this.nextCentreFrame, offsetFrames, marks.runOf(marks.before(straightFrame)));
    }
    this.mismatch = 0;
  }

  /** Goes to a place among the marks, in or at the end of the voiced `cycle`. */
  goToMarks(place: number, cycle: number): void {
    const { from, marks } = this;
    const isSameRun = !from.isFree && marks.runOf(cycle) === from.runFrame;
    if (isSameRun && from.share === 0 && place === from.place + 1) {
      this.goStraight();
      return;
    }
    this.placeOnMarks(place, isSameRun);
    if (!isSameRun) this.align(0);
    else this.mismatch = LEVEL_SHARE * Math.min(1, Math.abs(place - from.place - 1)) * marks.mismatchOf(cycle);
  }

  /** Goes to a whole offset within `slackFrames` of `frame`. */
  goToFrame(frame: number, slackFrames: number): void {
    const { marks, nextCentreFrame } = this;
    this.to.free(nextCentreFrame, Math.round(frame - nextCentreFrame), marks.runOf(marks.before(frame)));
    this.align(slackFrames);
  }

  private align(slackFrames: number): void {
    const { from, to, finder } = this;
    const frames = Math.min(this.stepFrames, to.centreFrame - from.centreFrame);
    to.offsetFrames += finder.align(from.inputFrame, to.inputFrame - frames, frames, slackFrames);
    this.mismatch = clamp(finder.mismatch, 0, 1);
  }

  private placeOnMarks(place: number, isSameRun: boolean): void {
    const { from, to, marks } = this;
    const mark = Math.floor(place);
    this.describe(to, place);
    to.means.fill(0);
    to.share = place - mark;
    to.lagFrames = marks.periodOf(mark);
    to.gain = to.share > 0 ? 1 / Math.sqrt(1 - 2 * to.share * (1 - to.share) * marks.mismatchOf(mark)) : 1;
    to.centreFrame = isSameRun ? from.centreFrame + this.spacingInRun() : this.nextCentreFrame;
    to.offsetFrames = marks.frameOf(mark) + to.nudgesFrames - marks.nudgesOf(mark) - to.centreFrame;
  }

  /** The spacing that keeps the wave in step: between the cycle that falls and the one that rises, plus the nudges. */
  private spacingInRun(): number {
    const { from, to, stepFrames, ratio } = this;
    const risingFrames = (!this.isGuided && this.marks.periodAt(to.place - 1)) || stepFrames;
    const periodFrames = (stepFrames + risingFrames) / 2;
    const turns = (to.nudgesFrames - from.nudgesFrames) / periodFrames;
    const spacingFrames = periodFrames / ratio;
    return spacingFrames + clamp((turns - Math.round(turns)) * periodFrames, -spacingFrames / 2, spacingFrames / 2);
  }

  private describe(grain: Grain, place: number): void {
    const { marks } = this;
    const mark = Math.floor(place);
    // The last mark of a run belongs to the cycle before it.
    const cycle = marks.periodOf(mark) > 0 ? mark : mark - 1;
    grain.place = place;
    grain.periodFrames = marks.periodAt(place) || marks.periodOf(cycle);
    grain.runFrame = marks.runOf(cycle);
    grain.nudgesFrames = marks.nudgesOf(mark);
    if (place > mark) grain.nudgesFrames += (place - mark) * (marks.nudgesOf(mark + 1) - marks.nudgesOf(mark));
  }
}
