import { setFlagsFromString } from 'node:v8';

/** The bytecode that a function runs before V8 optimises it: seven times the usual. More would slow a song down. */
const INTERRUPT_BUDGET = 500_000;

/**
 * Node 20 optimises JavaScript so soon that short files spend a fifth of their CPU time on compiling code that they have
 * finished with. The hot loops are kernels, which this does not touch. Later versions of V8 lack the flag.
 */
export function optimiseLater(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
