import { GlissaError } from '../core/errors.js';

/** What editors and systems do to any text file. None of it may change what is read. */
export const TEXT_SAVINGS: Record<string, (text: string) => string | Uint8Array> = {
  'as they are': (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'in UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'in big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'in UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'without the last line end': (text) => text.trimEnd(),
};

/** What `read` gives, or undefined if it refuses with an error of ours. Any other error is thrown on. */
export function unlessRefused<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof GlissaError) return undefined;
    throw error;
  }
}
