// Chooses each grain. In voiced sound grains lie a period apart, and each is taken from the marks nearest to the
// timeline. In unvoiced sound the input plays straight, and jumps by a random amount when it has strayed too far: equal
// jumps would give noise a pitch.
import { clamp } from '../../core/samples.js';
import type { EngineContext } from '../engine.js';
import { MAX_VOICE_RATIO } from '../options.js';
import { Grain } from './grain.js';
import { DELAY_TAPS } from './grain-mixer.js';
import type { PitchGuide } from './guide.js';
import type { Marks } from './marks.js';
import type { PeriodFinder } from './period-finder.js';
import { type Spans, X } from './spans.js';
import { Walls } from './walls.js';

export class GrainPlanner {
  from = new Grain();
  to = new Grain();
  /** Of the way from one to the other. */
  slopeFrames = 0;
  mismatch = 0;
  private readonly context: EngineContext;
  private readonly spans: Spans;
  private readonly marks: Marks;
  private readonly finder: PeriodFinder;
  private readonly guide: PitchGuide | undefined;
  private readonly walls: Walls;
  private seed = 1;
  private ratio = 1;
  private pace = 1;
  /** The wall that needs no further jump. */
  private pinnedFrame = 0;
  private guidedFrame = 0;
  /** Where the next grain may come from. */
  private earliestFrame = 0;
  private latestFrame = 0;

  constructor(context: EngineContext, spans: Spans, marks: Marks, finder: PeriodFinder, guide?: PitchGuide) {
    this.context = context;
    this.spans = spans;
    this.marks = marks;
    this.finder = finder;
    this.guide = guide;
    this.walls = new Walls(context, spans);
  }

  restart(stretchedFrame: number, inputFrame: number): void {
    this.walls.restart(inputFrame);
    this.to.centreFrame = stretchedFrame;
    this.to.offsetFrames = inputFrame - stretchedFrame;
    this.free(this.to);
    this.to.runFrame = -Infinity;
    this.seed = 1;
    this.pinnedFrame = -1;
    this.guidedFrame = -Infinity;
  }

  /**
   * Makes `to` the next grain. The course is known up to `leadFrame`.
   * @realtime
   */
  plan(leadFrame: number): void {
    const { spans, walls, marks } = this;
    const { course, input } = this.context;
    const from = this.to;
    const to = this.from;
    this.from = from;
    this.to = to;
    const knownFrame = Math.min(from.centreFrame, leadFrame - 1);
    const timelineFrame = course.inputAt(knownFrame);
    const pace = (course.inputAt(leadFrame) - timelineFrame) / (leadFrame - knownFrame);
    this.pace = Math.abs(pace - 1) < 1e-7 ? 1 : pace;
    walls.update(from.inputFrame, timelineFrame, from.centreFrame);

    const stepFrames = this.straightStep();
    this.ratio = from.place < 0 ? 1 : this.ratioAt(Math.min(leadFrame, from.centreFrame + stepFrames / 2), stepFrames);
    const centreFrame = from.centreFrame + stepFrames / this.ratio;
    const straightFrame = from.inputFrame + stepFrames;
    let targetFrame = course.inputAt(Math.min(centreFrame, leadFrame)) + Math.max(0, centreFrame - leadFrame) * this.pace;
    const reachFrames = Math.max(stepFrames, marks.periodOf(marks.before(targetFrame)) || 2 * spans.piece);
    const loadedFrame = input.horizonFrame - reachFrames - DELAY_TAPS / 2 - 1;
    const wallFrame = walls.nextFrame - spans.beforeAttack;
    const clearFrame = walls.lastFrame + spans.attack;
    this.earliestFrame = Math.max(clearFrame + (this.pace > 1 ? 0 : stepFrames), from.runFrame);
    this.latestFrame = Math.min(loadedFrame, wallFrame - reachFrames);
    const onTimeFrame = centreFrame + walls.dueOffsetFrames;
    const isBound =
      walls.nextFrame === this.pinnedFrame ||
      (walls.nextFrame < Infinity && straightFrame > wallFrame) ||
      from.inputFrame < clearFrame ||
      straightFrame < this.earliestFrame;
    const maxLeadFrames = spans.maxPeriod + spans.attack + spans.drift;
    if (isBound && straightFrame <= Math.min(loadedFrame, targetFrame + maxLeadFrames)) {
      this.goStraight(stepFrames);
    } else if (walls.nextFrame < Infinity && onTimeFrame > wallFrame - 1.5 * reachFrames) {
      this.pinnedFrame = walls.nextFrame;
      this.latestFrame = Math.min(loadedFrame, wallFrame);
      this.goTo(this.bounded(onTimeFrame), stepFrames, true);
    } else {
      targetFrame = this.bounded(targetFrame);
      this.goTo(targetFrame, stepFrames, false);
    }
    const spacingFrames = to.centreFrame - from.centreFrame;
    this.slopeFrames = Math.min(spacingFrames * Math.min(this.ratio, X.cap ?? 2), input.horizonFrame - DELAY_TAPS / 2 - 1 - from.inputFrame - (from.share > 0 ? from.lagFrames : 0));
    if (this.ratio === 1) this.slopeFrames = spacingFrames;
    if (to.place >= 0) to.gain *= this.ratio ** -(X.g ?? 0.5);
  }

