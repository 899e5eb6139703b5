import type { AudioSpec, AudioWriter, LevelOptions, Levels } from '../audio.js';
import type { ByteSink } from '../bytes.js';
import type { Metadata } from '../metadata/metadata.js';
import { PcmEncoder } from '../pcm/encoder.js';

/** Writes little-endian PCM and nothing else. WAV and AIFF put their chunks around that. */
export class SampleWriter implements AudioWriter {
  protected readonly sink: ByteSink;
  protected readonly spec: AudioSpec;
  protected readonly encoder: PcmEncoder;

  constructor(sink: ByteSink, spec: AudioSpec, options: LevelOptions) {
    this.sink = sink;
    this.spec = spec;
    this.encoder = new PcmEncoder(spec.sampleFormat, spec.channels, options);
  }

  get levels(): Levels {
    return this.encoder.levels;
  }

  async write(block: readonly Float32Array[], frames: number): Promise<void> {
    const { encoder } = this;
    for (let offset = 0; offset < frames; offset += encoder.capacityFrames) {
      const pcm = encoder.encode(block, Math.min(encoder.capacityFrames, frames - offset), offset);
      await this.sink.write(this.stored(pcm));
    }
  }

  async end(_metadata: Metadata): Promise<void> {}

  /** The bytes that stand for `pcm` in the file. It is kernel memory, and may be changed in place. */
  protected stored(pcm: Uint8Array): Uint8Array {
    return pcm;
  }
}
