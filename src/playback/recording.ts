import { copySamples } from '../core/samples.js';

interface Piece {
  readonly startFrame: number;
  readonly channelData: readonly Float32Array[];
}

/** Audio in the pieces in which it came. What it does not hold, or holds no more, reads as silence. */
export class Recording {
  endFrame = 0;
  /** Whether `endFrame` is only where it has got to so far. */
  moreToCome = false;
  private readonly pieces: Piece[] = [];

  /** The oldest frame still held. */
  get startFrame(): number {
    return this.pieces[0]?.startFrame ?? this.endFrame;
  }

  get lengthFrames(): number {
    return this.moreToCome ? Infinity : this.endFrame;
  }

  /** It keeps the arrays. A piece of one channel sounds in all. */
  append(channelData: readonly Float32Array[]): void {
    if (channelData[0].length > 0) this.pieces.push({ startFrame: this.endFrame, channelData });
    this.endFrame += channelData[0].length;
  }

  /** Drops the pieces that lie wholly before `frame`. */
  release(frame: number): void {
    this.pieces.splice(0, frame >= this.endFrame ? this.pieces.length : this.indexAt(frame));
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const endFrame = startFrame + frames;
    if (startFrame < this.startFrame || endFrame > this.endFrame) target.fill(0, targetIndex, targetIndex + frames);
    for (let index = this.indexAt(startFrame); index < this.pieces.length; index++) {
      const piece = this.pieces[index];
      if (piece.startFrame >= endFrame) return;
      const samples = piece.channelData[channel] ?? piece.channelData[0];
      const firstFrame = Math.max(startFrame, piece.startFrame);
      const count = Math.min(endFrame, piece.startFrame + samples.length) - firstFrame;
      copySamples(samples, firstFrame - piece.startFrame, target, targetIndex + firstFrame - startFrame, count);
    }
  }

  /** The last piece that starts at or before `frame`, or else the first. */
  private indexAt(frame: number): number {
    let low = 0;
    for (let high = this.pieces.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.pieces[middle].startFrame <= frame) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
