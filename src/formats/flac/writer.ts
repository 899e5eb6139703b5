import { GlissaError } from '../../core/errors.js';
import {
  type AudioSpec,
  type AudioWriter,
  type Encoding,
  type LevelOptions,
  type Levels,
  SAMPLE_BYTES,
} from '../audio.js';
import type { ByteSink } from '../bytes.js';
import type { Metadata } from '../metadata/metadata.js';
import { PcmEncoder } from '../pcm/encoder.js';
import { BLOCK_FRAMES, FrameEncoder } from './frame-encoder.js';
import { MAX_CHANNELS } from './frame-header.js';
import { headBytes, type StreamInfo } from './head.js';
import { SeekTable } from './seek-table.js';

/** The length is left open, since a pipe cannot take a wrong one back, and decoders stop at it. */
function openStream({ sampleRate, channels, sampleFormat }: AudioSpec): StreamInfo {
  const bitDepth = 8 * SAMPLE_BYTES[sampleFormat];
  return {
    sampleRate,
    channels,
    bitDepth,
    maxBlockFrames: BLOCK_FRAMES,
    frames: 0,
    minFrameBytes: 0,
    maxFrameBytes: 0,
  };
}

class FlacWriter implements AudioWriter {
  private readonly sink: ByteSink;
  private readonly spec: AudioSpec;
  private readonly seekTable: SeekTable;
  private readonly headSizeBytes: number;
  private readonly pcmEncoder: PcmEncoder;
  private readonly frameEncoder: FrameEncoder;
  private readonly frameBytes: number;
  /** The PCM of the block that is not yet full. */
  private readonly pending: Uint8Array;
  private pendingFrames = 0;
  private minFrameBytes = 0;
  private maxFrameBytes = 0;

  static async open(sink: ByteSink, spec: AudioSpec, options: LevelOptions): Promise<AudioWriter> {
    const seekTable = new SeekTable(spec);
    const head = headBytes(
      { stream: openStream(spec), metadata: spec, channelMask: spec.channelMask },
      seekTable.bytes,
    );
    await sink.write(head);
    // A sink that cannot go back will never get the signature, which is a good part of the work.
    const canGoBack = await sink.replaceHead(head.length, head);
    return new FlacWriter(sink, spec, options, { seekTable, headSizeBytes: head.length, canGoBack });
  }

  private constructor(
    sink: ByteSink,
    spec: AudioSpec,
    options: LevelOptions,
    start: { seekTable: SeekTable; headSizeBytes: number; canGoBack: boolean },
  ) {
    this.sink = sink;
    this.spec = spec;
    this.seekTable = start.seekTable;
    this.headSizeBytes = start.headSizeBytes;
    this.pcmEncoder = new PcmEncoder(spec.sampleFormat, spec.channels, options);
    this.frameEncoder = new FrameEncoder(openStream(spec), start.canGoBack);
    this.frameBytes = spec.channels * SAMPLE_BYTES[spec.sampleFormat];
    this.pending = new Uint8Array(BLOCK_FRAMES * this.frameBytes);
  }

  get levels(): Levels {
    return this.pcmEncoder.levels;
  }

  async write(block: readonly Float32Array[], frames: number): Promise<void> {
    for (let offset = 0; offset < frames; ) {
      const count = Math.min(frames - offset, BLOCK_FRAMES - this.pendingFrames, this.pcmEncoder.capacityFrames);
      this.pending.set(this.pcmEncoder.encode(block, count, offset), this.pendingFrames * this.frameBytes);
      this.pendingFrames += count;
      offset += count;
      if (this.pendingFrames === BLOCK_FRAMES) await this.flush();
    }
  }

  async end(metadata: Metadata): Promise<void> {
    if (this.pendingFrames > 0) await this.flush();
    const md5 = this.frameEncoder.md5?.end();
    if (!md5) return;
    const { spec, minFrameBytes, maxFrameBytes } = this;
    const stream = { ...openStream(spec), frames: this.pcmEncoder.encodedFrames, minFrameBytes, maxFrameBytes };
    // Some sinks take only a head of the same size. They keep the first tags.
    for (const each of [metadata, spec]) {
      const head = headBytes({ stream, metadata: each, channelMask: spec.channelMask }, this.seekTable.bytes, md5);
      if (await this.sink.replaceHead(this.headSizeBytes, head)) return;
    }
  }

  private flush(): Promise<void> {
    const frames = this.pendingFrames;
    const coded = this.frameEncoder.encode(this.pending.subarray(0, frames * this.frameBytes), frames);
    this.pendingFrames = 0;
    this.minFrameBytes = Math.min(this.minFrameBytes || Infinity, coded.length);
    this.maxFrameBytes = Math.max(this.maxFrameBytes, coded.length);
    this.seekTable.add(frames, coded.length);
    return this.sink.write(coded);
  }
}

/** FLAC holds no floats, and few players take 32 bits. */
function fit(spec: AudioSpec): AudioSpec {
  if (spec.channels > MAX_CHANNELS) {
    throw new GlissaError(
      'UNSUPPORTED',
      `FLAC holds at most ${MAX_CHANNELS} channels, and this audio has ${spec.channels}. Write WAV instead.`,
    );
  }
  return SAMPLE_BYTES[spec.sampleFormat] > SAMPLE_BYTES.s24 ? { ...spec, sampleFormat: 's24' } : spec;
}

export const encoding: Encoding = { fit, open: FlacWriter.open };
