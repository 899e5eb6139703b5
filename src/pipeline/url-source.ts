// Reads a URL in few requests: short ones where a reader jumps, and ever longer ones where it reads on.
import { clamp } from '../core/samples.js';
import type { ByteSource } from '../formats/bytes.js';
import type { Download } from './download.js';
import type { RemoteFile } from './remote-file.js';

const MIN_RANGE_BYTES = 32 * 1024;
const MAX_RANGE_BYTES = 2 ** 20;
/** A range is read only once all of it has come, so on a slow connection they stop growing. */
const SLOW_RANGE_MS = 1500;
const MAX_RECENT_BYTES = 8 * 2 ** 20;
/** It allows the largest cover. */
const MAX_HEADER_BYTES = 24 * 2 ** 20;

interface Range {
  readonly start: number;
  readonly bytes: Uint8Array;
  /** The size of a range that follows it. */
  readonly nextBytes: number;
}

const endOf = ({ start, bytes }: Range): number => start + bytes.length;

export class UrlSource implements ByteSource {
  /** Once a server has begun to send all of the file. */
  download: Download | undefined;
  private readonly file: RemoteFile;
  private header: readonly Range[] | undefined;
  /** The one that was used last comes last. */
  private recent: Range[] = [];

  static async open(file: RemoteFile): Promise<UrlSource> {
    const source = new UrlSource(file);
    await source.fetch(0, MIN_RANGE_BYTES);
    return source;
  }

  private constructor(file: RemoteFile) {
    this.file = file;
  }

  /** Undefined until a download that it began with has ended. */
  get sizeBytes(): number | undefined {
    return this.file.sizeBytes ?? this.download?.sizeBytes;
  }

  /** At its first call, keeps for good what has been read so far, since every new reader reads that again. */
  keepHeader(): void {
    this.header ??= this.recent.splice(0);
  }

  async read(target: Uint8Array, position: number): Promise<number> {
    if (position >= (this.sizeBytes ?? Infinity)) return 0;
    const range = await this.rangeAt(position);
    if (!range) return this.download?.read(target, position) ?? 0;
    const piece = range.bytes.subarray(position - range.start, position - range.start + target.length);
    target.set(piece);
    return piece.length;
  }

  async prefetch(positions: readonly number[]): Promise<void> {
    await Promise.all(positions.map((position) => this.rangeAt(position)));
  }

  /** Undefined if the whole file comes. */
  private async rangeAt(position: number): Promise<Range | undefined> {
    if (this.download) return undefined;
    const held = [...(this.header ?? []), ...this.recent];
    const found = held.find((range) => range.start <= position && position < endOf(range));
    if (found) {
      const index = this.recent.indexOf(found);
      if (index >= 0) this.recent.push(...this.recent.splice(index, 1));
      return found;
    }
    const sizeBytes = held.find((range) => endOf(range) === position)?.nextBytes ?? MIN_RANGE_BYTES;
    const end = Math.min(this.sizeBytes ?? Infinity, position + sizeBytes);
    // A reader that looks at the last tags goes on to look at the last packets.
    const range = await this.fetch(clamp(end - MIN_RANGE_BYTES, 0, position), end);
    // A server may send less than it was asked for.
    return range && endOf(range) <= position ? this.fetch(position, end) : range;
  }

  private async fetch(start: number, end: number): Promise<Range | undefined> {
    const startMs = performance.now();
    const bytes = await this.file.range(start, end);
    if (!(bytes instanceof Uint8Array)) {
      this.download = bytes;
      return undefined;
    }
    const growth = performance.now() - startMs < SLOW_RANGE_MS ? 2 : 1;
    const range = { start, bytes, nextBytes: clamp(growth * bytes.length, MIN_RANGE_BYTES, MAX_RANGE_BYTES) };
    this.recent.push(range);
    let roomBytes = this.header ? MAX_RECENT_BYTES : MAX_HEADER_BYTES;
    const lastDropped = this.recent.findLastIndex((each) => {
      roomBytes -= each.bytes.length;
      return roomBytes < 0;
    });
    this.recent = this.recent.slice(lastDropped + 1);
    return range;
  }
}
