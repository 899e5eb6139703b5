// Runs the built command as a user does. `npm test` builds it first.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { skipOnWindows } from './programs.js';

export const CLI_PATH = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A space in the project's own path parts no words. */
function wordsOf(line: string): string[] {
  const words = line.replaceAll(ROOT, '\0').split(' ').filter(Boolean);
  return [CLI_PATH, ...words.map((word) => word.replaceAll('\0', () => ROOT))];
}

/** A folder that holds `files`, in which commands run. It is removed when the test ends. */
export function sandbox(files: Record<string, Uint8Array | string> = {}) {
  // As a command sees it: the temporary folder lies behind a link on macOS, and may have a short name on Windows.
  const cwd = realpathSync.native(mkdtempSync(join(tmpdir(), 'glissa-test-')));
  // Windows holds a folder until the last process in it has gone.
  onTestFinished(() => rm(cwd, { recursive: true, force: true, maxRetries: 10 }));
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes);
  // Bare, so that the developer's NODE_OPTIONS or certificates neither change nor slow the runs.
  const env = { PATH: process.env.PATH, TMPDIR: cwd, TEMP: cwd };

  function run(program: string, words: readonly string[], input?: Uint8Array) {
    const { status, stdout, stderr } = spawnSync(program, words, { cwd, env, input, maxBuffer: 2 ** 28 });
    return { status, stdout, stderr: stderr.toString() };
  }
  return {
    run,
    path: (name: string) => join(cwd, name),
    read: (name: string) => readFileSync(join(cwd, name)),
    list: () => readdirSync(cwd).sort(),
    /** `line` is split at spaces. */
    glissa: (line: string, input?: Uint8Array) => run(process.execPath, wordsOf(line), input),
    start: (line: string) => spawn(process.execPath, wordsOf(line), { cwd, env }),
    /** A bash script in which `glissa` is a command. It stops at the first failure. */
    shell: (script: string) => {
      skipOnWindows('bash');
      return run('bash', [
        '--norc',
        '-c',
        `set -eo pipefail; glissa() { "$0" "$CLI" "$@"; }; CLI=$1\n${script}`,
        process.execPath,
        CLI_PATH,
      ]);
    },
  };
}
