// The contract that every Processor keeps, as one suite. `tape.ts` shows how a processor describes itself.
import { describe, test } from 'vitest';
import type { Processor } from '../../core/processor.js';
import { ALIGNMENT } from './alignment.js';
import { BLOCKS } from './blocks.js';
import { BOUNDS } from './bounds.js';
import { CLARITY } from './clarity.js';
import { LENGTH } from './length.js';
import { SMOOTHNESS } from './smoothness.js';
import type { Check, Settings, Subject } from './subject.js';
import { TOUGHNESS } from './toughness.js';

export const RULES = {
  'exact length': LENGTH,
  aligned: ALIGNMENT,
  'blind to block size': BLOCKS,
  smooth: SMOOTHNESS,
  bounded: BOUNDS,
  tough: TOUGHNESS,
  clear: CLARITY,
} satisfies Record<string, Record<string, Check>>;

/** Declares the contract's tests for one processor. Only other people's plugins are `excused` from a rule. */
export function testContract<Options extends Settings, Made extends Processor>(
  name: string,
  subject: Subject<Options, Made>,
  excused: readonly ('smooth' | 'tough')[] = [],
): void {
  describe(`${name} keeps the contract`, () => {
    for (const [rule, checks] of Object.entries(RULES)) {
      if (excused.some((each) => each === rule)) continue;
      for (const { title, needs, run } of Object.values<Check>(checks)) {
        if (!needs || subject[needs]) test(`${rule}: ${title}`, () => run(subject));
      }
    }
  });
}
