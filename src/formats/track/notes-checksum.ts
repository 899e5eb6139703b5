// A table of notes is there to be edited, and an edited one must not be written over. CSV has no place for a mark, so
// the last note's end carries check digits of the whole table, below a microsecond.

export const NOTES_HEADER = 'startSeconds,endSeconds,midi,name,cents\n';
/** Over a day of singing. */
export const MAX_NOTES_BYTES = 16_000_000;

const DIGITS = 5;
const PADDING = '000';
/** The last line up to the milliseconds of its end, the checksum if there is one, and the rest. */
const LAST_LINE = /^([\d.]+,\d+\.\d{3})(\d*)(,.*\n)$/;

/** By the FNV-1a hash. */
function checkDigitsOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${(hash >>> 0) % 10 ** DIGITS}`.padStart(DIGITS, '0');
}

function withDigits(table: string, digits: string): string {
  const start = table.lastIndexOf('\n', table.length - 2) + 1;
  return (
    table.slice(0, start) + table.slice(start).replace(LAST_LINE, (_, head, _checksum, rest) => head + digits + rest)
  );
}

export function withChecksum(table: string): string {
  return withDigits(table, PADDING + checkDigitsOf(table));
}

/** Whether it is a table of notes just as it was written. */
export function isUneditedNotes(text: string): boolean {
  const plain = withDigits(text, '');
  return text === NOTES_HEADER || (text !== plain && text === withChecksum(plain));
}
