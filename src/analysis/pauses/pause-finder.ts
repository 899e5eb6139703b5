import { copySamples } from '../../core/samples.js';
import type { TimeSpan } from '../../core/time-map.js';
import { heap } from '../../dsp/heap.js';
import { SlidingWindow, TINY_SAMPLE } from '../../dsp/sliding-window.js';
import { Workspace } from '../../dsp/workspace.js';
import { Background, BLOCK_HOPS, REACH_BLOCKS } from './background.js';
import { BandPowers, HOP_SECONDS } from './band-powers.js';
import { HopHistory } from './hop-history.js';
import { type HopSpan, Segmenter } from './segmenter.js';
import { ToneDetector } from './tone-detector.js';

/** How much of a block is worked on at once. */
const PIECE_HOPS = 16;
/** A gap is searched for notes at most this long after it began: the background's reach, and two seconds. */
const KEPT_SECONDS = REACH_BLOCKS * BLOCK_HOPS * HOP_SECONDS + 2;

/** Finds the pauses of a stream. It holds a few seconds, and the result does not depend on the blocks. */
export class PauseFinder {
  private readonly workspace = new Workspace();
  private readonly sampleRate: number;
  private readonly signal: SlidingWindow;
  private readonly bands: BandPowers;
  private readonly tones: ToneDetector;
  private readonly history: HopHistory;
  private readonly background: Background;
  private readonly segmenter: Segmenter;
  private readonly hopPowers: Float64Array;
  private readonly blockSums: Float64Array;
  private classifiedBlocks = 0;

  constructor(sampleRate: number, channels: number) {
    this.sampleRate = sampleRate;
    this.bands = new BandPowers(this.workspace, sampleRate);
    const { hopFrames, spanFrames, widths } = this.bands;
    this.signal = new SlidingWindow(this.workspace, channels, spanFrames + PIECE_HOPS * hopFrames);
    this.tones = new ToneDetector(this.workspace, sampleRate, channels, hopFrames, KEPT_SECONDS);
    this.history = new HopHistory(widths);
    this.background = new Background(widths.length);
    this.segmenter = new Segmenter(this.history, this.background, this.tones);
    this.hopPowers = new Float64Array(widths.length);
    this.blockSums = new Float64Array(widths.length);
  }

  write(block: readonly Float32Array[], frames: number): void {
    const { signal, history, tones } = this;
    const { hopFrames, spanFrames } = this.bands;
    this.workspace.open();
    for (let offset = 0; offset < frames; offset += PIECE_HOPS * hopFrames) {
      const count = Math.min(PIECE_HOPS * hopFrames, frames - offset);
      signal.makeRoom(Math.min(history.hops * hopFrames, tones.neededFrame), signal.endFrame + count);
      for (let channel = 0; channel < signal.channels; channel++) {
        copySamples(block[channel], offset, heap.f32, signal.index(signal.endFrame, channel), count);
      }
      signal.endFrame += count;
      signal.clean(signal.endFrame - count, TINY_SAMPLE);
      tones.take(signal);
      while (history.hops * hopFrames + spanFrames <= signal.endFrame) this.measureHop();
    }
  }

  end(): TimeSpan[] {
    const { history, background, sampleRate } = this;
    const frames = this.signal.endFrame;
    this.workspace.open();
    if (history.hops === 0) return this.isSilent() ? [{ startSeconds: 0, endSeconds: frames / sampleRate }] : [];
    if (background.blocks === 0) background.add(this.blockSums, history.hops);
    while (this.classifiedBlocks * BLOCK_HOPS < history.hops) this.classifyBlock();
    return this.segmenter.end().map((hops) => this.spanOf(hops));
  }

  /** Of the pauses known so far, the one around a moment. An open one may turn out to go on. */
  pauseAt(seconds: number): (TimeSpan & { isOpen: boolean }) | undefined {
    const { segmenter } = this;
    const hop = (seconds * this.sampleRate) / this.bands.hopFrames;
    const open = segmenter.openPause();
    const hops = open && open[0] <= hop ? open : segmenter.pauses.findLast(([first]) => first <= hop);
    return hops && hop < hops[1] ? { ...this.spanOf(hops), isOpen: hops === open } : undefined;
  }

  /** @realtime */
  reset(): void {
    this.signal.restart(0);
    this.tones.reset();
    this.segmenter.reset();
    this.blockSums.fill(0);
    this.history.hops = this.background.blocks = this.classifiedBlocks = 0;
  }

  /** A hop stands for the middle of its window, and the outer ones for the ends too. */
  private spanOf([first, end]: HopSpan): TimeSpan {
    const { hopFrames, spanFrames } = this.bands;
    const secondsAt = (hop: number): number => {
      if (hop === 0) return 0;
      const frame =
        hop === this.history.hops ? this.signal.endFrame : hop * hopFrames + ((spanFrames - hopFrames) >> 1);
      return frame / this.sampleRate;
    };
    return { startSeconds: secondsAt(first), endSeconds: secondsAt(end) };
  }

  /** For input that is too short to measure. */
  private isSilent(): boolean {
    const { signal } = this;
    for (let channel = 0; channel < signal.channels; channel++) {
      if (heap.f32.subarray(signal.index(0, channel), signal.index(signal.endFrame, channel)).some(Boolean))
        return false;
    }
    return signal.endFrame > 0;
  }

  private measureHop(): void {
    const { history, background, hopPowers, blockSums } = this;
    this.bands.measure(this.signal, history.hops * this.bands.hopFrames, hopPowers);
    history.add(hopPowers);
    for (let band = 0; band < blockSums.length; band++) blockSums[band] += hopPowers[band];
    if (history.hops % BLOCK_HOPS !== 0) return;
    background.add(blockSums, BLOCK_HOPS);
    blockSums.fill(0);
    if (background.blocks > REACH_BLOCKS) this.classifyBlock();
  }

  private classifyBlock(): void {
    const block = this.classifiedBlocks++;
    this.background.estimateAt(Math.min(block, this.background.blocks - 1));
    this.segmenter.classify(block * BLOCK_HOPS, Math.min(this.history.hops, (block + 1) * BLOCK_HOPS));
  }
}
