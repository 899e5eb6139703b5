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
  /** The place, or the region's first frame, counted from 0. */
  readonly frame: number;
  /** Where the region ends, which is not before `frame`. */
  readonly endFrame?: number;
  /** The text that an editor shows there. */
  readonly label?: string;
}

/** A titled section of a recording, as in a podcast or an audiobook. */
export interface AudioChapter {
  /** Where it begins. */
  readonly startSeconds: number;
  /** Where it ends. It is left out if it lasts until the next chapter, or the end. */
  readonly endSeconds?: number;
  /** What a player lists it as. It may be empty. */
  readonly title: string;
  /** A link that a player may show with it. */
  readonly url?: string;
  /** A picture of its own, which only ID3 tags hold. */
  readonly cover?: Cover;
}

/** What a file says beside its audio. As options for writing, each goes before the clip's own. */
export interface AudioMetadata {
  /**
   * Texts such as `title`, `artist`, `album`, `track`, `date`, `genre`, `comment`, `copyright` and `software`. Less
   * common ones have the names of Vorbis comments, such as `COMPOSER` and `BPM`, or else the format's own ids, such as
   * `TSRC`. Either spelling can be written to any format.
   *
   * Several values are joined by `; `, and are written as several again unless you change the text.
   */
  readonly tags?: Readonly<Record<string, string>>;
  /** The picture that players show. */
  readonly cover?: Cover | undefined;
  /** Up to 10,000 chapters, in order. The tracks of a cue sheet are read as chapters too. */
  readonly chapters?: readonly AudioChapter[] | undefined;
  /** The marked places and regions of a WAV or AIFF file. */
  readonly cues?: readonly AudioCue[] | undefined;
  /**
   * The spans that a sampler repeats. In a file that is processed, the first 32 stay seamless, though on a pipe only if
   * they stand before the audio. A loop of one note gets the nearest whole number of periods, so its end may lie a
   * little off the place that the tempo gives.
   */
  readonly loops?: readonly Loop[] | undefined;
  /** The MIDI note at which a sampler plays it unchanged, from 0 to 128. It need not be whole. */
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
