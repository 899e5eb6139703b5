// Writes what glissa has no encoder for. FFmpeg gets WAV on a pipe and writes a temporary file, since it must seek.
import { tmpdir } from 'node:os';
import { GlissaError } from '../../core/errors.js';
import {
  type AudioSpec,
  type AudioWriter,
  type Encoding,
  type ForeignError,
  isFloat,
  SAMPLE_BYTES,
  type WriteOptions,
} from '../../formats/audio.js';
import { ByteReader, type ByteSink } from '../../formats/bytes.js';
import { copyMp4 } from '../../formats/container/mp4-retag.js';
import { LossyWriter } from '../../formats/lossy/writer.js';
import { type Metadata, NO_METADATA } from '../../formats/metadata/metadata.js';
import { utf8 } from '../../formats/metadata/tags.js';
import { copyOgg } from '../../formats/ogg/retag.js';
import { encoding as wav } from '../../formats/wav/writer.js';
import type { OutputFormat } from '../../formats/writers.js';
import { fileSource } from '../descriptor.js';
import { attempt } from '../errors.js';
import { openScratch } from '../temporary.js';
import { stateExactLength } from './m4a-length.js';
import { Ffmpeg } from './process.js';

interface Recipe {
  /** In rising order; left out if any will do. */
  readonly sampleRates?: readonly number[];
  /** Copies what FFmpeg has written, and adds the metadata. */
  copy(bytes: ByteReader, sink: ByteSink, metadata: Metadata): Promise<void>;
  words(spec: AudioSpec): string[];
  /** Mends what FFmpeg has written. */
  finish?(descriptor: number, frames: number): Promise<void>;
}

/** In kbit/s, where none is given: enough that few hear a difference. */
const BITRATE_PER_CHANNEL = 96;
/** The most that Opus takes, and about the most that AAC uses. */
const MAX_BITRATE_PER_CHANNEL = 256;

const AS_M4A = ['-movflags', '+faststart', '-f', 'ipod'];

const AAC: Recipe = {
  sampleRates: [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000],
  copy: copyMp4,
  words: () => ['-c:a', 'aac', ...AS_M4A],
  finish: stateExactLength,
};

const RECIPES: Readonly<Record<string, Recipe>> = {
  m4a: AAC,
  m4b: AAC,
  alac: { copy: copyMp4, words: () => ['-c:a', 'alac', ...AS_M4A], finish: stateExactLength },
  m4aopus: {
    sampleRates: [48_000],
    copy: copyMp4,
    words: ({ channels }) => [
      '-c:a',
      'libopus',
      '-mapping_family',
      channels > 2 ? '1' : '0',
      '-movflags',
      '+faststart',
      '-f',
      'mp4',
    ],
    finish: stateExactLength,
  },
  oggflac: { copy: copyOgg, words: () => ['-c:a', 'flac', '-f', 'ogg'] },
  ogg: { copy: copyOgg, words: () => ['-c:a', 'libvorbis', '-f', 'ogg'] },
  opus: {
    sampleRates: [48_000],
    copy: copyOgg,
    words: () => ['-c:a', 'libopus', '-mapping_family', '1', '-f', 'opus'],
  },
};

/** iTunes's number for the kind of media. */
const AUDIOBOOK = '2';

/** Players keep the listener's place in a file whose brand and kind say that it is a book. */
function asBook(recipe: Recipe): Recipe {
  return {
    ...recipe,
    words: (spec) => [...recipe.words(spec), '-brand', 'M4B '],
    copy: (bytes, sink, metadata) =>
      recipe.copy(bytes, sink, { ...metadata, tags: new Map(metadata.tags).set('MEDIA_TYPE', utf8(AUDIOBOOK)) }),
  };
}

/** The nominal kbit/s for each channel of uncoupled Vorbis at 44.1 kHz, from the usual quality up to the highest. */
const VORBIS_KBPS = [96, 110, 120, 140, 160, 240];
const USUAL_VORBIS_QUALITY = 5;

function vorbisQuality(kbpsPerChannel: number): number {
  return USUAL_VORBIS_QUALITY + VORBIS_KBPS.slice(0, -1).filter((kbps) => kbps < kbpsPerChannel).length;
}

