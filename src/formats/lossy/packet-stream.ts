export interface CoderFormat {
  readonly sampleRate: number;
  readonly channels: number;
  readonly kbps: number;
}

/** An encoder, which may be on another thread. Calls take effect in their order, so none needs to be awaited. */
export interface PacketCoder {
  /** Begins a new stream. */
  start(format: CoderFormat): Promise<void>;
  /** The packets that `piece` completes. */
  encode(piece: readonly Float32Array[]): Promise<Uint8Array[]>;
  finish(): Promise<Uint8Array[]>;
  close?(): void;
}

/** One stream of a coder, which may lag behind the audio that it is given. Places are those in the whole file. */
export class PacketStream {
  readonly coder: PacketCoder;
  /** Those that are not yet taken. */
  packets: Uint8Array[] = [];
  firstPacket: number;
  /** The end of what it was given. */
  endFrame: number;
  /** The end of what it has encoded. */
  codedFrame: number;
  /** Resolves when it has encoded all that it was given so far. */
  coding: Promise<void> = Promise.resolve();

  constructor(coder: PacketCoder, format: CoderFormat, firstPacket: number, startFrame: number) {
    this.coder = coder;
    this.firstPacket = firstPacket;
    this.endFrame = startFrame;
    this.codedFrame = startFrame;
    this.collect(coder.start(format).then(() => []));
  }

  encode(piece: readonly Float32Array[]): void {
    this.endFrame += piece[0].length;
    this.collect(this.coder.encode(piece));
  }

  finish(): Promise<void> {
    this.collect(this.coder.finish());
    return this.coding;
  }

  /** Removes and returns the packets before `endPacket`. */
  take(endPacket: number): Uint8Array[] {
    const taken = this.packets.splice(0, endPacket - this.firstPacket);
    this.firstPacket += taken.length;
    return taken;
  }

  private collect(coded: Promise<Uint8Array[]>): void {
    const { endFrame } = this;
    this.coding = Promise.all([coded, this.coding]).then(([packets]) => {
      this.packets.push(...packets);
      this.codedFrame = endFrame;
    });
    // A failure is met by whoever awaits it next.
    this.coding.catch(() => {});
  }
}
