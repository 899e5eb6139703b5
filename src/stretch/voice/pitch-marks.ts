// Pitch marks: one on the pulse of each voiced cycle, and one every few milliseconds elsewhere.
import { clamp } from '../../core/samples.js';
import { clarityOf, HumGate, MAINS_HZ } from '../../dsp/hum-gate.js';
import { DELAY_TAPS } from './grain-mixer.js';
import type { PitchGuide } from './guide.js';
import type { PeriodFinder } from './period-finder.js';
import type { Spans } from './spans.js';

/** More than the shortest periods in the engine's whole view. Older marks are overwritten. */
const CAPACITY = 2048;
/** Voicing with hysteresis: it starts at a normalised difference under `enter`, and ends at one over `leave`. */
const LENIENT = { enter: 0.38, leave: 0.55 };
/** For slowing: cycles that hardly repeat would buzz if they were repeated. */
const STRICT = { enter: 0.25, leave: 0.36 };
/** A voiced run starts only if the whole band repeats this well. The few low bands of a hiss can do so by chance. */
const MAX_FIRST_DIFFERENCE = 0.7;
/** A mark moves by this share of its distance from a sharp pulse, and by at most this share of its period. */
const NUDGE_SHARE = 0.5;
const MAX_NUDGE_PERIODS = 0.1;
/** No cycle starts earlier. The step from silence to frame 0 would pass for a pulse. */
const FIRST_CYCLE_FRAME = 1;
/** Faint sound has the period of the mains if its difference there is less by this much. */
const MAINS_COST = 0.05;
/** Whatever is voiced is at least this clear. */
const VOICED_CLARITY = 0.5;
/** Neighbouring periods differ by more only where the search went over to a multiple. */
const LEAP_RATIO = 1.3;

/** The wave may repeat at both such periods, but not at one between them. */
export function isLeap(frames: number, otherFrames: number): boolean {
  return frames > LEAP_RATIO * otherFrames || otherFrames > LEAP_RATIO * frames;
}

export class PitchMarks {
  /** The newest mark. PitchMarks are numbered from 0 up; the cycle after the newest is not known yet. */
  last = 0;
  /** Where the note that the input begins with ends, as far as is known. Near 0 if it begins with none. */
  openingEndFrame = 0;
  private readonly finder: PeriodFinder;
  private readonly spans: Spans;
  private readonly sampleRate: number;
  private readonly guide: PitchGuide | undefined;
  private readonly hum = new HumGate();
  private readonly frames = new Float64Array(CAPACITY);
  private readonly periods = new Float64Array(CAPACITY);
  private readonly differences = new Float64Array(CAPACITY);
  private readonly nudges = new Float64Array(CAPACITY);
  private readonly runs = new Float64Array(CAPACITY);
  /** The last coarse period or 0, and the frame from which it must be searched for again. */
  private coarseFrames = 0;
  private staleFrame = 0;
  private searchedFrame = 0;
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

  /** The period interpolated between marks, and 0 for a mark that was overwritten. */
  periodAt(markIndex: number): number {
    const mark = Math.floor(markIndex);
    if (mark < this.first) return 0;
    const periodFrames = this.periodOf(mark);
    const nextFrames = mark < this.last && markIndex > mark ? this.periodOf(mark + 1) : 0;
    if (periodFrames === 0 || nextFrames === 0) return periodFrames || nextFrames;
    if (isLeap(periodFrames, nextFrames)) return periodFrames;
    return periodFrames + (markIndex - mark) * (nextFrames - periodFrames);
  }

