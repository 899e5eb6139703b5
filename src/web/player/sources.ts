// What a player is given to play: samples, or files, whose code is loaded only when there is one.
import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { badOption, GlissaError, show } from '../../core/errors.js';
import { CHANNELS, checkExclusive, checkOptional } from '../../core/options.js';
import type { PlayerSource, StretchPlayerOptions } from './options.js';

export type SourceFile = string | URL | Blob;

export function isFile(source: unknown): source is SourceFile {
  // Not `instanceof`, which fails for an object from another frame.
  return /^\[object (String|URL|Blob|File)]$/.test(Object.prototype.toString.call(source));
}

export function decoded(audio: AudioClip | AudioBufferLike): AudioClip {
  const given: unknown = audio;
  if (isFile(given) || given instanceof ArrayBuffer || given instanceof Uint8Array) {
    throw new GlissaError(
      'BAD_AUDIO',
      "The player takes samples here, not a file. Give it a URL or a Blob as its source, or use the context's decodeAudioData.",
    );
  }
  return toClip(audio);
}

export function sourcesOf({ source, sources }: StretchPlayerOptions): (AudioClip | SourceFile)[] {
  checkExclusive({ source, sources });
  if (sources !== undefined && (!Array.isArray(sources) || sources.length === 0)) {
    throw badOption('sources', sources, `be an array of one source or more, got ${show(sources)}.`);
  }
  const given: readonly PlayerSource[] = sources ?? (source === undefined ? [] : [source]);
  return given.map((each) => (isFile(each) ? each : decoded(each)));
}

/** `own` are the sources' counts. */
export function channelCountsOf(own: readonly number[], { channels, sources }: StretchPlayerOptions): number[] {
  const counts = (own.length > 0 ? own : [2]).map((count) => checkOptional(channels, CHANNELS, count));
  const total = counts.reduce((sum, count) => sum + count);
  if (total <= CHANNELS.max) return counts;
  throw badOption('sources', sources, `have at most ${CHANNELS.max} channels in all, got ${total}. Mix some down.`);
}
