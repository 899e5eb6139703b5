// What the readers of lossy formats share: their decoders give audio in pieces of the codec's own choosing.
import { copySamples } from '../../core/samples.js';
import { type AudioInfo, type AudioReader, blockFrames, newBlock } from '../audio.js';
import { type Metadata, mergedMetadata } from '../metadata/metadata.js';

/** Decoded audio, with an array for each channel. */
export type Piece = readonly Float32Array[];

export const DAMAGED = 'It is damaged in places. Where it could be told how much was lost, silence stands in for it.';
export const CUT_SHORT = 'It is cut short: it stops before the end of its audio.';

/** Digital silence, the cheapest audio there is, takes a byte for about this many frames. */
const MAX_FRAMES_PER_BYTE = 1024;
/** A longer jump in a file's clock is taken for damage to the clock. */
const MAX_GAP_SECONDS = 60;

/** Frames `start` up to `end`, as far as the piece has them. */
export function partOf(piece: Piece, start: number, end = Infinity): Piece {
  return piece.map((samples) => samples.subarray(Math.max(0, start), Math.max(0, end)));
}

/** Silence in place of what `lostBytes` held. None if they cannot have held that much. */
export function* silenceFor(frames: number, lostBytes: number, { channels, sampleRate }: AudioInfo): Generator<Piece> {
  if (frames <= 0 || frames > Math.min(lostBytes * MAX_FRAMES_PER_BYTE, MAX_GAP_SECONDS * sampleRate)) return;
  const block = newBlock(channels);
  for (let left = frames; left > 0; left -= blockFrames(channels)) yield partOf(block, 0, left);
}

export abstract class LossyReader implements AudioReader {
  info: AudioInfo;
  readonly warnings: string[] = [];
  private source: AsyncGenerator<Piece> | undefined;
  private piece: Piece = [new Float32Array(0)];
  /** With those that a seek has skipped. */
  protected givenFrames = 0;
  /** Those that have stood in for damage. A seek may come upon some too, which are not counted. */
  protected silentFrames = 0;

  constructor(info: Omit<AudioInfo, 'sampleFormat'>) {
    this.info = { ...info, sampleFormat: 'f32', hasRoughLength: true };
  }

  /** All of the audio, already trimmed. */
  protected abstract pieces(): AsyncGenerator<Piece>;
  abstract close(): void;

  async read(block: readonly Float32Array[]): Promise<number> {
    if (!this.source) this.silentFrames = 0;
    this.source ??= this.pieces();
    while (this.piece[0].length === 0) {
      const next = await this.source.next();
      if (next.done) {
        this.info = { ...this.info, frames: this.givenFrames };
        if (this.silentFrames > 0) this.warn(`${this.silentFrames} frames were replaced by silence.`);
        this.close();
        return 0;
      }
      this.piece = next.value;
    }
    const frames = Math.min(block[0].length, this.piece[0].length);
    for (const [channel, samples] of this.piece.entries()) copySamples(samples, 0, block[channel], 0, frames);
    this.piece = partOf(this.piece, frames);
    this.givenFrames += frames;
    return frames;
  }

  /** Each thing is said once, however often it happens. */
  protected warn(message: string, silentFrames = 0): void {
    this.silentFrames += silentFrames;
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  /** Takes the tags and the cover that it lacks so far. */
  protected learn(metadata: Metadata): void {
    this.info = { ...this.info, ...mergedMetadata(this.info, metadata) };
  }
}
