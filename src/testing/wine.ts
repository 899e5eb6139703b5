// Windows's Node under Wine, as `.ci/windows` sets it up.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import type { Glissa } from './native.js';
import { programPath } from './program-path.js';
import { testWhere } from './programs.js';

const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const MINGW = 'x86_64-w64-mingw32-gcc';
/** It has its licence beside it. */
export const WINDOWS_NODE = fromRoot('build/windows/node/node.exe');
const PREFIX = join(homedir(), '.cache/glissa/wine');

/** As a program under Wine names a file of this machine. */
export const windowsPath = (path: string): string => `Z:${path.replaceAll('/', '\\')}`;

export function testUnderWine(title: string, run: () => void | Promise<void>): void {
  const isThere = (): boolean => ['wine', MINGW].every(programPath) && [WINDOWS_NODE, PREFIX].every(existsSync);
  testWhere(isThere, 'Wine is not set up: install wine and MinGW-w64, and run .ci/windows', title, run);
}

/**
 * As `inChild`, in Windows's Node. No Node is on its PATH. Standard streams from Linux do not work there, so all
 * crosses in files. `action` also gets `require`, and the path of the command.
 */
export function underWine<Given, Result>(
  given: Given,
  action: (glissa: Glissa & { require: NodeJS.Require; cliPath: string }, given: Given) => Promise<Result>,
  env: Readonly<Record<string, string>> = {},
): Result {
  const folder = mkdtempSync(join(tmpdir(), 'glissa-test-'));
  const built = (name: string): string =>
    JSON.stringify(`file:///Z:${new URL(`../../dist/${name}.js`, import.meta.url).pathname}`);
  const program = `
    import { readFileSync, writeFileSync } from 'node:fs';
    import { createRequire } from 'node:module';
    import { deserialize, serialize } from 'node:v8';
    const answer = (outcome) => writeFileSync(new URL('outcome', import.meta.url), serialize(outcome));
    try {
      const own = { require: createRequire(import.meta.url), cliPath: ${JSON.stringify(windowsPath(fromRoot('dist/cli.cjs')))} };
      const glissa = { ...(await import(${built('node')})), ...(await import(${built('plugin')})), ...own };
      answer({ result: await (${action})(glissa, deserialize(readFileSync(new URL('given', import.meta.url)))) });
    } catch (error) {
      answer({ failure: error.stack ?? String(error) });
    }`;
  try {
    writeFileSync(join(folder, 'given'), serialize(given));
    writeFileSync(join(folder, 'program.mjs'), program);
    const { status, signal } = spawnSync('wine', [WINDOWS_NODE, 'program.mjs'], {
      cwd: folder,
      stdio: 'ignore',
      env: { PATH: process.env.PATH, LANG: 'C.UTF-8', WINEPREFIX: PREFIX, WINEDEBUG: '-all', ...env },
      timeout: 100_000,
    });
    if (status !== 0) throw new Error(`Node under Wine ended with ${signal ?? status}.`);
    const { result, failure } = deserialize(readFileSync(join(folder, 'outcome')));
    if (failure) throw new Error(`Under Wine: ${failure}`);
    return result;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
