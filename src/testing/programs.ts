import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { programPath } from './program-path.js';

type Run = () => void | Promise<void>;

/** `TEST_PROGRAMS=0 npm test` runs only the tests that need no system program. */
const SKIPS_PROGRAMS = process.env.TEST_PROGRAMS === '0';

const CI_SCRIPT = readFileSync(new URL('../../.ci/run', import.meta.url), 'utf8');

function testWhere(listings: string[], isThere: () => unknown, advice: string, title: string, run: Run): void {
  test.skipIf(SKIPS_PROGRAMS)(title, async ({ skip }) => {
    // Otherwise a test passes where its program happens to be, and fails on a fresh machine.
    for (const listing of listings)
      expect(CI_SCRIPT.includes(listing), `Add ${listing} to the packages in .ci/run`).toBe(true);
    if (!isThere()) {
      const message = `${advice} to run "${title}".`;
      if (process.env.CI === 'true') throw new Error(message);
      console.warn(`Skipped. ${message}`);
      skip(message);
    }
    await run();
  });
}

/** A test that needs a system program. Where that is missing it skips with a message, or fails when CI=true. */
export function testWithProgram(program: string | string[], title: string, run: Run): void {
  const programs = [program].flat();
  const listings = programs.map((each) => `[${each}]=`);
  testWhere(
    listings,
    () => programs.every(programPath),
    `${programs.join(' or ')} is not on the PATH: install it`,
    title,
    run,
  );
}

/** The same, for a test that needs a file of a Debian package. */
export function testWithFile(path: string, debianPackage: string, title: string, run: Run): void {
  testWhere([`]=${debianPackage}`], () => existsSync(path), `${path} is missing: install ${debianPackage}`, title, run);
}
