// A file that its server sends only whole. It can be read while it comes, and is kept as a Blob, which may go to disk.
import { type ByteSource, concatBytes } from '../formats/bytes.js';
import { blobSource } from './blob-source.js';

export type Chunks = AsyncIterable<Uint8Array<ArrayBuffer>>;

const MAX_TAIL_BYTES = 2 ** 20;

export class Download implements ByteSource {
  /** Undefined until all has come. */
  sizeBytes: number | undefined;
  onWhole: (() => void) | undefined;
  private readonly askAgain: () => Promise<Chunks>;
  private stored = new Blob();
  private tail: Uint8Array<ArrayBuffer>[] = [];
  private heldBytes = 0;
  private isComing = false;
  private readonly waiting: { resolve(): void; reject(error: unknown): void }[] = [];

  /** After a failure, the next read that lacks its bytes calls `askAgain`. */
  constructor(chunks: Chunks, askAgain: () => Promise<Chunks>) {
    this.askAgain = askAgain;
    this.take(chunks);
  }

  async read(target: Uint8Array, position: number): Promise<number> {
    await this.reach(position + 1);
    if (position < this.stored.size) return blobSource(this.stored).read(target, position);
    this.tail = this.tail.length > 1 ? [concatBytes(this.tail)] : this.tail;
    const piece = this.tail[0]?.subarray(position - this.stored.size).subarray(0, target.length) ?? [];
    target.set(piece);
    return piece.length;
  }

  /** Waits for this many bytes, or for the end. */
  async reach(bytes: number): Promise<void> {
    while (this.heldBytes < bytes && this.sizeBytes === undefined) {
      if (!this.isComing) this.take(this.askAgain());
      await new Promise<void>((resolve, reject) => this.waiting.push({ resolve, reject }));
    }
  }

  private async take(chunks: Chunks | Promise<Chunks>): Promise<void> {
    this.isComing = true;
    try {
      let seenBytes = 0;
      for await (const chunk of await chunks) {
        seenBytes += chunk.length;
        if (seenBytes <= this.heldBytes) continue;
        this.tail.push(chunk.subarray(this.heldBytes - seenBytes));
        this.heldBytes = seenBytes;
        if (seenBytes - this.stored.size > MAX_TAIL_BYTES)
          this.stored = new Blob([this.stored, ...this.tail.splice(0)]);
        for (const { resolve } of this.waiting.splice(0)) resolve();
      }
      this.sizeBytes = this.heldBytes;
      for (const { resolve } of this.waiting.splice(0)) resolve();
      this.onWhole?.();
    } catch (error) {
      for (const { reject } of this.waiting.splice(0)) reject(error);
    }
    this.isComing = false;
  }
}
