// The browser's own decoders (WebCodecs), as the readers of src/formats call one.
import { GlissaError } from '../../core/errors.js';
import { type CodecSetup, type Decoded, host, type PacketDecoder } from '../../formats/lossy/decoders.js';
import { type Piece, partOf } from '../../formats/lossy/reader.js';

/** A decoder that is this long about its output is taken to hold some back until it is flushed. */
const PATIENCE_MS = 2000;
/** What a decoder that starts anew is given first: enough for MP3's bit reservoir, and for Opus to settle. */
const PRE_ROLL_PACKETS = 16;
/** Any steady step will do, since the readers keep the time. */
const PACKET_MICROSECONDS = 20_000;

function joined(pieces: readonly Piece[], channels: number): Piece {
  const frames = pieces.reduce((sum, [samples]) => sum + samples.length, 0);
  return Array.from({ length: channels }, (_, channel) => {
    const samples = new Float32Array(frames);
    let at = 0;
    for (const piece of pieces) {
      // An MP3 may change between mono and stereo.
      const mixes = channels === 1 && piece.length === 2;
      samples.set(mixes ? piece[0].map((left, i) => (left + piece[1][i]) / 2) : (piece[channel] ?? piece[0]), at);
      at += piece[0].length;
    }
    return samples;
  });
}

class BrowserDecoder implements PacketDecoder {
  private readonly setup: CodecSetup;
  private readonly config: AudioDecoderConfig;
  private decoder: AudioDecoder | undefined;
  private outputs: Piece[] = [];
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
    this.isFlushed = !setup.packetFrames;
  }

  async decode(given: readonly Uint8Array[]): Promise<Decoded> {
    const packets = given.filter(({ length }) => length > 0);
    const piece = (!this.isFlushed && (await this.goOn(packets))) || (await this.startAnew(packets));
    if (piece) return { piece, isDamaged: false, sampleRate: this.sampleRate };
    const pieces: Piece[] = [];
    for (const packet of packets) {
      const sound = await this.startAnew([packet]);
      pieces.push(sound ?? [new Float32Array(this.framesOf([packet]))]);
    }
    return { piece: joined(pieces, this.setup.channels), isDamaged: true };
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
        const timer = setTimeout(resolve, PATIENCE_MS, true);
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
    const { outputs, setup } = this;
    this.recent = [...this.recent, ...packets].slice(setup.packetFrames ? -PRE_ROLL_PACKETS : -1);
    this.outputs = [];
    return joined(outputs, (!setup.packetFrames && outputs[0]?.length) || setup.channels);
  }

  private framesOf(packets: readonly Uint8Array[]): number {
    return packets.reduce((sum, packet) => sum + (this.setup.packetFrames?.(packet) ?? 0), 0);
  }

  private send(packets: readonly Uint8Array[]): AudioDecoder {
    [this.outputs, this.outputFrames] = [[], 0];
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
    const piece = Array.from({ length: data.numberOfChannels }, () => new Float32Array(data.numberOfFrames));
    // Firefox gives no frames for a first Vorbis packet, and refuses to copy them.
    for (const [planeIndex, samples] of piece.entries())
      if (samples.length > 0) data.copyTo(samples, { planeIndex, format: 'f32-planar' });
    this.outputs.push(piece);
    this.outputFrames += data.numberOfFrames;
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
