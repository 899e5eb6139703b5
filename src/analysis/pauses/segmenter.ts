// Parts the hops into sound and gaps by Page's (1954) CUSUM test, which dates each change back to where its
// evidence began. A gap is a pause if it is long and quiet enough, and holds no notes.
import { type Ramp, ramp } from '../../dsp/formulas.js';
import type { Background } from './background.js';
import { decibels } from './band-powers.js';
import type { HopHistory } from './hop-history.js';
import type { ToneDetector } from './tone-detector.js';
import { WordReach } from './word-reach.js';

export type HopSpan = readonly [firstHop: number, endHop: number];

/** A likelihood ratio above this speaks for sound, and one below it for a gap. Noise alone mostly stays below. */
const NEUTRAL_RATIO = 5;
/** How much evidence ends a gap, and how much begins one. */
const SOUND_THRESHOLD = 35;
const GAP_THRESHOLD = 25;
const MOST_RATIO = NEUTRAL_RATIO + SOUND_THRESHOLD;
/** Evidence that has neither won nor faded after this long counts as sound. */
const MOST_UNDECIDED_HOPS = 100;
/** A shorter gap may be the closure of a "p", "t" or "k". */
const LEAST_GAP_HOPS = 12;
/** Nor is anything shorter than this worth reporting, after the hangovers. */
const LEAST_PAUSE_HOPS = 5;
/** A pause lies this far below the loudest sound nearby. A short one must lie deeper, since music dips too. */
const LONG_DEPTH_DB = 6;
const SHORT_DEPTH_DB = 20;
const SHORT_HOPS: Ramp = [60, 20];
/** A gap this long is steady for certain. It hands the loudest sound on to a gap that follows within as long again. */
const STEADY_HOPS = 100;
/** Steady noise below −60 dB is a pause even with nothing louder near. */
const FAINT_POWER = 1e-6;
/** Notes this far below the sound are a machine's whine, and no music. */
const WHINE_DEPTH_DB = 45;
/** A gap is searched for notes over this many hops, at these intervals. */
const NOTE_HOPS = 30;
const NOTE_INTERVAL_HOPS = 50;
/** Noise hides the start of a word, and more of its end. This much is kept, less as the word stands higher above it. */
const LEAD_HOPS = 8;
const HANGOVER_HOPS = 12;
const HIDING_DB: Ramp = [45, 15];
/** A word's level is its peak this near to the gap. */
const WORD_HOPS = 40;
/** A sound that is near that level right at its edge is sudden. It hides no tail, and less of a start. */
const EDGE_HOPS = 4;
const SUDDEN_LEAD_HOPS = 3;
const FADED_DB: Ramp = [2, 8];

export class Segmenter {
  readonly pauses: HopSpan[] = [];
  private readonly history: HopHistory;
  private readonly background: Background;
  private readonly tones: ToneDetector;
  private readonly words: WordReach;
  private isGap = true;
  /** For a change, gathered since `changeHop`. */
  private cusum = 0;
  private changeHop = 0;
  // Of the present gap.
  private firstHop = 0;
  private powerSum = 0;
  private summedHop = 0;
  private nearPeak = 0;
  private hangoverHops = 0;
  private searches = 0;
  private finds = 0;

  constructor(history: HopHistory, background: Background, tones: ToneDetector) {
    this.history = history;
    this.background = background;
    this.tones = tones;
    this.words = new WordReach(history, background, tones);
  }

  /** Takes the next hops, for which the background has been estimated. */
  classify(firstHop: number, endHop: number): void {
    const { history, background } = this;
    for (let hop = firstHop; hop < endHop; hop++) {
      const ratio = this.words.covers(hop) ? history.likelihoodRatio(hop, background.powers, MOST_RATIO) : 0;
      this.cusum += this.isGap ? ratio - NEUTRAL_RATIO : NEUTRAL_RATIO - ratio;
      const isStale = hop - this.changeHop >= MOST_UNDECIDED_HOPS;
      if (this.isGap && (this.cusum >= SOUND_THRESHOLD || isStale)) this.closeGap();
      else if (!this.isGap && this.cusum >= GAP_THRESHOLD) this.openGap();
      else if (this.cusum > 0 && !isStale) continue;
      this.cusum = 0;
      this.changeHop = hop + 1;
      if (this.isGap) this.extendGap();
    }
  }

  end(): HopSpan[] {
    if (this.isGap) {
      this.changeHop = this.history.hops;
      this.extendGap();
      this.closeGap();
    }
    return this.pauses;
  }

