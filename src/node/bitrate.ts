// The bitrate of a lossy input, so that an output in the same codec can keep it.
import type { AudioInfo } from '../formats/audio.js';
import { ByteReader, type ByteSource, textAt, viewOf } from '../formats/bytes.js';
import { readLeadingId3 } from '../formats/metadata/id3/reader.js';
import { headerAt, MAX_PACKET_BYTES, packetFrames, runAt } from '../formats/mp3/frame.js';
import { xingHeaderIn } from '../formats/mp3/xing-header.js';

/** A recording of a stream may start within a packet, and it takes a few in a row to be sure of one. */
const SURE_PACKETS = 3;
/** Vorbis's first header stands alone on the first page of Ogg, and so at a fixed place. */
const VORBIS_AT = { name: 29, nominalBitrate: 48, end: 52 };
/** Opus goes no higher, so a file that is larger holds more than audio: a film, most likely. */
const MAX_OPUS_KBPS_PER_CHANNEL = 260;
/** Ogg holds a cover as Base64. */
const COVER_GROWTH = 4 / 3;

const kbpsOf = (bytes: number, frames: number, sampleRate: number): number => (8 * bytes * sampleRate) / frames / 1000;

/** The mean, if the encoder gave the stream's size. Otherwise that of its first packet. */
async function mp3Kbps(bytes: ByteReader): Promise<number | undefined> {
  const head = await bytes.peek((SURE_PACKETS + 1) * MAX_PACKET_BYTES);
  for (let at = 0; at < MAX_PACKET_BYTES; at++) {
    const header = headerAt(head, at);
    if (!header || runAt(head, at, SURE_PACKETS).count < SURE_PACKETS) continue;
    const { sampleRate, sizeBytes } = header;
    const xing = xingHeaderIn(head.subarray(at, at + sizeBytes), header);
    if (!xing?.sizeBytes || !xing.packets) return headerAt(head, at + sizeBytes)?.kbps;
    return kbpsOf(xing.sizeBytes - sizeBytes, xing.packets * packetFrames(sampleRate), sampleRate);
  }
  return undefined;
}

/** The nominal rate, which stands for the quality that the encoder was given. */
async function vorbisKbps(bytes: ByteReader): Promise<number | undefined> {
  const head = await bytes.peek(VORBIS_AT.end);
  if (head.length < VORBIS_AT.end || textAt(head, VORBIS_AT.name, 6) !== 'vorbis') return undefined;
  return viewOf(head).getInt32(VORBIS_AT.nominalBitrate, true) / 1000;
}

/** Opus states none, so it takes the size of a file. */
function opusKbps({ frames, sampleRate, channels, cover }: AudioInfo, sizeBytes?: number): number | undefined {
  if (!frames || !sizeBytes) return undefined;
  const kbps = kbpsOf(sizeBytes - COVER_GROWTH * (cover?.bytes.length ?? 0), frames, sampleRate);
  return kbps <= channels * MAX_OPUS_KBPS_PER_CHANNEL ? kbps : undefined;
}

/** `info` is what a reader says of `source`, of which only the start is read. */
export async function bitrateKbpsOf(info: AudioInfo, source: ByteSource): Promise<number | undefined> {
  if (info.codec === 'opus') return opusKbps(info, source.sizeBytes);
  const bytes = new ByteReader(source);
  await readLeadingId3(bytes);
  return info.codec === 'mp3' ? mp3Kbps(bytes) : vorbisKbps(bytes);
}
