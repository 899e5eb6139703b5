import { Workspace } from '../../dsp/workspace.js';
import { BandLevels } from './band-levels.js';
import { chooseTempo, type DetectedTempo } from './choose-tempo.js';
import { OnsetStrength } from './onset-strength.js';
import type { BpmRange } from './options.js';
import { Repetition } from './repetition.js';
import { RunningCorrelation } from './running-correlation.js';

/** Eight beats of the slowest tempo. */
const MAX_LAG_SECONDS = 16;
/** Below this a sound is steady, and what repeats in it is a ripple that nobody hears as a beat. */
const MIN_ACTIVITY = 0.003;

/** Finds the one tempo of a stream of any length, in fixed memory. */
export class TempoDetector {
  private readonly levels: BandLevels;
  private readonly onsets: OnsetStrength;
  private readonly correlation: RunningCorrelation;

  constructor(sampleRate: number, channels: number) {
    const workspace = new Workspace();
    this.levels = new BandLevels(workspace, sampleRate, channels);
    this.onsets = new OnsetStrength(this.levels.bands);
    this.correlation = new RunningCorrelation(workspace, Math.ceil(MAX_LAG_SECONDS / this.levels.hopSeconds));
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.levels.write(block, frames, (levels) => this.correlation.add(this.onsets.next(levels)));
  }

  /** Of all that was written so far. */
  tempo(range: BpmRange): DetectedTempo | undefined {
    if (this.onsets.activity < MIN_ACTIVITY) return undefined;
    const { correlation } = this;
    return chooseTempo(new Repetition(correlation.totals(), correlation.count, this.levels.hopSeconds), range);
  }
}
