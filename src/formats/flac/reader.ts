import { type AudioInfo, type AudioReader, checkLimits, type OpenReader, type SampleFormat } from '../audio.js';
import type { ByteReader } from '../bytes.js';
import type { SeekCache } from '../seek/seek-cache.js';
import { FrameFinder } from './frame-finder.js';
import { type FrameHeader, frameHeaderAt, MAX_BLOCK_FRAMES, MAX_HEADER_BYTES } from './frame-header.js';
import { type Head, headOf, readHead, type StreamInfo } from './head.js';

const FORMATS_BY_BYTES: readonly SampleFormat[] = ['u8', 's16', 's24', 's32'];
/** A header, one constant subframe and a CRC. */
const MIN_FRAME_BYTES = 10;
const WRONG_MD5 = 'It may be damaged: its audio does not match the MD5 signature in its header.';

/** Old encoders number blocks of varying size by their frames without saying so. */
function follows({ number }: FrameHeader, last: FrameHeader): boolean {
  return number === last.number + last.frames || (!last.isVariable && number === last.number + 1);
}

class FlacReader implements AudioReader {
  private readonly bytes: ByteReader;
  private readonly head: Head;
  private readonly finder: FrameFinder;
  private header: FrameHeader | undefined;
  /** What is still to be handed out: silence for what was lost, then the rest of the decoded block. */
  private silentFrames = 0;
  private decodedFrames = 0;
  private foundFrames = 0;
  private ended = false;
  private readonly damage = { places: 0, firstFrame: 0, silentFrames: 0 };
  /** Where a block first failed to follow the one before it. */
  private disorderFrame: number | undefined;
  private endWarning: string | undefined;
  /** Whether the finder has yet to pass the header of a file that was joined on. */
  private isInHead = false;

  constructor(bytes: ByteReader, head: Head, finder = new FrameFinder(bytes, head.stream)) {
    this.bytes = bytes;
    this.head = head;
    this.finder = finder;
  }

  get info(): AudioInfo {
    const { stream, metadata, channelMask } = this.head;
    const { sampleRate, channels, bitDepth } = stream;
    return {
      format: 'flac',
      codec: 'flac',
      sampleRate,
      channels,
      channelMask,
      bitDepth,
      sampleFormat: FORMATS_BY_BYTES[Math.ceil(bitDepth / 8) - 1],
      frames: this.ended ? this.foundFrames : stream.frames || undefined,
      ...metadata,
    };
  }

  get warnings(): string[] {
    const { places, firstFrame, silentFrames } = this.damage;
    const where = places === 1 ? 'at' : `in ${places} places, first at`;
    const { disorderFrame } = this;
    const time = (frame: number): string => `${(frame / this.head.stream.sampleRate).toFixed(2)} s`;
    const outcome = silentFrames > 0 ? `${silentFrames} frames were replaced by silence` : 'some bytes were skipped';
    return [
      ...(places > 0 ? [`It is damaged ${where} ${time(firstFrame)}: ${outcome}.`] : []),
      ...(disorderFrame === undefined
        ? []
        : [`It is damaged: audio is missing or out of order, first at ${time(disorderFrame)}.`]),
      ...(this.endWarning ? [this.endWarning] : []),
    ];
  }

  async read(block: readonly Float32Array[]): Promise<number> {
    let filled = 0;
    while (filled < block[0].length && !this.ended) {
      if (this.header && this.decodedFrames > 0) filled += this.handOut(block, filled, this.header);
      else this.take(await this.finder.next());
    }
    return filled;
  }

  async seek(frame: number, cache: SeekCache): Promise<number> {
    const { bytes, finder } = this;
    if (bytes.sizeBytes === undefined) return 0;
    const first = await finder.next();
    this.take(first);
    if (!first || frame < this.foundFrames) return 0;
    const { blockBefore } = await import('./seek.js');
    const firstFrame = this.silentFrames;
    const file = { bytes, finder, first, statedFrames: this.head.stream.frames };
    const { position, clock } = await blockBefore(frame - firstFrame, file, cache);
    await finder.moveTo(position);
    this.header = undefined;
    this.silentFrames = 0;
    this.foundFrames = firstFrame + clock;
    this.decodedFrames = 0;
    return this.foundFrames;
  }

