import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'vitest';

function isInstalled(program: string): boolean {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.some((folder) => ['', '.exe'].some((ending) => existsSync(join(folder, program + ending))));
}

/** A test that needs a system program. Where that is missing it skips with a message, or fails when CI=true. */
export function testWithProgram(program: string, title: string, run: () => void | Promise<void>): void {
  test(title, async ({ skip }) => {
    if (!isInstalled(program)) {
      const message = `${program} is not on the PATH: install it to run "${title}".`;
      if (process.env.CI === 'true') throw new Error(message);
      console.warn(`Skipped. ${message}`);
      skip(message);
    }
    await run();
  });
}
