// Vorbis in Ogg, by libvorbis. Its packets go onto pages of ours, so that they can follow our tags.

import type { WasmMediaEncoder } from 'wasm-media-encoders';
import { GlissaError } from '../../core/errors.js';
import { clamp } from '../../core/samples.js';
import type { AudioSpec, AudioWriter, Encoding, WriteOptions } from '../audio.js';
import { type ByteSink, concatBytes, viewOf } from '../bytes.js';
import { startCodec } from '../lossy/codec-package.js';
import { badBitrate, checkChannels, LossyWriter } from '../lossy/writer.js';
import type { Metadata } from '../metadata/metadata.js';
import { vorbisCommentBytes } from '../metadata/vorbis-comment.js';
import { PacketJoiner } from './packets.js';
import { LAST, pagesIn } from './page.js';
import { PageWriter } from './page-writer.js';
import { VORBIS_TAGS } from './vorbis.js';

type Libvorbis = WasmMediaEncoder<'audio/ogg'>;

/** 5 is nominally 160 kbit/s for stereo at 44.1 kHz. */
const QUALITY = { min: -1, max: 10, usual: 5 };
/** The rates that libvorbis is tuned for. Only there does it state a bit rate. */
const TUNED_RATES = { min: 8000, max: 48_000 };
const MAX_SAMPLE_RATE = 192_000;
/** Enough halvings of the range of quality to come within a kbit/s. */
const SEARCH_STEPS = 10;
const NOMINAL_BITRATE_AT = 20;
const FRAMING_BIT = 1;

/** Starts a stream, and returns its three headers. */
function restart(vorbis: Libvorbis, { sampleRate, channels }: AudioSpec, vbrQuality: number): Uint8Array[] {
  vorbis.configure({ sampleRate, channels: channels as 1 | 2, vbrQuality, oggSerialNo: 0 });
  const joiner = new PacketJoiner();
  const pages = [...pagesIn(vorbis.encode(Array(channels).fill(new Float32Array(0))))];
  return pages.flatMap((page) => joiner.packetsOf(page));
}

function nominalKbps(vorbis: Libvorbis, spec: AudioSpec, quality: number): number {
  const tuned = { ...spec, sampleRate: Math.min(spec.sampleRate, TUNED_RATES.max) };
  return viewOf(restart(vorbis, tuned, quality)[0]).getInt32(NOMINAL_BITRATE_AT, true) / 1000;
}

/** The quality whose nominal bit rate is nearest `kbps`. What the audio then takes depends on how hard it is to code. */
function qualityFor(vorbis: Libvorbis, spec: AudioSpec, kbps: number): number {
  let [low, high] = [QUALITY.min, QUALITY.max];
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const middle = (low + high) / 2;
    if (nominalKbps(vorbis, spec, middle) < kbps) low = middle;
    else high = middle;
  }
  return high;
}

function chosenQuality(vorbis: Libvorbis, spec: AudioSpec, { bitrateKbps, keptKbpsPerChannel }: WriteOptions): number {
  if (bitrateKbps === undefined) {
    const keptKbps = spec.channels * (keptKbpsPerChannel ?? 0);
    const isHigher = keptKbps > 0 && keptKbps > nominalKbps(vorbis, spec, QUALITY.usual);
    return isHigher ? qualityFor(vorbis, spec, keptKbps) : QUALITY.usual;
  }
  const [min, max] = [QUALITY.min, QUALITY.max].map((quality) => Math.round(nominalKbps(vorbis, spec, quality)));
  if (!(bitrateKbps >= min && bitrateKbps <= max)) throw badBitrate(bitrateKbps, { min, max }, 'Vorbis', spec);
  return qualityFor(vorbis, spec, bitrateKbps);
}

class VorbisWriter extends LossyWriter {
  private readonly pages: PageWriter;
  private readonly joiner = new PacketJoiner();
  private vorbis: Libvorbis | undefined;
  private hasSent = false;

  constructor(pages: PageWriter, vorbis: Libvorbis, channels: number, gain: number) {
    super(channels, gain);
    this.pages = pages;
    this.vorbis = vorbis;
  }

  protected encode(piece: readonly Float32Array[]): Promise<void> {
    return this.send(this.encoder.encode(piece));
  }

  async end(metadata: Metadata): Promise<void> {
    await this.send(this.encoder.finalize());
    this.close();
    await this.pages.end(metadata);
  }

  /** Each encoder has a memory of its own, which goes with it. */
  close(): void {
    this.vorbis = undefined;
  }

  private get encoder(): Libvorbis {
    if (!this.vorbis) throw new GlissaError('BAD_STATE', 'The Vorbis writer is closed.');
    return this.vorbis;
  }

  private async send(coded: Uint8Array): Promise<void> {
    for (const page of [...pagesIn(coded)]) {
      const packets = this.joiner.packetsOf(page);
      const isLast = (page.flags & LAST) !== 0;
      // FFmpeg trims wrongly if all the audio is on one page. The first packet gives no frames, so its granule is 0.
      if (isLast && !this.hasSent && packets.length > 1) await this.pages.write(packets.splice(0, 1), 0, false);
      await this.pages.write(packets, page.granule, isLast);
      this.hasSent ||= packets.length > 0;
    }
  }
}

function fit(spec: AudioSpec): AudioSpec {
  checkChannels(spec, 'Vorbis', 8);
  const sampleRate = clamp(Math.round(spec.sampleRate), TUNED_RATES.min, MAX_SAMPLE_RATE);
  return { ...spec, sampleRate, sampleFormat: 'f32' };
}

async function open(sink: ByteSink, spec: AudioSpec, options: WriteOptions): Promise<AudioWriter> {
  const vorbis = await startCodec('wasm-media-encoders', import('wasm-media-encoders'), (codec) =>
    codec.createOggEncoder(),
  );
  const [head, , setup] = restart(vorbis, spec, chosenQuality(vorbis, spec, options));
  const pages = new PageWriter(sink, (metadata) => [
    head,
    concatBytes([
      new TextEncoder().encode(VORBIS_TAGS),
      vorbisCommentBytes(metadata, true),
      Uint8Array.of(FRAMING_BIT),
    ]),
    setup,
  ]);
  await pages.start(spec);
  return new VorbisWriter(pages, vorbis, spec.channels, options.gain);
}

export const encoding: Encoding = { fit, open };
