import { type ByteReader, textAt, WINDOW_BYTES } from '../bytes.js';
import { FrameDecoder } from './frame-decoder.js';
import {
  type FrameHeader,
  frameHeaderAt,
  MAX_BLOCK_FRAMES,
  MAX_HEADER_BYTES,
  type StreamFormat,
  SYNC_BYTE,
} from './frame-header.js';
import { joinedStreamAt, START_BYTE, START_BYTES, type StreamInfo } from './head.js';

/** Room for a subframe's header, predictor and padding. */
const SUBFRAME_EXTRA_BYTES = 256;
/** What taggers put after the audio of any file. */
const TRAILING_TAG = /^(TAG|ID3|APETAGEX|LYRICS)/;

/** Twice the plain samples. An encoder stores those when it cannot do better, so this is ample. */
function frameBoundBytes({ channels, bitDepth }: StreamFormat, frames: number): number {
  return MAX_HEADER_BYTES + channels * (SUBFRAME_EXTRA_BYTES + 2 * Math.ceil((frames * (bitDepth + 1)) / 8));
}

/** Goes from one sound frame to the next. A frame does not state its size, and may be larger than a `peek`. */
export class FrameFinder {
  readonly decoder: FrameDecoder;
  /** What the last `next` had to pass over. */
  skippedBytes = 0;
  skippedTag = false;
  /** In the file, of the frame that it found. */
  position = 0;
  /** If it stopped at other audio: the header of a file that was joined on, or another format that a frame states. */
  change: { readonly stream: StreamInfo } | { readonly format: StreamFormat } | undefined;
  private readonly bytes: ByteReader;
  private readonly stream: StreamInfo;
  private readonly buffer: Uint8Array;
  private held: Uint8Array;
  private at = 0;
  private ended = false;

  /** `ahead` has been taken from `bytes` already. */
  constructor(bytes: ByteReader, stream: StreamInfo, ahead: Uint8Array = new Uint8Array(0)) {
    this.bytes = bytes;
    this.stream = stream;
    this.buffer = new Uint8Array(Math.max(ahead.length, frameBoundBytes(stream, MAX_BLOCK_FRAMES) + WINDOW_BYTES));
    this.buffer.set(ahead);
    this.held = this.buffer.subarray(0, ahead.length);
    this.decoder = new FrameDecoder(stream, this.buffer.length, stream.md5 !== undefined);
    this.decoder.load(this.held);
  }

  /** A finder that goes on from a `change`. It starts within a file's header, so as not to stop there again. */
  followedBy(stream: StreamInfo): FrameFinder {
    const at = this.change && 'stream' in this.change ? this.at + 1 : this.at;
    return new FrameFinder(this.bytes, stream, this.held.subarray(at));
  }

  async moveTo(position: number): Promise<void> {
    await this.bytes.seek(position);
    this.decoder.signature = undefined;
    this.held = this.buffer.subarray(0, 0);
    this.at = 0;
    this.ended = false;
  }

  /** Decodes the next sound frame into `decoder`. Undefined at the end, at a `change`, or if none starts before `endPosition`. */
  async next(endPosition = Infinity): Promise<FrameHeader | undefined> {
    this.skippedBytes = 0;
    this.change = undefined;
    for (let failures = 0; ; ) {
      if (this.lacks(START_BYTES)) await this.fill(START_BYTES);
      this.position = this.bytes.position - this.held.length + this.at;
      if (this.at >= this.held.length || this.position >= endPosition) return undefined;
      const header = frameHeaderAt(this.held, this.at, this.stream);
      if (header?.format === this.stream) {
        const end = await this.decode(header);
        if (end !== undefined) {
          this.at = end;
          return header;
        }
      } else {
        const stream = joinedStreamAt(this.held, this.at);
        if (stream) this.change = { stream };
        else if (header && (await this.isValid(header))) this.change = { format: header.format };
        if (this.change) return undefined;
      }
      if (header) failures++;
      // The steps grow, so that a file of nothing but headers is not decoded anew from each of them.
      this.skip(header ? failures : 1);
    }
  }

  /** Returns where the frame ends. It counts as damaged only once there has been room for the largest. */
  private async decode(header: FrameHeader): Promise<number | undefined> {
    for (const frames of [header.frames, MAX_BLOCK_FRAMES]) {
      const neededBytes = frameBoundBytes(this.stream, frames);
      if (this.lacks(neededBytes)) await this.fill(neededBytes);
      const end = this.decoder.decode(this.at, header);
      if (end !== undefined) return end;
    }
    return undefined;
  }

  /** For a frame of another format. Its header alone proves little, since its CRC has only eight bits. */
  private async isValid(header: FrameHeader): Promise<boolean> {
    const neededBytes = Math.min(this.buffer.length, frameBoundBytes(header.format, header.frames));
    if (this.lacks(neededBytes)) await this.fill(neededBytes);
    const frame = this.held.subarray(this.at, this.at + neededBytes);
    const decoder = new FrameDecoder(header.format, frame.length);
    decoder.load(frame);
    return decoder.decode(0, header) !== undefined;
  }

  /** Moves on by at least `leastBytes`, to where a frame or a file may start. */
  private skip(leastBytes: number): void {
    if (this.skippedBytes === 0) this.skippedTag = TRAILING_TAG.test(textAt(this.held, this.at, MAX_HEADER_BYTES));
    const { held } = this;
    let next = Math.min(held.length, this.at + leastBytes);
    while (next < held.length && held[next] !== SYNC_BYTE && held[next] !== START_BYTE) next++;
    this.skippedBytes += next - this.at;
    this.at = next;
  }

  private lacks(neededBytes: number): boolean {
    return !this.ended && this.held.length - this.at < neededBytes;
  }

  private async fill(neededBytes: number): Promise<void> {
    let heldBytes = this.held.length - this.at;
    this.buffer.copyWithin(0, this.at, this.held.length);
    while (heldBytes < neededBytes && !this.ended) {
      const more = (await this.bytes.peek(1)).subarray(0, this.buffer.length - heldBytes);
      this.buffer.set(more, heldBytes);
      this.bytes.advance(more.length);
      heldBytes += more.length;
      this.ended = more.length === 0;
    }
    this.at = 0;
    this.held = this.buffer.subarray(0, heldBytes);
    this.decoder.load(this.held);
  }
}
