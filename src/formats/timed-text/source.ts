// A text in which pieces are replaced, and all else stays.
import { GlissaError } from '../../core/errors.js';
import { lineError } from '../text/text.js';

/** `text` stands at the character `at`. */
export interface Piece {
  readonly at: number;
  readonly text: string;
}

/** A file that was converted twice ends its lines with CR CR LF. */
const LINE_END = /\r{0,2}\n|\r/g;
/** Byte-order marks, which joined files have at each seam, and DOS's end mark. A mark may be in single bytes. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the end mark is one.
const MARGIN = /^[\s\x1a]*(?:\xef\xbb\xbf\s*)?/;

/** A day of speech, phone by phone. */
export const MAX_ENTRIES = 1_000_000;

export const endOf = ({ at, text }: Piece): number => at + text.length;

/** Every line, without its end, its indent or a byte-order mark. */
export function* trimmedLines(text: string): Generator<Piece> {
  const lineEnd = new RegExp(LINE_END);
  for (let at = 0; at < text.length; ) {
    const found = lineEnd.exec(text);
    const line = text.slice(at, found?.index);
    const margin = MARGIN.exec(line)?.[0].length ?? 0;
    yield { at: at + margin, text: line.slice(margin) };
    at = found ? lineEnd.lastIndex : text.length;
  }
}

export class Source {
  readonly text: string;
  readonly name: string;

  constructor(text: string, name: string) {
    this.text = text;
    this.name = name;
  }

  /** An error that names the line of the character `at`. */
  error(at: number, message: string): GlissaError {
    let line = 1;
    for (const _ of this.text.slice(0, at).matchAll(LINE_END)) line++;
    return lineError(this, line, message);
  }

  /** Within the limit on its size, a file of nothing but times could still take gigabytes. */
  checkCount(count: number, what: string, max = MAX_ENTRIES): void {
    if (count <= max) return;
    throw new GlissaError('UNSUPPORTED', `${this.name} has more ${what} than the limit of ${max}. Split it.`);
  }

  /** The text with each of `pieces`, which are in order, replaced. */
  replaced<T extends Piece>(pieces: readonly T[], replacement: (piece: T, index: number) => string): string {
    const parts: string[] = [];
    let copied = 0;
    for (const [index, piece] of pieces.entries()) {
      parts.push(this.text.slice(copied, piece.at), replacement(piece, index));
      copied = endOf(piece);
    }
    return parts.join('') + this.text.slice(copied);
  }
}
