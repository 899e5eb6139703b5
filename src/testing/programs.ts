import { existsSync } from 'node:fs';
import { TestRunner, test } from 'vitest';
import { programPath } from './program-path.js';

type Run = () => void | Promise<void>;

/** `TEST_PROGRAMS=0 npm test` runs only the tests that need no system program. */
const SKIPS_PROGRAMS = process.env.TEST_PROGRAMS === '0';
/** With `TEST_PROGRAMS=1`, which `.ci/run` sets, a missing program fails its tests. */
const DEMANDS_PROGRAMS = process.env.TEST_PROGRAMS === '1';
/** macOS has these too, but the tests build Linux's libraries with the one, and use util-linux's flags of the other. */
const LINUX_PROGRAMS = ['cc', 'script'];

export const IS_WINDOWS = process.platform === 'win32';

/** Skips the rest of the running test on Windows, which lacks what it goes on to use. */
export function skipOnWindows(lacking: string): void {
  if (IS_WINDOWS) TestRunner.getCurrentTest()?.context.skip(`Windows has no ${lacking}.`);
}

/** A test that needs something of the system. Where that is missing, it skips with a message. */
export function testWhere(isThere: () => unknown, advice: string, title: string, run: Run): void {
  test.skipIf(SKIPS_PROGRAMS)(title, async ({ skip }) => {
    if (!isThere()) {
      const message = `${advice} to run "${title}".`;
      if (DEMANDS_PROGRAMS) throw new Error(message);
      console.warn(`Skipped. ${message}`);
      skip(message);
    }
    await run();
  });
}

/** These tests drive their programs as Unix does, so on Windows they skip even where the programs are there. */
export function testWithProgram(program: string | string[], title: string, run: Run): void {
  const programs = [program].flat();
  const needsLinux = programs.some((name) => LINUX_PROGRAMS.includes(name));
  if (needsLinux ? process.platform !== 'linux' : IS_WINDOWS) test.skip(title, run);
  else
    testWhere(() => programs.every(programPath), `${programs.join(' or ')} is not on the PATH: install it`, title, run);
}

/** For tests that share a set-up which runs programs. Where those are demanded, it is the set-up that fails. */
export function mayUse(programs: string[]): boolean {
  return DEMANDS_PROGRAMS || (!SKIPS_PROGRAMS && !IS_WINDOWS && programs.every(programPath));
}

/** For a file of a Debian package. */
export function testWithFile(path: string, debianPackage: string, title: string, run: Run): void {
  testWhere(() => existsSync(path), `${path} is missing: install ${debianPackage}`, title, run);
}
