// The audio track of a WebM or MP4 file.
import type { AudioReader } from '../audio.js';
import { type ByteReader, textAt } from '../bytes.js';
import { host, type PacketDecoder } from '../lossy/decoders.js';
import { DAMAGED, LossyReader, type Piece, partOf, silenceFor } from '../lossy/reader.js';
import type { SeekCache } from '../seek/seek-cache.js';
import { SeekPoints } from '../seek/seek-points.js';
import { type ClockCache, placeBefore } from './clock.js';
import { codecOf, type TrackCodec } from './codecs.js';
import { openMp4 } from './mp4.js';
import type { Track, TrackEvent, TrackPlace, TrackSeekPoint } from './track.js';
import { openWebm } from './webm.js';

/** A call to a host's decoder goes to another thread and back. */
const HOST_BATCH_PACKETS = 32;
/** Packets are counted this far even by a seek that trusts the clock, since that costs no more. */
const NEAR_SECONDS = 20;

class TrackSeekCache implements ClockCache {
  readonly seekPoints = new SeekPoints<TrackSeekPoint>();
  clock: ClockCache['clock'];
}

class ContainerReader extends LossyReader {
  private readonly bytes: ByteReader;
  private readonly track: Track;
  private readonly codec: TrackCodec;
  private readonly decoder: PacketDecoder;
  /** The audio's frames in one of the track's clock. */
  private readonly scale: number;
  private readonly leadFrames: number;
  private seekPoints: SeekPoints<TrackSeekPoint> | undefined;
  private start: TrackSeekPoint | undefined;

  constructor(format: string, bytes: ByteReader, track: Track, codec: TrackCodec, decoder: PacketDecoder) {
    const scale = codec.format.sampleRate / track.clockRate;
    const frames = track.frames && Math.round(scale * track.frames);
    super({ ...track.metadata, ...codec.format, format, frames, likelyFrames: frames });
    this.bytes = bytes;
    this.track = track;
    this.codec = codec;
    this.decoder = decoder;
    this.scale = scale;
    this.leadFrames = track.leadFrames === undefined ? codec.leadFrames : Math.round(scale * track.leadFrames);
  }

  close(): void {
    this.decoder.free();
  }

  /** Unless it may trust the clock, it counts packets: WebM's has only milliseconds, and a recorder's wanders. */
  async seek(frame: number, seekCache: SeekCache): Promise<number> {
    if (this.bytes.sizeBytes === undefined) return 0;
    const cache = seekCache.as(TrackSeekCache);
    const earlyFrame = frame + this.leadFrames - this.codec.preRollFrames;
    const isFar = earlyFrame > (cache.seekPoints.last?.frame ?? 0) + NEAR_SECONDS * this.info.sampleRate;
    if (seekCache.trustsClock && isFar) this.start = await this.placeByClock(earlyFrame, cache);
    this.start ??= await this.placeByCount(earlyFrame, cache.seekPoints);
    this.givenFrames = Math.max(0, (this.start?.frame ?? 0) - this.leadFrames);
    return this.givenFrames;
  }

  private async placeByCount(
    frame: number,
    seekPoints: SeekPoints<TrackSeekPoint>,
  ): Promise<TrackSeekPoint | undefined> {
    const { packetFrames } = this.codec;
    if (!packetFrames) return undefined;
    this.seekPoints = seekPoints;
    if (seekPoints.isDue(frame)) {
      const { last } = seekPoints;
      let clock = last?.frame ?? 0;
      for await (const event of this.track.events(last)) {
        if (event.kind === 'packet') clock += Math.max(0, packetFrames(event.bytes) - this.tailOf(event));
        else for (const [silence] of this.handle(event, clock)) clock += silence.length;
        if (clock > frame) break;
      }
    }
    return seekPoints.before(frame);
  }

  private async placeByClock(frame: number, cache: ClockCache): Promise<TrackSeekPoint | undefined> {
    const { packetFrames, stepFrames } = this.codec;
    const place = await placeBefore(frame / this.scale, this.track, this.bytes, cache);
    if (!place) return undefined;
    const clock = packetFrames ? this.scale * place.frame : (await this.originOf(place)) - (await this.originOf());
    // This takes out the rounding of the clock.
    return Number.isNaN(clock) ? undefined : { ...place, frame: stepFrames * Math.round(clock / stepFrames) };
  }

