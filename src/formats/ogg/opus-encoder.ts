// libopus, as opusscript builds it.

import { GlissaError } from '../../core/errors.js';
import { startCodec } from '../lossy/codec-package.js';
import type { CoderFormat, PacketCoder } from '../lossy/packet-stream.js';
import { OPUS_RATE } from './opus.js';
import { PACKET_FRAMES } from './opus-seam.js';

/** The encoder's delay. */
export const LEAD_FRAMES = 312;

const FULL_SCALE = 32_768;
/** As in opus_defines.h. */
const APPLICATION_AUDIO = 2049;
const SET_BITRATE = 4002;
/** The most that the handler writes. */
const MAX_PACKET_BYTES = 3 * 1276;
/** The handler takes each byte of 16-bit PCM in a 16-bit cell of its own. This is twice that, to spare. */
const BYTES_PER_SAMPLE = 8;

interface Handler {
  _encode(pcm: number, pcmBytes: number, packet: number, frames: number): number;
  _encoder_ctl(request: number, value: number): number;
}

interface Libopus {
  readonly OpusScriptHandler: {
    new (sampleRate: number, channels: number, application: number): Handler;
    destroy_handler(handler: Handler): void;
  };
  /** Replaced when the memory grows. */
  readonly HEAPU8: Uint8Array<ArrayBuffer>;
  _malloc(bytes: number): number;
  _free(address: number): void;
}

let shared: Libopus | undefined;

class OpusCoder implements PacketCoder {
  private readonly opus: Libopus;
  private stream: { handler: Handler; pcmAt: number; packetAt: number } | undefined;
  /** Of the next packet, in the library's memory. */
  private pendingFrames = 0;

  constructor(opus: Libopus) {
    this.opus = opus;
  }

  async start(format: CoderFormat): Promise<void> {
    this.close();
    const { opus } = this;
    const handler = new opus.OpusScriptHandler(OPUS_RATE, format.channels, APPLICATION_AUDIO);
    handler._encoder_ctl(SET_BITRATE, Math.round(1000 * format.kbps));
    const pcmAt = opus._malloc(BYTES_PER_SAMPLE * format.channels * PACKET_FRAMES);
    this.stream = { handler, pcmAt, packetAt: opus._malloc(MAX_PACKET_BYTES) };
    this.pendingFrames = 0;
  }

  /** `piece` is within full scale. */
  async encode(piece: readonly Float32Array[]): Promise<Uint8Array[]> {
    const { opus, stream } = this;
    if (!stream) throw new GlissaError('BAD_STATE', 'The Opus writer is closed.');
    const { handler, pcmAt, packetAt } = stream;
    const packets: Uint8Array[] = [];
    for (let start = 0; start < piece[0].length; ) {
      const end = Math.min(piece[0].length, start + PACKET_FRAMES - this.pendingFrames);
      const cells = new Uint32Array(opus.HEAPU8.buffer, pcmAt, piece.length * PACKET_FRAMES);
      for (const [channel, samples] of piece.entries()) {
        pack(samples.subarray(start, end), cells, this.pendingFrames * piece.length + channel, piece.length);
      }
      this.pendingFrames = (this.pendingFrames + end - start) % PACKET_FRAMES;
      start = end;
      if (this.pendingFrames > 0) break;
      const result = handler._encode(pcmAt, 2 * cells.length, packetAt, PACKET_FRAMES);
      if (result < 0) throw new GlissaError('RUNTIME', `The Opus encoder failed with code ${result}.`);
      packets.push(opus.HEAPU8.slice(packetAt, packetAt + result));
    }
    return packets;
  }

  /** It holds back no whole packet. */
  async finish(): Promise<Uint8Array[]> {
    return [];
  }

  /** All encoders share one memory, which the garbage collector does not see into. */
  close(): void {
    const { opus, stream } = this;
    if (!stream) return;
    this.stream = undefined;
    opus.OpusScriptHandler.destroy_handler(stream.handler);
    opus._free(stream.pcmAt);
    opus._free(stream.packetAt);
  }
}

/** Rounds to 16 bits, and puts each sample's two bytes into a pair of cells. */
function pack(samples: Float32Array, cells: Uint32Array, first: number, step: number): void {
  for (let i = 0, at = first; i < samples.length; i++, at += step) {
    const sample = Math.min(FULL_SCALE - 1, Math.floor(FULL_SCALE * samples[i] + 0.5));
    cells[at] = (sample & 0xff) | ((sample & 0xff00) << 8);
  }
}

export async function openOpusCoder(): Promise<PacketCoder> {
  shared ??= await startCodec('libopus', import('../generated/libopus.js'), ({ load, WASM_BASE64 }) => {
    const text = atob(WASM_BASE64);
    const wasmBinary = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
    // Another call may have got here first.
    shared ??= load({ wasmBinary }) as Libopus;
    return shared;
  });
  return new OpusCoder(shared);
}
