// What the shim and Node say to each other. native/wire.h is the other half, and explains it.
import { roundUp } from '../../core/samples.js';

export const FD = { packet: 3, bell: 4, body: 5 } as const;
export const AUDIO_BYTES = 65_536;
export const EVENT_BYTES = 65_536;

export const PACKET_KIND = { block: 0, call: 1, stop: 2 } as const;
export const BLOCK_FLAG = { wide: 1, reset: 2, lostMidi: 4 } as const;
export const EVENT_KIND = { midi: 0, value: 1, automate: 2 } as const;
export const CALL_KIND = { load: 0, save: 1, resume: 2, suspend: 3, format: 4, parse: 5 } as const;

// Each header starts with four words of 32 bits, and goes on in doubles. These are indexes in those units.
export const PACKET = { kind: 0, flags: 1, frames: 2, eventBytes: 3, tailFrames: 2, transport: 3 } as const;
export const EVENT = { frame: 0, kind: 1, index: 2, bytes: 3, value: 2 } as const;
export const CALL = {
  kind: 0,
  index: 1,
  textBytes: 2,
  isRefused: 3,
  number: 2,
  latencyFrames: 3,
  tailFrames: 4,
} as const;
export const HEADER_BYTES = { packet: 72, event: 16, call: 40 } as const;
export const PACKET_BYTES = HEADER_BYTES.packet + AUDIO_BYTES + EVENT_BYTES;

export function padded(bytes: number): number {
  return roundUp(bytes, 8);
}

/** One buffer, in each unit. */
export class Message {
  readonly bytes: Uint8Array;
  readonly words: Uint32Array;
  readonly floats: Float32Array;
  readonly doubles: Float64Array;

  constructor(size: number) {
    const buffer = new ArrayBuffer(padded(size));
    this.bytes = new Uint8Array(buffer);
    this.words = new Uint32Array(buffer);
    this.floats = new Float32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }
}
