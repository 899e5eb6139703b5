// libopus, from opusscript.

import { GlissaError } from '../../core/errors.js';
import { codecPackage } from '../lossy/codec-package.js';
import { OPUS_RATE } from './opus.js';

/** 20 ms, which Opus codes best. */
export const PACKET_FRAMES = 960;
/** The encoder's delay. */
export const LEAD_FRAMES = 312;

const FULL_SCALE = 32_768;

/**
 * What lies under opusscript's `encode`, which we cannot use: it needs Node's Buffer, and it writes the samples to
 * twice the address that it reserved for them, where another encoder may live.
 */
interface Internals {
  readonly handler: { _encode(pcm: number, pcmBytes: number, packet: number, frames: number): number };
  readonly inPCMPointer: number;
  readonly outOpusPointer: number;
  readonly outPCM: Uint16Array<ArrayBuffer>;
  setBitrate(bitsPerSecond: number): void;
  delete(): void;
}

export class OpusEncoder {
  private readonly create: () => Internals;
  private opus: Internals | undefined;
  private lastMemory: ArrayBuffer;

  static async open(channels: number, kbps: number): Promise<OpusEncoder> {
    const { default: OpusScript } = await codecPackage('opusscript', import('opusscript'));
    try {
      // Its WebAssembly is read from disk, so a page gets its JavaScript build.
      const options = { wasm: 'process' in globalThis };
      const create = (): unknown => new OpusScript(OPUS_RATE, channels, OpusScript.Application.AUDIO, options);
      return new OpusEncoder(create as () => Internals, kbps);
    } catch (cause) {
      const message = 'The Opus encoder could not start. In a page, opusscript must go through a bundler.';
      throw new GlissaError('RUNTIME', message, { cause });
    }
  }

  private constructor(create: () => Internals, kbps: number) {
    this.create = create;
    this.opus = create();
    this.opus.setBitrate(Math.round(1000 * kbps));
    this.lastMemory = this.opus.outPCM.buffer;
  }

  /** When the shared memory grows, all views of it go empty, and only a new encoder has a good one. */
  private get memory(): ArrayBuffer {
    if (this.lastMemory.byteLength === 0) {
      const spare = this.create();
      this.lastMemory = spare.outPCM.buffer;
      spare.delete();
    }
    return this.lastMemory;
  }

  /** `samples` are one packet's, interleaved and within full scale. */
  encode(samples: Float32Array): Uint8Array {
    const { opus } = this;
    if (!opus) throw new GlissaError('BAD_STATE', 'The Opus writer is closed.');
    // It takes each byte of 16-bit PCM in a 16-bit cell of its own.
    const cells = new Uint16Array(this.memory, opus.inPCMPointer, 2 * samples.length);
    for (let i = 0; i < samples.length; i++) {
      const sample = Math.min(FULL_SCALE - 1, Math.round(FULL_SCALE * samples[i]));
      cells[2 * i] = sample & 0xff;
      cells[2 * i + 1] = (sample >> 8) & 0xff;
    }
    const result = opus.handler._encode(opus.inPCMPointer, cells.length, opus.outOpusPointer, PACKET_FRAMES);
    if (result < 0) throw new GlissaError('RUNTIME', `The Opus encoder failed with code ${result}.`);
    return new Uint8Array(this.memory, opus.outOpusPointer, result).slice();
  }

  /** All encoders share one memory, which the garbage collector does not see into. */
  free(): void {
    this.opus?.delete();
    this.opus = undefined;
  }
}
