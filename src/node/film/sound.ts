// A sound track goes through the job into a temporary WAV file, which is encoded when the film is joined.
import { ftruncateSync } from 'node:fs';
import type { SampleFormat } from '../../formats/audio.js';
import { encoding as wav } from '../../formats/wav/writer.js';
import type { OutputFormat } from '../../formats/writers.js';
import type { EncodeOptions } from '../../pipeline/encode-options.js';
import { moveTail, shareEventLoop, writeToFile } from '../descriptor.js';
import { attempt } from '../errors.js';
import type { Output } from '../output.js';
import { type ScratchFile, temporaryFolderText } from '../temporary.js';
import type { Container } from './containers.js';
import type { FilmContext } from './film-context.js';
import type { Film, Stream } from './probe.js';
import { type Track, trackName } from './track.js';

const LOSSY_ENCODERS: Readonly<Record<string, string>> = {
  aac: 'aac',
  ac3: 'ac3',
  eac3: 'eac3',
  mp2: 'mp2',
  mp3: 'libmp3lame',
  opus: 'libopus',
  vorbis: 'libvorbis',
};
/** The formats whose headroom and speaker layouts these codecs have. */
const FORMAT_NAMES: Readonly<Record<string, string>> = { aac: 'm4a', vorbis: 'ogg' };
const LOSSLESS = /^(flac|alac|pcm_(s16|s24|s32|f32)[lb]e)$/;
/** In bit/s for each channel. A track that is mostly silent has a mean below what its sound needs. */
const BITRATE = { least: 32_000, usual: 96_000, most: 256_000 };
const USUAL_VORBIS_QUALITY = 5;
/** Opus takes no others, such as 5.1 with its speakers at the sides. */
const OPUS_LAYOUTS = 'mono|stereo|3.0|quad|5.0|5.1|6.1|7.1';

export interface SoundOptions extends Pick<EncodeOptions, 'bitDepth' | 'bitrateKbps'> {
  readonly sampleRate?: number;
}

export interface SoundPlan {
  /** That of the temporary file, under the name of the track's codec. */
  readonly format: OutputFormat;
  /** Once the file is written. */
  track(file: ScratchFile, startSeconds: number): Track;
}

function codecFor({ codec_name: own = '' }: Stream, container: Container, { bitrateKbps }: SoundOptions): string {
  const isKept = Object.hasOwn(LOSSY_ENCODERS, own) || (LOSSLESS.test(own) && bitrateKbps === undefined);
  return isKept && container.holds.test(own) ? own : container.usual.sound;
}

function bitrateOptions(
  film: Film,
  stream: Stream,
  codec: string,
  channels: number,
  isResampled: boolean,
): Track['options'] {
  const isSame = codec === stream.codec_name;
  const stated = isSame && channels === stream.channels && !isResampled ? Number(stream.bit_rate) : 0;
  // These take only certain bitrates, which depend on the sample rate and the channels.
  if (codec === 'vorbis') return stated ? { b: stated } : { q: USUAL_VORBIS_QUALITY };
  if (codec !== 'aac' && codec !== 'opus') return { b: stated || undefined };
  const { bytes, startSeconds, endSeconds } = film.extents[stream.index];
  const kept = (isSame && (8 * bytes) / (endSeconds - startSeconds) / (stream.channels ?? 1)) || BITRATE.usual;
  return { b: Math.round(channels * Math.min(BITRATE.most, Math.max(BITRATE.least, kept))) };
}

function depthOf({ sample_fmt = '', codec_name = '' }: Stream): SampleFormat {
  return (/^pcm_(s32|f32)/.exec(codec_name)?.[1] as SampleFormat) ?? (sample_fmt.startsWith('s16') ? 's16' : 's24');
}

export async function planSound(
  film: Film,
  stream: Stream,
  container: Container,
  options: SoundOptions,
  shop: FilmContext,
): Promise<SoundPlan> {
  const codec = codecFor(stream, container, options);
  const isLossy = !LOSSLESS.test(codec);
  const encoder = await shop.encoderAmong([LOSSY_ENCODERS[codec] ?? codec]);
  if (codec !== stream.codec_name) shop.hooks.warn(`The sound in ${trackName(stream)} becomes ${codec}.`);
  let [channels, depth] = [0, isLossy ? 's24' : depthOf(stream)];
  const fit: typeof wav.fit = (spec) => {
    // FLAC and ALAC hold 16 or 24 bits.
    const isHeld = codec.startsWith('pcm') || ['s16', 's24'].includes(spec.sampleFormat);
    if (options.bitDepth !== undefined && isHeld) depth = spec.sampleFormat;
    channels = spec.channels;
    return wav.fit({ ...spec, sampleFormat: depth as SampleFormat });
  };
  const { bitrateKbps, sampleRate } = options;
  const bitrate = (): Track['options'] =>
    bitrateKbps === undefined
      ? bitrateOptions(film, stream, codec, channels, sampleRate !== undefined)
      : { b: Math.round(1000 * bitrateKbps) };
  return {
    format: { extensions: [FORMAT_NAMES[codec] ?? codec], isLossy, load: async () => ({ ...wav, fit }) },
    track: ({ path }, startSeconds) => ({
      stream,
      source: ['-itsoffset', startSeconds.toFixed(6), '-f', 'wav', '-i', `file:${path}`],
      options: {
        c: encoder.replace(/^pcm_.../, `pcm_${depth}`),
        ar: sampleRate,
        filter: codec === 'opus' ? `aformat=channel_layouts=${OPUS_LAYOUTS}` : undefined,
        ...(isLossy && bitrate()),
      },
    }),
  };
}

export function scratchOutput({ descriptor }: ScratchFile): Output {
  const what = `write ${temporaryFolderText()}`;
  let writtenBytes = 0;
  return {
    write: (bytes) =>
      attempt(what, () => {
        writeToFile(descriptor, bytes, writtenBytes);
        writtenBytes += bytes.length;
        return shareEventLoop();
      }),
    replaceHead: (oldBytes, head) =>
      attempt(what, async () => {
        if (head.length !== oldBytes) await moveTail(descriptor, oldBytes, head.length - oldBytes);
        writtenBytes += head.length - oldBytes;
        writeToFile(descriptor, head, 0);
        return true;
      }),
    async restart() {
      ftruncateSync(descriptor, 0);
      writtenBytes = 0;
    },
    commit() {},
    close() {},
  };
}
