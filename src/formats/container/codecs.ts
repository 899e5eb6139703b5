// The codecs of WebM and MP4. Only Opus has a package. The others are read where the host decodes them.
import { GlissaError } from '../../core/errors.js';
import { checkLimits } from '../audio.js';
import { host } from '../lossy/decoders.js';
import { damagedHead, type StreamHead, surroundMask } from '../ogg/codec.js';
import { OPUS_PRE_ROLL_FRAMES, opusPacketFrames, readOpusHead } from '../ogg/opus.js';
import { readVorbisHead } from '../ogg/vorbis.js';
import type { Track } from './track.js';
import { LACING, lacedPackets } from './webm-parts.js';

export interface TrackCodec extends Pick<StreamHead, 'format' | 'leadFrames' | 'open'> {
  readonly preRollFrames: number;
  /** Every packet starts at a multiple of this. */
  readonly stepFrames: number;
  /** Left out where a packet's length depends on the one before. */
  packetFrames?(packet: Uint8Array): number;
}

/** 2.5 ms. */
const SHORTEST_OPUS_FRAMES = 120;
const VORBIS_BLOCK_SIZES_AT = 28;
const LONGEST_VORBIS_FRAMES = 8192;
/** One for the overlap, and the rest for a decoder of HE-AAC to meet a header of its high band. */
const AAC_PRE_ROLL_PACKETS = 16;
/** By the index in an AudioSpecificConfig (ISO 14496-3, 1.6.3.4). */
const AAC_RATES = [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];
const AAC_CHANNELS = [2, 1, 2, 3, 4, 5, 6, 8];
const AAC_ESCAPE_TYPE = 31;

function vorbisCodec(track: Track): TrackCodec {
  const [first, ...headers] = lacedPackets(track.head, LACING.xiph) ?? [];
  if (headers.length !== 2) throw damagedHead('Vorbis');
  const head = readVorbisHead(first);
  const stepFrames = 2 ** (first[VORBIS_BLOCK_SIZES_AT] & 15) / 4;
  return { ...head, preRollFrames: 2 * LONGEST_VORBIS_FRAMES, stepFrames, open: () => head.open(headers) };
}

/** HE-AAC may double the rate and the channels that its header gives, so a first packet is decoded to learn them. */
async function aacCodec(track: Track, openDecoder: NonNullable<typeof host.openDecoder>): Promise<TrackCodec> {
  const { head } = track;
  if (head.length < 2) throw damagedHead('AAC');
  const isEscaped = head[0] >> 3 === AAC_ESCAPE_TYPE;
  const bits = ((head[0] << 24) | (head[1] << 16) | (head[2] << 8)) << (isEscaped ? 11 : 5);
  const type = isEscaped ? 32 + (((head[0] & 7) << 3) | (head[1] >> 5)) : head[0] >> 3;
  const stated = {
    codec: `mp4a.40.${type}`,
    name: 'AAC',
    sampleRate: AAC_RATES[bits >>> 28] ?? track.clockRate,
    channels: AAC_CHANNELS[(bits >>> 24) & 15] ?? 2,
    description: head,
  };
  const packets: Uint8Array[] = [];
  for await (const event of track.events()) if (event.kind === 'packet' && packets.push(event.bytes)) break;
  const trial = await openDecoder(stated);
  const { piece, sampleRate = stated.sampleRate } = await Promise.resolve(trial.decode(packets)).finally(trial.free);
  const [channels, frames] = [piece.length, piece[0].length];
  if (frames === 0) throw new GlissaError('BAD_FILE', 'Its AAC audio is damaged or cut short at its very start.');
  checkLimits(sampleRate, channels);
  const packetFrames = (): number => frames;
  return {
    format: { codec: 'aac', sampleRate, channels, channelMask: surroundMask(channels) },
    leadFrames: 0,
    preRollFrames: AAC_PRE_ROLL_PACKETS * frames,
    stepFrames: frames,
    packetFrames,
    open: () => openDecoder({ ...stated, sampleRate, channels, packetFrames }),
  };
}

export async function codecOf(track: Track): Promise<TrackCodec> {
  if (track.codec === 'aac' && host.openDecoder) return aacCodec(track, host.openDecoder);
  if (track.codec === 'vorbis') return vorbisCodec(track);
  const packets = { stepFrames: SHORTEST_OPUS_FRAMES, packetFrames: opusPacketFrames };
  return { ...readOpusHead(track.head), ...packets, preRollFrames: OPUS_PRE_ROLL_FRAMES };
}
