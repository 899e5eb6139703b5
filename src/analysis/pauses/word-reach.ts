import type { Background } from './background.js';
import type { HopHistory } from './hop-history.js';
import type { ToneDetector } from './tone-detector.js';

/** A breath or a rustle lies at least 30 dB below the speech on both sides, and at most 30 dB above the troughs. */
const BELOW_SPEECH = 1e-3;
const ABOVE_TROUGHS = 1e3;
/** Troughs less than 40 dB below the speech may be those of a music bed, and then nothing counts as faint. */
const QUIET_TROUGHS = 1e-4;
/** The weak consonants of a word lie this near to its loud or voiced part. */
const BEFORE_HOPS = 22;
const AFTER_HOPS = 28;
/** A faint sound is searched for a voice at these intervals, where its likelihood ratio reaches this. Noise may pass once by chance, so it must twice. */
const VOICE_INTERVAL_HOPS = 3;
const CLEAR_RATIO = 15;

/** Where a sound may belong to a word. What is faint, has no pitch and lies far from any word belongs to the pause. */
export class WordReach {
  private readonly history: HopHistory;
  private readonly background: Background;
  private readonly tones: ToneDetector;
  private nextHop = 0;
  private lastWordHop = -Infinity;

  constructor(history: HopHistory, background: Background, tones: ToneDetector) {
    this.history = history;
    this.background = background;
    this.tones = tones;
  }

  reset(): void {
    this.nextHop = 0;
    this.lastWordHop = -Infinity;
  }

  /** To be asked of each hop in turn. */
  covers(hop: number): boolean {
    for (const endHop = Math.min(this.history.hops, hop + BEFORE_HOPS + 1); this.nextHop < endHop; this.nextHop++) {
      if (this.isLoud(this.nextHop) || this.isVoiced(this.nextHop)) this.lastWordHop = this.nextHop;
    }
    return hop - this.lastWordHop <= AFTER_HOPS;
  }

  private isLoud(hop: number): boolean {
    const { peakBefore, peakAfter, troughPower } = this.background;
    const speechPower = Math.min(peakBefore, peakAfter);
    if (troughPower >= QUIET_TROUGHS * speechPower) return true;
    return this.history.powerAt(hop) >= Math.min(BELOW_SPEECH * speechPower, ABOVE_TROUGHS * troughPower);
  }

  private isVoiced(hop: number): boolean {
    return (
      hop % VOICE_INTERVAL_HOPS === 0 &&
      this.history.likelihoodRatio(hop, this.background.powers, CLEAR_RATIO) === CLEAR_RATIO &&
      this.tones.detectsVoice(hop) &&
      this.tones.detectsVoice(hop + VOICE_INTERVAL_HOPS)
    );
  }
}
