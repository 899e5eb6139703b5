import { Pieces } from './pieces.js';

/** One source or several side by side, with their channels in a row. A shorter one is followed by silence. */
export class Recording {
  readonly sources: readonly Pieces[];
  /** Whether `endFrame` is only where it has got to so far. */
  moreToCome = false;
  /** Nothing before this will ever be held again. */
  startFrame = 0;
  private readonly channelCounts: readonly number[];

  constructor(channelCounts: readonly number[] = [Infinity]) {
    this.channelCounts = channelCounts;
    this.sources = channelCounts.map(() => new Pieces());
  }

  get endFrame(): number {
    let endFrame = 0;
    for (const source of this.sources) endFrame = Math.max(endFrame, source.endFrame);
    return endFrame;
  }

  get lengthFrames(): number {
    return this.moreToCome ? Infinity : this.endFrame;
  }

  append(channelData: readonly Float32Array[], source = 0): void {
    const pieces = this.sources[source];
    pieces.add(pieces.endFrame, channelData);
    pieces.endFrame += channelData[0].length;
  }

  /** Drops the pieces that lie wholly before `frame`, for good. */
  release(frame: number): void {
    for (const source of this.sources) {
      source.drop(0, frame);
      this.startFrame = Math.max(this.startFrame, Math.min(frame, source.startFrame));
    }
  }

  /** How far all sources can be played on from `frame`. */
  heldAfter(frame: number): number {
    let reach = Math.max(frame, this.endFrame);
    for (const source of this.sources) reach = Math.min(reach, source.heldAfter(frame));
    return reach;
  }

  /** The same, going back. */
  heldBefore(frame: number): number {
    if (this.moreToCome && frame > this.endFrame) return frame;
    let reach = Math.min(frame, this.startFrame);
    for (const source of this.sources) reach = Math.max(reach, source.heldBefore(frame));
    return reach;
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    let [source, own] = [0, channel];
    while (own >= this.channelCounts[source]) own -= this.channelCounts[source++];
    this.sources[source].copyTo(own, startFrame, frames, target, targetIndex);
  }
}
