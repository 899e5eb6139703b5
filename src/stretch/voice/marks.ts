// Pitch marks: one on the pulse of each voiced cycle, and one every few milliseconds elsewhere.
import { clamp } from '../../core/samples.js';
import type { PitchGuide } from './guide.js';
import type { PeriodFinder } from './period-finder.js';
import type { Spans } from './spans.js';

/** More than the shortest periods in the engine's whole view. Older marks are overwritten. */
const CAPACITY = 1024;
/** Sound is voiced from a mismatch under `enter`, until one over `leave`. */
const LENIENT = { enter: 0.38, leave: 0.55 };
/** For slowing: cycles that hardly repeat would buzz if they were repeated. */
const STRICT = { enter: 0.25, leave: 0.36 };
/** A voiced run starts only if the whole band repeats this well. The few low bands of a hiss can do so by chance. */
const MAX_FIRST_MISMATCH = 0.7;
/** A mark moves by this share of its distance from a sharp pulse, and by at most this share of its period. */
const NUDGE_SHARE = 0.5;
const MAX_NUDGE_PERIODS = 0.1;

export class Marks {
  /** The newest mark. Marks are numbered from 0 up; the cycle after the newest is not known yet. */
  last = 0;
  private readonly finder: PeriodFinder;
  private readonly spans: Spans;
  private readonly sampleRate: number;
  private readonly guide: PitchGuide | undefined;
  private readonly frames = new Float64Array(CAPACITY);
  private readonly periods = new Float64Array(CAPACITY);
  private readonly mismatches = new Float64Array(CAPACITY);
  private readonly nudges = new Float64Array(CAPACITY);
  private readonly runs = new Float64Array(CAPACITY);
  /** The last rough period or 0, and the frame from which it must be searched for again. */
  private roughFrames = 0;
  private staleFrame = 0;
  /** Whether the newest mark lies on a pulse. */
  private isOnPulse = false;

  constructor(finder: PeriodFinder, spans: Spans, sampleRate: number, guide: PitchGuide | undefined) {
    this.finder = finder;
    this.spans = spans;
    this.sampleRate = sampleRate;
    this.guide = guide;
  }

  get first(): number {
    return Math.max(0, this.last - CAPACITY + 2);
  }

  frameOf(mark: number): number {
    return this.frames[mark % CAPACITY];
  }

  /** The lag at which the wave around a mark repeats, or 0 where it is unvoiced. The newest mark repeats the last. */
  periodOf(mark: number): number {
    return this.periods[mark % CAPACITY];
  }

  /** The same between marks, and 0 for one that is gone. */
  periodAt(place: number): number {
    const mark = Math.floor(place);
    if (mark < this.first) return 0;
    const periodFrames = this.periodOf(mark);
    const nextFrames = mark < this.last && place > mark ? this.periodOf(mark + 1) : 0;
    if (periodFrames === 0 || nextFrames === 0) return periodFrames || nextFrames;
    return periodFrames + (place - mark) * (nextFrames - periodFrames);
  }

  /** How unlike the next cycle a voiced one is, from 0 to 1. */
  mismatchOf(mark: number): number {
    return this.mismatches[mark % CAPACITY];
  }

  /** A mark lies a period after the last, and a nudge towards the pulse. This is the sum of all nudges up to it. */
  nudgesOf(mark: number): number {
    return this.nudges[mark % CAPACITY];
  }

  /** The first frame of the voiced or unvoiced run that goes on after a mark. */
  runOf(mark: number): number {
    return this.runs[mark % CAPACITY];
  }

