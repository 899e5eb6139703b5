// Ids and results, which follow COM on Windows.
import * as abi from '../../generated/vst3.js';

const IS_WINDOWS = process.platform === 'win32';
const WORD_BYTES = 4;
export const ID_BYTES = WORD_BYTES * abi.VST3_UNKNOWN_ID.length;

export const NO_INTERFACE: number = IS_WINDOWS ? abi.VST3_WINDOWS_NO_INTERFACE : abi.VST3_NO_INTERFACE;
export const BAD_ARGUMENT: number = IS_WINDOWS ? abi.VST3_WINDOWS_BAD_ARGUMENT : abi.VST3_BAD_ARGUMENT;
export const NOT_IMPLEMENTED: number = IS_WINDOWS ? abi.VST3_WINDOWS_NOT_IMPLEMENTED : abi.VST3_NOT_IMPLEMENTED;

/** From the order in which an id is written to its order in memory, or back. */
function reorder(id: Buffer): Buffer {
  if (IS_WINDOWS) {
    id.subarray(0, WORD_BYTES).swap32();
    id.subarray(WORD_BYTES, 2 * WORD_BYTES).swap16();
  }
  return id;
}

export function idBytes(words: readonly number[]): Buffer {
  const id = Buffer.alloc(ID_BYTES);
  for (const [index, word] of words.entries()) id.writeUInt32BE(word, index * WORD_BYTES);
  return reorder(id);
}

/** 32 hexadecimal digits, the same on every system. */
export function idText(id: Uint8Array): string {
  return reorder(Buffer.from(id)).toString('hex').toUpperCase();
}
