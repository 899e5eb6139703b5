// Long audio is encoded in overlapping segments, each by a new stream of LAME, so that several can be under way at
// once. Where the segments lie depends on the audio alone, so the bytes are the same on any number of threads.
import { HEADER_BYTES, MAX_BACK_BYTES, meanPacketBytes, packetFrames, sideBytes } from './frame.js';
import type { Lame, LameFormat } from './lame.js';
import { LameStream } from './lame-stream.js';
import { joinedAtSeam } from './seam.js';

/** At any rate, the padding bytes repeat after this many packets. A stream that starts there has the same sizes. */
const PADDING_PACKETS = 49;
/** 20 s at 44.1 kHz. Shorter segments spend more on their overlaps, and longer ones leave cores idle at the end. */
export const SEGMENT_PACKETS = 16 * PADDING_PACKETS;
/** LAME shares out its bits by the last 19 packets. After that, a new stream decides as an old one does. */
const WARM_UP_PACKETS = 20;
/** Where a seam is looked for. About every other packet allows one. */
const SEAM_PACKETS = 12;
/** The audio that LAME holds back for its filter banks and its look-ahead. */
const DELAY_PACKETS = 3;

/** Where the streams run. */
export interface Lanes {
  /** How many can encode at the same time. With one, each call is awaited. */
  readonly count: number;
  open(): Promise<Lame>;
}

type Piece = readonly Float32Array[];

/** Audio in, whole packets out. */
export class SegmentedEncoder {
  private readonly format: LameFormat;
  private readonly lanes: Lanes;
  private readonly segmentFrames: number;
  private readonly overlapFrames: number;
  /** Oldest first. */
  private readonly streams: LameStream[] = [];
  private readonly idle: Lame[] = [];
  /** For each stream but the oldest, once it has been given its overlap: resolves when that is encoded. */
  private readonly overlaps: Promise<void>[] = [];
  /** What the oldest stream was not given. It carries on with this if the next allows no seam. */
  private backlog: { readonly startFrame: number; readonly piece: Piece }[] = [];
  private frame = 0;
  private readonly packets: Uint8Array[] = [];

  constructor(format: LameFormat, lanes: Lanes) {
    const { sampleRate, channels, kbps } = format;
    const mainBytes = meanPacketBytes(sampleRate, kbps) - HEADER_BYTES - sideBytes(sampleRate, channels);
    // A packet is whole only when later ones have filled its share of the bit reservoir.
    const lagPackets = DELAY_PACKETS + Math.ceil(MAX_BACK_BYTES / Math.floor(mainBytes));
    this.format = format;
    this.lanes = lanes;
    this.segmentFrames = SEGMENT_PACKETS * packetFrames(sampleRate);
    this.overlapFrames = (WARM_UP_PACKETS + SEAM_PACKETS + lagPackets) * packetFrames(sampleRate);
  }

  /** Returns the packets that have become ready. */
  async encode(piece: Piece): Promise<Uint8Array[]> {
    const { segmentFrames, overlapFrames, streams } = this;
    for (let start = 0; start < piece[0].length; ) {
      const offset = this.frame % segmentFrames;
      if (offset === 0) await this.startStream();
      const isInOverlap = streams.length > 1 && offset < overlapFrames;
      const end = Math.min(piece[0].length, start + (isInOverlap ? overlapFrames : segmentFrames) - offset);
      const part = piece.map((samples) => samples.subarray(start, end));
      this.give(part, streams.slice(isInOverlap ? -2 : -1));
      if (isInOverlap && offset + end - start === overlapFrames) this.overlaps.push(streams[streams.length - 1].coding);
      start = end;
      if (this.lanes.count === 1) await Promise.all(streams.map(({ coding }) => coding));
      while (this.isOverlapEncoded) await this.joinOldest();
    }
    return this.takeReady();
  }

  /** Returns the rest of the packets. */
  async finish(): Promise<Uint8Array[]> {
    const { streams, overlaps } = this;
    // If the audio ends within an overlap, the earlier stream has all of it.
    if (streams.length > overlaps.length + 1) this.idle.push(...streams.splice(-1).map(({ lame }) => lame));
    while (streams.length > 1) await this.joinOldest();
    await streams[0].finish();
    return this.takeReady();
  }

  close(): void {
    for (const lame of [...this.idle.splice(0), ...this.streams.splice(0).map(({ lame }) => lame)]) lame.close?.();
  }

  private async startStream(): Promise<void> {
    if (this.streams.length === Math.max(2, this.lanes.count)) await this.joinOldest();
    const lame = this.idle.pop() ?? (await this.lanes.open());
    this.streams.push(new LameStream(lame, this.format, this.frame));
  }

  private give(piece: Piece, takers: readonly LameStream[]): void {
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
    const joined = joinedAtSeam(earlier.packets, later.packets, WARM_UP_PACKETS, WARM_UP_PACKETS + SEAM_PACKETS);
    if (joined) later.packets = joined;
    else for (const { startFrame, piece } of this.backlog) if (startFrame < later.endFrame) earlier.encode(piece);
    const [ended] = streams.splice(joined ? 0 : 1, 1);
    this.idle.push(ended.lame);
    this.backlog = this.backlog.filter(({ startFrame }) => startFrame >= streams[0].endFrame);
  }

  private takeReady(): Uint8Array[] {
    const [oldest, next] = this.streams;
    return [...this.packets.splice(0), ...oldest.take(next?.firstPacket ?? Infinity)];
  }
}
