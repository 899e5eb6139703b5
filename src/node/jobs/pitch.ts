import { basename } from 'node:path';
import { notesMaxHzAt } from '../../analysis/notes/range.js';
import { GrowingTrack } from '../../analysis/pitch/growing-track.js';
import { checkTrackOptions, type TrackOptions } from '../../analysis/pitch/options.js';
import { PitchTracker } from '../../analysis/pitch/pitch-tracker.js';
import { newTrack } from '../../analysis/pitch/track.js';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { checkRange, SAMPLE_RATE } from '../../core/options.js';
import type { AudioReader } from '../../formats/audio.js';
import { CHANNEL, mixedReader, pickChannel } from '../../formats/channel-mix.js';
import { DATA_FORMATS, type TrackFormat } from '../../formats/track/formats.js';
import type { ComparedTrack, TrackWriter } from '../../formats/track/writer.js';
import { attempt } from '../errors.js';
import { checkOutputIsNot, openOutput } from '../output.js';
import { TRACK_FORMATS } from '../track-formats.js';
import { pathOption } from './control.js';
import { dataFormatOf, formatNames } from './data-format.js';
import {
  checkInputOptions,
  INPUT_OPTIONS,
  type InputOptions,
  type JobHooks,
  type PreparedJob,
  partOfInput,
  readerOf,
  readThrough,
  warnOfDamage,
  withInput,
} from './job.js';
import type { OptionKinds } from './option-kinds.js';

/** What `pitchFile` and a batch of `pitch` both take. For `notes` and `mid`, the default `maxHz` is 2200. */
export interface PitchJobOptions extends InputOptions, TrackOptions {
  /** Tracks only this channel, counted from 1. By default all are tracked as one voice. */
  channel?: number;
  /**
   * What is written: a track (`csv`, `tsv`, `json` or Praat's `PitchTier`), its notes (`mid`, or the table `notes`) or
   * a plot (`svg` or `png`). By default the output's extension decides, and no extension means `csv`.
   */
  format?: 'csv' | 'tsv' | 'json' | 'PitchTier' | 'mid' | 'notes' | 'svg' | 'png';
  /**
   * For a plot: the path of another audio file, such as the input once tuned. It is tracked with the same options, but
   * for `raw`, and its pitch is drawn over the input's.
   */
  compare?: string | URL;
}

export const OPTIONS: OptionKinds = {
  ...INPUT_OPTIONS,
  minHz: 'number',
  maxHz: 'number',
  hopMs: 'number',
  lookaheadMs: 'number',
  method: 'name',
  channel: 'number',
  format: 'name',
  compare: 'path',
};

export const TRACK_FORMAT_NAMES: string = formatNames(TRACK_FORMATS);
const TRACK_BLOCK_FRAMES = 1024;

/** The track's times are those of the whole input. Returns the length in seconds of what was read. */
async function trackStream(
  reader: AudioReader,
  tracker: PitchTracker,
  writer: TrackWriter,
  startSeconds: number,
  onProgress: JobHooks['onProgress'],
): Promise<number> {
  const track = newTrack(TRACK_BLOCK_FRAMES);
  const drain = async (): Promise<void> => {
    while (tracker.availableFrames > 0) {
      const count = tracker.read(track);
      for (let frame = 0; frame < count; frame++) track.seconds[frame] += startSeconds;
      await writer.write(track, count);
    }
  };
  const analyse = (block: readonly Float32Array[], frames: number): Promise<void> => {
    tracker.write(block, frames);
    writer.writeAudio?.(block, frames);
    return drain();
  };
  const durationSeconds = (await readThrough(reader, analyse, onProgress)) / reader.info.sampleRate;
  tracker.end();
  await drain();
  await writer.end(durationSeconds);
  return durationSeconds;
}

function channelOf(whole: AudioReader, { channel }: PitchJobOptions): AudioReader {
  return channel === undefined ? whole : mixedReader(whole, pickChannel(whole.info, channel));
}

function startSecondsOf({ startSeconds = 0 }: PitchJobOptions, sampleRate: number): number {
  return Math.round(startSeconds * sampleRate) / sampleRate;
}

/** Notes are found in the range that `tune` finds them in. */
function settingsFor(format: TrackFormat, options: PitchJobOptions, sampleRate: number): Required<TrackOptions> {
  const maxHz = options.maxHz ?? (format.isOfNotes ? notesMaxHzAt(sampleRate) : undefined);
  return checkTrackOptions({ ...options, maxHz }, sampleRate);
}

/** The other file of a plot, tracked as the input is. */
function trackCompared(
  path: string,
  options: PitchJobOptions,
  outputPath: string,
  hooks: JobHooks,
): Promise<ComparedTrack> {
  return withInput(path, undefined, async (input) => {
    const { stats } = input;
    if (stats) await attempt(`write ${outputPath}`, () => checkOutputIsNot(outputPath, stats, 'the file to compare'));
    const whole = await readerOf(partOfInput(input, options), hooks);
    // It may be the one channel that was tuned.
    const reader = whole.info.channels === 1 ? whole : channelOf(whole, options);
    const { sampleRate } = reader.info;
    const tracker = new PitchTracker({ sampleRate, ...checkTrackOptions(options, sampleRate) });
    const kept = new GrowingTrack();
    const writer: TrackWriter = { write: async (track, count) => kept.add(track, count), end: async () => {} };
    await trackStream(reader, tracker, writer, startSecondsOf(options, sampleRate), undefined);
    warnOfDamage(input, reader, hooks);
    return { name: basename(input.name), track: kept.whole() };
  });
}

function checkCompare({ compare }: PitchJobOptions, format: TrackFormat): string | undefined {
  if (compare === undefined) return undefined;
  if (!DATA_FORMATS.includes(format)) return pathOption(compare, 'compare');
  const message = phrase`${named('compare')} is for a plot. End the output's name in .svg or .png.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'compare', value: compare });
}

export async function prepare(options: PitchJobOptions, outputPath: string): Promise<PreparedJob> {
  if (options.channel !== undefined) checkRange(options.channel, CHANNEL);
  const format = dataFormatOf(TRACK_FORMATS, 'a pitch track', outputPath, options.format);
  // What no sample rate allows is refused before any file is touched.
  settingsFor(format, options, SAMPLE_RATE.max);
  const comparePath = checkCompare(options, format);
  return {
    raw: await checkInputOptions(options),
    async run(input, path, hooks) {
      const sink = await openOutput(path, input.stats, format.isText ? 'text' : 'binary', hooks);
      try {
        const compared = comparePath === undefined ? undefined : await trackCompared(comparePath, options, path, hooks);
        const reader = channelOf(await readerOf(partOfInput(input, options), hooks), options);
        const { sampleRate, channels } = reader.info;
        const startSeconds = startSecondsOf(options, sampleRate);
        const settings = settingsFor(format, options, sampleRate);
        const name = basename(input.name);
        const writer = (await format.load())(sink, { name, sampleRate, channels, startSeconds, compared, ...settings });
        const tracker = new PitchTracker({ sampleRate, ...settings });
        const durationSeconds = await trackStream(reader, tracker, writer, startSeconds, hooks.onProgress);
        await sink.commit();
        warnOfDamage(input, reader, hooks);
        return { durationSeconds };
      } finally {
        sink.close();
      }
    },
  };
}
