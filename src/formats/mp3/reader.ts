// MP3. We find the packets and do the trimming, and the decoder sees only whole packets: on anything else mpg123 prints.

import { GlissaError } from '../../core/errors.js';
import { type AudioReader, changeWarning, checkLimits, describeLayout } from '../audio.js';
import type { ByteReader } from '../bytes.js';
import { host, type PacketDecoder } from '../lossy/decoders.js';
import { CUT_SHORT, DAMAGED, LossyReader, type Piece, partOf } from '../lossy/reader.js';
import { NO_METADATA } from '../metadata/metadata.js';
import { ESTIMATED, type SeekCache } from '../seek/seek-cache.js';
import type { SeekPoints } from '../seek/seek-points.js';
import { openMp3Decoder } from './decoder.js';
import { islandFor } from './estimate.js';
import { headerAt, MAX_PACKET_BYTES, type PacketHeader, packetFrames, runAt, silentPacket } from './frame.js';
import { Reservoir } from './reservoir.js';
import { CYCLE_PACKETS, Mp3SeekCache, type Mp3SeekPoint, preRollFrames, seekPointOnGrid } from './seek.js';
import { skipJunk, skipToFirstPacket } from './sync.js';
import { isTag, readTrailer, trailerIn } from './trailer.js';
import { NO_XING_HEADER, type XingHeader, xingHeaderIn } from './xing-header.js';

export { isMp3 } from './sync.js';

/** A packet, and the frames of it that are audio. */
interface Packet {
  readonly bytes: Uint8Array;
  readonly startFrame: number;
  readonly endFrame: number;
}

/** Decoded at once: enough to make the calls cheap. */
const BATCH_PACKETS = 16;

class Mp3Reader extends LossyReader {
  private readonly bytes: ByteReader;
  private readonly first: PacketHeader;
  private readonly firstXing: XingHeader | undefined;
  private readonly packetFrames: number;
  private decoder: PacketDecoder | undefined;
  /** Where a file's last tags start. */
  private endPosition = Infinity;
  /** Joined files each start with their own claim, and the counts start again with it. */
  private xing = NO_XING_HEADER;
  private seenPackets = 0;
  private seenBytes = 0;
  /** The packets given since the start or a seek point, and the audio up to the last of them. */
  private passedPackets = 0;
  private passedFrames = 0;
  /** Whether the packets have stopped before some of another sample rate. */
  private isAtChange = false;
  /** Only after a seek. */
  private opening: readonly Uint8Array[] = [];
  private reservoir: Reservoir | undefined;
  private seekPoints: SeekPoints<Mp3SeekPoint> | undefined;

  constructor(bytes: ByteReader, first: PacketHeader, firstXing: XingHeader | undefined) {
    const xing = firstXing ?? NO_XING_HEADER;
    const { sampleRate, channels } = first;
    const frames = Math.max(0, xing.packets * packetFrames(sampleRate) - xing.leadFrames - xing.tailFrames);
    super({
      ...NO_METADATA,
      format: 'mp3',
      codec: 'mp3',
      sampleRate,
      channels,
      frames: xing.packets ? frames : undefined,
    });
    this.bytes = bytes;
    this.first = first;
    this.firstXing = firstXing;
    this.packetFrames = packetFrames(sampleRate);
  }

  /** A file shows its last tags now; a pipe does at its end. */
  async readLastTags(): Promise<void> {
    const { sizeBytes } = this.bytes;
    if (sizeBytes === undefined) return;
    const trailer = await readTrailer(this.bytes, sizeBytes);
    this.learn(trailer.metadata);
    this.endPosition = sizeBytes - trailer.sizeBytes;
    // A file that was cut or joined has another size than it claims. Some encoders leave the first packet out of that.
    const spareBytes = this.endPosition - this.bytes.position - (this.firstXing?.sizeBytes ?? 0);
    if (spareBytes >= 0 && spareBytes <= this.first.sizeBytes)
      this.info = { ...this.info, likelyFrames: this.info.frames };
  }