function bitrateWords(name: string, { channels, sampleFormat }: AudioSpec, options: WriteOptions): string[] {
  if (!isFloat(sampleFormat)) return [];
  const keptKbps = Math.min(options.keptKbpsPerChannel ?? 0, MAX_BITRATE_PER_CHANNEL);
  // Vorbis has no one bitrate that suits every sample rate, so it is left to its quality scale.
  if (options.bitrateKbps === undefined && name === 'ogg') return ['-q:a', `${vorbisQuality(keptKbps)}`];
  const { bitrateKbps = Math.max(BITRATE_PER_CHANNEL, keptKbps) * channels } = options;
  return ['-b:a', `${Math.round(1000 * bitrateKbps)}`];
}

/** FFmpeg gets floats, which hold any level. Players do not, so its audio stops at full scale as any lossy codec's does. */
class FullScaleWriter extends LossyWriter {
  private readonly writer: AudioWriter;

  constructor(writer: AudioWriter, channels: number, gain: number) {
    super(channels, gain);
    this.writer = writer;
  }

  protected encode(piece: readonly Float32Array[]): Promise<void> {
    return this.writer.write(piece, piece[0].length);
  }

  end(metadata: Metadata): Promise<void> {
    return this.writer.end(metadata);
  }

  close(): void {
    this.writer.close?.();
  }
}

async function open(
  extensions: readonly string[],
  refusal: ForeignError,
  sink: ByteSink,
  spec: AudioSpec,
  options: WriteOptions,
): Promise<AudioWriter> {
  const [name] = extensions;
  const recipe = extensions.includes('m4b') ? asBook(RECIPES[name]) : RECIPES[name];
  const inTemporary = `write into ${tmpdir()} (TMPDIR names another folder)`;
  const encoded = await attempt(inTemporary, openScratch);
  let ffmpeg: Ffmpeg | undefined;
  let isOpen = true;
  const close = (): void => {
    ffmpeg?.stop();
    if (isOpen) encoded.close();
    isOpen = false;
  };
  try {
    const started = await Ffmpeg.start(
      [
        ...['-y', '-f', 'wav', '-ignore_length', '1', '-i', 'pipe:0', '-map', '0:a', '-fflags', '+bitexact'],
        ...bitrateWords(name, spec, options),
        ...recipe.words(spec),
        `file:${encoded.path}`,
      ],
      (advice) => new GlissaError('UNSUPPORTED', `glissa writes ${refusal.cause.name} through FFmpeg. ${advice}`),
    );
    ffmpeg = started;
    const failure = (): GlissaError =>
      new GlissaError(
        'IO',
        started.writeFault
          ? `FFmpeg cannot ${inTemporary}: ${started.writeFault}.`
          : `FFmpeg cannot write ${refusal.cause.name}: ${started.complaint ?? 'it stopped'}.`,
      );
    const { sampleRate, channels, channelMask, sampleFormat } = spec;
    const piped = { sampleRate, channels, channelMask, sampleFormat, ...NO_METADATA };
    const writer = await wav.open(started.sink(failure), piped, options);
    let writtenFrames = 0;
    return {
      levels: writer.levels,
      write(block, frames) {
        writtenFrames += frames;
        return writer.write(block, frames);
      },
      async end(metadata) {
        await writer.end(piped);
        started.endInput();
        if (!(await started.ended) || started.writeFault) throw failure();
        await attempt(inTemporary, () => recipe.finish?.(encoded.descriptor, writtenFrames));
        await recipe.copy(new ByteReader(fileSource(encoded.descriptor)), sink, metadata);
      },
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

/** `refusal` is what glissa's own encoder said. */
export function ffmpegEncoding({ extensions, isLossy }: OutputFormat, refusal: ForeignError): Encoding {
  const [name] = extensions;
  if (!Object.hasOwn(RECIPES, name)) throw refusal;
  if (!isLossy) {
    return {
      // FFmpeg's lossless encoders take these two depths.
      fit: (spec) => ({ ...spec, sampleFormat: SAMPLE_BYTES[spec.sampleFormat] <= 2 ? 's16' : 's24' }),
      open: (sink, spec, options) => open(extensions, refusal, sink, spec, options),
    };
  }
  const { sampleRates } = RECIPES[name];
  return {
    fit: (spec) => ({
      ...spec,
      sampleRate: sampleRates?.find((rate) => rate >= spec.sampleRate) ?? sampleRates?.at(-1) ?? spec.sampleRate,
    }),
    open: async (sink, spec, options) =>
      new FullScaleWriter(
        await open(extensions, refusal, sink, spec, { ...options, gain: 1 }),
        spec.channels,
        options.gain,
      ),
  };
}