  async nextPart(): Promise<AudioReader | undefined> {
    const { change } = this.finder;
    if (!change) return undefined;
    const { stream: last } = this.head;
    // Without a header of its own, it is the rest of what this one promises.
    const frames = Math.max(0, last.frames - this.foundFrames);
    const stream: StreamInfo =
      'stream' in change ? change.stream : { ...last, ...change.format, frames, md5: undefined };
    checkLimits(stream.sampleRate, stream.channels);
    const part = new FlacReader(this.bytes, headOf(stream), this.finder.followedBy(stream));
    part.isInHead = 'stream' in change;
    return part;
  }

  private handOut(block: readonly Float32Array[], at: number, header: FrameHeader): number {
    const frames = Math.min(block[0].length - at, this.silentFrames || this.decodedFrames);
    if (this.silentFrames > 0) {
      for (const samples of block) samples.fill(0, at, at + frames);
      this.silentFrames -= frames;
    } else {
      this.finder.decoder.copyTo(block, at, header.frames - this.decodedFrames, frames);
      this.decodedFrames -= frames;
    }
    return frames;
  }

  private take(header: FrameHeader | undefined): void {
    if (!header) {
      this.ended = true;
      const { change, skippedBytes } = this.finder;
      if (!change || 'stream' in change) this.endWarning = this.endFault() ?? this.signatureFault();
      else if (skippedBytes > 0) this.noteDamage();
      return;
    }
    if (this.finder.skippedBytes > 0) {
      this.silentFrames = this.framesLostBefore(header);
      if (this.silentFrames > 0 || !this.isInHead) this.noteDamage();
    } else if (this.header && !follows(header, this.header)) {
      this.disorderFrame ??= this.foundFrames;
    }
    this.isInHead = false;
    this.header = header;
    this.decodedFrames = header.frames;
    this.foundFrames += this.silentFrames + header.frames;
  }

  private noteDamage(): void {
    if (this.damage.places++ === 0) this.damage.firstFrame = this.foundFrames;
    this.damage.silentFrames += this.silentFrames;
  }

  /** Only if all was decoded in turn, and nothing else explains it. */
  private signatureFault(): string | undefined {
    const { md5 } = this.head.stream;
    const { signature } = this.finder.decoder;
    return md5 && signature && this.warnings.length === 0 && !signature.matches(md5) ? WRONG_MD5 : undefined;
  }

  /** From the numbers of the blocks on either side, if the skipped bytes could have held that much. */
  private framesLostBefore({ number, isVariable, frames }: FrameHeader): number {
    const last = this.header;
    const { maxBlockFrames, frames: totalFrames } = this.head.stream;
    // Only a final block is shorter than the rest. Otherwise its own size is surer, since a CRC covers that.
    const isFinal = number * maxBlockFrames + frames === totalFrames;
    const blockFrames = isVariable ? MAX_BLOCK_FRAMES : (last?.frames ?? (isFinal ? maxBlockFrames : frames));
    const expected = last ? last.number + (isVariable ? last.frames : 1) : 0;
    const lostFrames = (number - expected) * (isVariable ? 1 : blockFrames);
    const mostFrames = Math.ceil(this.finder.skippedBytes / MIN_FRAME_BYTES) * blockFrames;
    return lostFrames > 0 && lostFrames <= mostFrames ? lostFrames : 0;
  }

  private endFault(): string | undefined {
    const { foundFrames } = this;
    const { frames } = this.head.stream;
    const { skippedBytes, skippedTag } = this.finder;
    if (foundFrames === frames && frames > 0) return undefined;
    if (foundFrames < frames) {
      return `It is cut short or damaged: the header promises ${frames} frames, but it holds ${foundFrames}.`;
    }
    if (frames > 0) return `The header promises ${frames} frames, but it holds ${foundFrames}. All are used.`;
    if (skippedBytes === 0 || skippedTag) return undefined;
    return `It may be cut short: its last ${skippedBytes} bytes are not whole audio, and are ignored.`;
  }
}

export const openFlac: OpenReader = async (bytes) => {
  const head = await readHead(bytes);
  // Where the two disagree, the first frame goes before the header, which has no CRC.
  const format = frameHeaderAt(await bytes.peek(MAX_HEADER_BYTES), 0, head.stream)?.format ?? head.stream;
  checkLimits(format.sampleRate, format.channels);
  const channelMask = format.channels === head.stream.channels ? head.channelMask : undefined;
  return new FlacReader(bytes, { ...head, channelMask, stream: { ...head.stream, ...format } });
};
