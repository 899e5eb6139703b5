// Metadata as callers see it: with text for bytes, and checked on the way in.

import { badOption, type GlissaError, show } from '../../core/errors.js';
import { checkChoice, checkRange, type OptionRange } from '../../core/options.js';
import { SECONDS } from '../../core/points.js';
import { checkCount } from '../../core/processor.js';
import { chaptersFrom, MAX_CHAPTERS } from './chapters.js';
import { type Chapter, type Cover, type Loop, MAX_METADATA_BYTES, type Metadata } from './metadata.js';
import { withoutOwnMark } from './own-mark.js';
import { type Tags, tagText, tagValues, utf8 } from './tags.js';

/** A marked place, or with `endFrame` a region. */
export interface AudioCue {
  readonly frame: number;
  readonly endFrame?: number;
  readonly label?: string;
}

export interface AudioChapter {
  readonly startSeconds: number;
  /** Left out if it lasts until the next, or the end. */
  readonly endSeconds?: number;
  readonly title: string;
  readonly url?: string;
  readonly cover?: Cover;
}

export interface AudioMetadata {
  /** `title`, `artist`, `album`, `track`, `date`, `genre`, `comment`, `copyright`; others under the format's names. */
  readonly tags?: Readonly<Record<string, string>>;
  readonly cover?: Cover | undefined;
  readonly chapters?: readonly AudioChapter[] | undefined;
  readonly cues?: readonly AudioCue[] | undefined;
  readonly loops?: readonly Loop[] | undefined;
  /** The MIDI note at which a sampler plays it unchanged. It need not be whole. */
  readonly rootMidi?: number | undefined;
}

export const METADATA_NAMES: readonly string[] = ['tags', 'cover', 'chapters', 'cues', 'loops', 'rootMidi'];
const ROOT_MIDI: OptionRange = { name: 'rootMidi', min: 0, max: 128, hint: '60 is middle C' };
const DIRECTIONS: readonly Loop['direction'][] = ['forward', 'alternating', 'backward'];

/** Under this key, tags remember the values that a text was joined from. A spread copies it, and JSON leaves it out. */
const VALUES: unique symbol = /* @__PURE__ */ Symbol.for('glissa.tagValues');
type PublicTags = Readonly<Record<string, string>> & { readonly [VALUES]?: ReadonlyMap<string, readonly string[]> };

function publicTags(tags: Tags): PublicTags {
  const texts = Object.fromEntries([...tags].map(([name, value]) => [name, tagText(value)]));
  const lists = [...tags].filter(([, value]) => value.includes(0));
  if (lists.length === 0) return texts;
  return { ...texts, [VALUES]: new Map(lists.map(([name, value]) => [name, tagValues(value)])) };
}

/** A text that is still as it was read has its several values again. */
function checkedTag(tags: PublicTags, name: string): Uint8Array {
  const values = utf8(tags[VALUES]?.get(name)?.join('\0') ?? '');
  return tagText(values) === tags[name] ? values : checkedText(`tags.${name}`, tags[name]);
}

export function publicChapter({ startSeconds, endSeconds, title, url, cover }: Chapter): AudioChapter {
  return {
    startSeconds,
    ...(endSeconds !== undefined && { endSeconds }),
    title,
    ...(url && { url }),
    ...(cover && { cover }),
  };
}

export function publicMetadata({
  tags,
  cover,
  chapters,
  cues,
  loops,
  rootMidi,
}: Metadata): AudioMetadata & Required<Pick<AudioMetadata, 'tags'>> {
  return {
    tags: publicTags(withoutOwnMark(tags)),
    cover,
    chapters: chapters?.map(publicChapter),
    cues: cues?.map(({ label, ...place }) => (label ? { ...place, label: tagText(label) } : place)),
    loops,
    rootMidi,
  };
}

function refusal(name: string, wanted: string, value: unknown): GlissaError {
  return badOption(name, value, `be ${wanted}, got ${show(value)}.`);
}

function checkedText(name: string, value: unknown): Uint8Array {
  if (typeof value !== 'string') throw refusal(name, 'a string', value);
  return new TextEncoder().encode(value);
}

function checkedList<Item>(name: string, list: readonly Item[] | undefined): readonly Item[] | undefined {
  const isObject = (item: unknown): boolean => typeof item === 'object' && item !== null;
  if (list === undefined || (Array.isArray(list) && list.every(isObject))) return list;
  throw refusal(name, 'an array of objects', list);
}

function checkedCover(cover: Cover | undefined, name = 'cover'): Cover | undefined {
  if (cover === undefined) return undefined;
  const isImage = cover?.bytes instanceof Uint8Array && /^[!-~]{1,100}$/.test(cover.mimeType ?? '');
  if (isImage && cover.bytes.length <= MAX_METADATA_BYTES) return cover;
  throw refusal(name, '{ mimeType, bytes }, with a Uint8Array of at most 16 MB', cover);
}

function checkedEnd(name: string, endFrame: unknown, startFrame: number): number {
  return checkRange(endFrame, {
    name,
    min: startFrame,
    max: Number.MAX_SAFE_INTEGER,
    whole: true,
    hint: 'not before its start',
  });
}

function checkedChapter({ startSeconds, endSeconds, title = '', url, cover }: AudioChapter, index: number): Chapter {
  const name = `chapters[${index}]`;
  checkRange(startSeconds, { ...SECONDS, name: `${name}.startSeconds` });
  if (endSeconds !== undefined) checkRange(endSeconds, { ...SECONDS, name: `${name}.endSeconds`, min: startSeconds });
  checkedText(`${name}.title`, title);
  checkedText(`${name}.url`, url ?? '');
  return { startSeconds, endSeconds, title, url, cover: checkedCover(cover, `${name}.cover`) };
}

function checkedChapters(chapters: AudioMetadata['chapters']): Metadata['chapters'] {
  const list = checkedList('chapters', chapters) ?? [];
  if (list.length > MAX_CHAPTERS) throw refusal('chapters', `at most ${MAX_CHAPTERS}`, list.length);
  return chaptersFrom(list.map(checkedChapter)).chapters;
}

export function checkedMetadata({ tags = {}, cover, chapters, cues, loops, rootMidi }: AudioMetadata): Metadata {
  if (Object.prototype.toString.call(tags) !== '[object Object]') throw refusal('tags', 'an object of strings', tags);
  const given = Object.entries(tags).filter(([, value]) => value !== undefined && value !== '');
  return {
    tags: new Map(given.map(([name]) => [name, checkedTag(tags, name)])),
    cover: checkedCover(cover),
    chapters: checkedChapters(chapters),
    cues: checkedList('cues', cues)?.map(({ frame, endFrame, label }, index) => ({
      frame: checkCount(frame, `cues[${index}].frame`),
      endFrame: endFrame === undefined ? undefined : checkedEnd(`cues[${index}].endFrame`, endFrame, frame),
      label: label === undefined ? undefined : checkedText(`cues[${index}].label`, label),
    })),
    loops: checkedList('loops', loops)?.map(({ startFrame, endFrame, direction = 'forward', count = 0 }, index) => ({
      startFrame: checkCount(startFrame, `loops[${index}].startFrame`),
      endFrame: checkedEnd(`loops[${index}].endFrame`, endFrame, startFrame + 1),
      direction: checkChoice(direction, `loops[${index}].direction`, DIRECTIONS),
      count: checkCount(count, `loops[${index}].count`),
    })),
    rootMidi: rootMidi === undefined ? undefined : checkRange(rootMidi, ROOT_MIDI),
  };
}
