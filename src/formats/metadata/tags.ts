import { looseText } from '../text/text.js';

/**
 * Text by name: `title`, `artist`, `album` and so on, or the format's own key where there is no common name.
 * Values stay bytes, because WAV does not say how its text is encoded, and a wrong guess must not reach an output.
 * Zeros part the values of a tag that has several.
 */
export type Tags = ReadonlyMap<string, Uint8Array>;

/** Each as UTF-8 if it is valid as that, otherwise as Windows-1252. */
export function tagValues(value: Uint8Array): string[] {
  return looseText(value).split('\0');
}

/** All values in one text, for display. */
export function tagText(value: Uint8Array): string {
  return tagValues(value).join('; ');
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** At most `maxBytes` of `text`, cut between two characters. */
export function utf8Within(text: Uint8Array, maxBytes: number): Uint8Array {
  let length = Math.min(text.length, maxBytes);
  while (length > 0 && text[length] >> 6 === 0b10) length--;
  return text.subarray(0, length);
}

/** A name that comes again adds a value. Empty texts are left out. */
export function tagsFrom(texts: Iterable<readonly [name: string, text: string]>): Tags {
  const values = new Map<string, Set<string>>();
  for (const [name, text] of texts) {
    if (name !== '' && text !== '') values.set(name, (values.get(name) ?? new Set<string>()).add(text));
  }
  return new Map([...values].map(([name, each]) => [name, utf8([...each].join('\0'))]));
}
