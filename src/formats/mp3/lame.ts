import type { WasmMediaEncoder } from 'wasm-media-encoders';
import { concatBytes } from '../bytes.js';
import { startCodec } from '../lossy/codec-package.js';
import type { PacketCoder } from '../lossy/packet-stream.js';
import { headerAt } from './frame.js';

type LameOptions = Parameters<WasmMediaEncoder<'audio/mpeg'>['configure']>[0];

/** It has a memory of its own, which goes with it. */
export async function openLame(): Promise<PacketCoder> {
  const lame = await startCodec('wasm-media-encoders', import('wasm-media-encoders'), (codec) =>
    codec.createMp3Encoder(),
  );
  /** The start of a packet whose end LAME still holds. */
  let rest: Uint8Array = new Uint8Array(0);
  const nextSizeBytes = (): number => headerAt(rest, 0)?.sizeBytes ?? Infinity;
  const wholePackets = (coded: Uint8Array): Uint8Array[] => {
    const packets: Uint8Array[] = [];
    rest = concatBytes([rest, coded]);
    for (let size = nextSizeBytes(); size <= rest.length; size = nextSizeBytes()) {
      packets.push(rest.subarray(0, size));
      rest = rest.subarray(size);
    }
    return packets;
  };
  return {
    async start({ sampleRate, channels, kbps }) {
      rest = new Uint8Array(0);
      // Left to itself, LAME lowers the sample rate at low bit rates.
      lame.configure({ sampleRate, channels, bitrate: kbps, outputSampleRate: sampleRate } as LameOptions);
    },
    encode: async (piece) => wholePackets(lame.encode(piece)),
    finish: async () => wholePackets(lame.finalize()),
  };
}
