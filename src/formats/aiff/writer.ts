// AIFF for integers, and AIFC for floats, which AIFF cannot hold.
import { GlissaError } from '../../core/errors.js';
import { pcmKernels } from '../../dsp/generated/pcm.js';
import { type AudioSpec, type Encoding, isFloat, SAMPLE_BYTES } from '../audio.js';
import { concatBytes } from '../bytes.js';
import { CHUNK_HEADER_BYTES, chunkBytes, idBytes, NO_SIZE, uintBytes } from '../chunks/chunk.js';
import { audioBytesOf, ChunkWriter, type Extras } from '../chunks/writer.js';
import { id3Bytes } from '../metadata/id3/writer.js';
import type { Metadata } from '../metadata/metadata.js';
import { flipSigns } from '../samples/coding.js';
import { channelChunk, commonChunk, SOUND_HEADER_BYTES } from './common.js';
import { markerChunks } from './markers.js';

/** The one version of AIFC, named by its date. */
const AIFC_VERSION = 0xa280_5140;

function checkSize(bytes: number): void {
  if (bytes < NO_SIZE) return;
  throw new GlissaError('UNSUPPORTED', 'The output needs more than the 4 GB that AIFF holds. Write WAV or FLAC.');
}

class AiffWriter extends ChunkWriter {
  override async write(block: readonly Float32Array[], frames: number): Promise<void> {
    checkSize(audioBytesOf(this.spec, this.encoder.encodedFrames + frames));
    await super.write(block, frames);
  }

  /** Where the length is unknown, every size is the largest. */
  protected head(spec: AudioSpec, { leading, trailingBytes }: Extras): Uint8Array {
    const { frames = Infinity } = spec;
    const size32 = (size: number): Uint8Array => uintBytes(Math.min(size, NO_SIZE), 4, true);
    const kind = isFloat(spec.sampleFormat)
      ? [idBytes('AIFC'), chunkBytes('FVER', [size32(AIFC_VERSION)], true)]
      : [idBytes('AIFF')];
    // FFmpeg refuses a count of frames that fills all 32 bits.
    const statedFrames = frames < Infinity ? frames : Math.floor(NO_SIZE / Math.max(2, audioBytesOf(spec, 1)));
    const chunks = concatBytes([...kind, commonChunk(spec, statedFrames), channelChunk(spec), leading]);
    const soundBytes = SOUND_HEADER_BYTES + audioBytesOf(spec, frames);
    const formBytes = chunks.length + CHUNK_HEADER_BYTES + 2 * Math.ceil(soundBytes / 2) + trailingBytes;
    if (frames < Infinity) checkSize(formBytes);
    const sound = [idBytes('SSND'), size32(soundBytes), new Uint8Array(SOUND_HEADER_BYTES)];
    return concatBytes([idBytes('FORM'), size32(formBytes), chunks, ...sound]);
  }

  protected metadataChunks(metadata: Metadata): Uint8Array[] {
    const id3 = id3Bytes(metadata);
    // Padded inside the chunk, because some readers forget the pad after one that they skip.
    const id3Chunk = id3.length > 0 ? chunkBytes('ID3 ', [id3, new Uint8Array(id3.length % 2)], true) : id3;
    return [...markerChunks(metadata), id3Chunk];
  }

  protected filler(body: Uint8Array): Uint8Array {
    return chunkBytes('FLLR', [body], true);
  }

  /** Big-endian, and signed even at 8 bits. */
  protected override stored(pcm: Uint8Array): Uint8Array {
    const sampleBytes = SAMPLE_BYTES[this.spec.sampleFormat];
    if (sampleBytes === 1) return flipSigns(pcm);
    pcmKernels().swapBytes(pcm.byteOffset, pcm.length / sampleBytes, sampleBytes);
    return pcm;
  }
}

export const encoding: Encoding = {
  fit: (spec) => spec,
  open: (sink, spec, options) => new AiffWriter(sink, spec, options).start(),
};
