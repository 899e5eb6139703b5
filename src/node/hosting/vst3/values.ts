// Numbers and UTF-16 texts that cross by pointer.
import { VST3_TEXT_UNITS } from '../../generated/vst3.js';
import { type Memory, type Pointer, read, readBytes, writeBytes } from '../ffi.js';

export const UNIT_BYTES = 2;
export const TEXT_BYTES = UNIT_BYTES * VST3_TEXT_UNITS;

const wide = new Uint8Array(8);
const narrow = wide.subarray(0, 4);
const view = new DataView(wide.buffer);

/** @realtime Answers through a plugin's pointer, which is null if it wants no answer. */
export const write = {
  int32(address: Pointer | null, value: number): void {
    view.setInt32(0, value, true);
    if (address) writeBytes(address, narrow);
  },
  /** Also for a pointer. */
  int64(address: Pointer | null, value: bigint): void {
    view.setBigInt64(0, value, true);
    if (address) writeBytes(address, wide);
  },
  double(address: Pointer | null, value: number): void {
    view.setFloat64(0, value, true);
    if (address) writeBytes(address, wide);
  },
};

/** @realtime */
export function readFloat(struct: Pointer, offset: number): number {
  view.setUint32(0, read.uint32(struct, offset), true);
  return view.getFloat32(0, true);
}

/** Up to the first zero, without padding. */
export function wideText({ bytes }: Memory, offset = 0, lengthBytes: number = TEXT_BYTES): string {
  const [text] = Buffer.from(bytes.subarray(offset, offset + lengthBytes))
    .toString('utf16le')
    .split('\0');
  return text.trim();
}

/** With its closing zero. */
export function wideBytes(text: string): Uint8Array {
  return Buffer.from(`${text}\0`, 'utf16le');
}

/** A copy of a plugin's UTF-16 text, with its closing zero. */
export function readWideBytes(text: Pointer): Uint8Array {
  let lengthBytes = 0;
  while (read.uint16(text, lengthBytes) !== 0) lengthBytes += UNIT_BYTES;
  return readBytes(text, lengthBytes + UNIT_BYTES);
}
