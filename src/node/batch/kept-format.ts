// An input in a container that glissa does not write goes into one that holds the same codec. A film stays one.
import { closeSync, openSync } from 'node:fs';
import { extname } from 'node:path';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { isForeign } from '../../formats/audio.js';
import { ByteReader } from '../../formats/bytes.js';
import { openReader } from '../../formats/readers.js';
import { fileSource } from '../descriptor.js';
import { attempt } from '../errors.js';
import { containerFor } from '../film/containers.js';
import { withInput } from '../jobs/job.js';
import type { Say } from './options.js';
import { type Item, isWritten, optionsOf, type Variant } from './plan.js';
import { stampOf } from './report-file.js';

const EXTENSIONS = new Map([
  ['opus', '.opus'],
  ['vorbis', '.ogg'],
  ['aac', '.m4a'],
  ['alac', '.m4a'],
  ['flac', '.flac'],
  ['mp3', '.mp3'],
]);
/** These never hold one of those codecs, so they need no look. */
const OTHER_CODECS = /^\.(wma|wv|ape|amr|au|sph|w64|ac3|eac3|dts|mp2|tta|tak|mpc|shn|dsf)$/i;

/** In place of a codec. */
const FILM = 'film';

async function isFilm(descriptor: number): Promise<boolean> {
  return (await import('../film/header.js')).hasPicture(new ByteReader(fileSource(descriptor)));
}

/** The usual containers need no FFmpeg for this, which would take a process for each input. */
async function codecOf(path: string): Promise<string> {
  const descriptor = openSync(path, 'r');
  try {
    if (containerFor(path) && (await isFilm(descriptor))) return FILM;
    const reader = await openReader(fileSource(descriptor));
    reader.close?.();
    return reader.info.codec;
  } catch (error) {
    if (!isForeign(error)) throw error;
    // Such as "AAC in MP4".
    const [codec] = error.cause.name.toLowerCase().split(' ');
    if (EXTENSIONS.has(codec)) return codec;
    return await withInput(path, undefined, async (input) => (await input.reader()).info.codec);
  } finally {
    closeSync(descriptor);
  }
}

/** Undefined for an input that cannot be read. It fails later, by its name. */
async function knownCodecOf(path: string): Promise<string | undefined> {
  if (!stampOf(path)) return undefined;
  if (OTHER_CODECS.test(extname(path))) return 'other';
  try {
    return await attempt(`read ${path}`, () => codecOf(path));
  } catch (error) {
    if (!(error instanceof GlissaError)) throw error;
    return undefined;
  }
}

function needsLook(item: Item, variants: readonly Variant[]): boolean {
  if (item.output !== undefined || isWritten(extname(item.input))) return false;
  return variants.some((variant) => (optionsOf(item, variant).format ?? optionsOf(item, variant).raw) === undefined);
}

/** Gives each such input the `extension` of its codec, and says once which have none. */
export async function withKeptFormats(items: readonly Item[], variants: readonly Variant[], say: Say): Promise<Item[]> {
  const kept: Item[] = [];
  const changed = new Set<string>();
  for (const item of items) {
    const codec = needsLook(item, variants) ? await knownCodecOf(item.input) : undefined;
    const extension = codec === FILM ? extname(item.input) : codec && EXTENSIONS.get(codec);
    if (codec && !extension && !codec.startsWith('pcm')) changed.add(item.input);
    kept.push(extension ? { ...item, extension } : item);
  }
  const [first] = changed;
  if (first === undefined) return kept;
  say(
    'warning',
    phrase`Inputs in a format that glissa does not write become WAV: ${changed.size}, such as ${first}. ${named('format')} chooses another.`,
  );
  return kept;
}
