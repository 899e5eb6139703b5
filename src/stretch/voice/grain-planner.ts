// Chooses each grain. Voiced grains lie period ÷ pitch ratio apart, and come from the pitch marks nearest to the time
// map. Unvoiced sound plays straight, and jumps by a random amount when it has drifted: equal jumps would give noise a
// pitch. No jump crosses a transient anchor or goes back into an earlier run, so no speech sound comes twice.
import { clamp } from '../../core/samples.js';
import { CAPABILITIES } from '../capabilities.js';
import { type EngineContext, hopRatioBetween } from '../engine.js';
import { GainCompensation } from './gain-compensation.js';
import type { Grain } from './grain.js';
import { DELAY_TAPS } from './grain-mixer.js';
import { GrainPair, SAME_FRAMES } from './grain-pair.js';
import type { PitchGuide } from './guide.js';
import type { PeriodFinder } from './period-finder.js';
import type { PitchMarks } from './pitch-marks.js';
import { PureTone } from './pure-tone.js';
import type { Spans } from './spans.js';
import { TransientAnchors } from './transient-anchors.js';

/** Two cycles are interpolated over at most this many grains. More would modulate the level of the breath noise. */
const MIXED_GRAINS = 3;
/** Slowed, cycles that differ by this much are not mixed at all, since mixing would make their noise repeat. */
const UNMIXED_DIFFERENCE = 0.1;
/** Unvoiced jumps scatter wider as the tempo falls, so that there is enough to choose from: up to this factor. */
const MAX_SCATTERS = 6;
/** Half a window is a period long, but at most this many synthesis hops, or an octave up would lose its fundamental. */
const MAX_OVERLAP = 1.7;
/** The first mark of a note that the input begins with is reached within this many of the longest periods. */
const OPENING_PERIODS = 2;

/** Above this hop ratio, a whole cycle played straight into an attack would skip too much of the syllable before. */
const CUTTING_HOP_RATIO = 1.6;

export class GrainPlanner {
  readonly pair: GrainPair;
  /** The length of the last grain's falling half, and of the next one's rising half. */
  halfWindowFrames = 0;
  private readonly context: EngineContext;
  private readonly spans: Spans;
  private readonly marks: PitchMarks;
  private readonly guide: PitchGuide | undefined;
  readonly anchors: TransientAnchors;
  private readonly compensation: GainCompensation;
  private readonly tone: PureTone;
  private readonly longestFrames: number;
  private seed = 1;
  /** Input frames for each stretched frame. */
  private hopRatio = 1;
  /** The anchor that is already aligned with the time map, and needs no further jump. */
  private alignedAnchorFrame = 0;
  private guidedFrame = 0;
  /** No grain may reach past this. */
  private loadedFrame = 0;
  /** Where the next grain may come from, unless it follows straight on. */
  private earliestFrame = 0;
  private latestFrame = 0;

  constructor(context: EngineContext, spans: Spans, marks: PitchMarks, finder: PeriodFinder, guide?: PitchGuide) {
    this.context = context;
    this.spans = spans;
    this.marks = marks;
    this.guide = guide;
    this.pair = new GrainPair(marks, finder, context.channels, guide !== undefined);
    this.anchors = new TransientAnchors(context, spans);
    this.longestFrames = finder.longestFrames;
    this.compensation = new GainCompensation(context, finder.longestFrames);
    this.tone = new PureTone(context, spans, finder.longestFrames);
  }

  restart(stretchedFrame: number, inputFrame: number): void {
    this.anchors.restart(inputFrame);
    this.pair.to.placeUnmarked(stretchedFrame, inputFrame - stretchedFrame, -Infinity);
    this.tone.restart();
    this.seed = 1;
    this.alignedAnchorFrame = -1;
    this.guidedFrame = -Infinity;
  }

