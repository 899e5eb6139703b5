// Text files as people save them. Every text format is decoded here.
import { ensureString } from 'ensure-string';
import { GlissaError } from '../../core/errors.js';

/** A file's bytes, and its name as messages show it. */
export interface TextFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const NUMBER = /^[+−-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;

/** Where Windows-1252 has ’ and €, ISO 8859-1 has control characters. */
const C1_CONTROLS = /[\x80-\x9f]/g;

/** Node 20 decodes Windows-1252 as ISO 8859-1, except in a stream. */
function asWindows1252(control: string): string {
  return new TextDecoder('windows-1252').decode(Uint8Array.of(control.charCodeAt(0)), { stream: true });
}

/** UTF-8, UTF-16 with a byte-order mark, or Windows-1252, which includes Latin-1. */
export function looseText(bytes: Uint8Array): string {
  const text = ensureString(bytes);
  // A control character that took two bytes was meant as one.
  return text.length < bytes.length ? text : text.replace(C1_CONTROLS, asWindows1252);
}

/** With "\n" for every line end, and without byte-order marks or DOS's end mark. */
export function decodeText({ name, bytes }: TextFile): string {
  let text = looseText(bytes);
  if (text.includes('\0')) {
    // Only UTF-16 without a mark has zeros: the upper halves of its ASCII characters.
    const upper = bytes.findIndex((byte, at) => byte === 0 && bytes[at + 2] === 0);
    if (upper >= 0) text = ensureString(bytes, { encoding: upper % 2 ? 'utf-16le' : 'utf-16be' });
  }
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
export function lineError({ name }: Pick<TextFile, 'name'>, line: number, message: string): GlissaError {
  return new GlissaError('BAD_FILE', `${name}, line ${line}: ${message}`);
}

/** A piece of a file as a message shows it. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
