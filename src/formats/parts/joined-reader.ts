// A file whose format changes part of the way through, read as if all of it had the format of its start.
import { type AudioInfo, type AudioReader, changeWarning, describeLayout, newBlock } from '../audio.js';
import type { SeekCache } from '../seek/seek-cache.js';

function describe(info: AudioInfo): string {
  return `${info.bitDepth === undefined ? '' : `${info.bitDepth}-bit `}${describeLayout(info)}`;
}

/** A seek stays within the first part. The later ones are decoded from their starts, so they always come out alike. */
export class JoinedReader implements AudioReader {
  readonly count: AudioReader['count'];
  private readonly first: AudioReader;
  private part: AudioReader;
  private readonly layout: Pick<AudioInfo, 'channels' | 'channelMask'> | undefined;
  /** Undefined until a part that is converted is read. */
  private readPart: AudioReader['read'] | undefined;
  private turnsStereo = false;
  private partStartFrame = 0;
  private frame = 0;
  private readonly pastWarnings = new Set<string>();
  private ended = false;
  private isClosed = false;

  /** `asStereo` is for a file that starts in mono. */
  constructor(first: AudioReader, asStereo: boolean) {
    this.first = first;
    this.part = first;
    if (asStereo) first.widen?.();
    this.layout = asStereo ? { channels: 2, channelMask: undefined } : undefined;
    this.readPart = asStereo ? undefined : (block) => first.read(block);
    const countFirst = first.count?.bind(first);
    this.count = countFirst && (async () => this.countAfter(await countFirst()));
  }

  get info(): AudioInfo {
    const info = this.layout ? { ...this.first.info, ...this.layout } : this.first.info;
    if (this.part === this.first) return info;
    const turnsStereo = this.turnsStereo || this.part.info.turnsStereo;
    return { ...info, frames: this.ended ? this.frame : undefined, likelyFrames: undefined, turnsStereo };
  }

  get warnings(): readonly string[] {
    return [...this.pastWarnings, ...this.partWarnings()];
  }

  async read(block: readonly Float32Array[]): Promise<number> {
    while (!this.ended) {
      this.readPart ??= (await import('./conversion.js')).convertedRead(this.part, this.info);
      const frames = await this.readPart(block);
      this.frame += frames;
      if (frames > 0) return frames;
      await this.moveOn();
    }
    return 0;
  }

  async seek(frame: number, cache: SeekCache): Promise<number> {
    this.frame = (await this.first.seek?.(frame, cache)) ?? 0;
    return this.frame;
  }

  close(): void {
    this.isClosed = true;
    this.part.close?.();
  }

  private async countAfter(firstFrames: number): Promise<number> {
    this.frame = firstFrames;
    await this.moveOn();
    const block = newBlock(this.info.channels);
    while (!this.ended) await this.read(block);
    return this.frame;
  }

  /** A part counts times and frames from its own start. */
  private partWarnings(): readonly string[] {
    const { warnings } = this.part;
    if (this.part === this.first) return warnings;
    const seconds = (this.partStartFrame / this.first.info.sampleRate).toFixed(2);
    return warnings.map((warning) => `In the part that starts at ${seconds} s: ${warning}`);
  }

  private async moveOn(): Promise<void> {
    const next = await this.part.nextPart?.();
    if (!next || this.isClosed) {
      next?.close?.();
      this.ended = true;
      return;
    }
    for (const warning of this.partWarnings()) this.pastWarnings.add(warning);
    const { info } = this;
    const later = describe(next.info);
    if (later !== describe(this.first.info)) this.pastWarnings.add(changeWarning(describe(info), later));
    if (info.channels > 1) next.widen?.();
    else this.turnsStereo = info.turnsStereo || next.info.channels > 1;
    this.part.close?.();
    this.part = next;
    this.partStartFrame = this.frame;
    this.readPart = undefined;
  }
}
