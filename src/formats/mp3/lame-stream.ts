import { concatBytes } from '../bytes.js';
import { headerAt, packetFrames } from './frame.js';
import type { Lame, LameFormat } from './lame.js';

/** One stream of LAME, which may lag behind the audio that it is given. Places are those in the whole file. */
export class LameStream {
  readonly lame: Lame;
  /** Those that are whole, and not yet taken. */
  packets: Uint8Array[] = [];
  firstPacket: number;
  /** The end of what it was given. */
  endFrame: number;
  /** The end of what it has encoded. */
  codedFrame: number;
  /** Resolves when it has encoded all that it was given so far. */
  coding: Promise<void> = Promise.resolve();
  private rest: Uint8Array = new Uint8Array(0);

  /** `startFrame` is the start of a packet. */
  constructor(lame: Lame, format: LameFormat, startFrame: number) {
    this.lame = lame;
    this.firstPacket = startFrame / packetFrames(format.sampleRate);
    this.endFrame = startFrame;
    this.codedFrame = startFrame;
    this.collect(lame.start(format).then(() => new Uint8Array(0)));
  }

  encode(piece: readonly Float32Array[]): void {
    this.endFrame += piece[0].length;
    this.collect(this.lame.encode(piece));
  }

  finish(): Promise<void> {
    this.collect(this.lame.finish());
    return this.coding;
  }

  /** Removes and returns the packets before `endPacket`. */
  take(endPacket: number): Uint8Array[] {
    const taken = this.packets.splice(0, endPacket - this.firstPacket);
    this.firstPacket += taken.length;
    return taken;
  }

  private collect(coded: Promise<Uint8Array>): void {
    const { endFrame } = this;
    this.coding = Promise.all([coded, this.coding]).then(([bytes]) => {
      this.rest = concatBytes([this.rest, bytes]);
      for (let size = this.nextSizeBytes; size <= this.rest.length; size = this.nextSizeBytes) {
        this.packets.push(this.rest.subarray(0, size));
        this.rest = this.rest.subarray(size);
      }
      this.codedFrame = endFrame;
    });
    // A failure is met by whoever awaits it next.
    this.coding.catch(() => {});
  }

  private get nextSizeBytes(): number {
    return headerAt(this.rest, 0)?.sizeBytes ?? Infinity;
  }
}
