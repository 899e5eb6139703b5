import { roundUp } from '../core/samples.js';
import { onsetKernels } from './generated/onset.js';
import { heap } from './heap.js';
import type { SlidingWindow } from './sliding-window.js';
import type { Workspace } from './workspace.js';

/** The precision of an onset's position. */
const BLOCK_SECONDS = 0.00145;
/** The remembered peak outlasts the period of a low voice, so that its pulses do not count as onsets. */
const PEAK_SECONDS = 0.03;
/** After a gap, a stroke counts even if it is no louder than the last: a second peak falls this fast, from this high. */
const GAP_SECONDS = 0.004;
const GAP_WEIGHT = 30;
/** An onset has this many times the energy of the peak before it. */
const MIN_RISE = 5;
/** Bass waves swing slowly enough to look like rises, so the lowest band counts for less. */
const LOW_WEIGHT = 0.5;
/** Rises closer together than this are heard as one attack. */
const MIN_APART_SECONDS = 0.025;
/** Within that time, a rise this many times the last takes its place. */
const OVERRULING_RISE = 2;
/** Mean square of about −100 dB: the rounding noise of 16 bits has no onsets. */
const FLOOR = 1e-10;
/** An attack's strength is its largest rise within this many blocks. */
const ATTACK_BLOCKS = 3;
const STATE_BYTES = 4 * 16;
const BATCH_BLOCKS = 64;
/** More onsets than this wait only at tempos that skip most of them anyway. */
const CAPACITY = 64;

/** Finds sudden rises of energy in a signal as it is loaded, and queues them. */
export class OnsetDetector {
  /** Onsets waiting. */
  count = 0;
  /** An onset is known, with its strength, once the signal reaches this far past it. */
  readonly delayFrames: number;
  private readonly kernels = onsetKernels();
  private readonly workspace: Workspace;
  private readonly blockFrames: number;
  private readonly decay: number;
  private readonly gapDecay: number;
  private readonly apartFrames: number;
  private readonly energiesOffset: number;
  private readonly stateOffset: number;
  private readonly slopesOffset: number;
  private readonly frames = new Float64Array(CAPACITY);
  private readonly rises = new Float64Array(CAPACITY);
  private readonly lags = new Float64Array(CAPACITY);
  private lastSlope = 0;
  private head = 0;
  private scannedFrame = 0;
  private lastOnsetFrame = 0;
  private lastRise = 0;
  private earliestFrame = 0;

  constructor(workspace: Workspace, sampleRate: number) {
    this.workspace = workspace;
    this.blockFrames = roundUp(BLOCK_SECONDS * sampleRate, 4);
    this.decay = Math.exp(-this.blockFrames / (PEAK_SECONDS * sampleRate));
    this.gapDecay = Math.exp(-this.blockFrames / (GAP_SECONDS * sampleRate));
    this.apartFrames = MIN_APART_SECONDS * sampleRate;
    this.delayFrames = (ATTACK_BLOCKS + 2) * this.blockFrames;
    this.energiesOffset = workspace.reserve(16 * BATCH_BLOCKS);
    this.stateOffset = workspace.reserve(STATE_BYTES);
    this.slopesOffset = workspace.reserve(4 * this.blockFrames);
  }

  /** Where the `nth` waiting onset begins: its attack lies in the block after. */
  frameOf(nth: number): number {
    return this.frames[(this.head + nth) % CAPACITY];
  }

  /** How far after `frameOf` the attack itself lies: where the wave first gets half as steep as it will. */
  lagOf(nth: number): number {
    return this.lags[(this.head + nth) % CAPACITY];
  }

  /** How many times the energy rises at the `nth` waiting onset. */
  riseOf(nth: number): number {
    return this.rises[(this.head + nth) % CAPACITY];
  }

  /** How many recent onsets, waiting or dropped, lie between two frames. */
  countBetween(startFrame: number, endFrame: number): number {
    let count = 0;
    for (let slot = 0; slot < CAPACITY; slot++) {
      if (this.frames[slot] >= startFrame && this.frames[slot] <= endFrame) count++;
    }
    return count;
  }

