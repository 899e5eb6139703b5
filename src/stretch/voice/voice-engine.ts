// TD-PSOLA, time-domain pitch-synchronous overlap-add (Moulines and Charpentier 1990). A grain is cut around each pitch
// mark. Repeating or skipping grains changes the duration, and changing their spacing changes the pitch. Each grain
// keeps its spectral envelope, so the formants stay.
import { type SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import { CAPABILITIES } from '../capabilities.js';
import { type Engine, type EngineContext, hopRatioBetween } from '../engine.js';
import { PREFETCH_FRAMES } from '../input-window.js';
import { DELAY_TAPS, GrainMixer } from './grain-mixer.js';
import { GrainPlanner } from './grain-planner.js';
import type { PitchGuide } from './guide.js';
import { PeriodFinder } from './period-finder.js';
import { PitchMarks } from './pitch-marks.js';
import { type Spans, spansOf } from './spans.js';

export class VoiceEngine implements Engine {
  readonly leadFrames: number;
  readonly lookaheadFrames: number;
  readonly lookbehindFrames: number;
  readonly maxHopFrames: number;
  private readonly context: EngineContext;
  private readonly guide: PitchGuide | undefined;
  private readonly spans: Spans;
  private readonly finder: PeriodFinder;
  private readonly marks: PitchMarks;
  private readonly planner: GrainPlanner;
  private readonly mixer: GrainMixer;
  /** No later grain reaches back before this. */
  private finalFrame = 0;

  constructor(context: EngineContext, guide?: PitchGuide) {
    const spans = spansOf(context);
    this.context = context;
    this.guide = guide;
    this.spans = spans;
    this.leadFrames = spans.maxPeriod;
    this.maxHopFrames = spans.maxPeriod;
    this.lookaheadFrames = spans.lookahead + DELAY_TAPS / 2 + (guide?.lookaheadFrames ?? 0);
    this.lookbehindFrames = 4 * spans.maxPeriod + spans.match + 2 * DELAY_TAPS;
    this.finder = new PeriodFinder(context, spans);
    this.marks = new PitchMarks(this.finder, spans, context.sampleRate, guide);
    this.planner = new GrainPlanner(context, spans, this.marks, this.finder, guide);
    const maxSpacingFrames = 2 * CAPABILITIES.voice.maxFormantFactor * spans.maxPeriod;
    this.mixer = new GrainMixer(context, maxSpacingFrames, maxSpacingFrames + 2 * spans.maxPeriod);
    const lagFrames = Math.max(1, context.maxHopRatio) * (this.leadFrames + this.finder.longestFrames);
    const windowFrames = 1.5 * (this.lookbehindFrames + lagFrames + this.lookaheadFrames + PREFETCH_FRAMES);
    context.input.reserve(windowFrames);
    this.finder.decimated.reserve(windowFrames / this.finder.decimated.factor);
  }

  get firstWorkFrame(): number {
    return this.guide?.firstFrame ?? Infinity;
  }

  get onsets(): Engine['onsets'] {
    return this.planner.anchors.onsets;
  }

  start(stretchedFrame: number, inputFrame: number): void {
    this.context.input.restart(inputFrame - this.lookbehindFrames);
    this.finder.decimated.rewind();
    this.guide?.restart();
    this.marks.restart(inputFrame - 2 * this.spans.maxPeriod);
    this.planner.restart(stretchedFrame, inputFrame);
    this.mixer.restart(stretchedFrame);
    this.finalFrame = stretchedFrame;
  }

  /** @realtime */
  render(stretched: SlidingWindow): void {
    const { mixer } = this;
    while (this.finalFrame <= mixer.frame) this.addGrain();
    mixer.emit(Math.min(this.finalFrame - mixer.frame, this.maxHopFrames), stretched);
  }

  private addGrain(): void {
    const { input, timeMap } = this.context;
    const { planner, mixer, marks } = this;
    const leadFrame = mixer.frame + this.leadFrames;
    const oldestFrame = Math.min(planner.pair.to.inputFrame, marks.frameOf(marks.last), timeMap.inputAt(mixer.frame));
    const keepFromFrame = Math.floor(oldestFrame) - this.lookbehindFrames;
    input.load(keepFromFrame, Math.floor(timeMap.inputAt(leadFrame)) + this.lookaheadFrames, TINY_SAMPLE);
    this.finder.decimated.follow(keepFromFrame);
    const hopRatio = hopRatioBetween(timeMap.inputAt(mixer.frame), timeMap.inputAt(leadFrame), this.leadFrames);
    const isShifted = timeMap.formantFactorAt(mixer.frame) !== 1;
    // No strict voicing during a shift: a cycle classed as unvoiced keeps its old pitch, which is worse than a buzz.
    marks.extend(input.horizonFrame, hopRatio < 1 && !isShifted, isShifted || this.guide !== undefined);
    planner.plan(leadFrame);
    const { halfWindowFrames } = planner;
    const { from, to, difference, pitchRatio } = planner.pair;
    mixer.join(from, to, halfWindowFrames, difference, pitchRatio);
    // If this half window reaches past the next centre, the following grain will reach back about as far.
    const overlapFrames = Math.max(0, halfWindowFrames - (to.centreFrame - from.centreFrame));
    this.finalFrame = Math.floor(to.centreFrame - Math.min(overlapFrames, this.leadFrames));
  }
}
