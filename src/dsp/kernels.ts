// Loads the WebAssembly that the generated modules carry. It is synchronous and fetches nothing, so it works
// unchanged in Node, a page, a worker and an AudioWorklet.
import { GlissaError } from '../core/errors.js';
import { heapMemory } from './heap.js';

/** Of a digit's character code: the letters a to f have bit 6 set, and 1 to 6 in their low bits. */
function digitValue(code: number): number {
  return (code & 15) + 9 * (code >> 6);
}

function decodeHex(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length / 2);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = 16 * digitValue(text.charCodeAt(2 * at)) + digitValue(text.charCodeAt(2 * at + 1));
  }
  return bytes;
}

function instantiate(hex: string): WebAssembly.Exports {
  const memory = heapMemory();
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(decodeHex(hex)), { env: { memory } }).exports;
  } catch (cause) {
    throw new GlissaError(
      'RUNTIME',
      "WebAssembly SIMD could not be compiled. In a page with a content security policy, add 'wasm-unsafe-eval' to " +
        'script-src; otherwise use Node 20 or a current browser.',
      { cause },
    );
  }
}

/** A function that compiles the module on its first call, and returns the same kernels from then on. */
export function lazyKernels<Kernels>(hex: string): () => Kernels {
  let kernels: Kernels | undefined;
  return () => {
    kernels ??= instantiate(hex) as Kernels;
    return kernels;
  };
}