  async seek(frame: number, seekCache: SeekCache): Promise<number> {
    const { bytes, first, firstXing, endPosition } = this;
    if (bytes.sizeBytes === undefined) return 0;
    const cache = seekCache.as(Mp3SeekCache);
    const position = bytes.position + (firstXing ? first.sizeBytes : 0);
    const start = { frame: 0, position, xing: firstXing ?? NO_XING_HEADER, seenPackets: 0, seenBytes: 0 };
    const earlyFrame = frame - preRollFrames(first.sampleRate);
    const file = { bytes, start, endPosition, frameBytes: first.sizeBytes / this.packetFrames };
    let seekPoint = await seekPointOnGrid(earlyFrame, file, cache);
    if (!seekPoint) {
      const isAsClaimed = this.info.likelyFrames !== undefined;
      const walked = { ...file, packetFrames: this.packetFrames, isAsClaimed };
      const island = await islandFor(earlyFrame, walked, cache, seekCache.maxWalkBytes);
      if (island && !island.isExact) this.warn(ESTIMATED);
      const { seekPoints } = island ?? cache;
      this.seekPoints = seekPoints;
      await this.moveTo(seekPoints.last ?? start);
      if (seekPoints.isDue(earlyFrame)) for await (const _ of this.packets()) if (this.passedFrames > earlyFrame) break;
      seekPoint = seekPoints.before(earlyFrame) ?? start;
    }
    if (seekPoint !== start) {
      await this.moveTo(start);
      this.opening = await this.openingPackets();
      this.reservoir = new Reservoir();
    }
    await this.moveTo(seekPoint);
    this.givenFrames = seekPoint.frame;
    return seekPoint.frame;
  }

  /** A file that was cut from another lacks its first reservoir. A seek replays that, to be as far out of step. */
  private async openingPackets(): Promise<Uint8Array[]> {
    const reservoir = new Reservoir();
    const packets: Uint8Array[] = [];
    for await (const { bytes } of this.packets()) {
      reservoir.fit(bytes);
      if (packets.push(bytes) % CYCLE_PACKETS === 0 && reservoir.isFull) break;
    }
    return packets;
  }

  private async moveTo({ frame, position, xing, seenPackets, seenBytes }: Mp3SeekPoint): Promise<void> {
    await this.bytes.seek(position);
    this.isAtChange = false;
    [this.xing, this.seenPackets, this.seenBytes] = [xing, seenPackets, seenBytes];
    [this.passedPackets, this.passedFrames] = [0, frame];
  }

  private noteSeekPoint(): void {
    const { seekPoints, passedFrames: frame, xing, seenPackets, seenBytes } = this;
    if (this.passedPackets % CYCLE_PACKETS !== 0 || !seekPoints?.isDue(frame)) return;
    seekPoints.add({ frame, position: this.bytes.position, xing, seenPackets, seenBytes });
  }

  async nextPart(): Promise<AudioReader | undefined> {
    return this.isAtChange ? openAtPacket(this.bytes) : undefined;
  }

  widen(): void {
    this.info = { ...this.info, channels: 2 };
  }

  close(): void {
    this.decoder?.free();
    this.decoder = undefined;
  }

  async count(): Promise<number> {
    let frames = 0;
    for await (const { startFrame, endFrame } of this.packets()) frames += Math.max(0, endFrame - startFrame);
    return frames;
  }

  protected async *pieces(): AsyncGenerator<Piece> {
    const decoder = await openMp3Decoder(this.first.sampleRate, this.info.channels);
    this.decoder = decoder;
    // mpg123 holds a first packet back until it sees a second, and would read a claim in it by itself.
    const silence = silentPacket(this.first);
    await decoder.decode([silence, silence, ...this.opening]);
    // A host's decoder may refuse the first packets of a file that was cut from another.
    if (host.openDecoder) this.reservoir ??= new Reservoir();
    let batch: Packet[] = [];
    for await (const packet of this.packets()) {
      if (batch.push(this.reservoir ? { ...packet, bytes: this.reservoir.fit(packet.bytes) } : packet) < BATCH_PACKETS)
        continue;
      yield* this.decoded(decoder, batch);
      batch = [];
    }
    if (batch.length > 0) yield* this.decoded(decoder, batch);
  }

  private async *decoded(decoder: PacketDecoder, batch: readonly Packet[]): AsyncGenerator<Piece> {
    const { piece, isDamaged, silentFrames } = await decoder.decode(batch.map(({ bytes }) => bytes));
    if (isDamaged) this.warn(DAMAGED, silentFrames);
    let [start, end] = [0, 0];
    for (const [index, { startFrame, endFrame }] of batch.entries()) {
      const offset = index * this.packetFrames;
      if (offset + startFrame > end) {
        yield partOf(piece, start, end);
        start = offset + startFrame;
      }
      end = offset + endFrame;
    }
    yield partOf(piece, start, end);
  }

