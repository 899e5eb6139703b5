import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * Call it last. On its way out, Node waits for the compiler's threads, and one of them that lacks room on the heap waits
 * for Node to collect garbage: neither ever goes on. After a full collection there is room.
 */
export function prepareToExit(): void {
  setFlagsFromString('--expose-gc');
  runInNewContext('globalThis.gc?.()');
}
