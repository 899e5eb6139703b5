import { copySamples } from '../core/samples.js';

interface Span {
  readonly startFrame: number;
  endFrame: number;
}

interface Piece extends Readonly<Span> {
  readonly channelData: readonly Float32Array[];
}

function cut(piece: Piece, fromFrame: number, toFrame: number): Piece {
  if (fromFrame <= piece.startFrame && piece.endFrame <= toFrame) return piece;
  const [startFrame, endFrame] = [Math.max(fromFrame, piece.startFrame), Math.min(toFrame, piece.endFrame)];
  const channelData = piece.channelData.map((samples) =>
    samples.subarray(startFrame - piece.startFrame, endFrame - piece.startFrame),
  );
  return { startFrame, endFrame, channelData };
}

/** One source, as far as it is held. What is not reads as silence. */
export class Pieces {
  /** Its length, or how far it has been appended. */
  endFrame = 0;
  /** In order. */
  private pieces: readonly Piece[] = [];
  /** The spans that they cover without a gap. */
  private runs: Span[] = [];

  /** The first frame that is held. */
  get startFrame(): number {
    return this.runs[0]?.startFrame ?? this.endFrame;
  }

  /** It keeps the arrays, in place of any pieces that they overlap. A piece of one channel sounds in all. */
  add(startFrame: number, channelData: readonly Float32Array[]): void {
    const endFrame = startFrame + channelData[0].length;
    if (endFrame === startFrame) return;
    const before = this.pieces.filter((piece) => piece.endFrame <= startFrame);
    const after = this.pieces.filter((piece) => piece.startFrame >= endFrame);
    this.hold([...before, { startFrame, endFrame, channelData }, ...after]);
  }

  /** As `add`, but what the pieces hold to either side of it stays. */
  replace(startFrame: number, channelData: readonly Float32Array[]): void {
    const endFrame = startFrame + channelData[0].length;
    const within = (from: number, to: number): Piece[] =>
      this.pieces
        .filter((piece) => piece.startFrame < to && piece.endFrame > from)
        .map((piece) => cut(piece, from, to));
    this.hold([...within(-1, startFrame), { startFrame, endFrame, channelData }, ...within(endFrame, Infinity)]);
  }

  /** Drops the pieces that lie wholly between two frames. */
  drop(startFrame: number, endFrame: number): void {
    this.hold(this.pieces.filter((piece) => piece.startFrame < startFrame || piece.endFrame > endFrame));
  }

  /** How far it can be played on from `frame`. The silence after its end is always there. */
  heldAfter(frame: number): number {
    let reach = frame;
    for (const run of this.runs) if (run.startFrame <= frame && frame < run.endFrame) reach = run.endFrame;
    return reach >= this.endFrame ? Infinity : reach;
  }

  /** The same, going back. */
  heldBefore(frame: number): number {
    const from = Math.min(frame, this.endFrame);
    for (const run of this.runs) if (run.startFrame < from && from <= run.endFrame) return run.startFrame;
    return from;
  }

  /** @realtime */
  copyTo(channel: number, startFrame: number, frames: number, target: Float32Array, targetIndex: number): void {
    const endFrame = startFrame + frames;
    target.fill(0, targetIndex, targetIndex + frames);
    for (let index = this.indexAt(startFrame); index < this.pieces.length; index++) {
      const piece = this.pieces[index];
      if (piece.startFrame >= endFrame) return;
      const samples = piece.channelData[channel] ?? piece.channelData[0];
      const firstFrame = Math.max(startFrame, piece.startFrame);
      const count = Math.min(endFrame, piece.endFrame) - firstFrame;
      copySamples(samples, firstFrame - piece.startFrame, target, targetIndex + firstFrame - startFrame, count);
    }
  }

  private hold(pieces: readonly Piece[]): void {
    this.pieces = pieces;
    this.runs = [];
    for (const { startFrame, endFrame } of pieces) {
      const last = this.runs.at(-1);
      if (last?.endFrame === startFrame) last.endFrame = endFrame;
      else this.runs.push({ startFrame, endFrame });
    }
  }

  /** The first piece that ends after `frame`. */
  private indexAt(frame: number): number {
    let low = 0;
    for (let high = this.pieces.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.pieces[middle].endFrame <= frame) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
