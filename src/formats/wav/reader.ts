import { type AudioInfo, type AudioReader, SAMPLE_BYTES } from '../audio.js';
import { type ByteReader, textAt } from '../bytes.js';
import { isChunkId } from '../chunks/chunk.js';
import { PcmDecoder } from '../pcm-decoder.js';
import type { WavFormat } from './fmt.js';
import { audioBytesIn, TRAILER_BYTES, WavHeader } from './header.js';

class WavReader implements AudioReader {
  readonly warnings: string[] = [];
  private readonly bytes: ByteReader;
  private readonly header: WavHeader;
  private readonly format: WavFormat;
  private readonly decoder: PcmDecoder;
  private readonly frameBytes: number;
  private readonly dataStart: number;
  /** Undefined while a pipe of no stated length goes on. */
  private dataBytes: number | undefined;
  private tagsFollow = false;

  constructor(bytes: ByteReader, header: WavHeader, format: WavFormat) {
    this.bytes = bytes;
    this.header = header;
    this.format = format;
    this.decoder = new PcmDecoder({ ...format, bigEndian: header.bigEndian });
    this.frameBytes = format.channels * SAMPLE_BYTES[format.sampleFormat];
    this.dataStart = bytes.position;
  }

  get info(): AudioInfo {
    const { sampleFormat } = this.format;
    const byteOrder = this.header.bigEndian ? 'be' : 'le';
    return {
      ...this.format,
      format: 'wav',
      codec: `pcm_${sampleFormat}${sampleFormat === 'u8' ? '' : byteOrder}`,
      frames: this.dataBytes === undefined ? undefined : this.framesIn(this.dataBytes),
      hasExactLength: this.bytes.sizeBytes !== undefined,
      tags: this.header.tags,
    };
  }

  /** Settles the length as far as it can be known. A file also shows its last tags now; a pipe does at its end. */
  async measure(sizeField: number): Promise<void> {
    const { bytes, dataStart } = this;
    this.dataBytes = await this.header.claimedBytes(sizeField, this.frameBytes);
    if (bytes.sizeBytes === undefined) {
      this.tagsFollow = this.dataBytes !== undefined;
      return;
    }
    if (this.dataBytes === undefined) {
      await bytes.seek(Math.max(dataStart, bytes.sizeBytes - TRAILER_BYTES));
      this.endWithin(await bytes.peek(TRAILER_BYTES));
    } else if (dataStart + this.dataBytes > bytes.sizeBytes) {
      this.cutShort(this.dataBytes, bytes.sizeBytes - dataStart);
    } else {
      await this.header.readTrailing(dataStart, this.dataBytes);
      await this.checkLeftover(bytes.sizeBytes - bytes.position);
    }
    await bytes.seek(dataStart);
  }

  async read(block: readonly Float32Array[]): Promise<number> {
    const pcm = await this.nextAudio();
    if (pcm.length >= this.frameBytes) {
      const frames = this.decoder.decode(pcm, block);
      this.bytes.advance(frames * this.frameBytes);
      return frames;
    }
    if (this.tagsFollow) await this.header.readTrailing(this.dataStart, this.dataBytes ?? 0);
    this.tagsFollow = false;
    return 0;
  }

  /** The bytes ahead that are sure to be audio: less than a frame only at the end. */
  private async nextAudio(): Promise<Uint8Array> {
    const { bytes, frameBytes } = this;
    if (this.dataBytes === undefined) {
      const ahead = await bytes.peek(frameBytes + TRAILER_BYTES);
      if (ahead.length >= frameBytes + TRAILER_BYTES) return ahead.subarray(0, -TRAILER_BYTES);
      return this.endWithin(ahead);
    }
    const readBytes = bytes.position - this.dataStart;
    const leftBytes = this.dataBytes - readBytes;
    if (leftBytes < frameBytes) return new Uint8Array(0);
    const ahead = await bytes.peek(frameBytes);
    if (ahead.length < frameBytes) this.cutShort(this.dataBytes, readBytes);
    return ahead.subarray(0, leftBytes);
  }

  /** Finds the end of the audio in `tail`, which is all that lies ahead, and returns the audio. */
  private endWithin(tail: Uint8Array): Uint8Array {
    const audio = tail.subarray(0, audioBytesIn(tail, this.header.bigEndian));
    this.dataBytes = this.bytes.position - this.dataStart + audio.length;
    return audio;
  }

  private cutShort(claimedBytes: number, heldBytes: number): void {
    this.dataBytes = heldBytes;
    this.tagsFollow = false;
    const [claimed, held] = [this.framesIn(claimedBytes), this.framesIn(heldBytes)];
    this.warnings.push(`It is cut short: the header promises ${claimed} frames, but it holds ${held}.`);
  }

  /** A recorder that crashed leaves audio beyond the size that it last wrote down. That must not vanish unsaid. */
  private async checkLeftover(leftoverBytes: number): Promise<void> {
    const id = textAt(await this.bytes.peek(4), 0, 4);
    if (leftoverBytes <= TRAILER_BYTES || id.startsWith('ID3') || isChunkId(id)) return;
    this.warnings.push(
      `The last ${leftoverBytes} bytes lie past the end that the header gives, and are ignored. ` +
        'If they are audio, recover them with: ffmpeg -ignore_length 1 -i INPUT recovered.wav',
    );
  }

  private framesIn(bytes: number): number {
    return Math.floor(bytes / this.frameBytes);
  }
}

/** Reads RIFF, RIFX, RF64 and BW64. `bytes` stands at the first of those words. */
export async function openWav(bytes: ByteReader): Promise<AudioReader> {
  const header = new WavHeader(bytes);
  const { format, sizeField } = await header.readLeading();
  const reader = new WavReader(bytes, header, format);
  await reader.measure(sizeField);
  return reader;
}
