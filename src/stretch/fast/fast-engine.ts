// WSOLA, waveform-similarity overlap-add (Verhelst and Roelands 1993), with transient anchors. The input plays
// straight, and now and then crossfades to an earlier or later position with a similar waveform. All channels splice
// together, so the stereo image holds.
import { wsolaKernels } from '../../dsp/generated/wsola.js';
import { OnsetDetector } from '../../dsp/onset-detector.js';
import { type SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import { type Engine, type EngineContext, type EngineFormat, hopRatioBetween } from '../engine.js';
import { PREFETCH_FRAMES, SPARE_FRAMES } from '../input-window.js';
import { type Spans, spansInFrames, spansMsOf } from './spans.js';
import { SplicePlanner } from './splice-planner.js';
import { DRIFT_RULE, type SpliceRule } from './splice-rule.js';
import { SpliceSearch } from './splice-search.js';

/** The bass matches better than the pre-emphasised signal, so gain makes up for only this share of the difference. */
const LEVEL_SHARE = 0.7;

export class FastEngine implements Engine {
  leadFrames = 0;
  lookaheadFrames = 0;
  lookbehindFrames = 0;
  maxHopFrames = 0;
  private readonly kernels = wsolaKernels();
  private readonly context: EngineContext;
  readonly onsets: OnsetDetector;
  private readonly search: SpliceSearch;
  private readonly planner: SplicePlanner;
  /** Whether each search stops after its coarse step. */
  private isCoarseOnly = false;
  /** The input frame that plays next. */
  private readFrame = 0;

  constructor(context: EngineContext) {
    const spans = spansInFrames(spansMsOf(context.latency), context.sampleRate);
    this.context = context;
    this.onsets = new OnsetDetector(context.workspace, context.sampleRate);
    this.search = new SpliceSearch(context);
    this.planner = new SplicePlanner(context, this.onsets, this.search, spans);
    this.configure(spans, DRIFT_RULE, false);
    // The read position lags by up to an attack and a hop, however fast the timeline runs.
    const lagFrames = Math.max(1, context.maxHopRatio) * (this.leadFrames + 2 * this.maxHopFrames);
    const windowFrames =
      1.5 * (this.lookbehindFrames + lagFrames + this.lookaheadFrames + PREFETCH_FRAMES) + SPARE_FRAMES;
    context.input.reserve(windowFrames);
    this.search.reserve(windowFrames, 2 * this.lookbehindFrames);
  }

  get format(): EngineFormat {
    return this.context;
  }

  /** Takes effect at the next hop. It changes the look-ahead, so no settled output may be waiting. */
  configure(spans: Spans, rule: SpliceRule, isCoarseOnly: boolean): void {
    const { marginFrames } = this.search;
    this.planner.configure(spans, rule);
    this.isCoarseOnly = isCoarseOnly;
    this.maxHopFrames = Math.max(spans.maxFade, spans.copy);
    this.leadFrames = Math.ceil(spans.maxFade / 2);
    this.lookbehindFrames = 2 * spans.maxDrift + spans.maxFade + 2 * marginFrames;
    // An attack must come into view before a splice, or a copy and then a splice, could run into it.
    const spliceFrames = spans.maxDrift + Math.max(spans.maxFade, spans.maxMatch) + marginFrames;
    this.lookaheadFrames = spliceFrames + spans.copy + this.onsets.delayFrames;
  }

  start(stretchedFrame: number, inputFrame: number): void {
    const { input } = this.context;
    input.restart(inputFrame - this.lookbehindFrames);
    this.search.restart();
    this.onsets.restart(input.startFrame, inputFrame);
    this.planner.restart(stretchedFrame);
    this.readFrame = inputFrame;
  }

  /** @realtime */
  render(stretched: SlidingWindow): void {
    const { input, timeMap } = this.context;
    const { planner, readFrame } = this;
    const timelineFrame = timeMap.inputAt(stretched.endFrame);
    const leadFrame = timeMap.inputAt(stretched.endFrame + this.leadFrames);
    const keepFromFrame = Math.min(readFrame, Math.floor(timelineFrame)) - this.lookbehindFrames;
    input.load(keepFromFrame, Math.floor(leadFrame) + this.lookaheadFrames, TINY_SAMPLE);
    this.search.follow(keepFromFrame);
    this.onsets.scan(input, input.horizonFrame, input.knownLengthFrames);

    planner.plan(stretched.endFrame, readFrame, hopRatioBetween(timelineFrame, leadFrame, this.leadFrames));
    const toFrame = planner.isSplice ? this.search.find(planner.request, this.isCoarseOnly) : readFrame;
    if (planner.isSplice) planner.noteSplice(toFrame);
    if (toFrame === readFrame) stretched.appendFrom(input, readFrame, planner.frames);
    else this.crossfade(stretched, toFrame, planner.frames);
    this.readFrame = toFrame + planner.frames;
  }

  private crossfade(stretched: SlidingWindow, toFrame: number, frames: number): void {
    const { input } = this.context;
    this.kernels.crossfade(
      input.address(this.readFrame),
      input.address(toFrame),
      input.strideBytes,
      stretched.address(stretched.endFrame),
      stretched.strideBytes,
      stretched.channels,
      frames,
      LEVEL_SHARE * Math.min(1, this.search.difference),
    );
    stretched.endFrame += frames;
  }
}
