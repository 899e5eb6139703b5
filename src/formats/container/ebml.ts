// EBML (RFC 8794), the nested elements that WebM and Matroska are made of.

export interface ElementHeader {
  readonly id: number;
  /** Infinity in a live recording, which does not know it yet. */
  readonly sizeBytes: number;
  readonly headerBytes: number;
}

export const MAX_HEADER_BYTES = 12;

/** Big-endian. 0 for a missing element. */
export function uintOf(bytes: Uint8Array | undefined): number {
  return bytes?.subarray(0, 8).reduce((value, byte) => 256 * value + byte, 0) ?? 0;
}

/** A number whose leading zero bits tell its length. */
export function varintAt(bytes: Uint8Array, at: number): { value: number; length: number } | undefined {
  const length = Math.clz32(bytes[at]) - 23;
  if (length > 8 || at + length > bytes.length) return undefined;
  let value = bytes[at] & (0xff >> length);
  for (let i = 1; i < length; i++) value = 256 * value + bytes[at + i];
  return { value, length };
}

export function headerAt(bytes: Uint8Array, at: number): ElementHeader | undefined {
  const id = varintAt(bytes, at);
  const size = id && id.length <= 4 && varintAt(bytes, at + id.length);
  if (!size) return undefined;
  return {
    id: uintOf(bytes.subarray(at, at + id.length)),
    sizeBytes: size.value >= 2 ** (7 * size.length) - 1 ? Infinity : size.value,
    headerBytes: id.length + size.length,
  };
}

/** The bodies of the children with this `id`. A damaged child ends the list. */
export function* children(parent: Uint8Array | undefined, id: number): Generator<Uint8Array> {
  for (let at = 0; parent && at < parent.length; ) {
    const header = headerAt(parent, at);
    if (!header) return;
    const start = at + header.headerBytes;
    at = start + header.sizeBytes;
    if (header.id === id && at <= parent.length) yield parent.subarray(start, at);
  }
}

export function child(parent: Uint8Array | undefined, id: number): Uint8Array | undefined {
  for (const body of children(parent, id)) return body;
  return undefined;
}
