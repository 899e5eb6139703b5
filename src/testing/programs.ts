import { existsSync } from 'node:fs';
import { test } from 'vitest';
import { programPath } from './program-path.js';

type Run = () => void | Promise<void>;

/** `TEST_PROGRAMS=0 npm test` runs only the tests that need no system program. */
const SKIPS_PROGRAMS = process.env.TEST_PROGRAMS === '0';

/** A test that needs something of the system. Where that is missing it skips with a message, or fails when CI=true. */
export function testWhere(isThere: () => unknown, advice: string, title: string, run: Run): void {
  test.skipIf(SKIPS_PROGRAMS)(title, async ({ skip }) => {
    if (!isThere()) {
      const message = `${advice} to run "${title}".`;
      if (process.env.CI === 'true') throw new Error(message);
      console.warn(`Skipped. ${message}`);
      skip(message);
    }
    await run();
  });
}

export function testWithProgram(program: string | string[], title: string, run: Run): void {
  const programs = [program].flat();
  testWhere(() => programs.every(programPath), `${programs.join(' or ')} is not on the PATH: install it`, title, run);
}

/** For a file of a Debian package. */
export function testWithFile(path: string, debianPackage: string, title: string, run: Run): void {
  testWhere(() => existsSync(path), `${path} is missing: install ${debianPackage}`, title, run);
}
