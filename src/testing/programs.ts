import { test } from 'vitest';
import { programPath } from './program-path.js';

/** A test that needs a system program. Where that is missing it skips with a message, or fails when CI=true. */
export function testWithProgram(program: string, title: string, run: () => void | Promise<void>): void {
  test(title, async ({ skip }) => {
    if (!programPath(program)) {
      const message = `${program} is not on the PATH: install it to run "${title}".`;
      if (process.env.CI === 'true') throw new Error(message);
      console.warn(`Skipped. ${message}`);
      skip(message);
    }
    await run();
  });
}
