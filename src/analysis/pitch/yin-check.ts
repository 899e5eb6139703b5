// A method reads a spectrum, which cannot part the harmonics of a very low tone, and seeks periods only in its range.
// So its pitch is checked on the wave itself, by the normalised difference of YIN (de Cheveigné and Kawahara 2002).
import { roundUp } from '../../core/samples.js';
import { waveKernels } from '../../dsp/generated/wave.js';
import { heap } from '../../dsp/heap.js';
import { LAG_BATCH, normalisedDifferences } from '../../dsp/normalised-difference.js';
import { Rows } from '../../dsp/rows.js';
import { TINY_SAMPLE } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';
import { FILTER_PAST_FRAMES, InputBuffer } from './input-buffer.js';
import type { MethodSettings } from './method.js';
import { MIN_HZ } from './options.js';

/** What lies under this many times the lowest pitch counts less, so that hum does not spoil a note above it. */
const CORNER_PER_MIN_HZ = 2;
/** At least this much of the wave is compared with its next cycle. */
const MATCH_SECONDS = 0.02;
/** A period with more difference is in doubt. */
const DOUBTFUL_DIFFERENCE = 0.1;
/** A period below the range must have under this share of the difference of any in it, less what whole lags can miss. */
const BETTER_SHARE = 0.25;
const LEAST_GAIN = 0.02;
/** The same goes for one under this, where harmonics blur, if the pitch that was read is this many times as high. */
const UNRESOLVED_HZ = 65;
const OTHER_TONE_RATIO = 1.5;
/** Such periods are sought this often, and from this much later on, to be clear of a tone's attack. */
const SEARCH_SECONDS = 0.06;
const ATTACK_SECONDS = 0.03;
/** The first look compares this share of the longest period. */
const COARSE_SHARE = 0.3;
/** One that is found holds for this long, which takes it to the tone's end. */
const HOLD_SECONDS = 0.25;

/** Its workspace must be open. */
export class YinCheck {
  /** Of the last pitch that was checked: 0 if the wave repeats perfectly at its period, and 1 if it does not at all. */
  difference = 1;
  private readonly kernels = waveKernels();
  private readonly settings: MethodSettings;
  private readonly smoothed: InputBuffer;
  private readonly signal: InputBuffer;
  private readonly differences: Rows;
  /** The period of the lowest tone that is heard as one. */
  private readonly longestFrames: number;
  private readonly pole: number;
  private searchFrame = 0;
  private lowUntilFrame = 0;

  constructor(workspace: Workspace, settings: MethodSettings) {
    const { sampleRate, hopFrames, minHz, lookaheadSteps } = settings;
    this.settings = settings;
    this.longestFrames = roundUp(sampleRate / MIN_HZ.min, 4);
    // No method is further ahead of its final step than its look-ahead and two of the longest periods.
    const keptFrames = lookaheadSteps * hopFrames + 4 * this.longestFrames;
    this.smoothed = new InputBuffer(workspace, 1, FILTER_PAST_FRAMES, keptFrames);
    this.signal = new InputBuffer(workspace, 1, keptFrames, 0);
    this.differences = new Rows(workspace, 1, this.longestFrames + 1 + LAG_BATCH);
    this.pole = Math.exp((-2 * Math.PI * CORNER_PER_MIN_HZ * minHz) / sampleRate);
  }

  reset(): void {
    this.smoothed.reset();
    this.signal.reset();
    this.searchFrame = this.lowUntilFrame = 0;
  }

  /**
   * Takes what is new in the method's input. It is smoothed, since the highest harmonics cannot be compared between
   * frames.
   * @realtime
   */
  follow(input: InputBuffer): void {
    const { kernels, smoothed, signal } = this;
    const frames = input.endFrame - signal.endFrame;
    const startFrame = signal.extend(frames);
    smoothed.extend(frames);
    kernels.smooth(input.address(startFrame), smoothed.address(startFrame), frames);
    kernels.highPass(smoothed.address(startFrame), this.pole, signal.address(startFrame), frames);
    signal.clean(startFrame, TINY_SAMPLE);
  }

