import type { AudioSpec } from '../audio.js';
import { viewOf } from '../bytes.js';
import { BLOCK_FRAMES } from './frame-encoder.js';

const POINT_BYTES = 18;
const SPACING_SECONDS = 10;
const MAX_POINTS = 1024;
const POINTS_FOR_UNKNOWN_LENGTH = 64;

/** RFC 9639, section 8.5. Its size is set beforehand, so that filling it in does not move the audio. */
export class SeekTable {
  private readonly capacity: number;
  private spacingBlocks: number;
  private points: { block: number; offsetBytes: number; frames: number }[] = [];
  private blocks = 0;
  private offsetBytes = 0;

  constructor({ sampleRate, frames }: AudioSpec) {
    this.spacingBlocks = Math.ceil((SPACING_SECONDS * sampleRate) / BLOCK_FRAMES);
    const points = frames === undefined ? POINTS_FOR_UNKNOWN_LENGTH : frames / BLOCK_FRAMES / this.spacingBlocks;
    this.capacity = Math.min(Math.max(1, Math.ceil(points)), MAX_POINTS);
  }

  /** Takes note of the next block. When the table overflows, every other point goes. */
  add(frames: number, sizeBytes: number): void {
    const { blocks: block, offsetBytes } = this;
    if (block % this.spacingBlocks === 0) this.points.push({ block, offsetBytes, frames });
    if (this.points.length > this.capacity) {
      this.spacingBlocks *= 2;
      this.points = this.points.filter((point) => point.block % this.spacingBlocks === 0);
    }
    this.blocks++;
    this.offsetBytes += sizeBytes;
  }

  get bytes(): Uint8Array {
    // A point whose position is all ones is a placeholder.
    const body = new Uint8Array(this.capacity * POINT_BYTES).fill(0xff);
    const view = viewOf(body);
    for (const [index, { block, offsetBytes, frames }] of this.points.entries()) {
      view.setBigUint64(index * POINT_BYTES, BigInt(block * BLOCK_FRAMES));
      view.setBigUint64(index * POINT_BYTES + 8, BigInt(offsetBytes));
      view.setUint16(index * POINT_BYTES + 16, frames);
    }
    return body;
  }
}
