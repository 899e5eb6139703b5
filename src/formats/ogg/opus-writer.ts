// Opus in Ogg (RFC 7845).
import { roundUp } from '../../core/samples.js';
import type { AudioSpec, AudioWriter, Encoding, WriteOptions } from '../audio.js';
import { type ByteSink, concatBytes, viewOf } from '../bytes.js';
import { type Lanes, SegmentedEncoder } from '../lossy/segments.js';
import { badBitrate, checkChannels, LossyWriter } from '../lossy/writer.js';
import type { Metadata } from '../metadata/metadata.js';
import { vorbisCommentBytes } from '../metadata/vorbis-comment.js';
import { OPUS_AT, OPUS_MAGIC, OPUS_RATE, OPUS_TAGS } from './opus.js';
import { LEAD_FRAMES, openOpusCoder } from './opus-encoder.js';
import { PACKET_FRAMES, segmentingOf } from './opus-seam.js';
import { PageWriter } from './page-writer.js';

const MIN_KBPS = 6;
const MAX_KBPS_PER_CHANNEL = 256;
/** For mono and for stereo: where music is hard to tell from its source. */
const DEFAULT_KBPS = [80, 128];
/** The largest packet takes six segments, so this many always fit on a page. */
const PAGE_PACKETS = 40;

function headPacket(channels: number): Uint8Array {
  const head = new Uint8Array(OPUS_AT.streams);
  head.set(new TextEncoder().encode(OPUS_MAGIC));
  head[OPUS_AT.version] = 1;
  head[OPUS_AT.channels] = channels;
  viewOf(head).setUint16(OPUS_AT.lead, LEAD_FRAMES, true);
  viewOf(head).setUint32(OPUS_AT.rate, OPUS_RATE, true);
  return head;
}

class OpusWriter extends LossyWriter {
  private readonly pages: PageWriter;
  private readonly encoder: SegmentedEncoder;
  private readonly channels: number;
  private readonly packets: Uint8Array[] = [];
  private pagedFrames = 0;

  constructor(pages: PageWriter, encoder: SegmentedEncoder, channels: number, gain: number) {
    super(channels, gain);
    this.pages = pages;
    this.encoder = encoder;
    this.channels = channels;
  }

  protected async encode(piece: readonly Float32Array[]): Promise<void> {
    await this.send(await this.encoder.encode(piece));
  }

  async end(metadata: Metadata): Promise<void> {
    const endGranule = LEAD_FRAMES + this.writtenFrames;
    const silence = new Float32Array(roundUp(endGranule, PACKET_FRAMES) - this.writtenFrames);
    await this.encode(Array(this.channels).fill(silence));
    await this.send(await this.encoder.finish());
    this.close();
    await this.pages.write(this.packets, endGranule, true);
    await this.pages.end(metadata);
  }

  close(): void {
    this.encoder.close();
  }

  /** A full page waits for the next packet, because the last page must not be empty. */
  private async send(packets: readonly Uint8Array[]): Promise<void> {
    this.packets.push(...packets);
    while (this.packets.length > PAGE_PACKETS) {
      this.pagedFrames += PAGE_PACKETS * PACKET_FRAMES;
      await this.pages.write(this.packets.splice(0, PAGE_PACKETS), this.pagedFrames, false);
    }
  }
}

function fit(spec: AudioSpec): AudioSpec {
  checkChannels(spec, 'Opus', 8);
  return { ...spec, sampleRate: OPUS_RATE, sampleFormat: 'f32' };
}

async function open(sink: ByteSink, spec: AudioSpec, options: WriteOptions, lanes: Lanes): Promise<AudioWriter> {
  const { channels } = spec;
  const keptKbps = Math.round(channels * Math.min(options.keptKbpsPerChannel ?? 0, MAX_KBPS_PER_CHANNEL));
  const { gain, bitrateKbps = Math.max(DEFAULT_KBPS[channels - 1], keptKbps) } = options;
  const maxKbps = channels * MAX_KBPS_PER_CHANNEL;
  if (!(bitrateKbps >= MIN_KBPS && bitrateKbps <= maxKbps))
    throw badBitrate(bitrateKbps, { min: MIN_KBPS, max: maxKbps }, 'Opus', spec);
  const pages = new PageWriter(sink, (metadata) => [
    headPacket(channels),
    concatBytes([new TextEncoder().encode(OPUS_TAGS), vorbisCommentBytes(metadata, true)]),
  ]);
  await pages.start(spec);
  const format = { sampleRate: OPUS_RATE, channels, kbps: bitrateKbps };
  return new OpusWriter(pages, new SegmentedEncoder(format, segmentingOf(format), lanes), channels, gain);
}

export function encodingOn(lanes: Lanes): Encoding {
  return { fit, open: (sink, spec, options) => open(sink, spec, options, lanes) };
}

export const encoding: Encoding = /* @__PURE__ */ encodingOn({ count: 1, open: openOpusCoder });