  /**
   * Whether the pitch that was read around `frame` is only a part of a tone that is too low for the method.
   * @realtime
   */
  isPartOfLowTone(frame: number, hz: number): boolean {
    const { sampleRate, minHz } = this.settings;
    this.difference = this.differenceAt(frame, Math.min(this.longestFrames, sampleRate / hz));
    if (this.difference < DOUBTFUL_DIFFERENCE) return false;
    if (frame >= this.searchFrame) {
      this.searchFrame = frame + SEARCH_SECONDS * sampleRate;
      const lowHz = Math.max(minHz, Math.min(UNRESOLVED_HZ, hz / OTHER_TONE_RATIO));
      const isLow = this.repeatsOnlyBelow(lowHz, frame + Math.round(ATTACK_SECONDS * sampleRate));
      if (isLow) this.lowUntilFrame = frame + HOLD_SECONDS * sampleRate;
    }
    return frame < this.lowUntilFrame;
  }

  private differenceAt(frame: number, periodFrames: number): number {
    const { signal, differences } = this;
    const lag = Math.round(periodFrames);
    // Between the pulses of a very low tone, a short stretch repeats at any lag.
    const leastFrames = frame < this.lowUntilFrame ? this.longestFrames : MATCH_SECONDS * this.settings.sampleRate;
    const count = roundUp(Math.max(lag, leastFrames), 4);
    const start = Math.min(frame - ((count + lag) >> 1), signal.endFrame - count - lag - 1);
    this.kernels.nsdfAtThreeLags(signal.address(start), signal.address(start + lag - 1), count, differences.at());
    const at = differences.index();
    const before = heap.f32[at];
    const middle = heap.f32[at + 1];
    const after = heap.f32[at + 2];
    // Between lags the similarity follows a cosine. A parabola would miss the top of a high tone's.
    const radians = Math.acos((before + after) / (2 * middle));
    if (!(middle > 0 && radians > 0 && radians < 3)) return 1 - middle;
    const turn = radians * (periodFrames - lag);
    return Math.max(0, 1 - middle * Math.cos(turn) - ((after - before) * Math.sin(turn)) / (2 * Math.sin(radians)));
  }

  /** Whether the wave repeats below `lowHz` and not above, from `frame` on, or as near to that as is loaded. */
  private repeatsOnlyBelow(lowHz: number, frame: number): boolean {
    const { signal, differences, longestFrames, settings } = this;
    const start = Math.min(frame, signal.endFrame - 2 * longestFrames);
    const firstLowLag = Math.min(longestFrames, Math.ceil(settings.sampleRate / lowHz + 0.5));
    // A tone repeats in any part of its cycle, so a short look rules out most sound.
    const coarseFrames = roundUp(COARSE_SHARE * longestFrames, 4);
    const lowLags = longestFrames - firstLowLag + 2;
    normalisedDifferences(
      signal,
      start,
      start + firstLowLag - 1,
      coarseFrames,
      lowLags,
      differences.at(0, firstLowLag - 1),
    );
    if (this.deepestDip(firstLowLag, longestFrames) > DOUBTFUL_DIFFERENCE) return false;
    normalisedDifferences(signal, start, start, longestFrames, longestFrames + 1, differences.at());
    const below = this.deepestDip(firstLowLag, longestFrames);
    return below < DOUBTFUL_DIFFERENCE && below < BETTER_SHARE * this.deepestDip(1, firstLowLag) - LEAST_GAIN;
  }

  private deepestDip(firstLag: number, endLag: number): number {
    const values = heap.f32;
    const first = this.differences.index();
    let least = 1;
    for (let at = first + firstLag; at < first + endLag; at++) {
      if (values[at] < least && values[at] < values[at - 1] && values[at] <= values[at + 1]) least = values[at];
    }
    return least;
  }
}
