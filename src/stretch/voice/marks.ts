// Pitch marks: one on the pulse of each voiced cycle, and one every few milliseconds elsewhere.
import { clamp } from '../../core/samples.js';
import type { PitchGuide } from './guide.js';
import type { PeriodFinder } from './period-finder.js';
import { type Spans, X } from './spans.js';

/** More than the shortest periods in the engine's whole view. Older marks are overwritten. */
const CAPACITY = 1024;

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
  extend(horizonFrame: number): void {
    const { finder, spans } = this;
    for (;;) {
      const frame = this.frameOf(this.last);
      if (frame >= this.staleFrame) {
        const lastFrames = this.periodOf(this.last);
        if (frame + finder.roughReach(lastFrames) > horizonFrame) return;
        const roughFrames = finder.rough(frame, lastFrames);
        this.roughFrames = finder.mismatch < (lastFrames > 0 ? (X.stay ?? 0.6) : (X.enter ?? 0.45)) ? roughFrames : 0;
        this.staleFrame = frame + spans.minMatch / 2;
      }
      const { roughFrames } = this;
      if (roughFrames === 0) {
        this.isOnPulse = false;
        this.add(0, spans.step);
      } else if (frame + finder.exactReach(roughFrames) > horizonFrame) return;
      else if (this.isOnPulse) this.addCycle(frame, roughFrames);
      else this.addFirstPulse(frame, roughFrames);
    }
  }

  private addFirstPulse(frame: number, roughFrames: number): void {
    const aheadFrames = roughFrames / 2 + this.finder.pulseOffset(frame + roughFrames / 2, roughFrames);
    this.isOnPulse = true;
    if (aheadFrames >= 1) this.add(0, aheadFrames);
  }

  private addCycle(frame: number, roughFrames: number): void {
    const { finder } = this;
    const periodFrames = finder.exact(frame, roughFrames);
    this.mismatches[this.last % CAPACITY] = Math.min(1, finder.mismatch);
    const offsetFrames = finder.pulseOffset(frame + periodFrames, periodFrames);
    const most = (X.maxn ?? 0.1) * periodFrames;
    this.add(periodFrames, periodFrames + clamp((X.nudge ?? 0.5) * finder.focus * offsetFrames, -most, most));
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
