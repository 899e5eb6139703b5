// The cuts and silences of a time map, made in a stream as it comes in. An engine then sees a tape that only goes on.
import type { FrameFifo } from '../core/fifo.js';
import { Points } from '../core/points.js';
import { lastAtMost } from '../core/sorted.js';
import { tempoUpTo } from '../core/tempo.js';
import type { EditList } from './edit-list.js';

/** Long enough for a bass note to be cut without a thump, and too short to be heard as a fade. */
const CROSSFADE_SECONDS = 0.01;

const isPlayed = (tempo: number): boolean => tempo > 0 && tempo < Infinity;

export function hasSplices(timeMap: Points): boolean {
  for (let index = 1; index < timeMap.length; index++) if (!isPlayed(tempoUpTo(timeMap, index))) return true;
  return false;
}

export class Splices implements EditList {
  readonly maxCrossfadeFrames: number;
  /** The tape's time over the input's, and the output's over the tape's. */
  readonly tapeTimes = new Points().add(0, 0);
  readonly outputTimes = new Points().add(0, 0);
  /** All the input so far, also what was dropped. */
  inputFrames = 0;
  private readonly sampleRate: number;
  /** The input without the insides of its cuts, so that a long one takes no memory. */
  private readonly held: FrameFifo;
  /** Where each of those starts and ends in the input. */
  private readonly gaps = new Points();
  /** Where each segment starts: on the tape, in the input, and in what is held, which is NaN for a silence. */
  private readonly tapeStarts: number[] = [];
  private readonly inputStarts: number[] = [];
  private readonly heldStarts: number[] = [];

  constructor(timeMap: Points, sampleRate: number, held: FrameFifo) {
    this.sampleRate = sampleRate;
    this.held = held;
    this.maxCrossfadeFrames = Math.ceil(CROSSFADE_SECONDS * sampleRate);
    this.laySegments(timeMap);
    this.findGaps();
  }

  get endFrame(): number {
    return this.held.ended ? this.lengthFrames : this.readableAfter(this.inputFrames);
  }

  get lengthFrames(): number {
    if (!this.held.ended) return Infinity;
    const segment = lastAtMost(this.inputStarts, this.inputFrames);
    return segment < 0 ? 0 : Math.min(this.reachOf(segment, this.inputFrames), this.endOf(segment));
  }

  segmentAt(frame: number): number {
    return Math.max(0, lastAtMost(this.tapeStarts, frame));
  }

  endOf(segment: number): number {
    return this.tapeStarts[segment + 1] ?? Infinity;
  }

  offsetOf(segment: number): number {
    return this.heldStarts[segment] - this.tapeStarts[segment];
  }

  crossfadeFramesOf(segment: number): number {
    return Math.min(this.maxCrossfadeFrames, this.endOf(segment) - this.tapeStarts[segment]);
  }

  /** How far the tape can be read after this much input. A crossfade waits for the segment that it leads to. */
  readableAfter(inputFrames: number): number {
    const segment = lastAtMost(this.inputStarts, inputFrames - 1);
    return segment < 0
      ? 0
      : Math.min(this.reachOf(segment, inputFrames), this.endOf(segment) - this.crossfadeFramesOf(segment));
  }

  /** Not rounded, as the segments are. */
  tapeAt(inputFrame: number): number {
    return this.tapeTimes.yAt(inputFrame / this.sampleRate, 1) * this.sampleRate;
  }

  inputAt(tapeFrame: number): number {
    const segment = this.segmentAt(tapeFrame);
    return this.inputStarts[segment] + (this.isSilent(segment) ? 0 : tapeFrame - this.tapeStarts[segment]);
  }

  /** @realtime */
  write(input: readonly Float32Array[], frames: number, offset: number): void {
    const { gaps } = this;
    const [startFrame, endFrame] = [this.inputFrames, this.inputFrames + frames];
    for (let frame = startFrame, gap = gaps.indexAt(frame); frame < endFrame; gap++) {
      if (gap >= 0) frame = Math.max(frame, gaps.ys[gap]);
      const keptEnd = Math.min(endFrame, gap + 1 < gaps.length ? gaps.xs[gap + 1] : Infinity);
      if (keptEnd > frame) this.held.write(input, keptEnd - frame, offset + frame - startFrame);
      frame = keptEnd;
    }
    this.inputFrames = endFrame;
  }

  /** Lets go of what only the tape before `tapeFrame` needs. */
  release(tapeFrame: number): void {
    const segment = this.segmentAt(tapeFrame);
    if (!this.isSilent(segment)) this.held.release(tapeFrame + this.offsetOf(segment) - this.maxCrossfadeFrames);
  }

  private isSilent(segment: number): boolean {
    return Number.isNaN(this.heldStarts[segment]);
  }

  /** Where the tape would have got to, if `segment` had no end. */
  private reachOf(segment: number, inputFrames: number): number {
    return this.isSilent(segment) ? Infinity : this.tapeStarts[segment] + inputFrames - this.inputStarts[segment];
  }

  private laySegments(timeMap: Points): void {
    const { xs, ys } = timeMap;
    let [tapeSeconds, lastTempo, isOnSegment] = [0, 1, false];
    const startSegment = (inputSeconds: number, isSilent: boolean): void => {
      this.tapeStarts.push(Math.round(tapeSeconds * this.sampleRate));
      this.inputStarts.push(Math.round(inputSeconds * this.sampleRate));
      this.heldStarts.push(isSilent ? Number.NaN : 0);
    };
    for (let index = 1; index < timeMap.length; index++) {
      const tempo = tempoUpTo(timeMap, index);
      if (Number.isNaN(tempo)) continue;
      if (tempo === 0 || (isPlayed(tempo) && !isOnSegment)) startSegment(xs[index - 1], tempo === 0);
      isOnSegment = isPlayed(tempo);
      if (isOnSegment) lastTempo = tempo;
      // A silence goes by at the tempo before it, so that the sound dies away as it would have.
      if (tempo < Infinity) {
        tapeSeconds += (ys[index] - ys[index - 1]) * lastTempo;
        this.outputTimes.add(tapeSeconds, ys[index]);
      }
      this.tapeTimes.add(xs[index], tapeSeconds);
    }
    if (!isOnSegment) startSegment(timeMap.lastX, false);
  }

  private findGaps(): void {
    let [playedFrame, droppedFrames] = [0, 0];
    for (const [segment, startFrame] of this.inputStarts.entries()) {
      if (this.isSilent(segment)) continue;
      const leadInFrame = startFrame - this.maxCrossfadeFrames;
      if (leadInFrame > playedFrame) {
        this.gaps.add(playedFrame, leadInFrame);
        droppedFrames += leadInFrame - playedFrame;
      }
      this.heldStarts[segment] = startFrame - droppedFrames;
      playedFrame = startFrame + this.endOf(segment) - this.tapeStarts[segment];
    }
  }
}
