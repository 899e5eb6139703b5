/** How far the input and the output have moved, in frames: an analysis hop Ha and a synthesis hop Hs. */
export interface Step {
  inputFrames: number;
  outputFrames: number;
}

/** A long window serves until the output or the input has moved this many hops. */
export const LONG_HOPS = 4;

/** What the three phases know of the grain in hand: one window of the input on its way to the output. */
export class Grain {
  /** Where it is taken from the input. */
  centreFrame = 0;
  /** Whether it has no grain to go on from. */
  isFirst = true;
  /** Whether it lies at an attack, and whether one is about to enter the short window or is still in it. */
  isTransient = false;
  isNearAttack = false;
  /** Whether attacks follow each other so fast that a long window holds two. */
  isRoll = false;
  /** Analysis hop ÷ synthesis hop, by the time map. */
  hopRatio = 1;
  formantFactor = 1;
  /** Whether a long window is taken with it, and how far it lies from the latest, which may be its own. */
  hasLongWindow = false;
  readonly sinceLong: Step = { inputFrames: 0, outputFrames: 0 };
  private readonly sinceShort: Step = { inputFrames: 0, outputFrames: 0 };
  private readonly betweenLongs: Step = { inputFrames: 0, outputFrames: 0 };

  /** From the last short window to this one. */
  get shortStep(): Step | undefined {
    return this.isFirst ? undefined : this.sinceShort;
  }

  /** Between the last two long windows. */
  get longStep(): Step | undefined {
    return this.isFirst ? undefined : this.betweenLongs;
  }

  /** What the output has gained on the input since the last grain: Hs − Ha. */
  get slipFrames(): number {
    return this.sinceShort.outputFrames - this.sinceShort.inputFrames;
  }

  moveBy(analysisHopFrames: number, synthesisHopFrames: number): void {
    const { sinceShort, sinceLong, betweenLongs } = this;
    this.centreFrame += analysisHopFrames;
    sinceShort.inputFrames = analysisHopFrames;
    sinceShort.outputFrames = synthesisHopFrames;
    sinceLong.inputFrames += analysisHopFrames;
    sinceLong.outputFrames += synthesisHopFrames;
    const longestFrames = Math.max(sinceLong.inputFrames, sinceLong.outputFrames);
    this.hasLongWindow = this.isFirst || longestFrames >= LONG_HOPS * synthesisHopFrames;
    if (!this.hasLongWindow) return;
    betweenLongs.inputFrames = sinceLong.inputFrames;
    betweenLongs.outputFrames = sinceLong.outputFrames;
    sinceLong.inputFrames = 0;
    sinceLong.outputFrames = 0;
  }
}
