import {
  type AudioSpec,
  type AudioWriter,
  type Encoding,
  isFloat,
  type LevelOptions,
  type Levels,
  SAMPLE_BYTES,
} from '../audio.js';
import { type ByteSink, concatBytes } from '../bytes.js';
import { CHUNK_HEADER_BYTES, chunkBytes, idBytes, NO_SIZE, uintBytes } from '../chunks/chunk.js';
import type { Metadata } from '../metadata.js';
import { PcmEncoder } from '../pcm-encoder.js';
import { fmtBytes } from './fmt.js';
import { infoListBytes } from './info-list.js';

/** Three 64-bit sizes and an empty table, with the chunk's own header. */
const DS64_BYTES = 36;

function dataBytesOf({ channels, sampleFormat }: AudioSpec, frames: number): number {
  return frames * channels * SAMPLE_BYTES[sampleFormat];
}

/** All that comes before the audio: RF64 (EBU Tech 3306) if it needs more than 32 bits for its sizes. */
export function wavHeader(spec: AudioSpec): Uint8Array {
  const { frames = Infinity } = spec;
  const size32 = (size: number): Uint8Array => uintBytes(Math.min(size, NO_SIZE), 4);
  const fact = isFloat(spec.sampleFormat) && frames < Infinity ? [chunkBytes('fact', [size32(frames)])] : [];
  const chunks = concatBytes([fmtBytes(spec), ...fact, infoListBytes(spec.tags)]);
  const dataBytes = dataBytesOf(spec, frames);
  const riffBytes = 'WAVE'.length + chunks.length + CHUNK_HEADER_BYTES + 2 * Math.ceil(dataBytes / 2);

  if (riffBytes < NO_SIZE || frames === Infinity) {
    return concatBytes([
      idBytes('RIFF'),
      size32(riffBytes),
      idBytes('WAVE'),
      chunks,
      idBytes('data'),
      size32(dataBytes),
    ]);
  }
  const sizes = [riffBytes + DS64_BYTES, dataBytes, frames].map((size) => uintBytes(size, 8));
  const ds64 = chunkBytes('ds64', [...sizes, uintBytes(0, 4)]);
  return concatBytes([
    idBytes('RF64'),
    size32(NO_SIZE),
    idBytes('WAVE'),
    ds64,
    chunks,
    idBytes('data'),
    size32(NO_SIZE),
  ]);
}

/** Writes its best guess of the header first, and puts it right at the end wherever the sink allows. */
export class WavWriter implements AudioWriter {
  private readonly sink: ByteSink;
  private readonly spec: AudioSpec;
  private readonly header: Uint8Array;
  private readonly encoder: PcmEncoder;

  static async open(sink: ByteSink, spec: AudioSpec, options: LevelOptions): Promise<AudioWriter> {
    const writer = new WavWriter(sink, spec, options);
    await sink.write(writer.header);
    return writer;
  }

  private constructor(sink: ByteSink, spec: AudioSpec, options: LevelOptions) {
    this.sink = sink;
    this.spec = spec;
    this.header = wavHeader(spec);
    this.encoder = new PcmEncoder(spec.sampleFormat, spec.channels, options);
  }

  get levels(): Levels {
    return this.encoder.levels;
  }

  async write(block: readonly Float32Array[], frames: number): Promise<void> {
    const { encoder } = this;
    for (let offset = 0; offset < frames; offset += encoder.capacityFrames) {
      await this.sink.write(encoder.encode(block, Math.min(encoder.capacityFrames, frames - offset), offset));
    }
  }

  async end({ tags }: Metadata): Promise<void> {
    const frames = this.encoder.encodedFrames;
    const replaced = await this.sink.replaceHead(this.header.length, wavHeader({ ...this.spec, frames, tags }));
    // Where the size is not stated, a pad byte would be taken for audio.
    const sizeIsStated = replaced || frames === this.spec.frames;
    if (sizeIsStated && dataBytesOf(this.spec, frames) % 2 === 1) await this.sink.write(Uint8Array.of(0));
  }
}

export const encoding: Encoding = { fit: (spec) => spec, open: WavWriter.open };
