// MP3 at a constant bit rate, by LAME. The tags, and the first packet that makes the length exact, are ours.

import type { WasmMediaEncoder } from 'wasm-media-encoders';
import { GlissaError } from '../../core/errors.js';
import type { AudioSpec, AudioWriter, Encoding, WriteOptions } from '../audio.js';
import { type ByteSink, concatBytes } from '../bytes.js';
import { startCodec } from '../lossy/codec-package.js';
import { badBitrate, checkChannels, LossyWriter } from '../lossy/writer.js';
import { id3Bytes } from '../metadata/id3/writer.js';
import type { Metadata } from '../metadata/metadata.js';
import { bitratesAt, headerAt, packetFrames, SAMPLE_RATES } from './frame.js';
import { EXTRA_DELAY_FRAMES, infoPacket, packetsFor } from './info-packet.js';

type Lame = WasmMediaEncoder<'audio/mpeg'>;
type LameOptions = Parameters<Lame['configure']>[0];

/** MP3 has these, but the encoder's interface refuses them. */
const MISSING_KBPS = [56, 144];
/** Below 16 kHz, LAME goes no higher. */
const LOW_RATE_MAX_KBPS = 64;
/** The default comes to 192 kbit/s for stereo at 44.1 kHz, and to 96 for mono. */
const DEFAULT_BITS_PER_SAMPLE = 2;
/** A mean bitrate that is a hair over a standard one does not call for the next. */
const KEPT_SHARE = 0.98;

/** LAME turns the audio down at the lower bit rates. This is by how much, so that the level can be kept. */
function lameGain(kbps: number): number {
  if (kbps >= 256) return 1;
  return { 224: 0.98, 192: 0.97 }[kbps] ?? 0.95;
}

function chosenKbps(spec: AudioSpec, { bitrateKbps, keptKbpsPerChannel = 0 }: WriteOptions): number {
  const { sampleRate, channels } = spec;
  const allowed = bitratesAt(sampleRate).filter(
    (kbps) => !MISSING_KBPS.includes(kbps) && (sampleRate >= 16_000 || kbps <= LOW_RATE_MAX_KBPS),
  );
  const usualKbps = (DEFAULT_BITS_PER_SAMPLE * sampleRate * channels) / 1000;
  const wantedKbps = Math.max(usualKbps, KEPT_SHARE * keptKbpsPerChannel * channels);
  if (bitrateKbps === undefined) return allowed.find((kbps) => kbps >= wantedKbps) ?? Math.max(...allowed);
  if (allowed.includes(bitrateKbps)) return bitrateKbps;
  throw badBitrate(bitrateKbps, allowed, 'MP3', spec);
}

class Mp3Writer extends LossyWriter {
  private readonly sink: ByteSink;
  private readonly format: AudioSpec & { readonly kbps: number };
  private readonly head: Uint8Array;
  private lame: Lame | undefined;
  /** The start of a packet whose rest LAME still holds. */
  private held: Uint8Array = new Uint8Array(0);
  private sentPackets = 0;
  private sentBytes = 0;

  constructor(sink: ByteSink, format: Mp3Writer['format'], gain: number, lame: Lame) {
    super(format.channels, gain);
    this.sink = sink;
    this.format = format;
    this.lame = lame;
    this.head = concatBytes([id3Bytes(format), infoPacket(format, format.frames)]);
  }

  async start(): Promise<void> {
    await this.sink.write(this.head);
    await this.encodeSilence(EXTRA_DELAY_FRAMES);
  }

  protected async encode(piece: readonly Float32Array[]): Promise<void> {
    const boost = 1 / lameGain(this.format.kbps);
    for (const samples of piece) for (let i = 0; i < samples.length; i++) samples[i] *= boost;
    await this.send(this.encoder.encode(piece));
  }

  async end(metadata: Metadata): Promise<void> {
    const { format, writtenFrames } = this;
    // LAME's own padding may come a packet short of ours. What is too much is not sent.
    await this.encodeSilence(2 * packetFrames(format.sampleRate));
    await this.send(this.encoder.finalize());
    this.close();
    const head = concatBytes([id3Bytes(metadata), infoPacket(format, writtenFrames, this.sentBytes)]);
    await this.sink.replaceHead(this.head.length, head);
  }

  /** Each encoder has a memory of its own, which goes with it. */
  close(): void {
    this.lame = undefined;
  }

  private get encoder(): Lame {
    if (!this.lame) throw new GlissaError('BAD_STATE', 'The MP3 writer is closed.');
    return this.lame;
  }

  private encodeSilence(frames: number): Promise<void> {
    return this.send(this.encoder.encode(Array(this.format.channels).fill(new Float32Array(frames))));
  }

  /** Sends whole packets, and no more of them than the audio so far needs. */
  private async send(coded: Uint8Array): Promise<void> {
    const bytes = concatBytes([this.held, coded]);
    const neededPackets = packetsFor(this.writtenFrames, this.format.sampleRate);
    let end = 0;
    for (; this.sentPackets < neededPackets; this.sentPackets++) {
      const sizeBytes = headerAt(bytes, end)?.sizeBytes ?? Infinity;
      if (end + sizeBytes > bytes.length) break;
      end += sizeBytes;
    }
    this.held = bytes.subarray(end);
    this.sentBytes += end;
    if (end > 0) await this.sink.write(bytes.subarray(0, end));
  }
}

function fit(spec: AudioSpec): AudioSpec {
  checkChannels(spec, 'MP3', 2);
  const distance = (rate: number): number => Math.abs(Math.log(rate / spec.sampleRate));
  const sampleRate = SAMPLE_RATES.reduce((best, rate) => (distance(rate) < distance(best) ? rate : best));
  return { ...spec, sampleRate, sampleFormat: 'f32' };
}

async function open(sink: ByteSink, spec: AudioSpec, options: WriteOptions): Promise<AudioWriter> {
  const { sampleRate, channels } = spec;
  const kbps = chosenKbps(spec, options);
  const lame = await startCodec('wasm-media-encoders', import('wasm-media-encoders'), (codec) =>
    codec.createMp3Encoder(),
  );
  // Left to itself, LAME lowers the sample rate at low bit rates.
  lame.configure({ sampleRate, channels, bitrate: kbps, outputSampleRate: sampleRate } as LameOptions);
  const writer = new Mp3Writer(sink, { ...spec, kbps }, options.gain, lame);
  await writer.start();
  return writer;
}

export const encoding: Encoding = { fit, open };
