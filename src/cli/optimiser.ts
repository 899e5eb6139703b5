import { setFlagsFromString } from 'node:v8';

/** The bytecode that a function runs before V8 optimises it: 15 times the usual amount. */
const INTERRUPT_BUDGET = 1_000_000;

/**
 * For a process whose threads fill every core. Node 20 optimises code that runs once a file, in each thread, and on
 * thousands of short files that costs more than it saves. Later versions of V8 lack this flag.
 */
export function optimiseLater(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
