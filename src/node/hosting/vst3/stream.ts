// The streams that a plugin saves to and loads from.
import * as abi from '../../generated/vst3.js';
import { type Pointer, readBytes, writeBytes } from '../ffi.js';
import { HostObject, type Methods } from './host-object.js';
import { BAD_ARGUMENT } from './ids.js';
import type { Method, PluginObject } from './plugin-object.js';
import { write } from './values.js';

const MAX_BYTES = 2 ** 31 - 1;

/** IBStream. */
class Stream extends HostObject implements Methods<typeof abi.Vst3Stream> {
  private buffer: Uint8Array;
  private lengthBytes: number;
  private position = 0;

  constructor(bytes: Uint8Array) {
    super(abi.Vst3Stream, abi.VST3_STREAM_ID);
    this.buffer = Uint8Array.from(bytes);
    this.lengthBytes = bytes.length;
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.lengthBytes);
  }

  read(target: Pointer | null, count: number, moved: Pointer | null): number {
    if (count < 0 || (count > 0 && !target)) return BAD_ARGUMENT;
    const piece = this.bytes.subarray(this.position, this.position + count);
    if (target) writeBytes(target, piece);
    return this.advance(piece.length, moved);
  }

  write(source: Pointer | null, count: number, moved: Pointer | null): number {
    const end = this.position + count;
    if (count < 0 || (count > 0 && !source) || end > MAX_BYTES) return BAD_ARGUMENT;
    if (end > this.buffer.length) {
      const { bytes } = this;
      this.buffer = new Uint8Array(2 * end);
      this.buffer.set(bytes);
    }
    this.buffer.set(readBytes(source, count), this.position);
    this.lengthBytes = Math.max(this.lengthBytes, end);
    return this.advance(count, moved);
  }

  seek(offset: number | bigint, from: number, answer: Pointer | null): number {
    const origins: Readonly<Record<number, number>> = {
      [abi.VST3_FROM_START]: 0,
      [abi.VST3_FROM_HERE]: this.position,
      [abi.VST3_FROM_END]: this.lengthBytes,
    };
    const position = origins[from] + Number(offset);
    if (!(position >= 0 && position <= MAX_BYTES)) return BAD_ARGUMENT;
    this.position = position;
    return this.tell(answer);
  }

  tell(answer: Pointer | null): number {
    write.int64(answer, BigInt(this.position));
    return abi.VST3_OK;
  }

  private advance(count: number, moved: Pointer | null): number {
    this.position += count;
    write.int32(moved, count);
    return abi.VST3_OK;
  }
}

/** Calls a method that takes a stream, which starts with `bytes`. Gives the result, and what the stream then holds. */
export function callWithStream(
  object: PluginObject,
  method: Method,
  bytes: Uint8Array = new Uint8Array(0),
): { result: number; bytes: Uint8Array } {
  const stream = new Stream(bytes);
  try {
    return { result: object.call(method, stream.address), bytes: stream.bytes };
  } finally {
    stream.dispose();
  }
}
