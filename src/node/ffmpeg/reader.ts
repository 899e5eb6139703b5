// Reads what glissa has no decoder for, as WAV from the user's FFmpeg.

import { GlissaError } from '../../core/errors.js';
import {
  type AudioInfo,
  type AudioReader,
  changeWarning,
  describeLayout,
  type ForeignError,
} from '../../formats/audio.js';
import { ByteReader, type ByteSource } from '../../formats/bytes.js';
import { hasBrokenFragments } from '../../formats/container/mp4.js';
import { editedSeconds } from '../../formats/container/mp4-length.js';
import { type Cover, MAX_METADATA_BYTES, type Metadata, NO_METADATA } from '../../formats/metadata/metadata.js';
import { withTimeTagsRead } from '../../formats/metadata/time-tags.js';
import { openWav } from '../../formats/wav/reader.js';
import { listedMetadata, ownMetadata } from './metadata.js';
import { Ffmpeg, inputWords } from './process.js';

const LOSSLESS_CODEC = /^(pcm_[suf]|(alac|flac|ape|wavpack|tta|tak|shorten|mlp|truehd|wmalossless|mp4als|ralf)$)/;
/** Containers in which FFmpeg seeks to the very frame, if their codec is lossless. */
const EXACT_CONTAINERS = ['mp4', 'caf', 'w64', 'au', 'wv'];
/** Where the channels change on the way, FFmpeg would mix floats down at more than their level. */
const AS_WAV = [
  '-map',
  '0:a:0',
  '-rematrix_maxval',
  '1',
  '-c:a',
  'pcm_f32le',
  '-fflags',
  '+bitexact',
  '-f',
  'wav',
  '-',
];
/** Mono is as loud in both sides. */
const AS_STEREO = ['-af', 'pan=stereo|FL<FL+FC+BL+SL|FR<FR+FC+BR+SR'];
const CONTAINER_NAMES: Readonly<Record<string, string>> = { mov: 'mp4', matroska: 'webm' };
const COVER_TYPES: Readonly<Record<string, string>> = { mjpeg: 'image/jpeg', png: 'image/png' };

function missingFor(refusal: ForeignError): (advice: string) => GlissaError {
  const { name } = refusal.cause;
  return (advice) =>
    name
      ? new GlissaError('UNSUPPORTED', `This is ${name}, which glissa reads through FFmpeg. ${advice}`)
      : new GlissaError('BAD_FILE', `${refusal.message} If it is audio, FFmpeg may read it. ${advice}`);
}

/** The codec and the depth, from a line such as `Stream #0:0: Audio: alac, 44100 Hz, stereo, s32p (24 bit)`. */
function describe(log: string): Pick<AudioInfo, 'format' | 'codec' | 'bitDepth' | 'sampleFormat' | 'bitrateKbps'> {
  const container = /^\[info\] Input #0, (\w+)/m.exec(log)?.[1] ?? 'unknown';
  const [line = '', codec = 'unknown'] = /^\[info\] +Stream #0:\d+\S*: Audio: (\w+).*/m.exec(log) ?? [];
  const named = { format: CONTAINER_NAMES[container] ?? container, codec };
  const bitrateKbps = Number(/, (\d+) kb\/s/.exec(line)?.[1]) || undefined;
  if (!LOSSLESS_CODEC.test(codec)) return { ...named, bitrateKbps, bitDepth: undefined, sampleFormat: 'f32' };
  const [, heldBits, usedBits] = /, [us](8|16|32)p?\b(?: \((\d+) bit\))?/.exec(line) ?? [];
  if (!heldBits) return { ...named, bitDepth: 32, sampleFormat: 'f32' };
  const bitDepth = Number(usedBits ?? heldBits);
  return { ...named, bitDepth, sampleFormat: (['u8', 's16', 's24', 's32'] as const)[Math.ceil(bitDepth / 8) - 1] };
}