  private async *packets(): AsyncGenerator<Packet> {
    const { bytes } = this;
    while (bytes.position < this.endPosition && !this.isAtChange) {
      this.noteSeekPoint();
      const ahead = (await bytes.peek(MAX_PACKET_BYTES)).subarray(0, this.endPosition - bytes.position);
      if (ahead.length === 0) break;
      const header = headerAt(ahead, 0);
      if (header?.sampleRate !== this.first.sampleRate) {
        yield* this.acrossJunk();
      } else if (header.sizeBytes > ahead.length) {
        return this.warn(CUT_SHORT);
      } else {
        const packet = ahead.slice(0, header.sizeBytes);
        bytes.advance(packet.length);
        if (header.channels !== this.first.channels) {
          this.warn(changeWarning(describeLayout(this.info), describeLayout(header)));
          if (this.info.channels === 1 && !this.info.turnsStereo) this.info = { ...this.info, turnsStereo: true };
        }
        const xing = xingHeaderIn(packet, header);
        if (xing) [this.xing, this.seenPackets, this.seenBytes] = [xing, 0, 0];
        else yield this.counted(packet);
      }
    }
    if (this.seenPackets < this.xing.packets) this.warn(CUT_SHORT);
  }

  /** Packets beyond the claim are kept whole: they are another file's. */
  private counted(bytes: Uint8Array): Packet {
    const { packetFrames: frames, xing } = this;
    const position = this.seenPackets++ * frames;
    this.seenBytes += bytes.length;
    const tailStart = this.seenPackets > xing.packets ? Infinity : xing.packets * frames - xing.tailFrames;
    const within = (frame: number): number => Math.min(frames, Math.max(0, frame - position));
    const [startFrame, endFrame] = [within(xing.leadFrames), within(tailStart)];
    this.passedPackets++;
    this.passedFrames += Math.max(0, endFrame - startFrame);
    return { bytes, startFrame, endFrame };
  }

  /** Skips tags, and puts as many silent packets in the place of damage as it had room for. */
  private async *acrossJunk(): AsyncGenerator<Packet> {
    const { bytes, first } = this;
    const { junk, skippedBytes } = await skipJunk(bytes);
    const ahead = await bytes.peek(MAX_PACKET_BYTES);
    const next = runAt(ahead, 0, 1).count > 0 ? headerAt(ahead, 0) : undefined;
    if (!next) {
      const { metadata, sizeBytes } = trailerIn(junk);
      this.learn(metadata);
      const unknown = junk.subarray(0, junk.length - sizeBytes);
      if (!isTag(unknown) && unknown.some((byte) => byte !== 0)) {
        this.warn(`The last ${skippedBytes - sizeBytes} bytes are neither audio nor tags, and are ignored.`);
      }
      return;
    }
    this.isAtChange = next.sampleRate !== first.sampleRate;
    if ((this.isAtChange && skippedBytes === 0) || isTag(junk) || xingHeaderIn(ahead.subarray(0, next.sizeBytes), next))
      return;
    this.warn(DAMAGED);
    if (this.isAtChange) return;
    const meanBytes = (this.seenBytes + next.sizeBytes) / (this.seenPackets + 1);
    const silence = silentPacket(next);
    const lostPackets = Math.round(skippedBytes / meanBytes);
    this.silentFrames += lostPackets * this.packetFrames;
    for (let left = lostPackets; left > 0; left--) yield this.counted(silence);
  }
}

/** For what `isMp3` has accepted. */
export async function openMp3(bytes: ByteReader): Promise<AudioReader> {
  await skipToFirstPacket(bytes);
  return openAtPacket(bytes);
}

async function openAtPacket(bytes: ByteReader): Promise<AudioReader> {
  const ahead = await bytes.peek(MAX_PACKET_BYTES);
  const first = headerAt(ahead, 0);
  if (!first) throw new GlissaError('BAD_FILE', 'It holds no MP3 audio.');
  checkLimits(first.sampleRate, first.channels);
  const reader = new Mp3Reader(bytes, first, xingHeaderIn(ahead.subarray(0, first.sizeBytes), first));
  await reader.readLastTags();
  return reader;
}
