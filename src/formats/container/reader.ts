// Opus in WebM and MP4, as browsers record it.
import type { AudioReader } from '../audio.js';
import { type ByteReader, textAt } from '../bytes.js';
import { DAMAGED, LossyReader, type Piece, partOf, silenceFor } from '../lossy/reader.js';
import type { PacketDecoder } from '../ogg/codec.js';
import { readOpusHead } from '../ogg/opus.js';
import { openMp4 } from './mp4.js';
import type { OpusTrack } from './track.js';
import { openWebm } from './webm.js';

class ContainerReader extends LossyReader {
  private readonly track: OpusTrack;
  private readonly decoder: PacketDecoder;

  constructor(format: string, track: OpusTrack, decoder: PacketDecoder) {
    super({ ...track.metadata, ...readOpusHead(track.head).format, format, frames: track.frames });
    this.track = track;
    this.decoder = decoder;
  }

  close(): void {
    this.decoder.free();
  }

  protected async *pieces(): AsyncGenerator<Piece> {
    const { head, events, leadFrames = readOpusHead(head).leadFrames } = this.track;
    let clock = 0;
    for await (const event of events) {
      let pieces: Iterable<Piece> = [];
      if (event.kind === 'warning') this.warn(event.message);
      if (event.kind === 'metadata') this.learn(event.metadata);
      if (event.kind === 'resume') pieces = silenceFor(event.atFrame - clock, event.lostBytes, this.info);
      if (event.kind === 'packet') {
        const { piece, isDamaged } = this.decoder.decode([event.bytes]);
        if (isDamaged) this.warn(DAMAGED);
        pieces = [partOf(piece, 0, piece[0].length - event.tailFrames)];
      }
      for (const piece of pieces) {
        yield partOf(piece, leadFrames - clock);
        clock += piece[0].length;
      }
    }
  }
}

export async function openContainer(bytes: ByteReader): Promise<AudioReader> {
  const isMp4 = textAt(await bytes.peek(8), 4, 4) === 'ftyp';
  const track = await (isMp4 ? openMp4(bytes) : openWebm(bytes));
  return new ContainerReader(isMp4 ? 'mp4' : 'webm', track, await readOpusHead(track.head).open([]));
}
