// The files that `stretch` can follow. Each result spreads into its options.
import { checkKeys, checkRange, SAMPLE_RATE } from '../../core/options.js';
import type { TimeMapPoint } from '../../core/time-map.js';
import type { PitchMapPoint } from '../../stretch/pitch-map.js';
import { type Bytes, fileOf } from './given-file.js';

/** The options of `decodeTimeMap` and `decodePitchMap`. */
export interface DecodeMapOptions {
  /** The rate of the audio which the map is for. Only a map in frames, which has no header, needs it. */
  readonly sampleRate?: number;
}

function checkOptions(options: DecodeMapOptions, owner: string): DecodeMapOptions {
  checkKeys(options, ['sampleRate'], owner);
  return options.sampleRate === undefined ? {} : { sampleRate: checkRange(options.sampleRate, SAMPLE_RATE) };
}

/**
 * Reads a time map, into options for `stretch`: seconds under a header, or Rubber Band's pairs of frames. A map in
 * frames that ends within the first 50 ms is refused, as seconds that lack their header.
 */
export async function decodeTimeMap(
  bytes: Bytes,
  options: DecodeMapOptions = {},
): Promise<{ timeMap: readonly TimeMapPoint[] }> {
  const target = checkOptions(options, 'decodeTimeMap');
  const { MAX_MAP_BYTES, readTimeMap } = await import('./maps.js');
  const points = readTimeMap(fileOf(bytes, 'decodeTimeMap', 'The time map', MAX_MAP_BYTES), target);
  return { timeMap: Array.from(points, ([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds })).slice(1) };
}

/**
 * Reads a pitch map, into options for `stretch`: seconds and semitones under a header, or Rubber Band's frames and
 * semitones. Without a header, each value holds until the next line.
 */
export async function decodePitchMap(
  bytes: Bytes,
  options: DecodeMapOptions = {},
): Promise<{ pitchMap: readonly PitchMapPoint[] }> {
  const target = checkOptions(options, 'decodePitchMap');
  const { MAX_MAP_BYTES, readPitchMap } = await import('./maps.js');
  const points = readPitchMap(fileOf(bytes, 'decodePitchMap', 'The pitch map', MAX_MAP_BYTES), target);
  return { pitchMap: Array.from(points, ([inputSeconds, semitones]) => ({ inputSeconds, semitones })) };
}
