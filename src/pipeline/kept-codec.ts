// What an output keeps of the way that its input was coded.
import { type AudioInfo, foreignCodec } from '../formats/audio.js';
import { formatNamed, type OutputFormat } from '../formats/writers.js';

/** The codec that each lossy format is written in. */
const LOSSY_CODECS: Readonly<Record<string, string>> = {
  mp3: 'mp3',
  ogg: 'vorbis',
  opus: 'opus',
  m4a: 'aac',
  m4aopus: 'opus',
  m4b: 'aac',
};

function losslessThroughFfmpeg(title: string, ...extensions: string[]): OutputFormat {
  return { extensions, isLossy: false, load: () => Promise.reject(foreignCodec(title)) };
}

/**
 * `.m4a`, `.m4b` and `.ogg` name containers, which hold other codecs than their usual one. If the input is such a file, its
 * codec stays, and any lossless one in MP4 becomes ALAC, which players expect there. A bitrate asks for a lossy one.
 */
export function formatKeeping(
  { format: container, codec, bitDepth }: AudioInfo,
  usual: OutputFormat,
  hasBitrate: boolean,
): OutputFormat {
  const [name] = usual.extensions;
  const isMp4 = name === 'm4a' || name === 'm4b';
  const isOggToOgg = container === 'ogg' && name === 'ogg';
  if (isOggToOgg && codec === 'opus') return formatNamed('opus');
  if (container === 'mp4' && isMp4 && codec === 'opus') {
    return { extensions: ['m4aopus', name], isLossy: true, load: () => Promise.reject(foreignCodec('Opus in M4A')) };
  }
  if (hasBitrate) return usual;
  if (isOggToOgg && codec === 'flac') return losslessThroughFfmpeg('FLAC in Ogg', 'oggflac');
  const isLosslessMp4 = codec === 'alac' || (container === 'mp4' && bitDepth !== undefined);
  return isMp4 && isLosslessMp4 ? losslessThroughFfmpeg(`ALAC in ${name.toUpperCase()}`, 'alac', name) : usual;
}

/** The input's bitrate for each channel, if `format` has its codec. That of another codec says little of the quality. */
export function keptKbpsPerChannel(
  { codec, bitrateKbps, channels }: AudioInfo,
  format: OutputFormat,
): number | undefined {
  return bitrateKbps && LOSSY_CODECS[format.extensions[0]] === codec ? bitrateKbps / channels : undefined;
}
