// Loads the WebAssembly that the generated modules carry. It is synchronous and fetches nothing, so it works
// unchanged in Node, a page, a worker and an AudioWorklet.
import { GlissaError } from '../core/errors.js';
import { heapMemory } from './heap.js';

const BASE64_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** An AudioWorklet has no `atob`, and Node 20 has no `Uint8Array.fromBase64`. */
function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const { fromBase64 } = Uint8Array as { fromBase64?: (text: string) => Uint8Array<ArrayBuffer> };
  if (fromBase64) return fromBase64(text);
  const values = new Uint8Array(128);
  for (let value = 0; value < 64; value++) values[BASE64_DIGITS.charCodeAt(value)] = value;
  const digits = text.endsWith('=') ? text.indexOf('=') : text.length;
  const bytes = new Uint8Array((digits * 3) >> 2);
  for (let from = 0, to = 0; from < digits; from += 4, to += 3) {
    const second = values[text.charCodeAt(from + 1)];
    const third = values[text.charCodeAt(from + 2)];
    bytes[to] = (values[text.charCodeAt(from)] << 2) | (second >> 4);
    bytes[to + 1] = (second << 4) | (third >> 2);
    bytes[to + 2] = (third << 6) | values[text.charCodeAt(from + 3)];
  }
  return bytes;
}

function instantiate(base64: string): WebAssembly.Exports {
  const memory = heapMemory();
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(decodeBase64(base64)), { env: { memory } }).exports;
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
export function lazyKernels<Kernels>(base64: string): () => Kernels {
  let kernels: Kernels | undefined;
  return () => {
    kernels ??= instantiate(base64) as Kernels;
    return kernels;
  };
}
