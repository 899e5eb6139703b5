// Readers and writers on bytes in memory, and the damage that they must survive.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { GlissaError } from '../core/errors.js';
import { type AudioInfo, type AudioSpec, type Encoding, newBlock, type WriteOptions } from '../formats/audio.js';
import { type ByteSource, MemorySink, memorySource } from '../formats/bytes.js';
import { openReader } from '../formats/readers.js';
import { joined } from './signals.js';

export interface Decoded {
  readonly info: AudioInfo;
  readonly channelData: Float32Array[];
  readonly warnings: readonly string[];
}

/** Of no known size, and at most `chunkBytes` at a time. */
export function pipeOf(bytes: Uint8Array, chunkBytes = 997): ByteSource {
  let at = 0;
  return {
    sizeBytes: undefined,
    async read(target) {
      const piece = bytes.subarray(at, at + Math.min(chunkBytes, target.length));
      target.set(piece);
      at += piece.length;
      return piece.length;
    },
  };
}

export async function decode(input: Uint8Array | ByteSource): Promise<Decoded> {
  const reader = await openReader(input instanceof Uint8Array ? memorySource(input) : input);
  try {
    const block = newBlock(reader.info.channels);
    const parts = block.map((): Float32Array[] => []);
    for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) {
      for (const [channel, samples] of block.entries()) parts[channel].push(samples.slice(0, frames));
    }
    return { info: reader.info, channelData: parts.map(joined), warnings: reader.warnings };
  } finally {
    reader.close?.();
  }
}

/** Into a pipe, the writer knows no length beforehand and cannot go back. */
export async function encode(
  encoding: Encoding,
  channelData: readonly Float32Array[],
  spec: Partial<AudioSpec> & Pick<AudioSpec, 'sampleRate'>,
  { isPipe = false, ...options }: Partial<WriteOptions> & { isPipe?: boolean } = {},
): Promise<Uint8Array> {
  const sink = new MemorySink();
  if (isPipe) sink.replaceHead = async () => false;
  const { length } = channelData[0];
  const frames = isPipe ? undefined : length;
  const fitted = encoding.fit({ channels: channelData.length, sampleFormat: 's16', frames, tags: new Map(), ...spec });
  const writer = await encoding.open(sink, fitted, { gain: 1, dither: false, ...options });
  await writer.write(channelData, length);
  await writer.end(fitted);
  return sink.bytes;
}

/** A few bytes changed, mostly in the header and often to an extreme, and perhaps the end cut off. */
export function damaged(file: Uint8Array): fc.Arbitrary<Uint8Array> {
  const place = fc.oneof(fc.nat(Math.min(file.length, 200) - 1), fc.nat(file.length - 1));
  const run = fc.tuple(
    place,
    fc.oneof(fc.constantFrom(0, 0x7f, 0x80, 0xff), fc.nat(255)),
    fc.constantFrom(1, 1, 2, 4, 8),
  );
  return fc.tuple(fc.array(run, { maxLength: 6 }), fc.option(place, { freq: 2 })).map(([runs, end]) => {
    const copy = new Uint8Array(file);
    for (const [at, value, count] of runs) copy.fill(value, at, at + count);
    return copy.subarray(0, end ?? undefined);
  });
}

/** A header without a checksum, once changed, may describe a sound file of any length. Otherwise `frames` are due. */
export function framesDue(changed: Uint8Array, file: Uint8Array, headerBytes: number, frames: number): number {
  return changed.subarray(0, headerBytes).every((byte, at) => byte === file[at]) ? frames : 0;
}

/** Whatever it holds, it gives an error of ours, or at most `maxFrames`, with a warning if less than `dueFrames`. */
export async function assertSurvives(
  /** A function reads it in another way, such as through FFmpeg. */
  input:
    | Uint8Array
    | ByteSource
    | (() => Promise<{ channelData: readonly Float32Array[]; warnings: readonly string[] }>),
  maxFrames: number,
  dueFrames: number,
): Promise<void> {
  try {
    const { channelData, warnings } = await (typeof input === 'function' ? input() : decode(input));
    const { length } = channelData[0];
    assert.ok(length <= maxFrames, `${length} frames came out`);
    assert.ok(length >= dueFrames || warnings.length > 0, `${dueFrames - length} frames were lost without a warning`);
  } catch (error) {
    if (!(error instanceof GlissaError)) throw error;
  }
}