  /**
   * Moves the pair on by one grain. The time map is known up to `leadFrame`.
   * @realtime
   */
  plan(leadFrame: number): void {
    const { pair } = this;
    const { timeMap, input } = this.context;
    const wasShifted = pair.pitchRatio !== 1;
    pair.advance();
    const { from, to } = pair;
    const knownFrame = Math.min(from.centreFrame, leadFrame - 1);
    const timelineFrame = timeMap.inputAt(knownFrame);
    this.hopRatio = hopRatioBetween(timelineFrame, timeMap.inputAt(leadFrame), leadFrame - knownFrame);
    this.loadedFrame = input.horizonFrame - DELAY_TAPS / 2 - 1;
    const comingFrames = this.hopRatio * (from.isUnmarked ? this.spans.unvoicedHop : from.periodFrames);
    this.anchors.update(from.inputFrame, timelineFrame, comingFrames, from.centreFrame);
    pair.stepFrames = from.isUnmarked ? this.unmarkedStep() : from.periodFrames;
    pair.pitchRatio = from.isUnmarked ? 1 : this.ratioAt(Math.min(leadFrame, from.centreFrame + pair.stepFrames / 2));
    if (this.wouldMoveAttack()) pair.pitchRatio = 1;

    const beyondFrames = Math.max(0, pair.nextCentreFrame - leadFrame);
    this.choose(timeMap.inputAt(Math.min(pair.nextCentreFrame, leadFrame)) + beyondFrames * this.hopRatio);

    const fallFrames = this.loadedFrame - from.inputFrame - Math.ceil(from.share) * from.lagFrames;
    this.halfWindowFrames = Math.min(
      (to.centreFrame - from.centreFrame) * Math.min(pair.pitchRatio, MAX_OVERLAP),
      fallFrames,
    );
    if (to.isUnmarked || pair.pitchRatio === 1) return;
    if (!wasShifted && !from.isUnmarked) this.findTone(from);
    this.findTone(to);
    const periodFrames = Math.min(to.periodFrames, this.loadedFrame - to.inputFrame);
    this.compensation.apply(to, periodFrames, pair.pitchRatio, MAX_OVERLAP);
  }

  private findTone(grain: Grain): void {
    const frame = Math.min(grain.inputFrame, this.loadedFrame - grain.periodFrames);
    this.tone.find(grain, frame, this.marks.differenceOf(Math.floor(grain.markIndex)), this.pair.pitchRatio);
  }

  /** Whether the input may begin with a note whose marks no grain has reached. Only a jump from a mark is in phase. */
  private get isOpening(): boolean {
    const { from } = this.pair;
    return (
      from.isUnmarked &&
      from.inputFrame + 1 < Math.min(this.marks.openingEndFrame, OPENING_PERIODS * this.spans.maxPeriod)
    );
  }

  /** Whether the last grain has overtaken the marks of a voiced run. */
  private get isPastMarks(): boolean {
    const { marks } = this;
    return marks.periodOf(marks.last) > 0 && marks.frameOf(marks.last) <= this.pair.from.inputFrame + 1;
  }

  /** Whether a note that the input begins with must play straight on, for want of a whole cycle to jump by. */
  private isBeforeFirstCycle(): boolean {
    const { spans, anchors } = this;
    if (!this.isOpening || this.isPastMarks) return false;
    // With nothing before it, the note's first pulse can pass for an attack. A later attack must be put on time.
    if (anchors.nextFrame < spans.firstPulse) return true;
    return this.hopRatio < 1 && anchors.nextFrame > OPENING_PERIODS * spans.maxPeriod;
  }

  /** Whether this is the last cycle before an attack, and so long that shifting it would misalign the attack. */
  private wouldMoveAttack(): boolean {
    const { pair, spans, anchors, marks } = this;
    const { from, stepFrames } = pair;
    if (Math.abs(stepFrames / pair.pitchRatio - stepFrames) <= spans.attack) return false;
    const onTimeFrame = pair.nextCentreFrame + anchors.dueOffsetFrames;
    if (Math.max(pair.straightFrame, onTimeFrame + stepFrames / 2) <= anchors.nextFrame) return false;
    // A voice that goes on through the attack must keep its new pitch.
    const mark = marks.before(anchors.nextFrame + spans.attack);
    return mark === marks.last || marks.runOf(mark) !== from.runFrame;
  }

