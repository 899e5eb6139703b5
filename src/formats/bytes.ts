import { GlissaError, show } from '../core/errors.js';

/** Where a reader's bytes come from: a file, a pipe or memory. */
export interface ByteSource {
  /** Undefined for a stream, which can only be read in order. */
  readonly sizeBytes: number | undefined;
  /** Whether only the audio is wanted, so that covers and chapters need not be fetched. */
  readonly isAudioOnly?: boolean;
  /** Fills some of the start of `target` from `position` on, and returns how much: 0 only at the end. */
  read(target: Uint8Array, position: number): Promise<number>;
  /** Where each read has to wait: gets ready for reads at all of `positions` at once. */
  prefetch?(positions: readonly number[]): Promise<void>;
}

/** Where a writer's bytes go. */
export interface ByteSink {
  /** Whether it is known from the start that `replaceHead` will fail. */
  readonly isForwardOnly?: boolean;
  /** `bytes` may be kernel memory, so they must be used or copied before anything is awaited. */
  write(bytes: Uint8Array): Promise<void>;
  /** Puts `head` in place of the first `oldBytes` bytes. Returns false if it cannot, as a pipe cannot. */
  replaceHead(oldBytes: number, head: Uint8Array): Promise<boolean>;
}

/** The most that a `ByteReader` shows at once. */
export const WINDOW_BYTES = 256 * 1024;

/** A window that moves over a source, so that one parser serves files and pipes, in fixed memory. */
export class ByteReader {
  /** Of the window's first byte in the source. */
  position = 0;
  private readonly source: ByteSource;
  private readonly buffer: Uint8Array;
  private start = 0;
  private end = 0;
  private ended = false;

  constructor(source: ByteSource) {
    this.source = source;
    // A corpus has many short files, and clearing a whole window would cost more than reading one.
    this.buffer = new Uint8Array(Math.min(WINDOW_BYTES, (source.sizeBytes || WINDOW_BYTES) + 1));
  }

  get sizeBytes(): number | undefined {
    return this.source.sizeBytes;
  }

  get isAudioOnly(): boolean {
    return this.source.isAudioOnly ?? false;
  }

  /** The bytes ahead: at least `leastBytes`, unless the source ends first. They hold until the next call. */
  async peek(leastBytes: number): Promise<Uint8Array> {
    if (this.end - this.start < leastBytes) {
      this.buffer.copyWithin(0, this.start, this.end);
      this.end -= this.start;
      this.start = 0;
      while (this.end < leastBytes && !this.ended) {
        const count = await this.source.read(this.buffer.subarray(this.end), this.position + this.end);
        this.end += count;
        this.ended = count === 0;
      }
    }
    return this.buffer.subarray(this.start, this.end);
  }

  /**
   * Copies out the next `count` bytes, or as many as there are. Memory grows only as they come, so `count` may be a
   * header's claim.
   */
  async take(count: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let left = count; left > 0; ) {
      const part = (await this.peek(1)).slice(0, left);
      if (part.length === 0) break;
      parts.push(part);
      this.advance(part.length);
      left -= part.length;
    }
    return concatBytes(parts);
  }

  /** Says where it is about to look. */
  async prefetch(positions: readonly number[]): Promise<void> {
    await this.source.prefetch?.(positions);
  }

  /** Moves past bytes that `peek` has shown. */
  advance(bytes: number): void {
    this.start += bytes;
    this.position += bytes;
  }

  /** Moves to `position`, or to the end if that comes first. A stream only moves forward. */
  async seek(position: number): Promise<void> {
    const distance = position - this.position;
    if (this.sizeBytes !== undefined && (distance < -this.start || distance > this.end - this.start)) {
      this.position = Math.min(position, this.sizeBytes);
      this.start = 0;
      this.end = 0;
      this.ended = false;
    } else if (distance < 0) {
      this.advance(distance);
    } else {
      while (this.position < position && (await this.peek(1)).length > 0) {
        this.advance(Math.min(position - this.position, this.end - this.start));
      }
    }
  }
}

/** Bytes as characters, one each, for comparing with the names in a header. */
export function textAt(bytes: Uint8Array, start: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}

/** A character for each byte, at any length, so that text in any encoding can come back unchanged. */
export function rawText(bytes: Uint8Array): string {
  // Few enough to be the arguments of one call.
  const STEP_BYTES = 8192;
  let text = '';
  for (let at = 0; at < bytes.length; at += STEP_BYTES) text += textAt(bytes, at, STEP_BYTES);
  return text;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return {
    sizeBytes: bytes.length,
    async read(target, position) {
      const piece = bytes.subarray(position, position + target.length);
      target.set(piece);
      return piece.length;
    },
  };
}

export class MemorySink implements ByteSink {
  private parts: Uint8Array[] = [];

  get bytes(): Uint8Array<ArrayBuffer> {
    return concatBytes(this.parts);
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.parts.push(new Uint8Array(bytes));
  }

  async replaceHead(oldBytes: number, head: Uint8Array): Promise<boolean> {
    const { parts } = this;
    let leftBytes = oldBytes;
    while (parts.length > 0 && parts[0].length <= leftBytes) leftBytes -= parts.shift()?.length ?? 0;
    if (leftBytes > 0) parts[0] = parts[0].subarray(leftBytes);
    parts.unshift(new Uint8Array(head));
    return true;
  }
}

/** A caller's bytes, not copied. `owner` is the function called. */
export function checkedBytes(bytes: ArrayBuffer | ArrayBufferView, owner: string): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Not `instanceof`, which fails for a buffer from another frame.
  if (Object.prototype.toString.call(bytes) === '[object ArrayBuffer]') return new Uint8Array(bytes);
  throw new GlissaError(
    'BAD_OPTION',
    `${owner} takes a file's bytes, as an ArrayBuffer or a Uint8Array, got ${show(bytes)}.`,
  );
}
