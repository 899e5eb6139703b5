// Exported plugins for tests: made by the built command, and run by a DAW-like host.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { CLI_PATH } from './cli.js';
import { MINGW } from './wine.js';

export const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Compiles each format once, with every warning as an error, and from then on copies that library. */
const cachingCompiler = (program: string): string => `#!/bin/sh
for word; do
  [ "$last" = -o ] && out=$word
  case $word in */plugin.c | */addon.c) part=$(basename "$(dirname "$word")") ;; esac
  last=$word
done
kept=$0.$part
[ -f "$kept" ] || { ${program} "$@" -O0 -Wall -Wextra -Werror && cp "$out" "$kept"; } || exit 1
cp "$kept" "$out"`;

/** A folder for all the tests of a file. */
export function exportFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'glissa-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  writeFileSync(path('caching-cc'), cachingCompiler('cc'), { mode: 0o755 });
  writeFileSync(path('caching-mingw'), cachingCompiler(MINGW), { mode: 0o755 });
  const done = new Set<string>();

  function run(words: readonly string[], env = {}, cli = CLI_PATH) {
    return spawnSync(process.execPath, [cli, 'plugin', 'export', ...words], {
      cwd: folder,
      env: { PATH: process.env.PATH, CC: path('caching-cc'), CC_WIN_X64: path('caching-mingw'), ...env },
      encoding: 'utf8',
    });
  }

  /** Exports into `out`, once. */
  function exportOnce(nameOrPath: string, formats = 'clap,vst2'): void {
    if (done.has(nameOrPath)) return;
    const { status, stderr } = run([nameOrPath, '--out-dir', 'out', '--format', formats]);
    if (status !== 0) throw new Error(stderr);
    done.add(nameOrPath);
  }

  /** Gives the commands to export-host.c. */
  function daw(library: string, commands: readonly string[], env = {}) {
    if (!done.has('daw'))
      spawnSync('cc', ['-pthread', fromRoot('src/testing/export-host.c'), '-o', path('daw'), '-ldl']);
    done.add('daw');
    const options = { cwd: folder, env, encoding: 'utf8', timeout: 60_000 } as const;
    const { status, signal, stdout, stderr } = spawnSync(path('daw'), [`./${library}`, ...commands], options);
    if ((status !== 0 && !commands.includes('crash')) || stderr)
      throw new Error(`The host ended with ${signal ?? status}: ${stderr}`);
    return stdout.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  }
  return { path, run, exportOnce, daw };
}
