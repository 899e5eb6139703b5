// A whole pitch track as the bytes of a file.

import { checkTrack } from '../../analysis/pitch/check-track.js';
import { checkTrackOptions, HOP_MS, TRACK_OPTION_NAMES, type TrackOptions } from '../../analysis/pitch/options.js';
import { originOf, type PitchTrack } from '../../analysis/pitch/track.js';
import { badOption, show } from '../../core/errors.js';
import { checkKeys, checkOptional, type OptionRange, SAMPLE_RATE } from '../../core/options.js';
import { MemorySink } from '../bytes.js';
import { DATA_FORMATS, type TrackFormat } from './formats.js';

/**
 * The options of `encodeTrack`. All but `format` say how the track was made, which `json` records. A track that comes
 * straight from `trackPitch` knows that itself. A copy, or one from a `PitchTracker`, does not: its `hopMs` is then
 * taken from its first two frames.
 */
export interface EncodeTrackOptions extends TrackOptions {
  /**
   * What is written: the track (`csv`, `tsv`, `json` or Praat's `PitchTier`), or its notes (`mid`, or the table
   * `notes`). The default is `csv`.
   */
  format?: 'csv' | 'tsv' | 'json' | 'PitchTier' | 'mid' | 'notes';
  /** The rate of the audio that was tracked. Only `json` needs it. */
  sampleRate?: number;
  /** The length of that audio, for `json`, `PitchTier` and `mid`. The default is a hop past the last frame. */
  durationSeconds?: number;
}

const DURATION: OptionRange = { name: 'durationSeconds', min: 0, max: 1e9, hint: 'the length of the audio' };

function formatNamed(name: unknown): TrackFormat {
  const isName = (extension: string): boolean => extension.toLowerCase() === String(name).toLowerCase();
  const format = DATA_FORMATS.find(({ extensions }) => extensions.some(isName));
  if (format) return format;
  const names = DATA_FORMATS.map(({ extensions }) => show(extensions[0])).join(', ');
  const reason = ['svg', 'png'].some(isName) ? ' A plot shows the audio too, which a track does not hold.' : '';
  throw badOption('format', name, `be one of ${names}, got ${show(name)}.${reason}`);
}

/** To the nanosecond, which undoes the rounding of a difference. */
function hopMsOf({ seconds }: PitchTrack): number | undefined {
  const hopMs = Math.round((seconds[1] - seconds[0]) * 1e9) / 1e6;
  return hopMs >= HOP_MS.min && hopMs <= HOP_MS.max ? hopMs : undefined;
}

/**
 * A pitch track as the bytes that `glissa pitch` writes. It draws no plots, since those show the audio too. `mid`
 * imports another package, so use a bundler for it in a page.
 */
export async function encodeTrack(
  track: PitchTrack,
  options: EncodeTrackOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkTrack(track, 'encodeTrack');
  checkKeys(options, ['format', 'sampleRate', 'durationSeconds', ...TRACK_OPTION_NAMES], 'encodeTrack');
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const known: EncodeTrackOptions = { format: 'csv', hopMs: hopMsOf(track), ...originOf(track), ...given };
  const format = formatNamed(known.format);
  if (known.sampleRate === undefined && format.extensions.includes('json')) {
    const rule = 'be given for JSON, unless the track comes straight from trackPitch.';
    throw badOption('sampleRate', undefined, rule, SAMPLE_RATE);
  }
  const sampleRate = checkOptional(known.sampleRate, SAMPLE_RATE, SAMPLE_RATE.max);
  const tracking = checkTrackOptions(known, sampleRate);
  const frames = track.seconds.length;
  const endSeconds = frames === 0 ? 0 : Math.round(track.seconds[frames - 1] * 1e6 + tracking.hopMs * 1e3) / 1e6;
  const durationSeconds = checkOptional(known.durationSeconds, DURATION, endSeconds);

  const sink = new MemorySink();
  // Only a plot shows the name and the channels.
  const writer = (await format.load())(sink, { name: '', channels: 1, sampleRate, ...tracking });
  await writer.write(track, frames);
  await writer.end(durationSeconds);
  return sink.bytes;
}