  private bounded(frame: number): number {
    return Math.min(this.latestFrame, Math.max(this.earliestFrame, frame));
  }

  /** The input from the last grain to the one that would follow it if the input played straight. */
  private straightStep(): number {
    const { from, marks, spans } = this;
    if (from.place >= marks.first) this.describe(from, from.place);
    if (from.place >= 0) return from.periodFrames;
    const frame = from.inputFrame;
    const pieceFrames = spans.piece * (1 + this.random());
    let mark = marks.before(frame + 1) + 1;
    for (; mark <= marks.last && marks.frameOf(mark) < frame + 2 * spans.piece; mark++) {
      if (marks.periodOf(mark) > 0) return marks.frameOf(mark) - frame;
    }
    return pieceFrames;
  }

  private ratioAt(stretchedFrame: number, periodFrames: number): number {
    const { course, sampleRate } = this.context;
    if (!this.guide) return 1 / course.formantFactorAt(stretchedFrame);
    this.guidedFrame = Math.max(this.guidedFrame, course.inputAt(stretchedFrame));
    return clamp(this.guide.ratioAt(this.guidedFrame, sampleRate / periodFrames), 1 / MAX_VOICE_RATIO, MAX_VOICE_RATIO);
  }

  private goStraight(stepFrames: number): void {
    const { from, to, marks } = this;
    const nextMark = from.place < 0 ? marks.before(from.inputFrame + stepFrames + 0.01) : Math.round(from.place) + 1;
    const isOnMark =
      nextMark <= marks.last && nextMark > marks.first &&
      (from.place < 0
        ? marks.periodOf(nextMark) > 0 && Math.abs(marks.frameOf(nextMark) - from.inputFrame - stepFrames) < 0.01
        : marks.periodOf(nextMark - 1) > 0);
    this.mismatch = 0;
    if (isOnMark) {
      this.onMarks(nextMark, stepFrames, true);
      if (this.ratio !== 1 || from.share > 0) return;
      to.centreFrame = marks.frameOf(nextMark) - from.offsetFrames;
      to.offsetFrames = from.offsetFrames;
      return;
    }
    this.free(to);
    to.centreFrame = from.centreFrame + stepFrames / this.ratio;
    to.offsetFrames = from.offsetFrames + (stepFrames - stepFrames / this.ratio) + Math.round(from.share) * from.lagFrames;
    to.runFrame = marks.runOf(marks.before(to.inputFrame));
  }

  private goTo(targetFrame: number, stepFrames: number, isPin: boolean): void {
    const { from, to, marks, spans } = this;
    const mark = marks.before(targetFrame);
    const straightFrame = from.inputFrame + stepFrames;
    const isVoiced = marks.periodOf(mark) > 0;
    const canGoStraight = straightFrame <= this.latestFrame;
    const driftFrames = straightFrame - targetFrame;
    if (isVoiced && (from.place >= 0 || !canGoStraight || Math.abs(driftFrames) > marks.periodOf(mark) / 2)) {
      const place = this.placeNear(targetFrame, mark, isPin);
      const isSameRun = from.place >= 0 && marks.runOf(mark) === from.runFrame;
      if (isSameRun && from.share === 0 && place === from.place + 1) return this.goStraight(stepFrames);
      this.onMarks(place, stepFrames, isSameRun);
      if (isSameRun) {
        const skipped = Math.abs(to.place - from.place - 1);
        this.mismatch = (X.vl ?? 0.5) * Math.min(1, skipped) * marks.mismatchOf(mark);
        return;
      }
    } else {
      const isExact = isPin || (this.pace === 1 && !isVoiced);
      const limitFrames = isVoiced ? Infinity : isExact ? 0.51 : spans.drift * (X.d0 ?? 0.5);
      const isWhole = !isExact || Number.isInteger(from.offsetFrames);
      if (canGoStraight && isWhole && Math.abs(driftFrames) <= limitFrames) return this.goStraight(stepFrames);
      this.free(to);
      to.centreFrame = from.centreFrame + stepFrames / this.ratio;
      to.offsetFrames = Math.round((isExact ? targetFrame : this.scattered(targetFrame, mark)) - to.centreFrame);
      to.runFrame = marks.runOf(mark);
    }
    const frames = Math.min(stepFrames, to.centreFrame - from.centreFrame);
    this.mismatch = this.finder.mismatchBetween(from.inputFrame, to.inputFrame - frames, frames);
  }

