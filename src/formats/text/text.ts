// Text files as people save them. Every text format is decoded here.
import { GlissaError } from '../../core/errors.js';

/** A file's bytes, and its name as messages show it. */
export interface TextFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Enough to tell the encoding by. */
const SNIFF_BYTES = 256;
const NUMBER = /^[+−-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;

/** UTF-8 if it is valid as that, otherwise Latin-1. */
export function looseText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('utf-16le').decode(Uint16Array.from(bytes));
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, SNIFF_BYTES);
  if (start.filter((byte) => byte === 0).length <= start.length / 4) return undefined;
  return start.indexOf(0) % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

/** UTF-8, UTF-16 or Latin-1, with "\n" for every line end, and without byte-order marks or DOS's end mark. */
export function decodeText({ name, bytes }: TextFile): string {
  const order = utf16Order(bytes);
  const text = order ? new TextDecoder(order).decode(bytes) : looseText(bytes);
  if (text.includes('\0')) {
    throw new GlissaError('BAD_FILE', `${name} is not a text file. Save it as plain text or CSV, in UTF-8.`);
  }
  // Files that were joined have a mark at each seam.
  return text.replace(/\r\n?/g, '\n').replaceAll('\ufeff', '').replaceAll('\x1a', '');
}

/** A plain decimal number, with a point or a comma. */
export function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

/** NaN for any other text. */
export function numberOf(text: string): number {
  return isNumber(text) ? Number(text.replace(',', '.').replace('−', '-')) : Number.NaN;
}

/** Each line with its number, one at a time, so that a file of nothing but line ends needs no memory. */
export function* linesOf(text: string): Generator<{ line: number; text: string }> {
  for (let line = 1, start = 0; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    yield { line, text: text.slice(start, end) };
    start = end + 1;
  }
}

/** `line` counts from 1, as an editor does. */
export function lineError({ name }: TextFile, line: number, message: string): GlissaError {
  return new GlissaError('BAD_FILE', `${name}, line ${line}: ${message}`);
}

/** A piece of a file as a message shows it. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
