import { flacBytesKernels } from '../../dsp/generated/flac-bytes.js';
import type { Workspace } from '../../dsp/workspace.js';

const CRC_TABLE_BYTES = 4096;

/** Kernel memory for coded frames, in order and as the mirror image in which their bits are read and written. */
export class FrameBytes {
  private readonly workspace: Workspace;
  private readonly offsets: { readonly table: number; readonly start: number; readonly top: number };

  constructor(workspace: Workspace, capacityBytes: number) {
    this.workspace = workspace;
    // Kernels reach a little below a region here, into the slack of the one before it.
    this.offsets = {
      table: workspace.reserve(CRC_TABLE_BYTES),
      start: workspace.reserve(capacityBytes),
      top: workspace.reserve(capacityBytes) + capacityBytes,
    };
    flacBytesKernels().fillCrcTable(workspace.open() + this.offsets.table);
  }

  /** The address of the first byte. */
  get start(): number {
    return this.workspace.base + this.offsets.start;
  }

  /** The address at which the mirror image ends. */
  get top(): number {
    return this.workspace.base + this.offsets.top;
  }

  crc16(from: number, to: number): number {
    return flacBytesKernels().crc16(this.start + from, to - from, this.workspace.base + this.offsets.table);
  }
}
