import { GlissaError } from '../../core/errors.js';
import { checkRoomForMemories } from '../../dsp/heap.js';

/** Any time will do, since the timer has nothing to do. */
const WAKE_MS = 60_000;
/** It loads with `fetch`, whose first use in Node takes a WebAssembly memory too. */
const FETCHING_PACKAGE = 'wasm-media-encoders';

let hasFetched = false;

/** Waits for the import of a codec's package, says why it may have failed, and starts the codec. */
export async function startCodec<Module, Codec>(
  name: string,
  loading: Promise<Module>,
  start: (module: Module) => Codec | Promise<Codec>,
): Promise<Codec> {
  const module = await loading.catch((cause: unknown) => {
    throw new GlissaError(
      'UNSUPPORTED',
      `The codec in ${name} did not load. In a page it needs a bundler; in Node, run npm install.`,
      { cause },
    );
  });
  checkRoomForMemories(name === FETCHING_PACKAGE && !hasFetched ? 2 : 1);
  hasFetched ||= name === FETCHING_PACKAGE;
  // Bun ends a program that waits for nothing but the compiler, and Node may lock up there.
  const timer = setInterval(() => {}, WAKE_MS);
  try {
    return await start(module);
  } finally {
    clearInterval(timer);
  }
}
