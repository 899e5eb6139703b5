// Runs the programs that are judged.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Only ends a hang. */
const TIMEOUT_MS = 120_000;

/** Returns what it printed. */
export function runProgram(program: string, words: readonly string[]): string {
  const run = spawnSync(program, words, {
    stdio: ['ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    timeout: TIMEOUT_MS,
    maxBuffer: Infinity,
  });
  if (run.error) throw run.error;
  if (run.status !== 0) {
    throw new Error(`the tool ended with ${run.status ?? run.signal} ${run.stderr.slice(-300)}`.trim());
  }
  return run.stdout;
}

/** Runs the user's `template` in a shell, with each `{name}` filled in as one quoted word. */
export function runTemplate(template: string, fields: Readonly<Record<string, string | number>>): string {
  const quote = (value: string | number): string =>
    typeof value === 'number' ? `${value}` : `'${value.replaceAll("'", "'\\''")}'`;
  const fill = (whole: string, name: string): string => (Object.hasOwn(fields, name) ? quote(fields[name]) : whole);
  return runProgram('sh', ['-c', template.replace(/\{(\w+)\}/g, fill)]);
}

/** The first version number that a program prints, or undefined if it is not installed. */
export function versionOf(program: string, words: readonly string[]): string | undefined {
  const { error, stdout, stderr } = spawnSync(program, words, { encoding: 'utf8', timeout: TIMEOUT_MS });
  return error ? undefined : (/\d+(\.\d+)+/.exec(stdout + stderr)?.[0] ?? '(version unknown)');
}

/** Gives `job` an empty folder, and removes it afterwards. */
export async function inScratchFolder<Result>(job: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'glissa-judge-'));
  try {
    return await job(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
