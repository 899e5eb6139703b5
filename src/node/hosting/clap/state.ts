// A CLAP plugin's state, through the streams that it writes and reads.

import { ClapState, ClapStream } from '../../generated/clap.js';
import { Callbacks, type FunctionField, Memory, type Pointer, readBytes, writeBytes } from '../ffi.js';
import type { Handle } from './handle.js';

/** `move` takes or gives up to `count` bytes, and says how many. */
function stream(extension: Handle, field: FunctionField, move: (buffer: Pointer, count: number) => number): boolean {
  const callbacks = new Callbacks();
  const callback = (_stream: Pointer, buffer: Pointer, count: number | bigint): number => move(buffer, Number(count));
  const struct = new Memory(ClapStream.SIZE);
  callbacks.addTo(struct, ClapStream.move, callback);
  try {
    return extension.bind<boolean>(field)(struct.bytes);
  } finally {
    callbacks.release();
  }
}

/** Undefined if the plugin fails. */
export function saveState(extension: Handle): Uint8Array | undefined {
  const pieces: Uint8Array[] = [];
  const isSaved = stream(extension, ClapState.save, (buffer, count) => {
    pieces.push(readBytes(buffer, count));
    return count;
  });
  return isSaved ? Buffer.concat(pieces) : undefined;
}

export function loadState(extension: Handle, bytes: Uint8Array): boolean {
  let done = 0;
  return stream(extension, ClapState.load, (buffer, count) => {
    const piece = bytes.subarray(done, done + count);
    writeBytes(buffer, piece);
    done += piece.length;
    return piece.length;
  });
}
