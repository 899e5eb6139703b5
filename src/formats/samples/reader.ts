// Reads the run of samples in a WAV, AIFF or headerless file.
import { type AudioInfo, type AudioReader, SAMPLE_BYTES } from '../audio.js';
import type { ByteReader } from '../bytes.js';
import type { Metadata } from '../metadata/metadata.js';
import { PcmDecoder } from '../pcm/decoder.js';
import { countFrames, type SampleLayout } from './coding.js';

/** What a file has around its samples. */
export interface Wrapper {
  readonly format: string;
  readonly metadata: Metadata;
  readonly warnings: string[];
  /** How much of the end of audio of no stated size may be something else. */
  readonly trailerBytes: number;
  /** How much of `tail`, the end of audio of no stated size, is audio. */
  audioBytesIn(tail: Uint8Array): number;
  /** `frames` without the padding at their end, where the header tells of any. */
  unpadded(frames: number): number;
  /** Reads what follows audio that ends at this position. */
  readTrailing(audioEnd: number): Promise<void>;
}

class SampleReader implements AudioReader {
  readonly warnings: string[];
  private readonly bytes: ByteReader;
  private readonly wrapper: Wrapper;
  private readonly layout: SampleLayout;
  private readonly decoder: PcmDecoder;
  private readonly dataStart: number;
  /** Both are undefined while a pipe of no stated length goes on. */
  private dataBytes: number | undefined;
  private frames: number | undefined;
  private tagsFollow = false;
  /** Not yet handed out. It may lie in the window of `bytes`, which therefore rests until this is empty. */
  private pcm: Uint8Array = new Uint8Array(0);
  private takenFrames = 0;
  private described: { readonly metadata: Metadata; readonly info: AudioInfo } | undefined;

  constructor(bytes: ByteReader, wrapper: Wrapper, layout: SampleLayout) {
    this.bytes = bytes;
    this.wrapper = wrapper;
    this.warnings = wrapper.warnings;
    this.layout = layout;
    this.decoder = new PcmDecoder({ ...layout.coding, channels: layout.channels });
    this.dataStart = bytes.position;
  }

  /** Every stage asks for it several times, which would cost a short file more than its decoding. */
  get info(): AudioInfo {
    const { metadata } = this.wrapper;
    if (this.described?.metadata !== metadata || this.described.info.frames !== this.frames) {
      this.described = { metadata, info: this.describe() };
    }
    return this.described.info;
  }

  /** Settles the length as far as it can be known. A file also shows its last tags now; a pipe does at its end. */
  async measure(claimedBytes: number | undefined): Promise<void> {
    const { bytes, dataStart, wrapper } = this;
    if (claimedBytes !== undefined) this.setLength(claimedBytes);
    if (bytes.sizeBytes === undefined) {
      this.tagsFollow = claimedBytes !== undefined;
      return;
    }
    if (claimedBytes === undefined) {
      await bytes.seek(Math.max(dataStart, bytes.sizeBytes - wrapper.trailerBytes));
      this.endWithin(await bytes.peek(wrapper.trailerBytes));
    } else if (dataStart + claimedBytes > bytes.sizeBytes) {
      this.cutShort(bytes.sizeBytes - dataStart);
    } else if (dataStart + claimedBytes < bytes.sizeBytes) {
      await wrapper.readTrailing(dataStart + claimedBytes);
    }
    await bytes.seek(dataStart);
  }

  async read(block: readonly Float32Array[]): Promise<number> {
    const frameBytes = this.layout.channels * SAMPLE_BYTES[this.layout.coding.sampleFormat];
    if (this.pcm.length === 0) await this.takePackets(frameBytes);
    if (this.pcm.length > 0) {
      const frames = this.decoder.decode(this.pcm, block);
      this.pcm = this.pcm.subarray(frames * frameBytes);
      return frames;
    }
    if (this.tagsFollow) await this.wrapper.readTrailing(this.dataStart + (this.dataBytes ?? 0));
    this.tagsFollow = false;
    return 0;
  }

  async seek(frame: number): Promise<number> {
    if (this.bytes.sizeBytes === undefined) return 0;
    const { packetBytes, framesIn } = this.layout.coding;
    const packet = Math.floor(Math.min(frame, this.frames ?? 0) / framesIn(packetBytes));
    await this.bytes.seek(this.dataStart + packet * packetBytes);
    this.takenFrames = packet * framesIn(packetBytes);
    return this.takenFrames;
  }

  private describe(): AudioInfo {
    const { coding, ...shape } = this.layout;
    return {
      ...this.wrapper.metadata,
      ...shape,
      format: this.wrapper.format,
      codec: coding.codec,
      sampleFormat: coding.sampleFormat,
      bitDepth: coding.bitDepth,
      frames: this.frames,
      hasExactLength: this.bytes.sizeBytes !== undefined,
    };
  }

  private async takePackets(frameBytes: number): Promise<void> {
    const { coding } = this.layout;
    const audio = await this.nextAudio();
    const isLast = audio.length < coding.packetBytes;
    const packets = isLast ? audio : audio.subarray(0, audio.length - (audio.length % coding.packetBytes));
    const leftFrames = Math.max(0, (this.frames ?? Infinity) - this.takenFrames);
    const frames = Math.min(countFrames(coding, packets.length), leftFrames);
    this.pcm = coding.toPcm(packets).subarray(0, frames * frameBytes);
    this.takenFrames += frames;
    this.bytes.advance(packets.length);
  }

  /** The bytes ahead that are sure to be audio: less than a packet only at the end. */
  private async nextAudio(): Promise<Uint8Array> {
    const { bytes } = this;
    const { packetBytes } = this.layout.coding;
    if (this.dataBytes === undefined) {
      const { trailerBytes } = this.wrapper;
      const ahead = await bytes.peek(packetBytes + trailerBytes);
      const sureBytes = ahead.length - trailerBytes;
      return sureBytes >= packetBytes ? ahead.subarray(0, sureBytes) : this.endWithin(ahead);
    }
    const readBytes = bytes.position - this.dataStart;
    const leftBytes = Math.max(0, this.dataBytes - readBytes);
    const wantedBytes = Math.min(packetBytes, leftBytes);
    const ahead = await bytes.peek(wantedBytes);
    if (ahead.length < wantedBytes) this.cutShort(readBytes + ahead.length);
    return ahead.subarray(0, leftBytes);
  }

  private setLength(dataBytes: number): void {
    this.dataBytes = dataBytes;
    this.frames = Math.max(this.takenFrames, this.wrapper.unpadded(countFrames(this.layout.coding, dataBytes)));
  }

  /** Finds the end of the audio in `tail`, which is all that lies ahead, and returns the audio. */
  private endWithin(tail: Uint8Array): Uint8Array {
    const audio = tail.subarray(0, this.wrapper.audioBytesIn(tail));
    this.setLength(this.bytes.position - this.dataStart + audio.length);
    return audio;
  }

  private cutShort(heldBytes: number): void {
    const claimedFrames = this.frames;
    this.setLength(heldBytes);
    this.tagsFollow = false;
    if (this.frames === claimedFrames) return;
    this.warnings.push(`It is cut short: the header promises ${claimedFrames} frames, but it holds ${this.frames}.`);
  }
}

/** `bytes` stands at the first sample. Without `claimedBytes`, the audio runs to the end. */
export async function openSamples(
  bytes: ByteReader,
  wrapper: Wrapper,
  layout: SampleLayout,
  claimedBytes?: number,
): Promise<AudioReader> {
  const reader = new SampleReader(bytes, wrapper, layout);
  await reader.measure(claimedBytes);
  return reader;
}
