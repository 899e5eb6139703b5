// MP3 at a constant bit rate, by LAME. The tags, and the first packet that makes the length exact, are ours.

import type { AudioSpec, Encoding, WriteOptions } from '../audio.js';
import { type ByteSink, concatBytes } from '../bytes.js';
import { type Lanes, SegmentedEncoder } from '../lossy/segments.js';
import { badBitrate, checkChannels, LossyWriter } from '../lossy/writer.js';
import { id3Bytes } from '../metadata/id3/writer.js';
import type { Metadata } from '../metadata/metadata.js';
import { bitratesAt, packetFrames, SAMPLE_RATES } from './frame.js';
import { openLame } from './lame.js';
import { segmentingOf } from './seam.js';
import { EXTRA_DELAY_FRAMES, packetsFor, xingPacket } from './xing-header.js';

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
  private readonly encoder: SegmentedEncoder;
  /** Packets that the audio so far does not need. */
  private readonly held: Uint8Array[] = [];
  private sentPackets = 0;
  private sentBytes = 0;

  constructor(sink: ByteSink, format: Mp3Writer['format'], gain: number, lanes: Lanes) {
    super(format.channels, gain, 1 / lameGain(format.kbps));
    const { sampleRate, channels, kbps } = format;
    this.sink = sink;
    this.format = format;
    this.encoder = new SegmentedEncoder({ sampleRate, channels, kbps }, segmentingOf(format), lanes);
    this.head = concatBytes([id3Bytes(format), xingPacket(format, format.frames)]);
  }

  async start(): Promise<void> {
    await this.encodeSilence(EXTRA_DELAY_FRAMES);
    await this.sink.write(this.head);
  }

  protected async encode(piece: readonly Float32Array[]): Promise<void> {
    await this.send(await this.encoder.encode(piece));
  }

  async end(metadata: Metadata): Promise<void> {
    const { format, writtenFrames } = this;
    // LAME's own padding may come a packet short of ours. What is too much is not sent.
    await this.encodeSilence(2 * packetFrames(format.sampleRate));
    await this.send(await this.encoder.finish());
    this.close();
    const head = concatBytes([id3Bytes(metadata), xingPacket(format, writtenFrames, this.sentBytes)]);
    await this.sink.replaceHead(this.head.length, head);
  }

  close(): void {
    this.encoder.close();
  }

  private async encodeSilence(frames: number): Promise<void> {
    this.held.push(...(await this.encoder.encode(Array(this.format.channels).fill(new Float32Array(frames)))));
  }

  /** Sends no more packets than the audio so far needs. */
  private async send(packets: readonly Uint8Array[]): Promise<void> {
    this.held.push(...packets);
    const due = this.held.splice(0, packetsFor(this.writtenFrames, this.format.sampleRate) - this.sentPackets);
    const bytes = concatBytes(due);
    this.sentPackets += due.length;
    this.sentBytes += bytes.length;
    if (bytes.length > 0) await this.sink.write(bytes);
  }
}

function fit(spec: AudioSpec): AudioSpec {
  checkChannels(spec, 'MP3', 2);
  const distance = (rate: number): number => Math.abs(Math.log(rate / spec.sampleRate));
  const sampleRate = SAMPLE_RATES.reduce((best, rate) => (distance(rate) < distance(best) ? rate : best));
  return { ...spec, sampleRate, sampleFormat: 'f32' };
}

export function encodingOn(lanes: Lanes): Encoding {
  return {
    fit,
    async open(sink, spec, options) {
      const writer = new Mp3Writer(sink, { ...spec, kbps: chosenKbps(spec, options) }, options.gain, lanes);
      await writer.start().catch((error: unknown) => {
        writer.close();
        throw error;
      });
      return writer;
    },
  };
}

export const encoding: Encoding = /* @__PURE__ */ encodingOn({ count: 1, open: openLame });
