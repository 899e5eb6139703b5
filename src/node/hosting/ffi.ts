// The only file that touches koffi. A pointer is a bigint, and NULL comes back as null.
import { resolve } from 'node:path';
import type { LibraryHandle, TypeObject } from 'koffi';
import { GlissaError } from '../../core/errors.js';

export type Pointer = bigint;
export type Argument = Pointer | Uint8Array | number | boolean | string | null;
/** A C function's result, then its arguments, in koffi's names. */
export type Signature = readonly [string, ...string[]];
/** A function pointer in a struct, as src/node/generated states it. */
export interface FunctionField {
  readonly offset: number;
  readonly signature: Signature;
}
export type NativeFunction<Result> = (...values: Argument[]) => Result;

export const POINTER = 'void *';
export const POINTER_BYTES = 8;
/** Suits the widest SIMD load. */
const ALIGNMENT_BYTES = 64;
/** More than `fenv_t` takes anywhere. */
const FLOAT_MODE_BYTES = 64;
/** Of Windows's float control word: the exception masks, the rounding and the treatment of denormals. */
const FLOAT_CONTROL_BITS = 0x0008001f | 0x00000300 | 0x03000000;
const LOAD_WITH_ALTERED_SEARCH_PATH = 8;
const IS_WINDOWS = process.platform === 'win32';

let koffi: typeof import('koffi').default;
/**
 * Many plugins turn on flush-to-zero for the thread, some merely by being loaded. That would change JavaScript's
 * arithmetic, so it is undone after each call.
 */
let restoreFloatMode: () => void;
const prototypes = new Map<string, TypeObject>();
/** koffi unloads a library that nothing refers to, even while the library's threads run. */
const libraries: LibraryHandle[] = [];

export async function loadFfi(): Promise<void> {
  try {
    koffi = (await import('koffi')).default;
  } catch (cause) {
    const message = 'Native plugins need the optional package koffi, which did not load. Run: npm install koffi';
    throw new GlissaError('UNSUPPORTED', message, { cause });
  }
  restoreFloatMode ??= IS_WINDOWS ? saveWindowsFloatMode() : saveFloatMode();
}

function saveFloatMode(): () => void {
  const ownProcess = koffi.load(null);
  const mode = new Memory(FLOAT_MODE_BYTES);
  ownProcess.func('fegetenv', 'int', [POINTER])(mode.address);
  const setMode = ownProcess.func('fesetenv', 'int', [POINTER]);
  return () => setMode(mode.address);
}

function saveWindowsFloatMode(): () => void {
  const control = koffi.load('ucrtbase.dll').func('_control87', 'uint32', ['uint32', 'uint32']);
  const mode: number = control(0, 0);
  return () => control(mode, FLOAT_CONTROL_BITS);
}

/** Zeroed bytes that C can point to. They never move, and last as long as this object is held. */
export class Memory {
  readonly address: Pointer;
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(byteLength: number) {
    const buffer = new ArrayBuffer(byteLength + ALIGNMENT_BYTES);
    const start = koffi.address(buffer);
    const skippedBytes = ALIGNMENT_BYTES - Number(start % BigInt(ALIGNMENT_BYTES));
    this.address = start + BigInt(skippedBytes);
    this.bytes = new Uint8Array(buffer, skippedBytes, byteLength);
    this.view = new DataView(buffer, skippedBytes, byteLength);
  }

  static of(bytes: ArrayLike<number>): Memory {
    const memory = new Memory(bytes.length);
    memory.bytes.set(bytes);
    return memory;
  }

  static ofText(text: string, byteLength = 0): Memory {
    const memory = new Memory(Math.max(byteLength, Buffer.byteLength(text) + 1));
    memory.bytes.set(Buffer.from(text));
    return memory;
  }

  static ofPointers(pointers: readonly Pointer[]): Memory {
    return Memory.of(new Uint8Array(BigUint64Array.from(pointers).buffer));
  }

  at(offset: number): Pointer {
    return this.address + BigInt(offset);
  }

