// Parts the hops into sound and gaps by Page's (1954) cumulative sum, which dates each change back to where its
// evidence began. A gap is a pause if it is long and quiet enough, and holds no notes.
import { type Ramp, ramp } from '../../dsp/formulas.js';
import type { Background } from './background.js';
import type { HopHistory } from './hop-history.js';

export type HopSpan = readonly [firstHop: number, endHop: number];

/** A likelihood ratio above this speaks for sound, and one below it for a gap. Noise alone gives about 2. */
const NEUTRAL_RATIO = 5;
/** How much evidence ends a gap, and how much begins one. */
const SOUND_EVIDENCE = 30;
const GAP_EVIDENCE = 20;
/** Evidence that has neither won nor faded after this long counts as sound. */
const MOST_DOUBT_HOPS = 100;
/** A shorter gap may be the closure of a "p", "t" or "k". */
const LEAST_GAP_HOPS = 12;
/** Nor is anything shorter than this worth reporting, after the hangovers. */
const LEAST_PAUSE_HOPS = 5;
/** A background whose level jumps by 6 dB is another, such as a held note, and is judged by itself. */
const LEVEL_JUMP = 1.4;
/** A pause lies this far below the loudest sound nearby. A short one must lie deeper, since music dips too. */
const LONG_DEPTH_DB = 6;
const SHORT_DEPTH_DB = 20;
const SHORT_HOPS: Ramp = [60, 20];
/** Input that is all noise, with nothing louder to go by, is a pause below −60 dB. */
const FAINT_POWER = 1e-6;
/** Notes this far below the sound are a machine's whine, and no music. */
const WHINE_DEPTH_DB = 45;
/** A gap is searched for notes over this many hops, at these intervals. */
const NOTE_HOPS = 30;
const NOTE_INTERVAL_HOPS = 50;
/** Noise hides the start of a word, and more of its end. This much is kept, less as the word stands higher above it. */
const LEAD_HOPS = 6;
const HANGOVER_HOPS = 12;
const HIDING_DB: Ramp = [45, 15];
/** A word's level is its peak this near to the gap. */
const WORD_HOPS = 40;
/** A sound that is still near that level just before the gap was cut off, and has no tail to hide. */
const EDGE_HOPS = 4;
const FADED_DB: Ramp = [2, 8];

const decibels = (power: number, reference: number): number => 10 * Math.log10((power + 1e-30) / (reference + 1e-30));

export class Segmenter {
  private readonly history: HopHistory;
  private readonly background: Background;
  private readonly hearsNotes: (firstHop: number, endHop: number) => boolean;
  private readonly pauses: HopSpan[] = [];
  private isGap = true;
  /** For a change, gathered since `changeHop`. */
  private evidence = 0;
  private changeHop = 0;
  private level = 0;
  // Of the present gap.
  private firstHop = 0;
  private powerSum = 0;
  private summedHop = 0;
  private nearPeak = 0;
  private wordPeak = 0;
  private edgePeak = 0;
  private searches = 0;
  private finds = 0;

  constructor(history: HopHistory, background: Background, hearsNotes: Segmenter['hearsNotes']) {
    this.history = history;
    this.background = background;
    this.hearsNotes = hearsNotes;
  }

  /** Takes the next hops, for which the background has been estimated. */
  judge(firstHop: number, endHop: number): void {
    const { history, background } = this;
    if (firstHop > 0 && this.isGap && Math.abs(background.level - this.level) > LEVEL_JUMP) {
      this.closeGap();
      this.evidence = 0;
      this.changeHop = firstHop;
    }
    this.level = background.level;
    for (let hop = firstHop; hop < endHop; hop++) {
      const forSound = history.likelihoodRatio(hop, background.powers, NEUTRAL_RATIO + SOUND_EVIDENCE) - NEUTRAL_RATIO;
      this.evidence += this.isGap ? forSound : -forSound;
      const isStale = hop - this.changeHop >= MOST_DOUBT_HOPS;
      if (this.isGap && (this.evidence >= SOUND_EVIDENCE || isStale)) this.closeGap();
      else if (!this.isGap && this.evidence >= GAP_EVIDENCE) this.openGap();
      else if (this.evidence > 0 && !isStale) continue;
      this.evidence = 0;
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

  private openGap(): void {
    const hop = this.changeHop;
    this.isGap = true;
    this.firstHop = this.summedHop = hop;
    this.powerSum = this.searches = this.finds = 0;
    this.nearPeak = this.background.peakPower;
    this.wordPeak = this.history.peakPower(hop - WORD_HOPS, hop);
    this.edgePeak = this.history.peakPower(hop - EDGE_HOPS, hop);
  }

  private extendGap(): void {
    while (this.summedHop < this.changeHop) {
      this.powerSum += this.history.powerAt(this.summedHop++);
      if ((this.summedHop - this.firstHop) % NOTE_INTERVAL_HOPS !== NOTE_HOPS) continue;
      this.searches++;
      if (this.hearsNotes(this.summedHop - NOTE_HOPS, this.summedHop)) this.finds++;
    }
  }

  private closeGap(): void {
    const { firstHop, changeHop: endHop, history } = this;
    this.isGap = false;
    const power = this.powerSum / (endHop - firstHop);
    if (!this.isPause(firstHop, endHop, power)) return;
    const faded = ramp(decibels(this.wordPeak, this.edgePeak), FADED_DB);
    const hangover = HANGOVER_HOPS * faded * ramp(decibels(this.wordPeak, power), HIDING_DB);
    const lead = LEAD_HOPS * ramp(decibels(history.peakPower(endHop, endHop + WORD_HOPS), power), HIDING_DB);
    const first = firstHop + Math.round(hangover);
    const end = endHop === history.hops ? endHop : endHop - Math.round(lead);
    if (end - first >= Math.min(LEAST_PAUSE_HOPS, history.hops)) this.pauses.push([first, end]);
  }

  private isPause(firstHop: number, endHop: number, power: number): boolean {
    const hops = endHop - firstHop;
    if (hops < Math.min(LEAST_GAP_HOPS, this.history.hops)) return false;
    if (power === 0) return true;
    const depthDb = decibels(Math.max(this.nearPeak, this.background.peakPower), power);
    const neededDb = LONG_DEPTH_DB + (SHORT_DEPTH_DB - LONG_DEPTH_DB) * ramp(hops, SHORT_HOPS);
    if (depthDb > WHINE_DEPTH_DB) return true;
    if (hops < LEAST_GAP_HOPS || (depthDb < neededDb && !(power < FAINT_POWER && hops === this.history.hops)))
      return false;
    return this.searches > 0 ? 2 * this.finds < this.searches : !this.hearsNotes(firstHop, endHop);
  }
}
