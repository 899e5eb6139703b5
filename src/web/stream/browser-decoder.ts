// The browser's own decoders (WebCodecs), as the readers of src/formats call one.
import { GlissaError } from '../../core/errors.js';
import { type CodecSetup, type Decoded, host, type PacketDecoder } from '../../formats/lossy/decoders.js';
import { type Piece, partOf } from '../../formats/lossy/reader.js';

/** A decoder that is this long about its output is taken to hold some back until it is flushed. */
const FLUSH_TIMEOUT_MS = 2000;
/** What a decoder that starts anew is given first: enough for MP3's bit reservoir, and for Opus to settle. */
const PRE_ROLL_PACKETS = 16;
/** Any steady step will do, since the readers keep the time. */
const PACKET_MICROSECONDS = 20_000;

class BrowserDecoder implements PacketDecoder {
  private readonly setup: CodecSetup;
  private readonly config: AudioDecoderConfig;
  private decoder: AudioDecoder | undefined;
  /** They serve every call, since the collector would let tens of megabytes of used audio lie. */
  private planes: Float32Array[] = [];
  private spare = new Float32Array(0);
  private channels: number;
  private outputFrames = 0;
  private sampleRate: number | undefined;
  private sentPackets = 0;
  private wake: (() => void) | undefined;
  /** A flush costs a decoder its state, so it is spared that for as long as it gives each packet's audio unasked. */
  private isFlushed: boolean;
  private recent: readonly Uint8Array[] = [];

  constructor(setup: CodecSetup, config: AudioDecoderConfig) {
    this.setup = setup;
    this.config = config;
    this.channels = setup.channels;
    this.isFlushed = !setup.packetFrames;
  }

  async decode(given: readonly Uint8Array[]): Promise<Decoded> {
    const packets = given.filter(({ length }) => length > 0);
    const piece = (!this.isFlushed && (await this.goOn(packets))) || (await this.startAnew(packets));
    if (piece) return { piece, isDamaged: false, sampleRate: this.sampleRate };
    const sounds = await this.oneByOne(packets);
    let silentFrames = 0;
    this.outputFrames = 0;
    for (const [index, sound] of sounds.entries()) {
      const room = this.roomFor(sound?.[0].length ?? this.framesOf([packets[index]]));
      for (const [channel, samples] of room.entries()) samples.fill(0).set(sound?.[channel] ?? []);
      if (!sound) silentFrames += room[0].length;
    }
    return { piece: this.take([]), isDamaged: true, silentFrames };
  }

  /** Undefined for each that is damaged. */
  private async oneByOne(packets: readonly Uint8Array[]): Promise<(Piece | undefined)[]> {
    const sounds: (Piece | undefined)[] = [];
    for (const packet of packets) {
      const sound = await this.startAnew([packet]);
      sounds.push(sound?.map((samples) => samples.slice()));
      // An AAC packet needs only the one before it, and a damaged stretch has thousands to try.
      if (!sound && this.setup.codec.startsWith('mp4a')) this.recent = this.recent.slice(-1);
    }
    return sounds;
  }

  readonly free = (): void => {
    if (this.decoder?.state === 'configured') this.decoder.close();
    this.decoder = undefined;
    this.wake?.();
  };

  private async goOn(packets: readonly Uint8Array[]): Promise<Piece | undefined> {
    const frames = this.framesOf(packets);
    const decoder = this.send(packets);
    for (let isLate = false; this.outputFrames < frames && decoder.state === 'configured' && !isLate; ) {
      isLate = await new Promise<boolean>((resolve) => {
        const timer = setTimeout(resolve, FLUSH_TIMEOUT_MS, true);
        this.wake = () => {
          clearTimeout(timer);
          resolve(false);
        };
      });
    }
    if (this.outputFrames === frames) return this.take(packets);
    this.isFlushed = true;
    return undefined;
  }