  /** A random place near `targetFrame`, in the unvoiced run of `mark`. */
  private scattered(targetFrame: number, mark: number): number {
    const { marks, spans } = this;
    const lean = this.pace < 1 ? (X.l0 ?? -1) : (X.l1 ?? -0.5);
    const lowFrame = Math.max(this.earliestFrame, marks.runOf(mark), targetFrame + lean * spans.drift);
    let highFrame = Math.min(this.latestFrame, lowFrame + (X.wd ?? 1.5) * spans.drift);
    for (let next = mark + 1; next <= marks.last && marks.frameOf(next) < highFrame; next++) {
      if (marks.periodOf(next) > 0) highFrame = Math.max(targetFrame, marks.frameOf(next) - spans.piece);
    }
    return Math.min(highFrame, lowFrame + this.random() * (highFrame - lowFrame));
  }

  /** The place among the marks for `targetFrame`, which lies in the voiced cycle after `mark`. */
  private placeNear(targetFrame: number, mark: number, isWhole: boolean): number {
    const { marks } = this;
    if (mark === marks.last || marks.frameOf(mark + 1) > this.latestFrame) return mark;
    if (marks.frameOf(mark) < this.earliestFrame) return mark + 1;
    const share = (targetFrame - marks.frameOf(mark)) / (marks.frameOf(mark + 1) - marks.frameOf(mark));
    const cyclesGained = Math.abs(this.pace / this.ratio - 1);
    const width = isWhole ? 0 : Math.min(1, (X.w ?? 4) * cyclesGained) * clamp(1 - marks.mismatchOf(mark) / (X.wm ?? 0.5), 0, 1);
    return mark + (width > 0 ? clamp(0.5 + (share - 0.5) / width, 0, 1) : Math.round(share));
  }

  private onMarks(place: number, stepFrames: number, isSameRun: boolean): void {
    const { from, to, marks } = this;
    const mark = Math.floor(place);
    this.describe(to, place);
    to.share = place - mark;
    to.lagFrames = marks.periodOf(mark);
    to.gain = 1 / Math.sqrt(1 - 2 * to.share * (1 - to.share) * marks.mismatchOf(mark) * (X.bl ?? 1));
    let spacingFrames = stepFrames / this.ratio;
    if (isSameRun && from.place >= 0) {
      const beforeFrames = this.guide ? stepFrames : this.periodAt(place - 1) || stepFrames;
      const nudgeFrames = to.nudgesFrames - from.nudgesFrames;
      const periodFrames = (stepFrames + beforeFrames) / 2;
      const turns = nudgeFrames / periodFrames;
      spacingFrames = periodFrames / this.ratio + clamp((turns - Math.round(turns)) * periodFrames, -spacingFrames / 2, spacingFrames / 2);
    }
    to.centreFrame = from.centreFrame + spacingFrames;
    to.offsetFrames = marks.frameOf(mark) + to.nudgesFrames - marks.nudgesOf(mark) - to.centreFrame;
  }

  private periodAt(place: number): number {
    const { marks } = this;
    const mark = Math.floor(place);
    if (mark < marks.first) return 0;
    const periodFrames = marks.periodOf(mark);
    const nextFrames = mark < marks.last ? marks.periodOf(mark + 1) : 0;
    if (periodFrames === 0 || nextFrames === 0) return periodFrames || (place > mark ? nextFrames : 0);
    return periodFrames + (place - mark) * (nextFrames - periodFrames);
  }

  private describe(grain: Grain, place: number): void {
    const { marks } = this;
    const mark = Math.floor(place);
    // The last mark of a run belongs to the cycle before it.
    const cycle = marks.periodOf(mark) > 0 ? mark : mark - 1;
    grain.place = place;
    grain.periodFrames = this.periodAt(place) || marks.periodOf(cycle);
    grain.runFrame = marks.runOf(cycle);
    grain.nudgesFrames = marks.nudgesOf(mark);
    if (place > mark) grain.nudgesFrames += (place - mark) * (marks.nudgesOf(mark + 1) - marks.nudgesOf(mark));
  }

  private free(grain: Grain): void {
    grain.place = -1;
    grain.share = 0;
    grain.gain = 1;
  }

  /** From 0 to 1, by Lehmer's generator. */
  private random(): number {
    this.seed = (this.seed * 48_271) % 0x7fff_ffff;
    return this.seed / 0x7fff_ffff;
  }
}
