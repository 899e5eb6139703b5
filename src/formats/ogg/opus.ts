// Opus's header (RFC 7845) and its decoder.

import { checkLimits, foreignCodec } from '../audio.js';
import { textAt, viewOf } from '../bytes.js';
import { startCodec } from '../lossy/codec-package.js';
import { host, type PacketDecoder } from '../lossy/decoders.js';
import { damagedHead, inWavOrder, type StreamHead, surroundMask } from './codec.js';

/** Opus counts its frames at this rate, whatever went in. */
export const OPUS_RATE = 48_000;
export const OPUS_MAGIC = 'OpusHead';
export const OPUS_TAGS = 'OpusTags';
export const OPUS_AT = { version: 8, channels: 9, lead: 10, rate: 12, gain: 16, family: 18, streams: 19, mapping: 21 };
/** What a decoder needs to converge after a seek. RFC 7845 asks for at least 80 ms. */
export const OPUS_PRE_ROLL_FRAMES = OPUS_RATE;

const SURROUND_FAMILY = 1;
/** Mono or stereo; surround; plain ambisonics; channels of no stated meaning. */
const FAMILIES = [0, SURROUND_FAMILY, 2, 255];
const MAX_PACKET_FRAMES = 5760;

/** From the packet's first bytes (RFC 6716, 3.1). */
export function opusPacketFrames(packet: Uint8Array): number {
  if (packet.length === 0) return 0;
  const mode = packet[0] >> 3;
  const [silk, hybrid, celt] = [[480, 960, 1920, 2880][mode & 3], 480 << (mode & 1), 120 << (mode & 3)];
  const count = [1, 2, 2, packet[1] & 0x3f][packet[0] & 3];
  return Math.min(MAX_PACKET_FRAMES, count * (mode < 12 ? silk : mode < 16 ? hybrid : celt));
}

async function openDecoder(head: Uint8Array): Promise<PacketDecoder> {
  const [channels, family] = [head[OPUS_AT.channels], head[OPUS_AT.family]];
  if (host.openDecoder) {
    // The readers trim the lead themselves.
    const description = head.slice().fill(0, OPUS_AT.lead, OPUS_AT.rate);
    const stream = { sampleRate: OPUS_RATE, channels, description, packetFrames: opusPacketFrames };
    return host.openDecoder({ codec: 'opus', name: 'Opus', ...stream });
  }
  const mapping = [...head.subarray(OPUS_AT.mapping, OPUS_AT.mapping + channels)];
  const layout = {
    streamCount: head[OPUS_AT.streams],
    coupledStreamCount: head[OPUS_AT.streams + 1],
    channelMappingTable: family === SURROUND_FAMILY ? [...inWavOrder(mapping)] : mapping,
  };
  const opus = await startCodec('@audio/decode-opus', import('@audio/decode-opus/core'), (codec) =>
    codec.createOpusDecoder(),
  );
  try {
    opus.configure({ channels, outputGain: viewOf(head).getInt16(OPUS_AT.gain, true), ...(family > 0 && layout) });
  } catch (error) {
    opus.free();
    throw damagedHead('Opus', error);
  }
  return {
    decode(packets) {
      const totalFrames = packets.reduce((sum, packet) => sum + opusPacketFrames(packet), 0);
      const piece = Array.from({ length: channels }, () => new Float32Array(totalFrames));
      let [at, isDamaged, silentFrames] = [0, false, 0];
      for (const packet of packets) {
        const frames = opusPacketFrames(packet);
        const decoded = frames > 0 ? opus.decodeFrames([packet]) : undefined;
        // A packet that cannot be decoded leaves silence of its length.
        if (decoded?.samplesDecoded !== frames) [isDamaged, silentFrames] = [true, silentFrames + frames];
        else for (const [channel, samples] of decoded.channelData.entries()) piece[channel].set(samples, at);
        at += frames;
      }
      return { piece, isDamaged, silentFrames };
    },
    free: () => opus.free(),
  };
}

export function readOpusHead(head: Uint8Array): StreamHead {
  if (head.length <= OPUS_AT.family || textAt(head, 0, OPUS_MAGIC.length) !== OPUS_MAGIC) throw damagedHead('Opus');
  const [channels, family] = [head[OPUS_AT.channels], head[OPUS_AT.family]];
  checkLimits(OPUS_RATE, channels);
  if (!FAMILIES.includes(family)) throw foreignCodec(`Opus with channel mapping ${family}`);
  if (family === 0 ? channels > 2 : head.length < OPUS_AT.mapping + channels) throw damagedHead('Opus');
  const channelMask = family === SURROUND_FAMILY ? surroundMask(channels) : undefined;
  return {
    format: { codec: 'opus', sampleRate: OPUS_RATE, channels, channelMask },
    leadFrames: viewOf(head).getUint16(OPUS_AT.lead, true),
    morePackets: 1,
    tagsPrefix: OPUS_TAGS,
    open: () => openDecoder(head),
  };
}
