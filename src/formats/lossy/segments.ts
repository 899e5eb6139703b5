// Long audio is encoded in overlapping segments, each by a new stream, so that several can be under way at once.
// Where the segments lie depends on the audio alone, so the bytes are the same on any number of threads.
import { type CoderFormat, type PacketCoder, PacketStream } from './packet-stream.js';

/** Twice a segment. Only a stream that is never ended comes to it. */
const MAX_LAG_FRAMES = 2_000_000;

/** How a codec's streams are cut and joined. */
export interface Segmenting {
  readonly packetFrames: number;
  /** About 20 s. Shorter segments spend more on their overlaps, and longer ones leave cores idle at the end. */
  readonly segmentPackets: number;
  /** The audio at the start of a segment that the stream before it is given too. */
  readonly overlapPackets: number;
  /** The start of `earlier` and the rest of `later`, which both begin at the overlap. Undefined if they have no seam. */
  join(earlier: readonly Uint8Array[], later: readonly Uint8Array[]): Uint8Array[] | undefined;
}

/** Where the streams run. */
export interface Lanes {
  /** How many can encode at the same time. With one, each call is awaited. */
  readonly count: number;
  open(): Promise<PacketCoder>;
}

type Piece = readonly Float32Array[];

/** Audio in, whole packets out. */
export class SegmentedEncoder {
  private readonly format: CoderFormat;
  private readonly segmenting: Segmenting;
  private readonly lanes: Lanes;
  /** Oldest first. */
  private readonly streams: PacketStream[] = [];
  private readonly idle: PacketCoder[] = [];
  /** For each stream but the oldest, once it has been given its overlap: resolves when that is encoded. */
  private readonly overlaps: Promise<void>[] = [];
  /** What the oldest stream was not given. It carries on with this if the next allows no seam. */
  private backlog: { readonly startFrame: number; readonly piece: Piece }[] = [];
  private frame = 0;
  private readonly packets: Uint8Array[] = [];

  constructor(format: CoderFormat, segmenting: Segmenting, lanes: Lanes) {
    this.format = format;
    this.segmenting = segmenting;
    this.lanes = lanes;
  }

  /** Returns the packets that have become ready. */
  async encode(piece: Piece): Promise<Uint8Array[]> {
    const { streams } = this;
    const { packetFrames, segmentPackets, overlapPackets } = this.segmenting;
    const [segmentFrames, overlapFrames] = [segmentPackets * packetFrames, overlapPackets * packetFrames];
    for (let start = 0; start < piece[0].length; ) {
      const offset = this.frame % segmentFrames;
      if (offset === 0) await this.startStream();
      const isInOverlap = streams.length > 1 && offset < overlapFrames;
      const end = Math.min(piece[0].length, start + (isInOverlap ? overlapFrames : segmentFrames) - offset);
      const part = piece.map((samples) => samples.subarray(start, end));
      this.give(part, streams.slice(isInOverlap ? -2 : -1));
      if (isInOverlap && offset + end - start === overlapFrames) this.overlaps.push(streams[streams.length - 1].coding);
      start = end;
      const isLagging = this.frame - streams[streams.length - 1].codedFrame > MAX_LAG_FRAMES;
      if (this.lanes.count === 1 || isLagging) await Promise.all(streams.map(({ coding }) => coding));
      while (this.isOverlapEncoded) await this.joinOldest();
    }
    return this.takeReady();
  }

  /** Returns the rest of the packets. */
  async finish(): Promise<Uint8Array[]> {
    const { streams, overlaps } = this;
    // If the audio ends within an overlap, the earlier stream has all of it.
    if (streams.length > overlaps.length + 1) this.idle.push(...streams.splice(-1).map(({ coder }) => coder));
    while (streams.length > 1) await this.joinOldest();
    await streams[0].finish();
    return this.takeReady();
  }

  close(): void {
    for (const coder of [...this.idle.splice(0), ...this.streams.splice(0).map(({ coder }) => coder)]) coder.close?.();
  }

  private async startStream(): Promise<void> {
    if (this.streams.length === Math.max(2, this.lanes.count)) await this.joinOldest();
    const coder = this.idle.pop() ?? (await this.lanes.open());
    this.streams.push(new PacketStream(coder, this.format, this.frame / this.segmenting.packetFrames, this.frame));
  }

  private give(piece: Piece, takers: readonly PacketStream[]): void {
    for (const stream of takers) stream.encode(piece);
    if (takers[0] !== this.streams[0]) {
      this.backlog.push({ startFrame: this.frame, piece: piece.map((samples) => samples.slice()) });
    }
    this.frame += piece[0].length;
  }

  private get isOverlapEncoded(): boolean {
    const [earlier, later] = this.streams;
    return this.overlaps.length > 0 && Math.min(earlier.codedFrame, later.codedFrame) >= earlier.endFrame;
  }

  /** Makes one stream of the two oldest. */
  private async joinOldest(): Promise<void> {
    const { streams } = this;
    const [earlier, later] = streams;
    await Promise.all([earlier.coding, this.overlaps.shift()]);
    this.packets.push(...earlier.take(later.firstPacket));
    const joined = this.segmenting.join(earlier.packets, later.packets);
    if (joined) later.packets = joined;
    else for (const { startFrame, piece } of this.backlog) if (startFrame < later.endFrame) earlier.encode(piece);
    const [ended] = streams.splice(joined ? 0 : 1, 1);
    this.idle.push(ended.coder);
    this.backlog = this.backlog.filter(({ startFrame }) => startFrame >= streams[0].endFrame);
  }

  private takeReady(): Uint8Array[] {
    const [oldest, next] = this.streams;
    return [...this.packets.splice(0), ...oldest.take(next?.firstPacket ?? Infinity)];
  }
}
