// Vorbis's first header (Vorbis I, 4.2.2) and its decoder.

import { GlissaError } from '../../core/errors.js';
import { checkLimits } from '../audio.js';
import { concatBytes, viewOf } from '../bytes.js';
import { startCodec } from '../lossy/codec-package.js';
import { host, type PacketDecoder } from '../lossy/decoders.js';
import { damagedHead, inWavOrder, type StreamHead, surroundMask } from './codec.js';

export const VORBIS_MAGIC = '\x01vorbis';
export const VORBIS_TAGS = '\x03vorbis';

const AT = { channels: 11, rate: 12, end: 30 };
/** The size of the decoder's buffer for one packet. */
const MAX_PACKET_BYTES = 128 * 1024;

/**
 * libvorbis, under the package's own Ogg parser. That parser prints, and knows nothing of chains, other streams or
 * lost pages, so we go past it.
 */
interface Libvorbis {
  sendSetupHeader(packet: Uint8Array): void;
  initDsp(): void;
  decodePackets(packets: readonly Uint8Array[]): { channelData: Float32Array[]; errors: readonly unknown[] };
}

/** The three headers as WebM laces them, with no tags in the second. */
function descriptionOf(head: Uint8Array, setup: Uint8Array): Uint8Array {
  const tags = new TextEncoder().encode(`${VORBIS_TAGS}${'\0'.repeat(8)}\x01`);
  return concatBytes([Uint8Array.of(2, AT.end, tags.length), head.subarray(0, AT.end), tags, setup]);
}

async function openDecoder(head: Uint8Array, setup: Uint8Array): Promise<PacketDecoder> {
  const wrapper = await startCodec('@audio/decode-vorbis', import('@audio/decode-vorbis'), (codec) => codec.decoder());
  const vorbis = (wrapper as unknown as { _decoder: Libvorbis })._decoder;
  try {
    vorbis.sendSetupHeader(head);
    vorbis.sendSetupHeader(setup);
    vorbis.initDsp();
    // Complaints about the headers come with the first packet, beside the one about this empty packet.
    if (vorbis.decodePackets([new Uint8Array(0)]).errors.some(isAboutHeaders)) throw damagedHead('Vorbis');
  } catch (error) {
    throw damagedHead('Vorbis', error);
  }
  return {
    decode(packets) {
      const usable = packets.filter(({ length }) => length > 0 && length <= MAX_PACKET_BYTES);
      try {
        const { channelData, errors } = vorbis.decodePackets(usable);
        return { piece: inWavOrder(channelData), isDamaged: errors.length > 0 };
      } catch (cause) {
        throw new GlissaError('BAD_FILE', 'Its Vorbis audio is too damaged to decode.', { cause });
      }
    },
    // Each decoder has a memory of its own, which goes with it.
    free() {},
  };
}

function isAboutHeaders(error: unknown): boolean {
  return /headerin|_init/.test((error as { message: string }).message);
}

export function readVorbisHead(head: Uint8Array): StreamHead {
  if (head.length < AT.end) throw damagedHead('Vorbis');
  const [sampleRate, channels] = [viewOf(head).getUint32(AT.rate, true), head[AT.channels]];
  checkLimits(sampleRate, channels);
  return {
    format: { codec: 'vorbis', sampleRate, channels, channelMask: surroundMask(channels) },
    leadFrames: 0,
    morePackets: 2,
    tagsPrefix: VORBIS_TAGS,
    open: ([, setup]) =>
      host.openDecoder?.({
        codec: 'vorbis',
        name: 'Vorbis',
        sampleRate,
        channels,
        description: descriptionOf(head, setup),
      }) ?? openDecoder(head, setup),
  };
}