  /** What is sure so far of a pause that has not ended. */
  openPause(): HopSpan | undefined {
    const { firstHop, summedHop } = this;
    const hops = summedHop - firstHop;
    if (!this.isGap || hops < STEADY_HOPS || !this.isPause(firstHop, summedHop, this.powerSum / hops)) return undefined;
    return [firstHop + this.hangoverHops, summedHop - LEAD_HOPS];
  }

  reset(): void {
    this.words.reset();
    this.pauses.length = 0;
    this.isGap = true;
    this.cusum = this.changeHop = this.firstHop = this.summedHop = 0;
    this.powerSum = this.nearPeak = this.hangoverHops = this.searches = this.finds = 0;
  }

  private openGap(): void {
    const hop = this.changeHop;
    this.isGap = true;
    this.firstHop = this.summedHop = hop;
    this.powerSum = this.searches = this.finds = 0;
    const [lastFirst, lastEnd] = this.pauses.at(-1) ?? [0, 0];
    const goesOn = lastEnd - lastFirst >= STEADY_HOPS && hop - lastEnd <= STEADY_HOPS;
    this.nearPeak = Math.max(this.background.peakPower, goesOn ? this.nearPeak : 0);
    this.hangoverHops = this.hangoverAfter(hop);
  }

  private hangoverAfter(hop: number): number {
    const wordPeak = this.history.peakPower(hop - WORD_HOPS, hop);
    const faded = ramp(decibels(wordPeak, this.history.peakPower(hop - EDGE_HOPS, hop)), FADED_DB);
    return Math.round(HANGOVER_HOPS * faded * this.masking(wordPeak));
  }

  private leadBefore(hop: number, gapPower: number): number {
    const { history } = this;
    const wordPeak = history.peakPower(hop, hop + WORD_HOPS);
    const swelling = ramp(decibels(wordPeak, history.peakPower(hop, hop + EDGE_HOPS)), FADED_DB);
    const leadHops = Math.round(
      (SUDDEN_LEAD_HOPS + (LEAD_HOPS - SUDDEN_LEAD_HOPS) * swelling) * this.masking(wordPeak),
    );
    // Averaging spreads a sudden start over one hop more.
    const isSpread = history.powerAt(hop) <= 2 * gapPower && history.peakPower(hop + 1, hop + 2) > 8 * gapPower;
    return isSpread ? leadHops - 1 : leadHops;
  }

  /** From 0 to 1: how much of a word's edge the background may mask. */
  private masking(wordPeak: number): number {
    return ramp(decibels(wordPeak, this.background.maskingPower), HIDING_DB);
  }

  private extendGap(): void {
    while (this.summedHop < this.changeHop) {
      this.powerSum += this.history.powerAt(this.summedHop++);
      if ((this.summedHop - this.firstHop) % NOTE_INTERVAL_HOPS !== NOTE_HOPS) continue;
      this.searches++;
      if (this.tones.detectsNotes(this.summedHop - NOTE_HOPS, this.summedHop)) this.finds++;
    }
  }

  private closeGap(): void {
    const { firstHop, changeHop: endHop, history } = this;
    this.isGap = false;
    const power = this.powerSum / (endHop - firstHop);
    if (!this.isPause(firstHop, endHop, power)) return;
    const first = firstHop + this.hangoverHops;
    const end = endHop === history.hops ? endHop : endHop - this.leadBefore(endHop, power);
    if (end - first >= Math.min(LEAST_PAUSE_HOPS, history.hops)) this.pauses.push([first, end]);
  }

  private isPause(firstHop: number, endHop: number, power: number): boolean {
    const hops = endHop - firstHop;
    if (hops < Math.min(LEAST_GAP_HOPS, this.history.hops)) return false;
    if (power === 0) return true;
    const depthDb = decibels(Math.max(this.nearPeak, this.background.peakPower), power);
    const neededDb = LONG_DEPTH_DB + (SHORT_DEPTH_DB - LONG_DEPTH_DB) * ramp(hops, SHORT_HOPS);
    if (depthDb > WHINE_DEPTH_DB) return true;
    const isFaint = power < FAINT_POWER && hops >= STEADY_HOPS;
    if (hops < LEAST_GAP_HOPS || (depthDb < neededDb && !isFaint)) return false;
    return this.searches > 0 ? 2 * this.finds < this.searches : !this.tones.detectsNotes(firstHop, endHop);
  }
}
