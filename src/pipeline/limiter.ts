// A look-ahead peak limiter, linked across channels (Hämäläinen 2002): the gain that each peak needs is held as a
// running minimum, released, and smoothed by a moving average as long as the look-ahead, so it is down in time.
import { cleanSample, copySamples, roundUp } from '../core/samples.js';
import { limitKernels } from '../dsp/generated/limit.js';
import { heap } from '../dsp/heap.js';
import { SlidingWindow } from '../dsp/sliding-window.js';
import { Workspace } from '../dsp/workspace.js';
import { type AudioSpec, type AudioWriter, blockFrames, type Levels, newBlock } from '../formats/audio.js';
import type { Metadata } from '../formats/metadata/metadata.js';

/** Where a peak is brought: 0.1 dB under the highest that fits, which leaves room for dither. */
export const CEILING = 10 ** (-0.1 / 20);
/** The gain is worked out once a hop, and runs straight in between. */
const HOP_SECONDS = 0.001;
/** The kernels take this many frames at a time. */
const VECTOR_FRAMES = 8;
/** The look-ahead. A faster fall of the gain is heard as a click. */
const ATTACK_HOPS = 3;
/** From one peak of a 40 Hz wave to the next, so that the gain stands still on a bass note and does not distort it. */
const HOLD_SECONDS = 0.0125;
/** Fast enough that dense peaks cost little loudness. */
const RELEASE_DB_PER_SECOND = 200;

/** What a writer's gain makes of a peak, rounded as its kernels round. */
export function scaledPeak(gain: number, peak: number): number {
  return Math.fround(Math.fround(gain) * peak);
}

/** Turns the peaks of hops into gains, `ATTACK_HOPS` late. */
class GainCurve {
  /** At the end of the hop that lies `ATTACK_HOPS` before the latest. */
  gain = 1;
  /** The latest of each, oldest first. */
  private readonly needed: Float64Array;
  private readonly released = new Float64Array(ATTACK_HOPS).fill(1);
  private readonly releaseFactor: number;
  private readonly maxPeak: number;

  constructor(hopSeconds: number, maxPeak: number) {
    this.maxPeak = maxPeak;
    this.needed = new Float64Array(Math.max(ATTACK_HOPS, Math.ceil(HOLD_SECONDS / hopSeconds)) + 1).fill(1);
    this.releaseFactor = 10 ** ((RELEASE_DB_PER_SECOND * hopSeconds) / 20);
  }

  /** Whether hops that fit would leave it as it is. A gain that is still needed is also among those released. */
  get isAtRest(): boolean {
    return this.released.every((gain) => gain === 1);
  }

  advance(peak: number): void {
    const { needed, released, maxPeak } = this;
    needed.copyWithin(0, 1)[needed.length - 1] = peak > maxPeak ? (CEILING * maxPeak) / peak : 1;
    let least = released[ATTACK_HOPS - 1] * this.releaseFactor;
    for (let i = 0; i < needed.length; i++) least = Math.min(least, needed[i]);
    released.copyWithin(0, 1)[ATTACK_HOPS - 1] = least;
    let sum = 0;
    for (let i = 0; i < ATTACK_HOPS; i++) sum += released[i];
    this.gain = sum / ATTACK_HOPS;
  }
}

/** Kernel memory for a block and the look-ahead, and the block that is passed on. */
interface Buffers {
  readonly key: string;
  readonly workspace: Workspace;
  readonly window: SlidingWindow;
  readonly output: Float32Array[];
}

/** Those of the last limiter that ended, so that each file of a batch needs no new memory. */
let spareBuffers: Buffers | undefined;

function takeBuffers(channels: number, hopFrames: number): Buffers {
  const key = `${channels} ${hopFrames}`;
  const spare = spareBuffers;
  spareBuffers = undefined;
  if (spare?.key === key) return spare;
  const workspace = new Workspace();
  const window = new SlidingWindow(workspace, channels, blockFrames(channels) + 2 * (ATTACK_HOPS + 1) * hopFrames);
  return { key, workspace, window, output: newBlock(channels) };
}