  /** The normalised difference between a voiced cycle and the next, from 0 to 1. */
  differenceOf(mark: number): number {
    return this.differences[mark % CAPACITY];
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

  /** Where the first mark from `frame` on will lie, if the period of the newest, which is voiced, holds. */
  predictedAfter(frame: number): number {
    const lastFrame = this.frameOf(this.last);
    const periodFrames = this.periodOf(this.last);
    return lastFrame + Math.ceil((frame - lastFrame) / periodFrames) * periodFrames;
  }

  /** The latest centre for a grain whose window must end by `limitFrame`. */
  latestBefore(limitFrame: number): number {
    const fallFrames = 2 * this.spans.unvoicedHop;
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
    this.openingEndFrame = frame < FIRST_CYCLE_FRAME ? Infinity : 0;
    this.frames[0] = frame;
    this.periods[0] = 0;
    this.nudges[0] = 0;
    this.runs[0] = frame;
    this.coarseFrames = 0;
    this.staleFrame = this.searchedFrame = frame;
    this.hum.reset();
    this.finder.restart();
    this.isOnPulse = false;
  }

  /**
   * Adds all the marks that the input before `horizonFrame` decides. Hum is unvoiced only where voiced cycles get a new
   * pitch: otherwise it stretches best cycle by cycle.
   * @realtime
   */
  extend(horizonFrame: number, isSlowed: boolean, isRepitched: boolean): void {
    const { finder, spans } = this;
    for (;;) {
      const frame = this.frameOf(this.last);
      if (frame < FIRST_CYCLE_FRAME) {
        this.add(0, Math.min(spans.markStep, FIRST_CYCLE_FRAME - frame));
        continue;
      }
      if (frame >= this.staleFrame && !this.searchCoarse(frame, horizonFrame, isSlowed, isRepitched)) return;
      const { coarseFrames } = this;
      if (coarseFrames === 0) this.addUnvoiced();
      else if (finder.fineEndFrame(frame, coarseFrames) > horizonFrame) return;
      else if (this.isOnPulse) this.addCycle(frame, coarseFrames);
      else this.addFirstPulse(frame, coarseFrames, isSlowed ? horizonFrame : Infinity);
    }
  }

  /** Renews the coarse period for the mark at `frame`. False if that takes more input. */
  private searchCoarse(frame: number, horizonFrame: number, isSlowed: boolean, isRepitched: boolean): boolean {
    const { finder } = this;
    const { enter, leave } = isSlowed ? STRICT : LENIENT;
    const lastFrames = this.periodOf(this.last);
    const latestFrame = horizonFrame - finder.coarseReachFrames(lastFrames);
    if (frame > latestFrame) return false;
    // The silence before the input would hide a period, so the first marks take theirs from a little later.
    const clearFrame = Math.max(frame, finder.firstCoarseFrame(lastFrames));
    const searchFrame = Math.min(clearFrame, latestFrame);
    const coarseFrames = finder.coarsePeriod(searchFrame, lastFrames, isRepitched);
    const isVoiced = finder.difference < (lastFrames > 0 ? leave : enter);
    // At low latency that much may not be loaded yet. A search that saw some silence counts only if it found one.
    if (!isVoiced && clearFrame > latestFrame) return false;
    const isHum = isRepitched && this.isHum(searchFrame, isVoiced ? coarseFrames : 0, frame - this.searchedFrame);
    const foundFrames = isVoiced && !isHum ? coarseFrames : 0;
    const knownFrames = this.knownPeriodAt(frame);
    this.coarseFrames = knownFrames > 0 && isLeap(foundFrames, knownFrames) ? knownFrames : foundFrames;
    this.searchedFrame = frame;
    this.staleFrame = frame + this.spans.minMatch / 2;
    return true;
  }

  /** The guide's, or 0. */
  private knownPeriodAt(frame: number): number {
    const frames = this.sampleRate / (this.guide?.knownHzAt?.(frame) ?? 0);
    return frames >= this.spans.minPeriod && frames <= this.spans.maxPeriod ? frames : 0;
  }

  /** Whether the period just found at `frame`, or 0, belongs to hum. It stands for `frames` of the input. */
  private isHum(frame: number, periodFrames: number, frames: number): boolean {
    const { finder, hum, sampleRate } = this;
    if (periodFrames === 0) return hum.isHum(0, 0, 0, 0);
    const power = finder.powerAround(frame);
    let hz = sampleRate / periodFrames;
    let { difference } = finder;
    // The cycle of the mains may be longer than any that is sought, and then one of its harmonics was found.
    for (let nth = 0; nth < MAINS_HZ.length && hum.isFaint(power); nth++) {
      if (sampleRate / MAINS_HZ[nth] < this.spans.maxPeriod) continue;
      const mainsDifference = finder.differenceBehind(frame, sampleRate / MAINS_HZ[nth]);
      if (mainsDifference + MAINS_COST >= difference) continue;
      difference = mainsDifference;
      hz = MAINS_HZ[nth];
    }
    return hum.isHum(hz, Math.max(VOICED_CLARITY, clarityOf(difference)), power, frames / sampleRate);
  }

  private addUnvoiced(): void {
    this.openingEndFrame = Math.min(this.openingEndFrame, this.frameOf(this.last));
    this.isOnPulse = false;
    this.add(0, this.spans.markStep);
  }

  /** A grain that is to be repeated must end by `limitFrame`. */
  private addFirstPulse(frame: number, coarseFrames: number, limitFrame: number): void {
    this.finder.finePeriod(frame, coarseFrames);
    if (this.finder.difference > MAX_FIRST_DIFFERENCE && !this.knownPeriodAt(frame)) {
      this.addUnvoiced();
      return;
    }
    const aheadFrames = coarseFrames / 2 + this.finder.pulseOffset(frame + coarseFrames / 2, coarseFrames);
    this.isOnPulse = true;
    // At the start of the input, only the second mark has a whole grain. If waiting for the pulse would put that out
    // of reach, the run starts off the pulse, and the nudges bring it there.
    const canWait = frame > FIRST_CYCLE_FRAME || frame + aheadFrames + 2 * coarseFrames + DELAY_TAPS <= limitFrame;
    if (aheadFrames >= 1 && canWait) this.add(0, aheadFrames);
  }

  private addCycle(frame: number, coarseFrames: number): void {
    const { finder } = this;
    const periodFrames = finder.finePeriod(frame, coarseFrames);
    this.differences[this.last % CAPACITY] = Math.min(1, finder.difference);
    const offsetFrames = finder.pulseOffset(frame + periodFrames, periodFrames);
    const most = MAX_NUDGE_PERIODS * periodFrames;
    this.add(periodFrames, periodFrames + clamp(NUDGE_SHARE * finder.pulseSharpness * offsetFrames, -most, most));
  }

  /** Sets the newest mark's period, and adds a mark `stepFrames` after it. */
  private add(periodFrames: number, stepFrames: number): void {
    const at = this.last % CAPACITY;
    const frame = this.frames[at];
    if (periodFrames > 0 !== this.periods[at] > 0) this.runs[at] = frame;
    this.periods[at] = periodFrames;
    const next = ++this.last % CAPACITY;
    this.frames[next] = frame + stepFrames;
    this.periods[next] = periodFrames;
    this.differences[next] = this.differences[at];
    this.nudges[next] = this.nudges[at] + (periodFrames > 0 ? stepFrames - periodFrames : 0);
    this.runs[next] = this.runs[at];
    this.guide?.observe(frame + stepFrames / 2, periodFrames > 0 ? this.sampleRate / periodFrames : 0);
  }
}
