import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const BUFFER_CLASSES = Object.getOwnPropertyNames(globalThis).filter((name) =>
  /^((Big)?(Int|Uint|Float)\d+(Clamped)?Array|ArrayBuffer)$/.test(name),
);
const TYPED_ARRAY = Object.getPrototypeOf(Float32Array.prototype);
const COPYING_METHODS = ['slice', 'map', 'filter', 'toSorted', 'toReversed', 'with'];

/** Names each call by which `run` makes or grows a buffer. A view of an existing buffer is not one. */
export function buffersAllocatedBy(run: () => void): string[] {
  const calls: string[] = [];
  const undo: (() => void)[] = [];
  const watch = (owner: object, name: string): void => {
    const original = Reflect.get(owner, name);
    const watched = new Proxy(original, {
      construct(target, values) {
        if (!(values[0] instanceof ArrayBuffer)) calls.push(`new ${name}`);
        return Reflect.construct(target, values);
      },
      apply(target, self, values) {
        calls.push(name);
        return Reflect.apply(target, self, values);
      },
    });
    Reflect.set(owner, name, watched);
    undo.push(() => Reflect.set(owner, name, original));
  };
  for (const name of COPYING_METHODS) watch(TYPED_ARRAY, name);
  watch(ArrayBuffer.prototype, 'slice');
  watch(WebAssembly.Memory.prototype, 'grow');
  for (const name of BUFFER_CLASSES) watch(globalThis, name);
  try {
    run();
  } finally {
    for (const restore of undo) restore();
  }
  return calls;
}

/** Objects, buffers and WebAssembly memory that outlive a full collection. */
export function liveBytes(): number {
  setFlagsFromString('--expose-gc');
  const collect: () => void = runInNewContext('gc');
  // Buffers are freed in the background, and the second collection waits for that.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
