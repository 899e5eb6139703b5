// One unbroken pass of a decoder through a file, a cell at a time.
import { newBlock } from '../../formats/audio.js';
import type { Excerpt } from '../../pipeline/excerpt.js';
import type { AudioFile } from './audio-file.js';

/** A source is decoded, sent and dropped in cells of this length, which is under a second at the usual rates. */
export const CELL_FRAMES = 2 ** 15;

export class Run {
  /** The one that it decodes now, or will next. */
  cell: number;
  isBusy = false;
  /** Undefined until its first cell has been asked for and its seek is done. */
  excerpt: Excerpt | undefined;
  readonly firstCell: number;
  private readonly file: AudioFile;
  private readonly closing = new AbortController();
  private block: Float32Array[] = [];
  /** What the last cell left of the block. */
  private rest: Float32Array[] = [new Float32Array(0)];

  constructor(file: AudioFile, cell: number) {
    this.file = file;
    this.cell = this.firstCell = cell;
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  /** It is short at the end of the audio. */
  async decodeCell(): Promise<Float32Array[]> {
    this.excerpt ??= await this.file.excerpt(this.cell * CELL_FRAMES, this.closing.signal);
    const { excerpt } = this;
    if (this.block.length === 0) this.block = newBlock(excerpt.info.channels);
    const cell = this.block.map(() => new Float32Array(CELL_FRAMES));
    for (let at = 0; at < CELL_FRAMES; ) {
      if (this.rest[0].length === 0) {
        const frames = await excerpt.read(this.block);
        if (frames === 0) return cell.map((samples) => samples.slice(0, at));
        this.rest = this.block.map((samples) => samples.subarray(0, frames));
      }
      const frames = Math.min(CELL_FRAMES - at, this.rest[0].length);
      for (const [channel, samples] of this.rest.entries()) cell[channel].set(samples.subarray(0, frames), at);
      this.rest = this.rest.map((samples) => samples.subarray(frames));
      at += frames;
    }
    return cell;
  }

  /** If it is busy, this must be called again when it is done. */
  close(): void {
    this.closing.abort();
    if (!this.isBusy) this.excerpt?.close?.();
  }
}
