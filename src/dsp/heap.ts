// The one WebAssembly memory of this thread. A memory for each processor would not do: Chromium refuses the 123rd.
import { GlissaError } from '../core/errors.js';

const PAGE_BYTES = 65_536;

/** Views of the whole memory. Growing it replaces them, so read them from here after `Workspace.open`. */
export const heap = {
  u8: /* @__PURE__ */ new Uint8Array(0),
  f32: /* @__PURE__ */ new Float32Array(0),
  f64: /* @__PURE__ */ new Float64Array(0),
};

let memory: WebAssembly.Memory | undefined;

function newMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1 });
  } catch (cause) {
    throw new GlissaError(
      'RUNTIME',
      'No WebAssembly memory could be made: each takes 10 GB of addresses. Under ulimit -v, lift the limit ' +
        'or set NODE_OPTIONS=--disable-wasm-trap-handler.',
      { cause },
    );
  }
}

export function heapMemory(): WebAssembly.Memory {
  memory ??= newMemory();
  return memory;
}

/** Before starting a library that needs `count` memories, and that fails where nobody can catch it. */
export function checkRoomForMemories(count: number): void {
  Array.from({ length: count }, newMemory);
}

/** Makes the first `bytes` of the memory usable. */
export function growHeap(bytes: number): void {
  if (bytes <= heap.u8.length) return;
  const grown = heapMemory();
  try {
    // Doubling keeps growth rare, and pages that are never touched cost nothing.
    grown.grow(Math.ceil((Math.max(bytes, 2 * heap.u8.length) - grown.buffer.byteLength) / PAGE_BYTES));
  } catch (cause) {
    throw new GlissaError(
      'RUNTIME',
      `Out of memory: ${Math.ceil(bytes / 2 ** 20)} MB are needed. Use fewer channels or milder settings.`,
      { cause },
    );
  }
  heap.u8 = new Uint8Array(grown.buffer);
  heap.f32 = new Float32Array(grown.buffer);
  heap.f64 = new Float64Array(grown.buffer);
}
