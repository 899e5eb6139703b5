import { type AudioSpec, type AudioWriter, type Encoding, isFloat, type LevelOptions } from '../audio.js';
import { type ByteSink, concatBytes } from '../bytes.js';
import { CHUNK_HEADER_BYTES, chunkBytes, idBytes, NO_SIZE, uintBytes } from '../chunks/chunk.js';
import { audioBytesOf, ChunkWriter, type Extras } from '../chunks/writer.js';
import { id3Bytes } from '../metadata/id3/writer.js';
import type { Metadata } from '../metadata/metadata.js';
import { fmtBytes } from './fmt.js';
import { holdsAll, infoListBytes } from './info-list.js';
import { KEPT_IDS, keptChunkBytes } from './kept-chunks.js';
import { cueChunks, samplerChunk } from './markers.js';

/** Three 64-bit sizes and an empty table, with the chunk's own header. */
const DS64_BYTES = 36;

/** Only for what INFO cannot hold. It then repeats all the tags, because a player reads one or the other. */
function id3Chunk(metadata: Metadata): Uint8Array {
  const isNeeded =
    metadata.cover || metadata.chapters?.length || metadata.timedLists?.length || !holdsAll(metadata.tags);
  const id3 = isNeeded ? id3Bytes(metadata) : new Uint8Array(0);
  // Padded inside the chunk, because some readers forget the pad after one that they skip.
  return id3.length > 0 ? chunkBytes('id3 ', [id3, new Uint8Array(id3.length % 2)]) : id3;
}

export class WavWriter extends ChunkWriter {
  static open(sink: ByteSink, spec: AudioSpec, options: LevelOptions): Promise<AudioWriter> {
    return new WavWriter(sink, spec, options).start();
  }

  /** RF64 (EBU Tech 3306) if it needs more than 32 bits for its sizes. */
  protected head(spec: AudioSpec, { leading, trailingBytes }: Extras): Uint8Array {
    const { frames = Infinity } = spec;
    const size32 = (size: number): Uint8Array => uintBytes(Math.min(size, NO_SIZE), 4);
    const fact = isFloat(spec.sampleFormat) && frames < Infinity ? [chunkBytes('fact', [size32(frames)])] : [];
    const chunks = concatBytes([fmtBytes(spec), ...fact, leading]);
    const dataBytes = audioBytesOf(spec, frames);
    const riffBytes = 'WAVE'.length + chunks.length + CHUNK_HEADER_BYTES + 2 * Math.ceil(dataBytes / 2) + trailingBytes;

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

  protected metadataChunks(metadata: Metadata): Uint8Array[] {
    const sampler = samplerChunk(metadata, this.spec.sampleRate);
    const kept = KEPT_IDS.map((id) => {
      const chunk = metadata.chunks?.find((each) => each.id === id);
      return chunk ? keptChunkBytes(chunk, this.spec) : new Uint8Array(0);
    });
    return [...kept, infoListBytes(metadata.tags), ...cueChunks(metadata), sampler, id3Chunk(metadata)];
  }

  protected filler(body: Uint8Array): Uint8Array {
    return chunkBytes('JUNK', [body]);
  }
}

export const encoding: Encoding = { fit: (spec) => spec, open: WavWriter.open };
