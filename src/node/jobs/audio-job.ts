// What all jobs that write audio share: the options of their output, and a word on clipping.
import { extname } from 'node:path';
import { named, type Phrase, phrase } from '../../core/errors.js';
import {
  CHANNELS,
  checkChoice,
  checkExclusive,
  checkOptional,
  checkRange,
  type OptionRange,
  SAMPLE_RATE,
} from '../../core/options.js';
import type { Processor } from '../../core/processor.js';
import { CHANNEL, mixToChannels, pickChannel } from '../../formats/channel-mix.js';
import { formatFor, type OutputFormat } from '../../formats/writers.js';
import { type AudioFormat, type EncodeOptions, targetOf } from '../../pipeline/encode-options.js';
import { containerFor, type FilmFormat } from '../film/containers.js';
import type { FilmJob } from '../film/film-job.js';
import { type AudioOutput, type Conversion, type ConversionResult, convert, warnOfLimiting } from './conversion.js';
import {
  checkInputOptions,
  INPUT_OPTIONS,
  type InputOptions,
  type JobHooks,
  type JobInput,
  type PreparedJob,
  partOfInput,
} from './job.js';
import type { OptionKinds } from './option-kinds.js';

/**
 * The output of a job that writes audio. By default the sample rate, channels, speaker layout, bit depth, tags and
 * cover follow the input, as far as the format allows. Chapters, cues and loops move with the sound.
 */
export interface AudioJobOptions extends InputOptions, Omit<EncodeOptions, 'format'> {
  /**
   * The format, whatever the output is named. By default its extension decides, and no extension means WAV. `fxFile`
   * writes no films.
   *
   * By the extension alone, the input's codec stays where the container can hold it. From MP4 to `.m4a` or `.m4b`, ALAC
   * and Opus stay, and FLAC or PCM becomes ALAC. From Ogg to `.ogg` or `.oga`, FLAC and Opus stay. Given here, `m4a`
   * and `m4b` always mean AAC, and `ogg` Vorbis.
   */
  format?: AudioFormat | FilmFormat;
  /**
   * Resamples the result to this rate, at quality `high`, which rounds its length once more. A whole number from 1000
   * to 768000; one that the format lacks is refused. By default it is the input's, or the nearest that the format
   * holds.
   */
  sampleRate?: number;
  /**
   * Mixes down to this many, from 1 to 8, before any other processing. 2 also makes mono into stereo. By default they
   * stay.
   *
   * The output has the usual layout for its count: mono, stereo, 3.0, quad, 5.0, 5.1, 6.1 or 7.1. A centre or surround
   * speaker that it lacks goes to the front pair at −3 dB, side and back speakers stand in for each other, and LFE is
   * dropped. The mix is scaled so that it cannot clip, so stereo becomes its average.
   */
  channels?: number;
  /** Keeps only this channel, counted from 1. Not with `channels`. */
  channel?: number;
  /** Changes the level, by −120 to 120 dB. The default is 0. */
  gainDb?: number;
  /**
   * Raises or lowers the sample peak to −0.1 dB, or a little less for a lossy format. The audio is processed twice. Not
   * with `gainDb`. The default is false.
   */
  normalize?: boolean;
}

export const AUDIO_OPTIONS: OptionKinds = {
  ...INPUT_OPTIONS,
  sampleRate: 'number',
  channels: 'number',
  channel: 'number',
  bitDepth: 'number',
  bitrateKbps: 'kbps',
  gainDb: 'number',
  normalize: 'switch',
  dither: 'switch',
  clipping: 'name',
  format: 'name',
};

export const GAIN: OptionRange = { name: 'gainDb', min: -120, max: 120, hint: 'in dB; -6 is half the amplitude' };

export function mixFor({ channels, channel }: AudioJobOptions): AudioOutput['mix'] {
  checkExclusive({ channels, channel });
  if (channel !== undefined) {
    checkRange(channel, CHANNEL);
    return (input) => pickChannel(input, channel);
  }
  if (channels === undefined) return undefined;
  checkRange(channels, CHANNELS);
  return (input) => mixToChannels(input, channels);
}