  private choose(timelineFrame: number): void {
    const { pair, spans, anchors, marks, loadedFrame } = this;
    const { from, stepFrames, straightFrame } = pair;
    const anchorFrame = anchors.nextFrame - spans.beforeAttack;
    const clearFrame = anchors.lastFrame + spans.attack;
    const lastLoadedFrame = marks.latestBefore(loadedFrame);
    // The last cycle that may be repeated. The period search reads a little past a cycle, so it must clear the attack.
    const holdFrame =
      anchorFrame < Infinity ? Math.max(0, marks.latestBefore(anchorFrame - spans.minMatch / 2)) : Infinity;
    this.earliestFrame = Math.max(clearFrame + (this.hopRatio > 1 ? 0 : stepFrames), from.runFrame);
    this.latestFrame = Math.min(lastLoadedFrame, holdFrame);

    const isAtAnchor = anchors.nextFrame === this.alignedAnchorFrame || straightFrame > anchorFrame + SAME_FRAMES;
    // At a high tempo, lingering on an attack would cost the syllable after it.
    const isLate = straightFrame < timelineFrame - spans.maxLag;
    const isAfterAnchor = !isLate && (from.inputFrame < clearFrame || straightFrame < this.earliestFrame);
    // Between close attacks there may be no room to go back, but the input must not run away.
    const farthestFrame = Math.min(loadedFrame - stepFrames, timelineFrame + spans.maxLead);
    const onTimeFrame = pair.nextCentreFrame + anchors.dueOffsetFrames;
    // When speeding up, a longer straight run into the anchor skips more before it, so align as late as possible.
    const alignFromFrame = Math.min(
      anchorFrame - stepFrames,
      this.hopRatio > 1 ? Infinity : holdFrame - stepFrames / 2,
    );
    if ((isAtAnchor || isAfterAnchor) && straightFrame <= farthestFrame) pair.goStraight();
    else if (this.isBeforeFirstCycle() && straightFrame + spans.unvoicedHop <= loadedFrame) pair.goStraight();
    else if (this.hopRatio > CUTTING_HOP_RATIO) {
      if (onTimeFrame > anchorFrame - spans.unvoicedHop) this.cutToAnchor(Math.min(anchorFrame, lastLoadedFrame));
      else this.goNear(timelineFrame, false);
    } else if (onTimeFrame > alignFromFrame) {
      this.alignedAnchorFrame = anchors.nextFrame;
      this.latestFrame = Math.min(lastLoadedFrame, anchorFrame);
      this.goNear(onTimeFrame, true);
    } else this.goNear(timelineFrame, false);
  }

  /** Ends the last grain just when `frame`, the edge of the next anchor, is due. */
  private cutToAnchor(frame: number): void {
    const { pair, spans, anchors } = this;
    const dueFrames = frame - anchors.dueOffsetFrames - pair.from.centreFrame;
    pair.stepFrames = clamp(dueFrames, spans.beforeAttack, pair.stepFrames);
    pair.pitchRatio = 1;
    pair.goToFrame(Math.min(frame, pair.nextCentreFrame + anchors.dueOffsetFrames), 0);
    this.alignedAnchorFrame = anchors.nextFrame;
  }

  /** Places the next grain near `wantedFrame`. An aligning jump is the last before an anchor, and puts it on time. */
  private goNear(wantedFrame: number, isAligning: boolean): void {
    const { pair, marks, spans, hopRatio } = this;
    const { from, straightFrame } = pair;
    const frame = Math.min(this.latestFrame, Math.max(this.earliestFrame, wantedFrame));
    const mark = marks.before(frame);
    const periodFrames = marks.periodOf(mark);
    const driftFrames = straightFrame <= this.latestFrame + SAME_FRAMES ? Math.abs(straightFrame - frame) : Infinity;
    if (periodFrames > 0) {
      if (from.isUnmarked && driftFrames <= periodFrames / 2) pair.goStraight();
      else pair.goToMarks(this.markIndexNear(frame, mark, isAligning), mark, hopRatio > 1 ? spans.align : 0);
    } else if (isAligning || hopRatio === 1) {
      // At a hop ratio of 1, this returns unvoiced sound to its exact input position.
      if (driftFrames <= 0.5 + SAME_FRAMES && Number.isInteger(from.mainOffsetFrames)) pair.goStraight();
      else pair.goToFrame(frame, hopRatio === 1 ? 0 : spans.align);
    } else if (driftFrames <= spans.drift) pair.goStraight();
    else pair.goToFrame(this.scattered(frame, mark), hopRatio > 1 ? spans.align : 0);
  }

