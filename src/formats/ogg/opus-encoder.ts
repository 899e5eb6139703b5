// libopus, as opusscript builds it.

import { GlissaError } from '../../core/errors.js';
import { startCodec } from '../lossy/codec-package.js';
import { OPUS_RATE } from './opus.js';

/** 20 ms, which Opus codes best. */
export const PACKET_FRAMES = 960;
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

export class OpusEncoder {
  private readonly opus: Libopus;
  private readonly pcmAt: number;
  private readonly packetAt: number;
  private handler: Handler | undefined;

  static async open(channels: number, kbps: number): Promise<OpusEncoder> {
    shared ??= await startCodec('libopus', import('../generated/libopus.js'), ({ load, WASM_BASE64 }) => {
      const text = atob(WASM_BASE64);
      const wasmBinary = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
      // Another call may have got here first.
      shared ??= load({ wasmBinary }) as Libopus;
      return shared;
    });
    return new OpusEncoder(shared, channels, kbps);
  }

  private constructor(opus: Libopus, channels: number, kbps: number) {
    this.opus = opus;
    this.handler = new opus.OpusScriptHandler(OPUS_RATE, channels, APPLICATION_AUDIO);
    this.handler._encoder_ctl(SET_BITRATE, Math.round(1000 * kbps));
    this.pcmAt = opus._malloc(BYTES_PER_SAMPLE * channels * PACKET_FRAMES);
    this.packetAt = opus._malloc(MAX_PACKET_BYTES);
  }

  /** `samples` are one packet's, interleaved and within full scale. */
  encode(samples: Float32Array): Uint8Array {
    const { opus, handler, pcmAt, packetAt } = this;
    if (!handler) throw new GlissaError('BAD_STATE', 'The Opus writer is closed.');
    const cells = new Uint16Array(opus.HEAPU8.buffer, pcmAt, 2 * samples.length);
    for (let i = 0; i < samples.length; i++) {
      const sample = Math.min(FULL_SCALE - 1, Math.round(FULL_SCALE * samples[i]));
      cells[2 * i] = sample & 0xff;
      cells[2 * i + 1] = (sample >> 8) & 0xff;
    }
    const result = handler._encode(pcmAt, cells.length, packetAt, PACKET_FRAMES);
    if (result < 0) throw new GlissaError('RUNTIME', `The Opus encoder failed with code ${result}.`);
    return opus.HEAPU8.slice(packetAt, packetAt + result);
  }

  /** All encoders share one memory, which the garbage collector does not see into. */
  free(): void {
    if (!this.handler) return;
    this.opus.OpusScriptHandler.destroy_handler(this.handler);
    this.handler = undefined;
    this.opus._free(this.pcmAt);
    this.opus._free(this.packetAt);
  }
}
