// glissa names itself where a format names the program that wrote it. Other programs put their own name there.
import type { Metadata } from './metadata.js';
import { type Tags, tagText } from './tags.js';

export const OWN_NAME = 'glissa';

export function hasOwnMark(tags: Tags): boolean {
  const software = tags.get('software');
  return software !== undefined && tagText(software) === OWN_NAME;
}

export function withOwnMark<Given extends Metadata>(metadata: Given): Given {
  return { ...metadata, tags: new Map(metadata.tags).set('software', new TextEncoder().encode(OWN_NAME)) };
}

/** The mark is no tag of the user's. */
export function withoutOwnMark(tags: Tags): Tags {
  return hasOwnMark(tags) ? new Map([...tags].filter(([name]) => name !== 'software')) : tags;
}
