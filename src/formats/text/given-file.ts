import { GlissaError } from '../../core/errors.js';
import { checkedBytes } from '../bytes.js';
import type { TextFile } from './text.js';

/** The content of a file, such as a `Uint8Array` or Node's `Buffer`. */
export type Bytes = ArrayBuffer | ArrayBufferView;

/** A caller's bytes as a file. `owner` is the function called, and `name` is how messages speak of the file. */
export function fileOf(given: Bytes, owner: string, name: string, maxBytes: number): TextFile {
  const bytes = checkedBytes(given, owner);
  if (bytes.length > maxBytes)
    throw new GlissaError('UNSUPPORTED', `${name} is larger than the limit of ${maxBytes / 1e6} MB.`);
  return { name, bytes };
}