async function readCover(path: string, log: string, refusal: ForeignError): Promise<Cover | undefined> {
  const [, stream, codec] = /^\[info\] +Stream #(0:\d+)\S*: Video: (mjpeg|png)\b.*\(attached pic\)/m.exec(log) ?? [];
  if (!stream) return undefined;
  const words = [...inputWords(path), '-map', stream, '-c', 'copy', '-frames:v', '1', '-f', 'image2pipe', '-'];
  const ffmpeg = await Ffmpeg.start(words, missingFor(refusal));
  const bytes = await new ByteReader(ffmpeg.source()).take(MAX_METADATA_BYTES + 1).finally(() => ffmpeg.stop());
  return bytes.length > 0 && bytes.length <= MAX_METADATA_BYTES ? { mimeType: COVER_TYPES[codec], bytes } : undefined;
}

/** A WAV stream carries only a few tags, so a run of its own lists them. Ogg has them on its stream. */
async function readListed(path: string, log: string, refusal: ForeignError): Promise<Metadata> {
  const [input] = log.split(/^\[info\] Stream mapping/m);
  if (!/^\[info\] +(Metadata:|Chapter #)/m.test(input)) return NO_METADATA;
  const source = describe(log).format === 'ogg' ? '0:s:a:0' : '0';
  const words = [...inputWords(path), '-map_metadata', source, '-f', 'ffmetadata', '-'];
  const ffmpeg = await Ffmpeg.start(words, missingFor(refusal));
  return listedMetadata(await new ByteReader(ffmpeg.source()).take(MAX_METADATA_BYTES).finally(() => ffmpeg.stop()));
}

function failureOf(ffmpeg: Ffmpeg, refusal: ForeignError): GlissaError {
  if (/matches no streams/.test(ffmpeg.log)) return new GlissaError('BAD_FILE', 'It holds no audio.');
  if (!refusal.cause.name) return new GlissaError('BAD_FILE', refusal.message);
  const reason = ffmpeg.complaint ?? 'it stopped';
  return new GlissaError('BAD_FILE', `This is ${refusal.cause.name}, but FFmpeg cannot read it: ${reason}.`);
}

/** To a hundredth of a second. None if FFmpeg does not know it, or guesses it from a bitrate that may vary. */
function statedSeconds(log: string): number | undefined {
  const fields = /^\[info\] +Duration: (\d+):(\d+):([\d.]+)/m.exec(log);
  const isGuess = log.includes('Estimating duration from bitrate') && !describe(log).codec.startsWith('pcm_');
  if (!fields || isGuess) return undefined;
  return fields.slice(1).reduce((seconds, field) => 60 * seconds + Number(field), 0);
}

/** A lossy decoder's noise depends on all that it has decoded, and another track may shift the clock. */
function seeksExactly(log: string): boolean {
  const { format, codec } = describe(log);
  const [input] = log.split(/^\[info\] Stream mapping/m);
  const tracks = input.match(/^\[info\] +Stream #0:\d+\S*: (Audio|Video):(?!.*\(attached pic\))/gm);
  const startSeconds = Number(/^\[info\] +Duration: .*, start: ([-\d.]+)/m.exec(input)?.[1] ?? 0);
  return EXACT_CONTAINERS.includes(format) && LOSSLESS_CODEC.test(codec) && tracks?.length === 1 && startSeconds === 0;
}

/** An FFmpeg at work, and what it gives. */
interface Run {
  readonly ffmpeg: Ffmpeg;
  readonly wav: AudioReader;
}

/** Undefined if there is no audio from there on. */
async function runFrom(seconds: number, path: string, refusal: ForeignError): Promise<Run | undefined> {
  const ffmpeg = await Ffmpeg.start(['-ss', `${seconds}`, ...inputWords(path), ...AS_WAV], missingFor(refusal));
  const bytes = new ByteReader(ffmpeg.source());
  const wav = await openWav(bytes).catch(() => undefined);
  if (wav && (await bytes.peek(1)).length > 0 && !ffmpeg.complaint) return { ffmpeg, wav };
  ffmpeg.stop();
  return undefined;
}

/** `file` holds the same bytes as `path`. `refusal` is what glissa's own readers said of them. */
export async function openWithFfmpeg(
  path: string,
  file: ByteSource,
  refusal: ForeignError,
  asStereo: boolean,
): Promise<AudioReader> {
  const ffmpeg = await Ffmpeg.start(
    [...inputWords(path), ...(asStereo ? AS_STEREO : []), ...AS_WAV],
    missingFor(refusal),
  );
  try {
    const bytes = new ByteReader(ffmpeg.source());
    await ffmpeg.described();
    // FFmpeg will take nearly any bytes for a stream of MP3.
    const isGuess = !refusal.cause.name && /detected only with low score/.test(ffmpeg.log);
    if (isGuess || (await bytes.peek(12)).length < 12) {
      if (!isGuess) await ffmpeg.ended;
      throw failureOf(ffmpeg, refusal);
    }
    const wav = await openWav(bytes);
    const described = describe(ffmpeg.log);
    const isPadded = described.format === 'mp4' && described.codec === 'aac';
    const seconds = isPadded ? await editedSeconds(new ByteReader(file)) : undefined;
    const own = await ownMetadata(described.format, file);
    const hasOwnTags = own && (described.format === 'ogg' || own.tags.size > 0);
    const listed = hasOwnTags ? own : await readListed(path, ffmpeg.log, refusal);
    const cover = own?.cover ?? (await readCover(path, ffmpeg.log, refusal));
    const frames = seconds && Math.round(seconds * wav.info.sampleRate);
    const likelySeconds = seconds ?? statedSeconds(ffmpeg.log);
    const likelyFrames = likelySeconds && Math.round(likelySeconds * wav.info.sampleRate);
    const info = withTimeTagsRead({
      ...wav.info,
      ...described,
      ...listed,
      ...own,
      tags: listed.tags,
      cover,
      frames,
      likelyFrames,
    });
    // FFmpeg stops at a broken fragment without a word.
    const isBroken = described.format === 'mp4' && (await hasBrokenFragments(new ByteReader(file)));
    return decodedReader({ ffmpeg, wav }, info, path, refusal, isBroken);
  } catch (error) {
    ffmpeg.stop();
    throw error;
  }
}

/** It gives at most `info.frames`. */
function decodedReader(
  { ffmpeg, wav }: Run,
  info: AudioInfo,
  path: string,
  refusal: ForeignError,
  isBroken: boolean,
): AudioReader {
  const maxFrames = info.frames ?? Infinity;
  const isWidened = [...ffmpeg.layouts.values()][0]?.channels === 1 && info.channels > 1;
  let readFrames = 0;
  let hasEnded = false;
  const reader = {
    info,
    warnings: [] as string[],
    close: () => ffmpeg.stop(),
    async seek(frame: number): Promise<number> {
      // Whole seconds, which FFmpeg's microseconds hold without rounding.
      const seconds = Math.floor(Math.min(frame, info.likelyFrames ?? 0) / info.sampleRate) - 1;
      const run = seconds > 0 && seeksExactly(ffmpeg.log) && !isWidened && (await runFrom(seconds, path, refusal));
      if (!run) return 0;
      ffmpeg.stop();
      ({ ffmpeg, wav } = run);
      readFrames = seconds * info.sampleRate;
      return readFrames;
    },
    async read(block: readonly Float32Array[]): Promise<number> {
      while (!hasEnded) {
        const decodedFrames = await wav.read(block);
        const frames = Math.min(decodedFrames, maxFrames - readFrames);
        readFrames += frames;
        if (frames > 0) return frames;
        if (decodedFrames === 0) await finish();
      }
      return 0;
    },
  };
  async function finish(): Promise<void> {
    hasEnded = true;
    const endedWell = await ffmpeg.ended;
    const { complaint } = ffmpeg;
    // Without a complaint it was killed, and what came is not all that the file holds.
    if (endedWell ? complaint && readFrames === 0 : !complaint || readFrames === 0) throw failureOf(ffmpeg, refusal);
    const cause = complaint ? `FFmpeg says: ${complaint}.` : 'Some of its fragments cannot be read.';
    if (complaint || isBroken)
      reader.warnings.push(`It is damaged or cut short, and gave ${readFrames} frames. ${cause}`);
    const later = [...ffmpeg.layouts].slice(1);
    for (const [text] of later) reader.warnings.push(changeWarning(describeLayout(info), text));
    const turnsStereo = info.channels === 1 && later.some(([, { channels }]) => channels > 1);
    reader.info = { ...info, frames: readFrames, turnsStereo };
  }
  return reader;
}