/** Keeps what `writer` gets within `maxPeak`. Hops are counted from the start, so the sizes of blocks do not matter. */
export class LimitedWriter implements AudioWriter {
  private readonly writer: AudioWriter;
  private readonly writerGain: number;
  private readonly maxPeak: number;
  private readonly hopFrames: number;
  private readonly curve: GainCurve;
  private readonly buffers: Buffers;
  private peak = 0;
  private measuredFrames = 0;
  private sentFrames = 0;

  /** `writerGain` is the factor that `writer` will apply. */
  constructor(writer: AudioWriter, { sampleRate, channels }: AudioSpec, writerGain: number, maxPeak: number) {
    this.writer = writer;
    this.writerGain = writerGain;
    this.maxPeak = maxPeak;
    this.hopFrames = roundUp(HOP_SECONDS * sampleRate, VECTOR_FRAMES);
    this.curve = new GainCurve(this.hopFrames / sampleRate, maxPeak);
    this.buffers = takeBuffers(channels, this.hopFrames);
    this.buffers.window.restart(0);
  }

  get levels(): Levels {
    const { peak, clippedSamples } = this.writer.levels;
    return { peak: this.peak > this.maxPeak ? this.peak : peak, clippedSamples };
  }

  async write(block: readonly Float32Array[], frames: number): Promise<void> {
    const step = blockFrames(block.length);
    for (let start = 0; start < frames; start += step) {
      this.append(block, start, Math.min(step, frames - start));
      this.limit();
      await this.sendUpTo(this.measuredFrames - ATTACK_HOPS * this.hopFrames);
    }
  }

  async end(metadata: Metadata): Promise<void> {
    const { workspace, window } = this.buffers;
    const { endFrame } = window;
    const paddedEndFrame = roundUp(endFrame, this.hopFrames) + ATTACK_HOPS * this.hopFrames;
    workspace.open();
    window.makeRoom(this.sentFrames, paddedEndFrame);
    window.appendSilence(paddedEndFrame - endFrame);
    this.limit();
    await this.sendUpTo(endFrame);
    spareBuffers = this.buffers;
    await this.writer.end(metadata);
  }

  private append(block: readonly Float32Array[], start: number, frames: number): void {
    const { workspace, window } = this.buffers;
    workspace.open();
    window.makeRoom(this.sentFrames, window.endFrame + frames);
    for (const [channel, samples] of block.entries()) {
      copySamples(samples, start, heap.f32, window.index(window.endFrame, channel), frames);
    }
    window.endFrame += frames;
  }

  /** Measures the whole hops that are new, and scales those that the look-ahead has passed. */
  private limit(): void {
    const { hopFrames, curve } = this;
    const { window } = this.buffers;
    const startFrame = this.measuredFrames;
    this.measuredFrames = window.endFrame - (window.endFrame % hopFrames);
    const peak = this.peakOf(startFrame, this.measuredFrames - startFrame);
    this.peak = Math.max(this.peak, peak);
    if (peak <= this.maxPeak && curve.isAtRest) return;

    for (let frame = startFrame; frame < this.measuredFrames; frame += hopFrames) {
      const startGain = curve.gain;
      curve.advance(this.peakOf(frame, hopFrames));
      const lateFrame = frame - ATTACK_HOPS * hopFrames;
      if (lateFrame < 0 || (startGain === 1 && curve.gain === 1)) continue;
      const { strideBytes, channels } = window;
      limitKernels().ramp(window.address(lateFrame), strideBytes, channels, hopFrames, startGain, curve.gain);
    }
  }

  private peakOf(startFrame: number, frames: number): number {
    const { window } = this.buffers;
    const peak = limitKernels().linkedPeak(window.address(startFrame), window.strideBytes, window.channels, frames);
    if (cleanSample(peak) === peak) return scaledPeak(this.writerGain, peak);
    window.clean(startFrame, 0);
    return this.peakOf(startFrame, frames);
  }

  private async sendUpTo(endFrame: number): Promise<void> {
    const { workspace, window, output } = this.buffers;
    while (this.sentFrames < endFrame) {
      const frames = Math.min(output[0].length, endFrame - this.sentFrames);
      workspace.open();
      for (const [channel, samples] of output.entries()) {
        copySamples(heap.f32, window.index(this.sentFrames, channel), samples, 0, frames);
      }
      this.sentFrames += frames;
      await this.writer.write(output, frames);
    }
  }
}