  setPointer(offset: number, pointer: Pointer): void {
    this.view.setBigUint64(offset, pointer, true);
  }

  /** Up to the first zero, without the spaces that plugins pad with. */
  text(offset = 0): string {
    const rest = this.bytes.subarray(offset);
    const end = rest.indexOf(0);
    return new TextDecoder().decode(end < 0 ? rest : rest.subarray(0, end)).trim();
  }
}

/** Left to itself, Windows would take a DLL on the PATH before the one of that name that came with the plugin. */
function loadWithOwnFolder(path: string): void {
  const load = koffi.load('kernel32.dll').func('LoadLibraryExW', POINTER, ['str16', POINTER, 'uint32']);
  load(resolve(path), null, LOAD_WITH_ALTERED_SEARCH_PATH);
}

/** Gives the address of each of the library's symbols. The library stays loaded until the process ends. */
export function loadLibrary(path: string): (symbol: string) => Pointer | undefined {
  // koffi then finds it loaded, or says why it cannot be.
  if (IS_WINDOWS) loadWithOwnFolder(path);
  const library = koffi.load(path);
  restoreFloatMode();
  libraries.push(library);
  return (symbol) => {
    try {
      return library.symbol(symbol);
    } catch {
      return undefined;
    }
  };
}

function prototypeOf(signature: Signature): TypeObject {
  const key = signature.join();
  const prototype = prototypes.get(key) ?? koffi.proto(signature[0], signature.slice(1));
  prototypes.set(key, prototype);
  return prototype;
}

export function functionAt<Result = void>(address: Pointer, signature: Signature): NativeFunction<Result> {
  const call = koffi.decode(address, prototypeOf(signature));
  return (...values) => {
    const result = call(...values);
    restoreFloatMode();
    return result;
  };
}

/** The function that a struct points to. */
export function method<Result = void>(struct: Pointer, { offset, signature }: FunctionField): NativeFunction<Result> {
  const address = read.pointer(struct, offset);
  if (address) return functionAt(address, signature);
  return () => {
    throw new GlissaError('PLUGIN', 'The plugin lacks a function that its format requires. Tell its maker.');
  };
}

/** Fields of a plugin's own structs. */
export const read = {
  pointer: (struct: Pointer, offset = 0): Pointer | null => koffi.decode(struct, offset, POINTER),
  int32: (struct: Pointer, offset = 0): number => koffi.decode(struct, offset, 'int32'),
  uint32: (struct: Pointer, offset = 0): number => koffi.decode(struct, offset, 'uint32'),
  uint16: (struct: Pointer, offset = 0): number => koffi.decode(struct, offset, 'uint16'),
  uint8: (struct: Pointer, offset = 0): number => koffi.decode(struct, offset, 'uint8'),
  double: (struct: Pointer, offset = 0): number => koffi.decode(struct, offset, 'double'),
  text: (characters: Pointer | null): string => (characters ? koffi.decode.string(characters).trim() : ''),
};

/** A copy of a plugin's bytes. */
export function readBytes(address: Pointer | null, count: number): Uint8Array {
  return address && count > 0 ? koffi.decode(address, 'uint8', count) : new Uint8Array(0);
}

export function writeBytes(address: Pointer, bytes: Uint8Array): void {
  if (bytes.length > 0) koffi.encode(address, 'uint8', bytes, bytes.length);
}

/** JavaScript functions that one plugin may call, until `release`. */
export class Callbacks {
  private readonly addresses: Pointer[] = [];

  add(signature: Signature, callback: (...values: never[]) => unknown): Pointer {
    const address = koffi.register(callback, koffi.pointer(prototypeOf(signature)));
    this.addresses.push(address);
    return address;
  }

  /** Points a field of `struct` at the callback. */
  addTo(struct: Memory, { offset, signature }: FunctionField, callback: (...values: never[]) => unknown): void {
    struct.setPointer(offset, this.add(signature, callback));
  }

  release(): void {
    for (const address of this.addresses.splice(0)) koffi.unregister(address);
  }
}
