// The last grain and the next, and the three ways to place the next: straight on, on a pitch mark, or at any frame.
import { clamp } from '../../core/samples.js';
import { Grain } from './grain.js';
import type { PeriodFinder } from './period-finder.js';
import { isLeap, type PitchMarks } from './pitch-marks.js';

/** Positions closer than this differ only by rounding. */
export const SAME_FRAMES = 0.01;
/** The low harmonics match better than the whole wave, so gain makes up for only this share of the difference. */
const LEVEL_SHARE = 0.5;

export class GrainPair {
  from: Grain;
  to: Grain;
  /** The analysis hop from the last grain to the one that would follow it if the input played straight. */
  stepFrames = 0;
  /** The factor on the pitch. The synthesis hop is `stepFrames / pitchRatio`. */
  pitchRatio = 1;
  /** The normalised difference of the two where they overlap, from 0 to 1. */
  difference = 0;
  private readonly marks: PitchMarks;
  private readonly finder: PeriodFinder;
  /** Whether a guide chose the ratio for this very period, so that the period must not be averaged with the next. */
  private readonly isGuided: boolean;

  constructor(marks: PitchMarks, finder: PeriodFinder, channels: number, isGuided: boolean) {
    this.from = new Grain(channels);
    this.to = new Grain(channels);
    this.marks = marks;
    this.finder = finder;
    this.isGuided = isGuided;
  }

  /** About where the next grain's centre will lie. */
  get nextCentreFrame(): number {
    return this.from.centreFrame + this.stepFrames / this.pitchRatio;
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
    if (to.markIndex > this.marks.first) this.computeFeatures(to, to.markIndex);
  }

  goStraight(): void {
    const { from, to, marks, stepFrames, pitchRatio, straightFrame } = this;
    const mark = from.isUnmarked ? marks.before(straightFrame + SAME_FRAMES) : Math.round(from.markIndex) + 1;
    const isKnown = mark > marks.first && mark <= marks.last;
    const isOnMark = from.isUnmarked
      ? marks.periodOf(mark) > 0 && Math.abs(marks.frameOf(mark) - straightFrame) < SAME_FRAMES
      : marks.periodOf(mark - 1) > 0;
    if (isKnown && isOnMark) {
      this.placeOnMarks(mark, !from.isUnmarked);
      // With the very same offset, the mixer copies the input.
      if (pitchRatio === 1 && from.share === 0) {
        to.centreFrame = marks.frameOf(mark) - from.offsetFrames;
        to.offsetFrames = from.offsetFrames;
      }
    } else {
      const offsetFrames = from.mainOffsetFrames + (stepFrames - stepFrames / pitchRatio);
      to.placeUnmarked(this.nextCentreFrame, offsetFrames, marks.runOf(marks.before(straightFrame)));
    }
    this.difference = 0;
  }

  /**
   * Goes to a fractional mark index, in or at the end of the voiced `cycle`. The marks of another run say nothing of
   * this one's phase, so a grain from there may come up to `slackFrames` early or late to match it.
   */
  goToMarks(markIndex: number, cycle: number, slackFrames: number): void {
    const { from, to, marks } = this;
    const isSameRun = !from.isUnmarked && marks.runOf(cycle) === from.runFrame;
    if (isSameRun && from.share === 0 && markIndex === from.markIndex + 1) {
      this.goStraight();
      return;
    }
    this.placeOnMarks(markIndex, isSameRun);
    if (isSameRun) {
      this.difference = LEVEL_SHARE * Math.min(1, Math.abs(markIndex - from.markIndex - 1)) * marks.differenceOf(cycle);
    } else to.centreFrame -= this.align(Math.min(slackFrames, Math.floor((to.centreFrame - from.centreFrame) / 2)));
  }

  /** Goes to a whole offset within `slackFrames` of `frame`. */
  goToFrame(frame: number, slackFrames: number): void {
    const { marks, nextCentreFrame } = this;
    this.to.placeUnmarked(nextCentreFrame, Math.round(frame - nextCentreFrame), marks.runOf(marks.before(frame)));
    this.align(slackFrames);
  }

  /** Moves the next grain's offset to the best match, and returns by how much. */
  private align(slackFrames: number): number {
    const { from, to, finder } = this;
    const frames = Math.min(this.stepFrames, to.centreFrame - from.centreFrame);
    const shiftFrames = finder.align(from.inputFrame, to.inputFrame - frames, frames, slackFrames);
    to.offsetFrames += shiftFrames;
    this.difference = clamp(finder.difference, 0, 1);
    return shiftFrames;
  }

  private placeOnMarks(markIndex: number, isSameRun: boolean): void {
    const { from, to, marks } = this;
    const mark = Math.floor(markIndex);
    this.computeFeatures(to, markIndex);
    to.means.fill(0);
    to.toneShare = 0;
    to.share = markIndex - mark;
    to.lagFrames = marks.periodOf(mark);
    to.gain = to.share > 0 ? 1 / Math.sqrt(1 - 2 * to.share * (1 - to.share) * marks.differenceOf(mark)) : 1;
    to.centreFrame = isSameRun ? from.centreFrame + this.spacingInRun() : this.nextCentreFrame;
    to.offsetFrames = marks.frameOf(mark) + to.nudgesFrames - marks.nudgesOf(mark) - to.centreFrame;
  }

  /** The synthesis hop that keeps the phase: the mean of both grains' periods ÷ the pitch ratio, plus the nudges. */
  private spacingInRun(): number {
    const { from, to, stepFrames, pitchRatio } = this;
    const risingFrames = (!this.isGuided && this.marks.periodAt(to.markIndex - 1)) || stepFrames;
    const periodFrames = isLeap(stepFrames, risingFrames) ? stepFrames : (stepFrames + risingFrames) / 2;
    const turns = (to.nudgesFrames - from.nudgesFrames) / periodFrames;
    const spacingFrames = periodFrames / pitchRatio;
    // A pulse keeps its length, but a sinusoid's turn takes the new period.
    const turnFrames = periodFrames + from.toneShare * (spacingFrames - periodFrames);
    return spacingFrames + clamp((turns - Math.round(turns)) * turnFrames, -spacingFrames / 2, spacingFrames / 2);
  }

  private computeFeatures(grain: Grain, markIndex: number): void {
    const { marks } = this;
    const mark = Math.floor(markIndex);
    // The last mark of a run belongs to the cycle before it.
    const cycle = marks.periodOf(mark) > 0 ? mark : mark - 1;
    grain.markIndex = markIndex;
    grain.periodFrames = marks.periodAt(markIndex) || marks.periodOf(cycle);
    grain.runFrame = marks.runOf(cycle);
    grain.nudgesFrames = marks.nudgesOf(mark);
    if (markIndex > mark) grain.nudgesFrames += (markIndex - mark) * (marks.nudgesOf(mark + 1) - marks.nudgesOf(mark));
  }
}