  /** Drops the first waiting onset. */
  shift(): void {
    this.head = (this.head + 1) % CAPACITY;
    this.count--;
  }

  /** Starts anew, to find onsets from `firstFrame` on. The signal is there from `startFrame`. */
  restart(startFrame: number, firstFrame: number): void {
    const state = this.workspace.base + this.stateOffset;
    heap.u8.fill(0, state, state + STATE_BYTES);
    this.count = 0;
    this.frames.fill(-Infinity);
    // The differences reach two frames back. Nothing lies before frame 0.
    this.scannedFrame = Math.max(0, startFrame + 2);
    this.lastOnsetFrame = -Infinity;
    // The first blocks rise from nothing, and only set the level.
    this.earliestFrame = Math.max(firstFrame, this.scannedFrame + 3 * this.blockFrames);
  }

  /**
   * Looks at the frames of `signal` that are new since the last call, up to `endFrame`. Blocks that reach
   * past `lengthFrames` hold made-up sound, whose seam is no onset.
   * @realtime
   */
  scan(signal: SlidingWindow, endFrame: number, lengthFrames: number): void {
    const { blockFrames, kernels } = this;
    const energies = this.workspace.base + this.energiesOffset;
    const state = this.workspace.base + this.stateOffset;
    const floor = FLOOR * blockFrames;
    while (endFrame - this.scannedFrame >= blockFrames) {
      const blocks = Math.min(BATCH_BLOCKS, Math.floor((endFrame - this.scannedFrame) / blockFrames));
      const address = signal.address(this.scannedFrame);
      kernels.blockEnergies(address, signal.strideBytes, signal.channels, blockFrames, blocks, energies);
      const most = kernels.blockRises(
        energies,
        blocks,
        state,
        this.decay,
        this.gapDecay,
        GAP_WEIGHT,
        floor,
        LOW_WEIGHT,
      );
      const rises = heap.f32;
      for (let block = 0; most >= MIN_RISE && block < blocks; block++) {
        const rise = rises[(energies >>> 2) + 4 * block];
        const frame = this.scannedFrame + block * blockFrames;
        if (rise >= MIN_RISE && frame + blockFrames <= lengthFrames) this.note(signal, frame, rise);
      }
      this.scannedFrame += blocks * blockFrames;
    }
  }

  private note(signal: SlidingWindow, frame: number, rise: number): void {
    if (frame < this.earliestFrame) return;
    const sinceFrames = frame - this.lastOnsetFrame;
    const last = (this.head + this.count - 1) % CAPACITY;
    if (sinceFrames <= ATTACK_BLOCKS * this.blockFrames) {
      this.lastRise = Math.max(this.lastRise, rise);
      if (this.count === 0) return;
      this.rises[last] = this.lastRise;
      this.locate(signal, frame, last);
      return;
    }
    if (sinceFrames < this.apartFrames) {
      // A faint rise must not hide a real attack just after it.
      if (rise < OVERRULING_RISE * this.lastRise) return;
      if (this.count > 0) this.count--;
    }
    if (this.count === CAPACITY) this.shift();
    const next = (this.head + this.count++) % CAPACITY;
    this.frames[next] = frame;
    this.rises[next] = rise;
    this.lastOnsetFrame = frame;
    this.lastRise = rise;
    this.lastSlope = 0;
    this.lags[next] = 0;
    this.locate(signal, frame, next);
  }

  /** Moves the attack of the onset in `slot` into the block at `blockFrame`, if that is much steeper than those before. */
  private locate(signal: SlidingWindow, blockFrame: number, slot: number): void {
    const slopes = this.workspace.base + this.slopesOffset;
    const { strideBytes, channels } = signal;
    const steepest = this.kernels.measureSlopes(
      signal.address(blockFrame),
      strideBytes,
      channels,
      this.blockFrames,
      slopes,
    );
    if (steepest <= 2 * this.lastSlope) return;
    this.lastSlope = steepest;
    let frames = 0;
    while (heap.f32[(slopes >>> 2) + frames] < steepest / 2) frames++;
    this.lags[slot] = blockFrame + frames - this.frames[slot];
  }
}