  /** When the audio that is decoded from a place starts. Vorbis gives none for a first packet, so a later one tells. */
  private async originOf(place?: TrackPlace): Promise<number> {
    const packets: Uint8Array[] = [];
    for await (const event of this.track.events(place)) {
      if (event.kind !== 'packet') continue;
      if (packets.length > 0 && event.atFrame !== undefined) {
        const decoder = await this.codec.open([]);
        const { piece } = await Promise.resolve(decoder.decode(packets)).finally(decoder.free);
        return this.scale * event.atFrame - piece[0].length;
      }
      packets.push(event.bytes);
    }
    return Number.NaN;
  }

  protected async *pieces(): AsyncGenerator<Piece> {
    const endFrame = this.track.endsAtFrames ? this.leadFrames + (this.info.frames ?? Infinity) : Infinity;
    let clock = this.start?.frame ?? 0;
    for await (const step of this.decodedEvents()) {
      for (const piece of 'kind' in step ? this.handle(step, clock) : [step]) {
        yield partOf(piece, this.leadFrames - clock, endFrame - clock);
        clock += piece[0].length;
      }
    }
    if (clock === 0 && this.warnings.length === 0)
      this.warn('It may be damaged or cut short: its audio track is empty.');
  }

  /** The track's events, with audio in place of the packets. */
  private async *decodedEvents(): AsyncGenerator<TrackEvent | Piece> {
    const batchPackets = host.openDecoder ? HOST_BATCH_PACKETS : 1;
    const batch: Uint8Array[] = [];
    for await (const event of this.track.events(this.start)) {
      const isPacket = event.kind === 'packet';
      const tailFrames = isPacket ? this.tailOf(event) : 0;
      if (isPacket && batch.push(event.bytes) < batchPackets && tailFrames === 0) continue;
      if (batch.length > 0) yield await this.decoded(batch.splice(0), tailFrames);
      if (!isPacket) yield event;
    }
    if (batch.length > 0) yield await this.decoded(batch, 0);
  }

  private async decoded(packets: readonly Uint8Array[], tailFrames: number): Promise<Piece> {
    const { piece, isDamaged, silentFrames } = await this.decoder.decode(packets);
    if (isDamaged) this.warn(DAMAGED, silentFrames);
    return partOf(piece, 0, piece[0].length - tailFrames);
  }

  private tailOf({ tailFrames }: { tailFrames: number }): number {
    return Math.round(this.scale * tailFrames);
  }

  /** For all but packets. Returns the audio that it adds after the `clock` frames so far. */
  private handle(event: TrackEvent, clock: number): Iterable<Piece> {
    if (event.kind === 'warning') this.warn(event.message);
    if (event.kind === 'metadata') this.learn(event.metadata);
    if (event.kind === 'place' && this.seekPoints?.isDue(clock)) this.seekPoints.add({ ...event.place, frame: clock });
    if (event.kind !== 'resume') return [];
    const gapFrames = Math.round(this.scale * event.atFrame) - clock;
    const silence = [...silenceFor(gapFrames, event.lostBytes, this.info)];
    if (silence.length > 0) this.silentFrames += gapFrames;
    return silence;
  }
}

/** A pipe has its events only once, so those that are looked at to learn its codec are kept for the reader. */
function withFirstEventsKept(track: Track): Track {
  const rest = track.events()[Symbol.asyncIterator]();
  const kept: TrackEvent[] = [];
  async function* events(): AsyncGenerator<TrackEvent> {
    let isKept = !kept.some(({ kind }) => kind === 'packet');
    yield* kept;
    for (let next = await rest.next(); !next.done; next = await rest.next()) {
      if (isKept) kept.push(next.value);
      isKept &&= next.value.kind !== 'packet';
      yield next.value;
    }
  }
  return { ...track, events };
}

export async function openContainer(bytes: ByteReader): Promise<AudioReader> {
  const isMp4 = textAt(await bytes.peek(8), 4, 4) === 'ftyp';
  const opened = await (isMp4 ? openMp4(bytes) : openWebm(bytes));
  const track = bytes.sizeBytes === undefined && opened.codec === 'aac' ? withFirstEventsKept(opened) : opened;
  const codec = await codecOf(track);
  return new ContainerReader(isMp4 ? 'mp4' : 'webm', bytes, track, codec, await codec.open([]));
}
