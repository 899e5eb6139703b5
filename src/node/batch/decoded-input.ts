import { closeSync, readSync } from 'node:fs';
import { type AudioInfo, type AudioReader, newBlock } from '../../formats/audio.js';
import { writeToFile } from '../descriptor.js';
import { attempt } from '../errors.js';
import type { JobInput } from '../jobs/job.js';
import { openNameless, temporaryFolderText } from '../temporary.js';

/** Samples past this many go to a temporary file: 32 MB, or a minute and a half of stereo. */
const MAX_HELD_SAMPLES = 2 ** 23;
const SAMPLE_BYTES = 4;

/** A block in memory, or where it lies in the temporary file. */
type Stored = { readonly frames: number } & (
  | { readonly channelData: readonly Float32Array[] }
  | { readonly position: number }
);

/** What the decoder said before its first block and after its last. */
interface Decoded extends Pick<AudioReader, 'info' | 'warnings'> {
  readonly first: AudioInfo;
}

/** An input that is decoded once, and can then be read any number of times. */
export class DecodedInput implements JobInput {
  readonly name: string;
  readonly stats: JobInput['stats'];
  readonly filePath: JobInput['filePath'];
  private readonly input: JobInput;
  private readonly blocks: Stored[] = [];
  private decoding: Promise<Decoded> | undefined;
  private descriptor: number | undefined;
  private fileBytes = 0;

  constructor(input: JobInput) {
    this.input = input;
    this.name = input.name;
    this.stats = input.stats;
    this.filePath = input.filePath?.bind(input);
  }

  async spool(): Promise<void> {}

  /** It says of itself what the first reader said, when that said it, so that what is written is the same. */
  async reader(): Promise<AudioReader> {
    this.decoding ??= this.decode();
    const { first, info, warnings } = await this.decoding;
    let next = 0;
    const reader = {
      info: first,
      warnings,
      read: async (block: readonly Float32Array[]): Promise<number> => {
        const stored = this.blocks[next++];
        if (stored) await this.load(stored, block);
        else reader.info = info;
        return stored?.frames ?? 0;
      },
    };
    return reader;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private async decode(): Promise<Decoded> {
    const reader = await this.input.reader();
    const first = reader.info;
    const block = newBlock(first.channels);
    let samples = 0;
    for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) {
      samples += frames * block.length;
      if (samples <= MAX_HELD_SAMPLES)
        this.blocks.push({ frames, channelData: block.map((each) => each.slice(0, frames)) });
      else await attempt(`write ${temporaryFolderText()}`, () => this.store(block, frames));
    }
    if (this.input.widen?.(reader.info)) {
      this.blocks.length = 0;
      return this.decode();
    }
    return { first, info: reader.info, warnings: reader.warnings };
  }

  private store(block: readonly Float32Array[], frames: number): void {
    this.descriptor ??= openNameless();
    this.blocks.push({ frames, position: this.fileBytes });
    for (const samples of block) {
      writeToFile(
        this.descriptor,
        new Uint8Array(samples.buffer, samples.byteOffset, SAMPLE_BYTES * frames),
        this.fileBytes,
      );
      this.fileBytes += SAMPLE_BYTES * frames;
    }
  }

  private load(stored: Stored, block: readonly Float32Array[]): Promise<void> {
    const bytes = SAMPLE_BYTES * stored.frames;
    return attempt(`read ${temporaryFolderText()}`, () => {
      for (const [channel, samples] of block.entries()) {
        if ('channelData' in stored) samples.set(stored.channelData[channel]);
        else readSync(this.descriptor ?? -1, samples, 0, bytes, stored.position + channel * bytes);
      }
    });
  }
}
