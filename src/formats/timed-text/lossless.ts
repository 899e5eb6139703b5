// Bytes as text and back, without the loss of one. Times are ASCII, so the code page need not be known.
import { viewOf } from '../bytes.js';

export interface LosslessText {
  readonly text: string;
  readonly encode: (text: string) => Uint8Array;
  /** What follows the text: in UTF-16, a last byte that is half a character. */
  readonly rest?: Uint8Array;
}

/** Few enough to be the arguments of one call. */
const CHUNK_UNITS = 8192;

function textOf(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < units.length; at += CHUNK_UNITS) {
    text += String.fromCharCode(...units.subarray(at, at + CHUNK_UNITS));
  }
  return text;
}

function asUtf16(bytes: Uint8Array, isLittleEndian: boolean): LosslessText {
  const view = viewOf(bytes);
  const units = new Uint16Array(bytes.length >> 1).map((_, at) => view.getUint16(2 * at, isLittleEndian));
  const encode = (text: string): Uint8Array => {
    const out = new Uint8Array(2 * text.length);
    const outView = viewOf(out);
    for (let at = 0; at < text.length; at++) outView.setUint16(2 * at, text.charCodeAt(at), isLittleEndian);
    return out;
  };
  return { text: textOf(units), encode, rest: bytes.subarray(2 * units.length) };
}

export function losslessText(bytes: Uint8Array): LosslessText {
  const mark = (bytes[0] << 8) | bytes[1];
  if (mark === 0xfffe || mark === 0xfeff) return asUtf16(bytes, mark === 0xfffe);
  // Without a mark, UTF-16 shows by the upper halves of its ASCII characters.
  const upper = bytes.findIndex((byte, at) => byte === 0 && bytes[at + 1] > 0 && bytes[at + 2] === 0);
  if (upper >= 0) return asUtf16(bytes, upper % 2 === 1);

  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  if (!text.includes('\ufffd')) return { text, encode: (moved) => new TextEncoder().encode(moved) };
  return { text: textOf(bytes), encode: (moved) => new Uint8Array(moved.length).map((_, at) => moved.charCodeAt(at)) };
}
