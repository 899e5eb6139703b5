import { basename, extname } from 'node:path';
import { checkTrackOptions, type TrackOptions } from '../../analysis/pitch/options.js';
import { PitchTracker } from '../../analysis/pitch/pitch-tracker.js';
import { newTrack } from '../../analysis/pitch/track.js';
import { GlissaError, named, type Phrase, phrase } from '../../core/errors.js';
import { checkRange, SAMPLE_RATE } from '../../core/options.js';
import type { AudioReader } from '../../formats/audio.js';
import { CHANNEL, mixedReader, pickChannel } from '../../formats/channel-mix.js';
import type { TrackFormat } from '../../formats/track/formats.js';
import type { TrackWriter } from '../../formats/track/writer.js';
import { openOutput } from '../output.js';
import { TRACK_FORMATS } from '../track-formats.js';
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
} from './job.js';
import type { OptionKinds } from './option-kinds.js';

export interface PitchJobOptions extends InputOptions, TrackOptions {
  /** Tracks only this channel, counted from 1. */
  channel?: number;
  /** By default the one that the output's extension names, or else `csv`. */
  format?: 'csv' | 'tsv' | 'json' | 'PitchTier' | 'mid' | 'svg' | 'png';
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
};

export const TRACK_FORMAT_NAMES: string = TRACK_FORMATS.map(({ extensions }) => extensions[0]).join(', ');
const TRACK_BLOCK_FRAMES = 1024;

function formatOf(path: string, given: unknown): TrackFormat {
  const name = `${given ?? (extname(path).slice(1) || TRACK_FORMATS[0].extensions[0])}`;
  const format = TRACK_FORMATS.find(({ extensions }) =>
    extensions.some((each) => each.toLowerCase() === name.toLowerCase()),
  );
  if (format) return format;
  const known = `glissa writes a pitch track as ${TRACK_FORMAT_NAMES}, not ${name}.`;
  const message: Phrase =
    given === undefined
      ? phrase`Cannot write ${path}: ${known} End the name in one of those, or give ${named('format')}.`
      : phrase`Unknown ${named('format')}: ${known} Name one of those.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'format', value: given });
}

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

export async function prepare(options: PitchJobOptions, outputPath: string): Promise<PreparedJob> {
  const { channel } = options;
  if (channel !== undefined) checkRange(channel, CHANNEL);
  // What no sample rate allows is refused before any file is touched.
  checkTrackOptions(options, SAMPLE_RATE.max);
  const format = formatOf(outputPath, options.format);
  return {
    raw: await checkInputOptions(options),
    async run(input, path, hooks) {
      const sink = await openOutput(path, input.stats, format.isText ? 'text' : 'binary', hooks);
      try {
        const whole = await readerOf(partOfInput(input, options), hooks);
        const reader = channel === undefined ? whole : mixedReader(whole, pickChannel(whole.info, channel));
        const { sampleRate, channels } = reader.info;
        const startSeconds = Math.round((options.startSeconds ?? 0) * sampleRate) / sampleRate;
        const settings = checkTrackOptions(options, sampleRate);
        const writer = (await format.load())(sink, {
          name: basename(input.name),
          sampleRate,
          channels,
          startSeconds,
          ...settings,
        });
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
