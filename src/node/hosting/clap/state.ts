// A CLAP plugin's state, through the streams that it writes and reads.
import { Callbacks, Memory, POINTER, type Pointer, readBytes, writeBytes } from '../ffi.js';
import { STATE } from './abi.js';
import type { Handle } from './handle.js';

/** `move` takes or gives up to `count` bytes, and says how many. */
function stream(extension: Handle, offset: number, move: (buffer: Pointer, count: number) => number): boolean {
  const callbacks = new Callbacks();
  const callback = (_stream: Pointer, buffer: Pointer, count: number | bigint): number => move(buffer, Number(count));
  const struct = Memory.ofPointers([0n, callbacks.add(['int64', POINTER, POINTER, 'uint64'], callback)]);
  try {
    return extension.bind<boolean>(offset, 'bool', POINTER)(struct.bytes);
  } finally {
    callbacks.release();
  }
}

/** Undefined if the plugin fails. */
export function saveState(extension: Handle): Uint8Array | undefined {
  const pieces: Uint8Array[] = [];
  const isSaved = stream(extension, STATE.save, (buffer, count) => {
    pieces.push(readBytes(buffer, count));
    return count;
  });
  return isSaved ? Buffer.concat(pieces) : undefined;
}

export function loadState(extension: Handle, bytes: Uint8Array): boolean {
  let done = 0;
  return stream(extension, STATE.load, (buffer, count) => {
    const piece = bytes.subarray(done, done + count);
    writeBytes(buffer, piece);
    done += piece.length;
    return piece.length;
  });
}
