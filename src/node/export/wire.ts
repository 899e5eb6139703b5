// The memory that the shim and Node share, which shim/abi/wire.h explains.
import { roundUp } from '../../core/samples.js';
import { Event } from '../generated/wire.js';

/** An event's fields, as indexes of words from its start. */
export const EVENT = { frame: Event.frame / 4, kind: Event.kind / 4, index: Event.index / 4, bytes: Event.bytes / 4 };

export function padded(bytes: number): number {
  return roundUp(bytes, 8);
}

/** A part of a buffer, in each unit. */
export class Message {
  readonly bytes: Uint8Array;
  readonly words: Uint32Array;
  readonly floats: Float32Array;
  readonly doubles: Float64Array;

  constructor(buffer: ArrayBuffer, offset = 0, size = buffer.byteLength) {
    this.bytes = new Uint8Array(buffer, offset, size);
    this.words = new Uint32Array(buffer, offset, size / 4);
    this.floats = new Float32Array(buffer, offset, size / 4);
    this.doubles = new Float64Array(buffer, offset, size / 8);
  }
}
