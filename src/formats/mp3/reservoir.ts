import { headerAt, MAX_RESERVOIR_BYTES, mainDataBeginAt, mutedPacket } from './frame.js';

/**
 * The bit reservoir of a decoder that starts in the middle of a file. The first packets reach back to bytes that it has
 * not seen. mpg123 would give up on them part of the way, which would put its synthesis filter out of step.
 */
export class Reservoir {
  private heldBytes = 0;

  /** Whether no packet can reach back further. */
  get isFull(): boolean {
    return this.heldBytes >= MAX_RESERVOIR_BYTES;
  }

  /** The next packet, muted if it needs more than is held. */
  fit(packet: Uint8Array): Uint8Array {
    const { heldBytes } = this;
    const header = headerAt(packet, 0);
    if (!header) return packet;
    this.heldBytes += header.sizeBytes - header.sideInfoEnd;
    return mainDataBeginAt(packet, 0, header) > heldBytes ? mutedPacket(packet, header, heldBytes) : packet;
  }
}
