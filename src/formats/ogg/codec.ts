// What Vorbis and Opus have in common, whichever container they come in.

import { GlissaError } from '../../core/errors.js';
import { USUAL_MASKS } from '../audio.js';
import type { PacketDecoder } from '../lossy/decoders.js';

/** What a stream's first packet says. */
export interface StreamHead {
  readonly format: {
    readonly codec: string;
    readonly sampleRate: number;
    readonly channels: number;
    readonly channelMask?: number;
  };
  /** What the decoder gives before the audio that went in. */
  readonly leadFrames: number;
  /** In Ogg: the packets between this one and the audio. The first holds the tags, after `tagsPrefix`. */
  readonly morePackets: number;
  readonly tagsPrefix: string;
  open(morePackets: readonly Uint8Array[]): Promise<PacketDecoder>;
}

/** Vorbis puts the centre between left and right, and the subwoofer last (Vorbis I, 4.3.9). */
const WAV_ORDERS: Readonly<Record<number, readonly number[]>> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};

export function inWavOrder<Channel>(channels: readonly Channel[]): readonly Channel[] {
  return WAV_ORDERS[channels.length]?.map((index) => channels[index]) ?? channels;
}

export function surroundMask(channels: number): number | undefined {
  return channels > 2 ? USUAL_MASKS[channels] : undefined;
}

export function damagedHead(codec: string, cause?: unknown): GlissaError {
  return new GlissaError('BAD_FILE', `Its ${codec} header is damaged or cut short.`, { cause });
}
