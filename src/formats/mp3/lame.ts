// LAME, behind calls that can be answered by another thread.

import type { WasmMediaEncoder } from 'wasm-media-encoders';
import { startCodec } from '../lossy/codec-package.js';

type LameOptions = Parameters<WasmMediaEncoder<'audio/mpeg'>['configure']>[0];

export interface LameFormat {
  readonly sampleRate: number;
  readonly channels: number;
  readonly kbps: number;
}

/** Calls take effect in their order, so none needs to be awaited before the next is made. */
export interface Lame {
  /** Begins a new stream. */
  start(format: LameFormat): Promise<void>;
  /** The bytes that `piece` completes. They may end within a packet. */
  encode(piece: readonly Float32Array[]): Promise<Uint8Array>;
  finish(): Promise<Uint8Array>;
  close?(): void;
}

/** It has a memory of its own, which goes with it. */
export async function openLame(): Promise<Lame> {
  const lame = await startCodec('wasm-media-encoders', import('wasm-media-encoders'), (codec) =>
    codec.createMp3Encoder(),
  );
  return {
    async start({ sampleRate, channels, kbps }) {
      // Left to itself, LAME lowers the sample rate at low bit rates.
      lame.configure({ sampleRate, channels, bitrate: kbps, outputSampleRate: sampleRate } as LameOptions);
    },
    encode: async (piece) => lame.encode(piece).slice(),
    finish: async () => lame.finalize().slice(),
  };
}
