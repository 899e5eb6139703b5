// Files are read and written synchronously, which spares each block a trip through the thread pool. Pipes are not,
// because they may keep us waiting for any length of time, and a signal must still get through.
import {
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  open,
  openSync,
  read,
  readSync,
  write,
  writeSync,
} from 'node:fs';
import nodeModule from 'node:module';
import { type ByteSource, WINDOW_BYTES } from '../formats/bytes.js';
import { systemCode } from './errors.js';

/** Short enough to keep a 64 kB pipe busy. */
const RETRY_MS = 1;
/** Soon enough for Ctrl-C to feel instant. */
const TURN_MS = 50;
const MOVE_BYTES = 2 ** 20;

let lastTurnMs = Date.now();

/** Gives the event loop a turn now and then. Awaiting what is already done does not. */
export async function shareEventLoop(): Promise<void> {
  if (Math.abs(Date.now() - lastTurnMs) < TURN_MS) return;
  await new Promise((resolve) => setImmediate(resolve));
  lastTurnMs = Date.now();
}

/** Another program may have left a shared pipe non-blocking. Then "not yet" comes as an error. */
async function whenReady(call: (done: (error: Error | null, count: number) => void) => void): Promise<number> {
  for (;;) {
    try {
      return await new Promise((resolve, reject) => call((error, count) => (error ? reject(error) : resolve(count))));
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (systemCode(error) === 'EOF') return 0;
      if (systemCode(error) !== 'EAGAIN') throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

/** Node's `tty` brings its streams and sockets with it, which would take a tenth of a short command's time. */
export function isTerminal(descriptor: number): boolean {
  if (!fstatSync(descriptor).isCharacterDevice()) return false;
  const tty: typeof import('node:tty') = nodeModule.createRequire(process.execPath)('node:tty');
  return tty.isatty(descriptor);
}

/** Opening a FIFO waits for its other end. */
export function openWhenReady(path: string, flags: 'r' | 'w'): Promise<number> {
  return whenReady((done) => open(path, flags, done));
}

/** Waits for a reader by polling. A thread that waited for one within `open` could not be ended, not even by Ctrl-C. */
export async function openFifoToWrite(path: string): Promise<number> {
  for (;;) {
    try {
      const probe = openSync(path, constants.O_WRONLY | constants.O_NONBLOCK);
      // Closed only now, or the reader would meet the end.
      return await openWhenReady(path, 'w').finally(() => closeSync(probe));
    } catch (error) {
      if (systemCode(error) !== 'ENXIO') throw error;
      await new Promise((resolve) => setTimeout(resolve, TURN_MS));
    }
  }
}

export function fileSource(descriptor: number): ByteSource {
  return {
    sizeBytes: fstatSync(descriptor).size,
    async read(target, position) {
      await shareEventLoop();
      return readSync(descriptor, target, 0, target.length, position);
    },
  };
}

export function pipeSource(descriptor: number): ByteSource {
  return {
    sizeBytes: undefined,
    read: (target) => whenReady((done) => read(descriptor, target, 0, target.length, null, done)),
  };
}

/** Without a position, it carries on where the last such write ended. */
export function writeToFile(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let at = 0; at < bytes.length; ) {
    at += writeSync(descriptor, bytes, at, bytes.length - at, position === undefined ? null : position + at);
  }
}

export async function writeToPipe(descriptor: number, bytes: Uint8Array): Promise<void> {
  const copy = bytes.slice();
  for (let at = 0; at < copy.length; ) {
    at += await whenReady((done) => write(descriptor, copy, at, copy.length - at, null, done));
  }
}

/** Moves all of a file from `start` on by `distance` bytes, either way, and makes that its end. */
export async function moveTail(descriptor: number, start: number, distance: number): Promise<void> {
  const { size } = fstatSync(descriptor);
  const buffer = new Uint8Array(MOVE_BYTES);
  const pieces = Math.ceil((size - start) / MOVE_BYTES);
  for (let piece = 0; piece < pieces; piece++) {
    // In the order that overwrites only what has been moved already.
    const from = start + MOVE_BYTES * (distance > 0 ? pieces - 1 - piece : piece);
    const count = readSync(descriptor, buffer, 0, Math.min(MOVE_BYTES, size - from), from);
    writeToFile(descriptor, buffer.subarray(0, count), from + distance);
    await shareEventLoop();
  }
  ftruncateSync(descriptor, size + distance);
}

/** Hands all that is left of `source` to `write`, which must use the bytes before it awaits anything. */
export async function copyBytes(source: ByteSource, write: (bytes: Uint8Array) => void | Promise<void>): Promise<void> {
  const buffer = new Uint8Array(WINDOW_BYTES);
  for (let position = 0; ; ) {
    const count = await source.read(buffer, position);
    if (count === 0) return;
    await write(buffer.subarray(0, count));
    position += count;
  }
}