function audioOutputOf(format: OutputFormat, options: AudioJobOptions): Omit<AudioOutput, 'path'> {
  const { sampleRate, gainDb, normalize = false } = options;
  checkExclusive({ gainDb, normalize: checkChoice(normalize, 'normalize', [true, false]) });
  return {
    ...targetOf(format, options),
    sampleRate: sampleRate === undefined ? undefined : checkRange(sampleRate, { ...SAMPLE_RATE, whole: true }),
    mix: mixFor(options),
    gain: normalize ? 'normalize' : 10 ** (checkOptional(gainDb, GAIN, 0) / 20),
  };
}

function clippingWarning(
  { clippedSamples, peak, gain }: ConversionResult,
  { extensions, isLossy }: OutputFormat,
): Phrase {
  const overDb = 20 * Math.log10(peak);
  const safeGainDb = Math.floor(10 * (20 * Math.log10(gain) - overDb)) / 10;
  const cause =
    `${clippedSamples} ${clippedSamples === 1 ? 'sample' : 'samples'} clipped: ` +
    `the peak is ${Math.max(0.01, overDb).toFixed(2)} dB over full scale.`;
  const others =
    isLossy || extensions[0] === 'flac'
      ? phrase` or ${named('normalize')}`
      : phrase`, ${named('normalize')} or ${named('bitDepth')} float`;
  return phrase`${cause} Use ${named('gainDb')} ${safeGainDb}${others}.`;
}

/** An audio job's output, ready for whatever is to be done on the way to it. */
export interface AudioJob extends Pick<PreparedJob, 'raw'> {
  run(conversion: Conversion, input: JobInput, outputPath: string, hooks: JobHooks): Promise<ConversionResult>;
  /** For a processor that depends only on the sample rate and the channels: keeps it while files of its format come. */
  reusing(create: Conversion['createProcessor']): Conversion['createProcessor'];
}

async function convertAndWarn(
  conversion: Conversion,
  input: JobInput,
  output: AudioOutput,
  hooks: JobHooks,
): Promise<ConversionResult> {
  const result = await convert(conversion, input, output, hooks);
  if (result.clippedSamples > 0) hooks.warn(clippingWarning(result, output.format));
  warnOfLimiting(result, hooks.warn);
  return result;
}

export async function prepareAudioJob(
  options: AudioJobOptions & { loop?: boolean },
  outputPath: string,
): Promise<AudioJob> {
  const raw = await checkInputOptions(options);
  const output = audioOutputOf(formatFor(outputPath, extname(outputPath), options.format), options);
  return {
    raw,
    run: (conversion, input, path, hooks) =>
      convertAndWarn(conversion, partOfInput(input, options), { ...output, path }, hooks),
    reusing(create) {
      // Looking for the peak first takes two processors at a time.
      if (output.gain === 'normalize' || output.clipping === 'lower') return create;
      let last: Processor | undefined;
      return (input) => {
        // So may a file with loops, which is lowered and not limited.
        if (input.loops?.length || options.loop) return create(input);
        if (last?.inputSampleRate === input.sampleRate && last.inputChannels === input.channels) last.reset();
        else last = create(input);
        return last;
      };
    },
  };
}

/** The same, for a job that also writes films. Each sound track of one goes through the job. */
export async function prepareAudioOrFilmJob(
  options: AudioJobOptions & { loop?: boolean },
  outputPath: string,
): Promise<AudioJob> {
  const container = containerFor(outputPath, options.format);
  if (!container) return prepareAudioJob(options, outputPath);
  // The film's codecs are not known yet, so the options are checked for a format that has a use for them.
  const { raw } = await prepareAudioJob({ ...options, format: options.bitrateKbps === undefined ? 'wav' : 'm4a' }, '');
  const { convertFilm } = await import('../film/film-job.js');
  const convertTrack: FilmJob['convert'] = (conversion, track, format, sink, hooks) => {
    const output = { ...audioOutputOf(format, options), isFormatNamed: true, path: outputPath, sink };
    return convertAndWarn(conversion, partOfInput(track, options), output, hooks);
  };
  return {
    raw,
    run: (conversion, input, path, hooks) =>
      convertFilm({ container, options, conversion, convert: convertTrack }, input, path, hooks),
    reusing: (create) => create,
  };
}
