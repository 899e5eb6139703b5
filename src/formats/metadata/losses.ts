// Says what of an input's metadata an output lacks.
import type { AudioSpec } from '../audio.js';
import { COVER_TYPES } from '../container/mp4-tags.js';
import { inConventionsOf, WITH_COMMENTS } from './conventions.js';
import { entriesOf } from './fields.js';
import type { Metadata } from './metadata.js';
import { isCommentKey } from './vorbis-comment.js';

const WITH_ATOMS = ['m4a', 'm4b', 'alac', 'm4aopus'];
/** Enough for any real file, and few enough for one line. */
const MAX_NAMES = 12;

function unheld({ tags, cover, rootMidi, chunks = [] }: Metadata, format: string): string[] {
  if (format === 'wav') return [];
  const lost = chunks.map(({ id }) => `the ${id} chunk`);
  if (format !== 'aiff' && rootMidi !== undefined) lost.push('the root note');
  if (WITH_ATOMS.includes(format) && cover && !COVER_TYPES.has(cover.mimeType))
    lost.push(`a cover of type ${cover.mimeType}`);
  const names = WITH_COMMENTS.includes(format) ? entriesOf(tags).map(({ name }) => name) : [];
  return [
    ...lost,
    ...names.filter((name) => !isCommentKey(name)).map((name) => `the tag ${JSON.stringify(name.slice(0, 40))}`),
  ];
}

export function listed(names: readonly string[]): string {
  const more = names.length > MAX_NAMES ? `, and ${names.length - MAX_NAMES} more` : '';
  return (
    names
      .slice(0, MAX_NAMES)
      .join(', ')
      .replace(/\p{Cc}/gu, ' ') + more
  );
}

/** `format` is the output's name. Raw PCM is asked for to be rid of all this, so it gets no warning. */
export function lossWarnings(output: AudioSpec, format: string): string[] {
  if (format === 'raw') return [];
  const metadata = inConventionsOf(format, output);
  const lost = [...unheld(metadata, format), ...(metadata.leftOut ?? [])];
  const { untrue = [] } = metadata;
  return [
    ...(lost.length > 0 ? [`The output has no place for: ${listed(lost)}.`] : []),
    ...(untrue.length > 0 ? [`Left out, since no one value would be true of the output: ${listed(untrue)}.`] : []),
  ];
}