  /** The last mark at or before `frame`, or else the first. */
  before(frame: number): number {
    let low = this.first;
    for (let high = this.last; low < high; ) {
      const middle = Math.ceil((low + high) / 2);
      if (this.frameOf(middle) <= frame) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The frame of the first voiced mark after `mark` and before `endFrame`, or else Infinity. */
  voicedAfter(mark: number, endFrame: number): number {
    for (let next = mark + 1; next <= this.last && this.frameOf(next) < endFrame; next++) {
      if (this.periodOf(next) > 0) return this.frameOf(next);
    }
    return Infinity;
  }

  /** The latest place for a grain that must fall silent by `limitFrame`. */
  latestBefore(limitFrame: number): number {
    const fallFrames = 2 * this.spans.piece;
    let mark = this.before(limitFrame);
    let frame = limitFrame - fallFrames;
    for (; mark > this.first; mark--) {
      const periodFrames = this.periodOf(mark);
      if (periodFrames > 0 && this.frameOf(mark) + periodFrames <= limitFrame) return this.frameOf(mark);
      if (periodFrames === 0 && this.frameOf(mark) < frame) break;
      if (periodFrames > 0) frame = Math.min(frame, this.frameOf(mark) - fallFrames);
    }
    return frame;
  }

  restart(frame: number): void {
    this.last = 0;
    this.frames[0] = frame;
    this.periods[0] = 0;
    this.nudges[0] = 0;
    this.runs[0] = frame;
    this.roughFrames = 0;
    this.staleFrame = frame;
    this.isOnPulse = false;
  }

  /**
   * Adds all the marks that the input before `horizonFrame` decides.
   * @realtime
   */
  extend(horizonFrame: number, isSlowed: boolean): void {
    const { finder, spans } = this;
    const { enter, leave } = isSlowed ? STRICT : LENIENT;
    for (;;) {
      const frame = this.frameOf(this.last);
      if (frame >= this.staleFrame) {
        const lastFrames = this.periodOf(this.last);
        if (frame + finder.roughReach(lastFrames) > horizonFrame) return;
        const roughFrames = finder.rough(frame, lastFrames);
        this.roughFrames = finder.mismatch < (lastFrames > 0 ? leave : enter) ? roughFrames : 0;
        this.staleFrame = frame + spans.minMatch / 2;
      }
      const { roughFrames } = this;
      if (roughFrames === 0) this.addUnvoiced();
      else if (frame + finder.exactReach(roughFrames) > horizonFrame) return;
      else if (this.isOnPulse) this.addCycle(frame, roughFrames);
      else this.addFirstPulse(frame, roughFrames);
    }
  }

  private addUnvoiced(): void {
    this.isOnPulse = false;
    this.add(0, this.spans.step);
  }

  private addFirstPulse(frame: number, roughFrames: number): void {
    this.finder.exact(frame, roughFrames);
    if (this.finder.mismatch > MAX_FIRST_MISMATCH) {
      this.addUnvoiced();
      return;
    }
    const aheadFrames = roughFrames / 2 + this.finder.pulseOffset(frame + roughFrames / 2, roughFrames);
    this.isOnPulse = true;
    if (aheadFrames >= 1) this.add(0, aheadFrames);
  }

  private addCycle(frame: number, roughFrames: number): void {
    const { finder } = this;
    const periodFrames = finder.exact(frame, roughFrames);
    this.mismatches[this.last % CAPACITY] = Math.min(1, finder.mismatch);
    const offsetFrames = finder.pulseOffset(frame + periodFrames, periodFrames);
    const most = MAX_NUDGE_PERIODS * periodFrames;
    this.add(periodFrames, periodFrames + clamp(NUDGE_SHARE * finder.focus * offsetFrames, -most, most));
  }

  /** Closes the cycle after the newest mark with a new one, `stepFrames` on. */
  private add(periodFrames: number, stepFrames: number): void {
    const at = this.last % CAPACITY;
    const frame = this.frames[at];
    if (periodFrames > 0 !== this.periods[at] > 0) this.runs[at] = frame;
    this.periods[at] = periodFrames;
    const next = ++this.last % CAPACITY;
    this.frames[next] = frame + stepFrames;
    this.periods[next] = periodFrames;
    this.mismatches[next] = this.mismatches[at];
    this.nudges[next] = this.nudges[at] + (periodFrames > 0 ? stepFrames - periodFrames : 0);
    this.runs[next] = this.runs[at];
    this.guide?.observe(frame + stepFrames / 2, periodFrames > 0 ? this.sampleRate / periodFrames : 0);
  }
}
