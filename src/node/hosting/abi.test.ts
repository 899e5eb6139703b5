import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { testWithProgram } from '../../testing/programs.js';
import { MINGW } from '../../testing/wine.js';

const HEADERS = fileURLToPath(new URL('../../../shim/abi/', import.meta.url));

/** C that compiles only if each struct has the size and the offsets that were generated for it. */
async function layoutAssertions(header: string): Promise<string[]> {
  const generated = await import(`../generated/${header.replace(/\.h$/, '')}.ts`);
  const words = readFileSync(HEADERS + header, 'utf8').match(/\w+/g);
  const nameInC = (field: string): string => {
    const snakeCase = field.replace(/[A-Z]|\d+/g, (start) => `_${start.toLowerCase()}`);
    return words.includes(snakeCase) ? snakeCase : field;
  };
  return Object.entries(generated)
    .filter(([, value]) => value.SIZE !== undefined)
    .flatMap(([struct, { SIZE, ...fields }]) => [
      `sizeof(${struct}) == ${SIZE}`,
      ...Object.entries(fields).map(
        ([name, field]) => `offsetof(${struct}, ${nameInC(name)}) == ${field.offset ?? field}`,
      ),
    ])
    .map((claim) => `_Static_assert(${claim}, "${claim}");`);
}

for (const compiler of ['cc', MINGW]) {
  testWithProgram(compiler, `the generated sizes and offsets are those of ${compiler}`, async () => {
    for (const header of readdirSync(HEADERS)) {
      const assertions = await layoutAssertions(header);
      expect(assertions, header).not.toEqual([]);
      const input = ['#include <stddef.h>', `#include "${header}"`, ...assertions].join('\n');
      const words = ['-fsyntax-only', '-I', HEADERS, '-x', 'c', '-'];
      const { status, stderr } = spawnSync(compiler, words, { input, encoding: 'utf8' });
      expect({ header, status, stderr }).toEqual({ header, status: 0, stderr: '' });
    }
  });
}
