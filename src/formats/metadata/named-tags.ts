// Tags of the formats that name them in plain words: APE and Matroska.

const SAME_NAMES = ['title', 'artist', 'album', 'track', 'date', 'genre', 'comment', 'copyright'];
const NAMES = new Map([
  ...SAME_NAMES.map((name) => [name, name] as const),
  ['year', 'date'],
  ['date_released', 'date'],
  ['date_recorded', 'date'],
  ['part_number', 'track'],
]);

/** Undefined for a key that other formats have no place for. */
export function commonTagName(key: string): string | undefined {
  return NAMES.get(key.toLowerCase());
}
