// Lossy packets are decoded by a codec's package, or by the host's own decoders where a thread has put those in.
import type { Piece } from './reader.js';

export interface Decoded {
  readonly piece: Piece;
  /** Whether a packet could not be decoded. */
  readonly isDamaged: boolean;
  /** Of the piece, those that stand in for such packets. */
  readonly silentFrames?: number;
  /** From a host's decoder, where it is not the one that the header gave. */
  readonly sampleRate?: number;
}

export interface PacketDecoder {
  /** One call at a time. The audio holds until the next. */
  decode(packets: readonly Uint8Array[]): Decoded | Promise<Decoded>;
  free(): void;
}

/** A stream, in the terms of the WebCodecs registry. */
export interface CodecSetup {
  readonly codec: string;
  /** For messages. */
  readonly name: string;
  readonly sampleRate: number;
  readonly channels: number;
  readonly description?: Uint8Array;
  /**
   * What a packet decodes to. Without it, each call to `decode` starts anew after the last packet of the call before,
   * and the channels are the decoder's.
   */
  packetFrames?(packet: Uint8Array): number;
}

/** The player's worker sets it, for all readers of its thread. They can then read AAC, and Vorbis in WebM, too. */
export const host: { openDecoder?: (setup: CodecSetup) => Promise<PacketDecoder> } = {};