  /** Undefined if any of the packets is damaged. */
  private async startAnew(packets: readonly Uint8Array[]): Promise<Piece | undefined> {
    this.free();
    try {
      await this.send([...this.recent, ...packets]).flush();
    } catch {
      return undefined;
    }
    if (!this.setup.packetFrames) return this.take(packets);
    const spareFrames = this.outputFrames - this.framesOf(packets);
    return spareFrames < 0 ? undefined : partOf(this.take(packets), spareFrames);
  }

  private take(packets: readonly Uint8Array[]): Piece {
    this.recent = [...this.recent, ...packets].slice(this.setup.packetFrames ? -PRE_ROLL_PACKETS : -1);
    this.roomFor(0);
    return partOf(this.planes, 0, this.outputFrames);
  }

  /** Lengthens the output, and returns the new part. */
  private roomFor(frames: number): Piece {
    const start = this.outputFrames;
    this.outputFrames += frames;
    if (this.planes.length !== this.channels || this.planes[0].length < this.outputFrames) {
      this.planes = Array.from({ length: this.channels }, (_, channel) => {
        const samples = new Float32Array(2 * this.outputFrames);
        samples.set(this.planes[channel]?.subarray(0, start) ?? []);
        return samples;
      });
    }
    return partOf(this.planes, start, this.outputFrames);
  }

  private framesOf(packets: readonly Uint8Array[]): number {
    return packets.reduce((sum, packet) => sum + (this.setup.packetFrames?.(packet) ?? 0), 0);
  }

  private send(packets: readonly Uint8Array[]): AudioDecoder {
    this.outputFrames = 0;
    // A browser may take back a decoder that has been idle.
    if (this.decoder?.state === 'closed') return this.decoder;
    if (!this.decoder) {
      this.decoder = new AudioDecoder({ output: (data) => this.receive(data), error: () => this.wake?.() });
      this.decoder.configure(this.config);
    }

    for (const data of packets) {
      this.decoder.decode(
        new EncodedAudioChunk({ type: 'key', timestamp: PACKET_MICROSECONDS * this.sentPackets++, data }),
      );
    }
    return this.decoder;
  }

  private receive(data: AudioData): void {
    const { numberOfChannels, numberOfFrames } = data;
    if (!this.setup.packetFrames) this.channels = numberOfChannels;
    // Firefox gives no frames for a first Vorbis packet, and refuses to copy them.
    const room = numberOfFrames > 0 ? this.roomFor(numberOfFrames) : [];
    const copy = (planeIndex: number, samples: Float32Array): void =>
      data.copyTo(samples, { planeIndex, format: 'f32-planar' });
    // An MP3 may change between mono and stereo.
    for (const [channel, samples] of room.entries()) copy(Math.min(channel, numberOfChannels - 1), samples);
    if (room.length === 1 && numberOfChannels === 2) {
      if (this.spare.length < numberOfFrames) this.spare = new Float32Array(numberOfFrames);
      copy(1, this.spare);
      for (let i = 0; i < numberOfFrames; i++) room[0][i] = (room[0][i] + this.spare[i]) / 2;
    }
    this.sampleRate = data.sampleRate;
    data.close();
    this.wake?.();
  }
}

async function openBrowserDecoder(setup: CodecSetup): Promise<PacketDecoder> {
  const { codec, name, sampleRate, channels, description } = setup;
  const config = { codec, sampleRate, numberOfChannels: channels, description };
  const support = await globalThis.AudioDecoder?.isConfigSupported(config).catch(() => undefined);
  if (support?.supported) return new BrowserDecoder(setup, config);
  const lack = globalThis.AudioDecoder
    ? `no decoder for ${codec} with ${channels} channels at ${sampleRate} Hz`
    : 'no WebCodecs AudioDecoder';
  throw new GlissaError(
    'UNSUPPORTED',
    `This browser cannot play ${name} from a file: it has ${lack}. Give it WAV or FLAC, or a buffer from decodeAudioData.`,
  );
}

/**
 * From now on, `decodeAudio` and `openAudio` on this thread decode lossy audio with the browser's WebCodecs, and load
 * no codec's package. They then read AAC in MP4 too.
 */
export function useBrowserDecoders(): void {
  host.openDecoder = openBrowserDecoder;
}