  /** The fractional mark index for `frame`, which lies in the voiced cycle after `mark`. */
  private markIndexNear(frame: number, mark: number, isWhole: boolean): number {
    const { marks, hopRatio } = this;
    if (mark === marks.last || marks.frameOf(mark + 1) > this.latestFrame) return mark;
    if (marks.frameOf(mark) < this.earliestFrame) return mark + 1;
    const share = (frame - marks.frameOf(mark)) / (marks.frameOf(mark + 1) - marks.frameOf(mark));
    const gainedCycles = hopRatio / this.pair.pitchRatio - 1;
    const likeness = gainedCycles < 0 ? 1 - marks.differenceOf(mark) / UNMIXED_DIFFERENCE : 1;
    const width = isWhole ? 0 : Math.min(1, MIXED_GRAINS * Math.abs(gainedCycles)) * likeness;
    return mark + (width > 0 ? clamp(0.5 + (share - 0.5) / width, 0, 1) : Math.round(share));
  }

  /** A random position near `frame`, in the unvoiced run of `mark`. */
  private scattered(frame: number, mark: number): number {
    const { marks, spans } = this;
    const widthFrames = spans.scatter * clamp(1 / this.hopRatio, 1, MAX_SCATTERS);
    const lowFrame = Math.max(this.earliestFrame, marks.runOf(mark), frame - widthFrames / 2);
    const endFrame = Math.min(this.latestFrame, lowFrame + widthFrames);
    const highFrame = Math.min(endFrame, Math.max(frame, marks.voicedAfter(mark, endFrame) - spans.unvoicedHop));
    return Math.min(highFrame, lowFrame + this.random() * (highFrame - lowFrame));
  }

  /** The hop after an unmarked grain: random, unless a voiced mark or an anchor is in reach. */
  private unmarkedStep(): number {
    const { marks, spans, anchors } = this;
    const frame = this.pair.from.inputFrame;
    const hopFrames = spans.unvoicedHop * (1 + this.random());
    const reachFrames = this.isOpening ? this.longestFrames : 2 * spans.unvoicedHop;
    const voicedFrame =
      this.isOpening && this.isPastMarks
        ? marks.predictedAfter(frame + 1)
        : marks.voicedAfter(marks.before(frame + 1), frame + reachFrames);
    const stepFrames = voicedFrame < Infinity ? voicedFrame - frame : hopFrames;
    const roomFrames = anchors.nextFrame - spans.beforeAttack - frame;
    return roomFrames >= spans.beforeAttack ? Math.min(stepFrames, roomFrames) : stepFrames;
  }

  private ratioAt(stretchedFrame: number): number {
    const { timeMap, sampleRate } = this.context;
    if (!this.guide) return 1 / timeMap.formantFactorAt(stretchedFrame);
    this.guidedFrame = Math.max(this.guidedFrame, timeMap.inputAt(stretchedFrame));
    const ratio = this.guide.ratioAt(this.guidedFrame, sampleRate / this.pair.stepFrames);
    const { maxFormantFactor } = CAPABILITIES.voice;
    return clamp(ratio, 1 / maxFormantFactor, maxFormantFactor);
  }

  /** From 0 to 1, by Lehmer's generator. */
  private random(): number {
    this.seed = (this.seed * 48_271) % 0x7fff_ffff;
    return this.seed / 0x7fff_ffff;
  }
}
