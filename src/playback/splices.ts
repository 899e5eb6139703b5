// The cuts and silences of a time map, made in a stream as it comes in. An engine then sees a tape that only goes on.
import type { FrameFifo } from '../core/fifo.js';
import { Points } from '../core/points.js';
import { lastAtMost } from '../core/sorted.js';
import { tempoUpTo } from '../core/tempo.js';
import type { Route } from './route.js';

/** Long enough for a bass note to be cut without a thump, and too short to be heard as a fade. */
const JOIN_SECONDS = 0.01;

const isPlayed = (tempo: number): boolean => tempo > 0 && tempo < Infinity;

export function hasSplices(timeMap: Points): boolean {
  for (let index = 1; index < timeMap.length; index++) if (!isPlayed(tempoUpTo(timeMap, index))) return true;
  return false;
}

export class Splices implements Route {
  readonly maxJoinFrames: number;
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
  /** Where each leg starts: on the tape, in the input, and in what is held, which is NaN for a silence. */
  private readonly tapeStarts: number[] = [];
  private readonly inputStarts: number[] = [];
  private readonly heldStarts: number[] = [];

  constructor(timeMap: Points, sampleRate: number, held: FrameFifo) {
    this.sampleRate = sampleRate;
    this.held = held;
    this.maxJoinFrames = Math.ceil(JOIN_SECONDS * sampleRate);
    this.layLegs(timeMap);
    this.findGaps();
  }

  get endFrame(): number {
    return this.held.ended ? this.lengthFrames : this.readableAfter(this.inputFrames);
  }

  get lengthFrames(): number {
    if (!this.held.ended) return Infinity;
    const leg = lastAtMost(this.inputStarts, this.inputFrames);
    return leg < 0 ? 0 : Math.min(this.reachOf(leg, this.inputFrames), this.endOf(leg));
  }

  legAt(frame: number): number {
    return Math.max(0, lastAtMost(this.tapeStarts, frame));
  }

  endOf(leg: number): number {
    return this.tapeStarts[leg + 1] ?? Infinity;
  }

  offsetOf(leg: number): number {
    return this.heldStarts[leg] - this.tapeStarts[leg];
  }

  joinFramesOf(leg: number): number {
    return Math.min(this.maxJoinFrames, this.endOf(leg) - this.tapeStarts[leg]);
  }

  /** How far the tape can be read after this much input. A join waits for the leg that it leads to. */
  readableAfter(inputFrames: number): number {
    const leg = lastAtMost(this.inputStarts, inputFrames - 1);
    return leg < 0 ? 0 : Math.min(this.reachOf(leg, inputFrames), this.endOf(leg) - this.joinFramesOf(leg));
  }

  /** Not rounded, as the legs are. */
  tapeAt(inputFrame: number): number {
    return this.tapeTimes.yAt(inputFrame / this.sampleRate, 1) * this.sampleRate;
  }

  inputAt(tapeFrame: number): number {
    const leg = this.legAt(tapeFrame);
    return this.inputStarts[leg] + (this.isSilent(leg) ? 0 : tapeFrame - this.tapeStarts[leg]);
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
    const leg = this.legAt(tapeFrame);
    if (!this.isSilent(leg)) this.held.release(tapeFrame + this.offsetOf(leg) - this.maxJoinFrames);
  }

  private isSilent(leg: number): boolean {
    return Number.isNaN(this.heldStarts[leg]);
  }

  /** Where the tape would have got to, if `leg` had no end. */
  private reachOf(leg: number, inputFrames: number): number {
    return this.isSilent(leg) ? Infinity : this.tapeStarts[leg] + inputFrames - this.inputStarts[leg];
  }

  private layLegs(timeMap: Points): void {
    const { xs, ys } = timeMap;
    let [tapeSeconds, lastTempo, isOnLeg] = [0, 1, false];
    const startLeg = (inputSeconds: number, isSilent: boolean): void => {
      this.tapeStarts.push(Math.round(tapeSeconds * this.sampleRate));
      this.inputStarts.push(Math.round(inputSeconds * this.sampleRate));
      this.heldStarts.push(isSilent ? Number.NaN : 0);
    };
    for (let index = 1; index < timeMap.length; index++) {
      const tempo = tempoUpTo(timeMap, index);
      if (Number.isNaN(tempo)) continue;
      if (tempo === 0 || (isPlayed(tempo) && !isOnLeg)) startLeg(xs[index - 1], tempo === 0);
      isOnLeg = isPlayed(tempo);
      if (isOnLeg) lastTempo = tempo;
      // A silence goes by at the tempo before it, so that the sound dies away as it would have.
      if (tempo < Infinity) {
        tapeSeconds += (ys[index] - ys[index - 1]) * lastTempo;
        this.outputTimes.add(tapeSeconds, ys[index]);
      }
      this.tapeTimes.add(xs[index], tapeSeconds);
    }
    if (!isOnLeg) startLeg(timeMap.lastX, false);
  }

  private findGaps(): void {
    let [playedFrame, droppedFrames] = [0, 0];
    for (const [leg, startFrame] of this.inputStarts.entries()) {
      if (this.isSilent(leg)) continue;
      const leadInFrame = startFrame - this.maxJoinFrames;
      if (leadInFrame > playedFrame) {
        this.gaps.add(playedFrame, leadInFrame);
        droppedFrames += leadInFrame - playedFrame;
      }
      this.heldStarts[leg] = startFrame - droppedFrames;
      playedFrame = startFrame + this.endOf(leg) - this.tapeStarts[leg];
    }
  }
}
